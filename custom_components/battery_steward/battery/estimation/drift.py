"""Whether the BMS's SOC can still be believed."""

from dataclasses import dataclass

from .estimator import Estimator
from .tuning import Tuning

_TOGETHER = 5
_DEVIATIONS = 2.5
_LASTING = 3600
_FAR_FROM_FULL, _AT_ITS_TOP = 90, 99


@dataclass(slots=True)
class Disagreement:
    """Both figures as first noticed, so that a notice stays as it is."""

    reported: int
    estimated: int
    at_full: bool


@dataclass(slots=True)
class DriftWatch:
    """Compares the BMS's SOC with the estimate."""

    apart_for: float = 0
    """Seconds for which they were further apart than the estimate's doubt explains."""
    headroom: float = 0
    """The points that the cells still lacked when the BMS last called them full."""
    found: Disagreement | None = None

    def update(
        self, reported: float, estimator: Estimator, seconds: float, tuning: Tuning
    ) -> None:
        """Take in both figures, `seconds` after the last."""
        estimated = estimator.soc
        if reported >= _AT_ITS_TOP:
            self.headroom = min(max(reported - estimated, 0), tuning.largest_headroom)
        gap = max(estimated - reported, reported - estimated - self.headroom)
        if gap > _TOGETHER + _DEVIATIONS * estimator.soc_doubt:
            self.apart_for = min(self.apart_for + seconds, _LASTING)
        else:
            self.apart_for = max(self.apart_for - seconds, 0)
        if estimator.full and reported < _FAR_FROM_FULL:
            if not (self.found and self.found.at_full):
                self.found = Disagreement(round(reported), round(estimated), True)
        elif gap < _TOGETHER:
            self.apart_for, self.found = 0, None
        elif self.found is None and self.apart_for == _LASTING:
            self.found = Disagreement(round(reported), round(estimated), False)
