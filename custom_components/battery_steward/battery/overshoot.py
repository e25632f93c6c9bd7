"""Notice a battery that goes on charging above its ceiling."""

from dataclasses import dataclass

_POINTS = 3
# One leap can be the BMS correcting itself, so the other steps have to add up too.
_POINTS_BESIDES_A_LEAP = 1


@dataclass
class Overshoot:
    """A battery may start above its ceiling, so what counts is a climb up there."""

    climbing: bool = False
    """Stays true until the SOC is back at the ceiling."""
    _base: float | None = None
    _last: float = 0
    _leap: float = 0

    def observe(self, soc: float | None, ceiling: float | None) -> None:
        """Take one poll's SOC, and the ceiling that the device has confirmed."""
        if ceiling is None:
            self.climbing, self._base = False, None
        elif soc is None:
            return
        elif self._base is None or soc <= max(self._base, ceiling):
            self._base = self._last = max(soc, ceiling)
            self._leap = 0
            self.climbing = self.climbing and soc > ceiling
        else:
            self._leap, self._last = max(self._leap, soc - self._last), soc
            rise = soc - max(self._base, ceiling)
            self.climbing |= rise >= max(_POINTS, self._leap + _POINTS_BESIDES_A_LEAP)
