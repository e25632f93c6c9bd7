"""Pairs of SOC and OCV, gathered in a fixed number of bins."""

from dataclasses import dataclass, field
from typing import Self

BINS = 101
# One pass through a bin at a gentle current weighs about 1.
_HEAVIEST = 12
_LIGHTEST = 0.1
_TURN = 150
"""Points of charge, either way, after which the other set's turn comes."""


@dataclass(slots=True)
class Bins:
    """For each whole SOC, the mean volts by which the OCV lay above a base curve."""

    weights: list[float] = field(default_factory=lambda: [0.0] * BINS)
    offsets: list[float] = field(default_factory=lambda: [0.0] * BINS)

    def __post_init__(self) -> None:
        if not len(self.weights) == len(self.offsets) == BINS or min(self.weights) < 0:
            raise ValueError("not a weight and an offset for each bin")

    def add(self, soc: float, offset: float, weight: float) -> None:
        """Take in a pair. A heavy bin forgets its oldest."""
        if 0 <= soc <= 100:
            index = round(soc)
            total = self.weights[index] + weight
            self.offsets[index] += (offset - self.offsets[index]) * weight / total
            self.weights[index] = min(total, _HEAVIEST)

    def known(self) -> list[int]:
        """Give the SOCs at which enough was seen."""
        return [soc for soc, weight in enumerate(self.weights) if weight >= _LIGHTEST]

    def copy(self) -> Self:
        """Give bins that stay as they are now."""
        return type(self)(self.weights.copy(), self.offsets.copy())


@dataclass(slots=True)
class Pairs:
    """The pairs that a curve is fitted to, and the held-out ones that score it."""

    filtered: Bins = field(default_factory=Bins)
    """By the filter's SOC."""
    counted: Bins = field(default_factory=Bins)
    """The same voltages by counted charge: the reference."""
    held_out: Bins = field(default_factory=Bins)
    """Other stretches of time, by counted charge."""
    travel: float = 0
    """Points of charge that went into these."""

    def add(
        self,
        travel: float,
        weight: float,
        filtered: tuple[float, float],
        counted: tuple[float, float] | None,
    ) -> None:
        """Take in one voltage, as (SOC, offset) by the filter and by counting."""
        fitting = self.travel % (2 * _TURN) < _TURN
        self.travel += travel
        if fitting:
            self.filtered.add(*filtered, weight)
        if counted:
            (self.counted if fitting else self.held_out).add(*counted, weight)

    def copy(self) -> Self:
        """Give pairs that another thread can work on."""
        return type(self)(
            self.filtered.copy(), self.counted.copy(), self.held_out.copy(), self.travel
        )
