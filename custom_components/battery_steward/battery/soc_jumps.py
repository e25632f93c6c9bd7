"""A filter for single readings of the SOC that no battery can have made."""

from dataclasses import dataclass

from .units import HOUR

# A BMS corrects its count by several points at once, and that is no glitch.
_POINTS_AT_ONCE = 10
_POINTS_AN_HOUR = 100
_LONGEST_DOUBT = 120


@dataclass
class SocJumpFilter:
    """The last believed SOC, and any jump from it that has yet to be repeated."""

    _believed: tuple[float, float] | None = None
    _jump: tuple[float, float] | None = None
    _doubted_since: float = 0

    def believes(self, soc: float | None, now: float) -> bool:
        """Take a reading, and say whether it may be acted on."""
        if soc is None:
            return True
        if self._believed and not _can_follow(self._believed, soc, now):
            jump, self._jump = self._jump, (soc, now)
            if jump is None:
                self._doubted_since = now
            # Many sources show 0 for a missing value, for several polls in a row.
            repeated = jump is not None and soc != 0 and _can_follow(jump, soc, now)
            if not repeated and abs(now - self._doubted_since) < _LONGEST_DOUBT:
                return False
        self._believed, self._jump = (soc, now), None
        return True


def _can_follow(earlier: tuple[float, float], soc: float, now: float) -> bool:
    was, at = earlier
    return abs(soc - was) <= _POINTS_AT_ONCE + _POINTS_AN_HOUR * abs(now - at) / HOUR
