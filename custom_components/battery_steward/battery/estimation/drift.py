"""The comparison of the BMS's SOC with the estimate."""

from dataclasses import dataclass
from math import inf

from ..units import DAY
from .estimator import Estimator
from .tuning import Tuning

_TOGETHER, _WORTH_TELLING = 5, 10
_DEVIATIONS = 2.5
_LASTING = 3600
# Some BMSs wait just under 90 for the voltage to rise, and then jump to 100.
_FAR_FROM_FULL, _AT_ITS_TOP = 80, 99
_WORN = 65
_QUIET = 60 * DAY
_MUCH_WORSE = 2


@dataclass(slots=True)
class Disagreement:
    """Both figures as first noticed, so that a notice stays as it is."""

    reported: int
    estimated: int
    at_full: bool

    @property
    def gap(self) -> int:
        """The points between them."""
        return abs(self.estimated - self.reported)


def _explained(reported: float, estimator: Estimator) -> float:
    """Give the gap that the estimate's own error may account for."""
    if estimator.misled:
        return inf
    explained, capacity = _DEVIATIONS * estimator.soc_doubt, estimator.capacity
    if reported < estimator.soc and not capacity.confirmed:
        # The BMS may be right about cells that hold less than the count assumes.
        least = max(capacity.delivered.most, _WORN)
        explained = max(explained, (100 - estimator.soc) * (100 / least - 1))
    return _TOGETHER + explained


@dataclass(slots=True)
class DriftWatch:
    """A detector of drift in the BMS's SOC, with what the owner was told."""

    apart_for: float = 0
    """Seconds for which they were further apart than the estimate's doubt explains."""
    headroom: float = 0
    """The points that the cells still lacked when the BMS last called them full."""
    found: Disagreement | None = None
    """What the owner is being told."""
    told_gap: float = 0
    quiet_for: float = 0
    """Seconds in which a gap like that one is no news. Each drift starts them anew."""

    def update(
        self, reported: float, estimator: Estimator, seconds: float, tuning: Tuning
    ) -> None:
        """Take in both figures, `seconds` after the last."""
        estimated = estimator.soc
        if reported >= _AT_ITS_TOP:
            self.headroom = min(max(reported - estimated, 0), tuning.largest_headroom)
        gap = max(estimated - reported, reported - estimated - self.headroom)
        if gap > _WORTH_TELLING and gap > _explained(reported, estimator):
            self.apart_for = min(self.apart_for + seconds, _LASTING)
        else:
            self.apart_for = max(self.apart_for - seconds, 0)
        self.quiet_for = max(self.quiet_for - seconds, 0)
        at_full = estimator.full and reported < _FAR_FROM_FULL
        if gap < _TOGETHER:
            self.apart_for, self.found = 0, None
        elif at_full or self.apart_for == _LASTING:
            self._notice(Disagreement(round(reported), round(estimated), at_full))
        elif self.quiet_for and gap > self.told_gap:
            self.quiet_for = _QUIET

    def follow(self, other: DriftWatch) -> None:
        """Take over what the owner was told of another module of the same bank."""
        if other.quiet_for > self.quiet_for or (
            other.quiet_for and other.told_gap > self.told_gap
        ):
            self.told_gap, self.quiet_for = other.told_gap, other.quiet_for

    def _notice(self, seen: Disagreement) -> None:
        if self.found:
            self.told_gap = max(self.told_gap, self.found.gap)
        elif not self.quiet_for or seen.gap > _MUCH_WORSE * self.told_gap:
            self.found, self.told_gap = seen, seen.gap
        self.quiet_for = _QUIET
