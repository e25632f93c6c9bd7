"""Whether the BMS's SOC can still be believed."""

from dataclasses import dataclass

_APART = 8
_TOGETHER = 5
_DEVIATIONS = 2.5
_LASTING = 3600
_FAR_FROM_FULL = 90


@dataclass(slots=True)
class Disagreement:
    """Both figures as they were when it was noticed, so that a notice stays as it is."""

    reported: int
    estimated: int
    at_full: bool


@dataclass(slots=True)
class DriftWatch:
    """Compares the BMS's SOC with the estimate."""

    apart_for: float = 0
    """Seconds for which they were further apart than the estimate's doubt explains."""
    found: Disagreement | None = None

    def update(
        self,
        reported: float,
        estimated: float,
        doubt: float,
        seconds: float,
        full: bool,
    ) -> None:
        """Take in both figures, `seconds` after the last."""
        gap = abs(reported - estimated)
        if gap > max(_APART, _TOGETHER + _DEVIATIONS * doubt):
            self.apart_for = min(self.apart_for + seconds, _LASTING)
        else:
            self.apart_for = max(self.apart_for - seconds, 0)
        if full and reported < _FAR_FROM_FULL:
            self.apart_for = _LASTING
            if not (self.found and self.found.at_full):
                self.found = Disagreement(round(reported), round(estimated), True)
        elif gap < _TOGETHER:
            self.apart_for, self.found = 0, None
        elif self.found is None and self.apart_for == _LASTING:
            self.found = Disagreement(round(reported), round(estimated), False)
