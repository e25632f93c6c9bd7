"""Checks for an SOC that is reported, but that no battery can have had."""

from dataclasses import dataclass

from .snapshot import Readings
from .units import HOUR

# A BMS corrects its count by several points at once, and that is no glitch.
_POINTS_AT_ONCE = 10
_POINTS_AN_HOUR = 100
# Many sources show 0 for a missing value, for several polls in a row.
_SECONDS_TO_BELIEVE_ZERO = 120
_POINTS_TO_BE_FROZEN = 8
_USUAL_ENERGY = 10


@dataclass
class SocJumpFilter:
    """The last believed SOC, and any jump from it that has yet to be repeated."""

    _believed: tuple[float, float] | None = None
    _jump: tuple[float, float] | None = None

    def believes(self, soc: float | None, now: float) -> bool:
        """Take a reading, and say whether it may be acted on."""
        if soc is None:
            return True
        if self._believed and not _can_follow(self._believed, soc, now):
            if self._jump is None or not _can_follow(self._jump, soc, now):
                self._jump = soc, now
                return False
            if soc == 0 and abs(now - self._jump[1]) < _SECONDS_TO_BELIEVE_ZERO:
                return False
        self._believed, self._jump = (soc, now), None
        return True


def _can_follow(earlier: tuple[float, float], soc: float, now: float) -> bool:
    was, at = earlier
    return abs(soc - was) <= _POINTS_AT_ONCE + _POINTS_AN_HOUR * abs(now - at) / HOUR


@dataclass
class FrozenSocCheck:
    """The energy that a battery has given since its SOC last changed."""

    _last: tuple[Readings, float] | None = None
    _given: float = 0

    def is_frozen(self, readings: Readings, now: float) -> bool:
        """Take a poll, and say whether the SOC should long have fallen."""
        last, self._last = self._last, (readings, now)
        if last is None or last[0].soc != readings.soc:
            self._given = 0
        elif readings.power is not None:
            hours = min(abs(now - last[1]) / HOUR, 1)
            self._given += (
                max(min(readings.power, last[0].power or 0), 0) * hours / 1000
            )
        elif readings.energy_discharged and last[0].energy_discharged:
            self._given += max(
                readings.energy_discharged - last[0].energy_discharged, 0
            )
        rated = readings.rated_energy or _USUAL_ENERGY
        return 100 * self._given / rated >= _POINTS_TO_BE_FROZEN
