"""A blend of counted charge and voltage that loses no small steps.

    SOC = W x SOCv + (1 - W) x (previous + dSOC)

Rounding swallows a tiny W or dSOC when it is added to a large SOC. So the SOC is
kept as two sums, and the formula is expanded until no product holds an addition.
Only operators are used, so the same code runs on 32-bit floats, where it matters.
"""

from dataclasses import dataclass
from enum import StrEnum

_SMALLEST_THRESHOLD, _LARGEST_THRESHOLD = 2**-20, 1
_LOWEST_RATIO, _HIGHEST_RATIO = 1e-5, 1e-3


class Sorting(StrEnum):
    """The rule that sorts a step's terms into the big and the small sum."""

    MAGNITUDE = "magnitude"
    DIGITS = "digits"
    MOVING_THRESHOLD = "moving_threshold"


def split_digits(term: float, threshold: float) -> tuple[float, float]:
    """Split 12.345 into 12.3 and 0.045, at a threshold of 0.1."""
    big = int(term / threshold) * threshold
    return big, term - big


@dataclass(slots=True)
class TwoPartSoc:
    """An SOC as a big and a small sum, which are added only for output."""

    big: float
    small: float = 0
    threshold: float = 2**-6
    sorting: Sorting = Sorting.MOVING_THRESHOLD

    def __post_init__(self) -> None:
        if self.threshold <= 0:
            raise ValueError("the threshold must be positive")

    @property
    def soc(self) -> float:
        """The SOC."""
        return self.big + self.small

    def step(self, weight: float, voltage_soc: float, change: float) -> None:
        """Count a change, and move by `weight` towards the voltage's SOC."""
        terms = (
            weight * voltage_soc,
            change,
            self.big,
            self.small,
            -weight * change,
            -weight * self.big,
            -weight * self.small,
        )
        threshold, by_digits = self.threshold, self.sorting is Sorting.DIGITS
        big = small = self.big * 0
        for term in terms:
            if by_digits:
                upper, lower = split_digits(term, threshold)
                big, small = big + upper, small + lower
            elif abs(term) >= threshold:
                big += term
            else:
                small += term
        self.big, self.small = big, small
        if self.sorting is Sorting.MOVING_THRESHOLD:
            if abs(small) > _HIGHEST_RATIO * abs(big):
                self.threshold = max(threshold / 2, _SMALLEST_THRESHOLD)
            elif abs(small) < _LOWEST_RATIO * abs(big):
                self.threshold = min(threshold * 2, _LARGEST_THRESHOLD)


# An error of the voltage's SOC lasts about this long, however often it is sampled.
_ERROR_SECONDS = 1800


@dataclass(slots=True)
class Blend:
    """The blended SOC, with the variance that sets its weight."""

    state: TwoPartSoc
    variance: float

    def weight(self, voltage_doubt: float, seconds: float) -> float:
        """Give W: larger with the time step, tiny where the voltage says little."""
        trust = self.variance * min(seconds / _ERROR_SECONDS, 1)
        return trust / (trust + voltage_doubt**2)

    def step(
        self, change: float, variance: float, voltage_soc: float, weight: float
    ) -> None:
        """Count a change of this variance, and blend in the voltage's SOC."""
        self.state.step(weight, voltage_soc, change)
        self.variance = (1 - weight) * self.variance + variance
        if not 0 <= (soc := self.state.soc) <= 100:
            self.state.big, self.state.small = min(max(soc, 0), 100), 0
