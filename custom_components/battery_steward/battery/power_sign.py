"""A check of the sign of a battery's power against the way its SOC moves."""

from dataclasses import dataclass

from .snapshot import Readings

_POINTS = 4
# A BMS corrects its SOC in one step, against any current.
_LEAST_STEPS = 3
_MOST_POINTS_A_STEP = 2
_ONE_WAY_SHARE = 0.8
_LEAST_WATTS = 50
_LEAST_AMPERES = 1
_STEP = 0.5


@dataclass
class PowerSignCheck:
    """A tally of the SOC's moves against the direction of the power meanwhile."""

    is_wrong: bool = False
    """Whether the power keeps saying the opposite of the SOC."""
    _soc: float | None = None
    _polls: int = 0
    _votes: int = 0
    _points: float = 0
    _steps: int = 0

    def observe(self, readings: Readings) -> None:
        """Take one poll."""
        soc, direction = readings.soc, _direction(readings)
        if soc is None or direction is None or self._soc is None:
            self._soc, self._polls, self._votes = soc, 0, 0
            return
        self._polls += 1
        self._votes += direction
        if abs(rise := soc - self._soc) < _STEP:
            return
        if abs(self._votes) >= _ONE_WAY_SHARE * self._polls:
            self._count(abs(rise), against=(rise > 0) == (self._votes > 0))
        self._soc, self._polls, self._votes = soc, 0, 0

    def _count(self, points: float, *, against: bool) -> None:
        """Count evidence for the opposite of the present finding, in a row."""
        if against == self.is_wrong:
            self._points = self._steps = 0
            return
        self._points += min(points, _MOST_POINTS_A_STEP)
        self._steps += 1
        if self._points >= _POINTS and self._steps >= _LEAST_STEPS:
            self.is_wrong, self._points, self._steps = against, 0, 0


def _direction(readings: Readings) -> int | None:
    """Give 1 for discharging, -1 for charging and 0 for neither."""
    for flow, least in (
        (readings.power, _LEAST_WATTS),
        (readings.current, _LEAST_AMPERES),
    ):
        if flow is not None:
            return (flow >= least) - (flow <= -least)
    return None
