"""A check of an energy counter against the power, which finds a changed scale."""

from dataclasses import dataclass
from enum import StrEnum

# Enough kWh that coarse steps and sampled power no longer matter.
_ENERGY_TO_JUDGE = 2
_MOST_RATIO = 2.5


class Agreement(StrEnum):
    """The result of comparing a counter with the power."""

    UNKNOWN = "unknown"
    """They have not agreed yet. Either may be wrong, so the counter is believed."""
    AGREES = "agrees"
    DOUBTED = "doubted"
    """The counter has started anew, and may count in another unit."""
    DISAGREES = "disagrees"
    """It does, so the power is counted in its place."""


@dataclass
class CounterCheck:
    """The energies that a counter and the power gave since their last comparison."""

    agreement: Agreement = Agreement.UNKNOWN
    counted: float = 0
    flowed: float = 0
    added: float = 0
    in_step: bool = False
    """False from a gap in the power until the counter has caught up with it."""

    def note_restart(self, resolution: float, *, upwards: bool) -> None:
        """Doubt a counter that carries on from another reading.

        After a reset to a lower one, power that never agreed is no better evidence.
        """
        unknown = self.agreement is Agreement.UNKNOWN
        if self.agreement is Agreement.AGREES or (unknown and upwards):
            self.agreement = Agreement.DOUBTED
            # Its first step can come with next to no energy.
            self.counted, self.flowed, self.added = -resolution, 0, 0

    def take(self, step: float, rise: float, from_power: float | None) -> float:
        """Give the kWh to add for one poll.

        `rise` is what the counter gained, and `step` is that if it was possible.
        """
        if from_power is None or not self.in_step:
            self.in_step = from_power is not None and rise > 0
            return self._chosen(step, rise, from_power or 0, too_fast=True)
        self.counted += rise
        self.flowed += from_power
        too_fast = self.counted > _MOST_RATIO * self.flowed
        added = self._chosen(step, rise, from_power, too_fast=too_fast)
        self.added += added
        if rise and self.flowed >= _ENERGY_TO_JUDGE:
            added += self._judge()
        return added

    def _chosen(
        self, step: float, rise: float, from_power: float, *, too_fast: bool
    ) -> float:
        if self.agreement is Agreement.DISAGREES:
            return from_power
        if self.agreement is Agreement.DOUBTED and too_fast:
            return min(rise, from_power)
        return step

    def _judge(self) -> float:
        """Compare the two, and give what was left out while the counter was doubted."""
        missed = 0.0
        if 1 / _MOST_RATIO <= self.counted / self.flowed <= _MOST_RATIO:
            self.agreement = Agreement.AGREES
        elif self.agreement is Agreement.DOUBTED:
            self.agreement = Agreement.DISAGREES
            missed = max(self.flowed - self.added, 0)
        self.counted = self.flowed = self.added = 0
        return missed
