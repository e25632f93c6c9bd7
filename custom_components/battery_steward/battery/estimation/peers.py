"""The comparison of a bank's modules, which finds one that has aged more."""

from collections.abc import Sequence
from dataclasses import dataclass
from math import sqrt
from statistics import median
from typing import NamedTuple

_DEEP = 55
"""The points of charge below full from which modules are compared."""
# Higher up, on LFP's plateau, the current divides by resistance and not by capacity.
_HIGHEST_SOC = 29
_SAME_SOC = 6
_FEWEST_DISCHARGES, _MEMORY = 3, 8
# Healthy modules of one bank were seen 7 % under its median, and 10 % under its best.
# So the fewer the modules, the further behind one must be.
_SHARE_BEHIND, _SHARE_SPREAD, _SHARE_CAUGHT_UP = 0.94, 0.06, 0.95
_SHARE_DOUBT = 0.04
"""Of one discharge."""
_POINTS_BEHIND, _POINTS_CAUGHT_UP = 9, 3


class Depth(NamedTuple):
    """A module's distance below its last full charge."""

    drawn: float
    """In points of the rated capacity."""
    soc: float
    """By the voltage alone. Its error is large, but the same in like modules."""


@dataclass(slots=True)
class Shortfall:
    """The charge given by a module and the others, in percent of their rating."""

    own: int
    others: int


@dataclass(slots=True)
class Standing:
    """One module's capacity relative to that of the others.

    Modules that were full, and now stand at the same voltage, have given the same
    share of their capacity. That holds whatever the curve, so it also works in a
    battery that is never emptied.
    """

    share: float = 1
    """The mean over the last deep discharges."""
    discharges: int = 0
    depth: float = 0
    """What the others had given at the deepest point of the last of them."""
    open_share: float = 1
    open_depth: float = 0
    """Of the discharge that no full charge has ended yet. 0 if there is none."""
    shortfall: Shortfall | None = None

    def end_discharge(self) -> None:
        """Count the deepest point since the last full charge, once."""
        if self.open_depth:
            self.discharges += 1
            self.share += (self.open_share - self.share) / min(self.discharges, _MEMORY)
            self.depth, self.open_depth = self.open_depth, 0

    def judge_by_share(self, modules: int) -> None:
        """Decide by the discharges whether it is behind, in a bank of this size."""
        if self.discharges < _FEWEST_DISCHARGES:
            return
        doubt = _SHARE_DOUBT / sqrt(min(self.discharges, _MEMORY))
        behind = _SHARE_BEHIND - _SHARE_SPREAD / modules
        if self.share > _SHARE_CAUGHT_UP:
            self.shortfall = None
        elif self.share + 2 * doubt < behind and not self.shortfall:
            self.shortfall = Shortfall(
                round(self.share * self.depth), round(self.depth)
            )


def compare_depths(modules: Sequence[tuple[Standing, Depth]]) -> None:
    """Note how the modules compare now, if they have not been deeper since full."""
    low = [depth for _, depth in modules if depth.soc <= _HIGHEST_SOC]
    # With half of the modules or fewer, the odd ones could stand for them all.
    if 2 * len(low) <= len(modules):
        return
    usual_soc = median(depth.soc for depth in low)
    alike = [
        (depth.drawn * (100 - usual_soc) / (100 - depth.soc), standing)
        for standing, depth in modules
        if abs(depth.soc - usual_soc) <= _SAME_SOC
    ]
    if len(alike) < 2:
        return
    # For a module below the middle, this is the median of the others.
    rest = median(sorted(drawn for drawn, _ in alike)[1:])
    for drawn, standing in alike:
        if rest > max(_DEEP, standing.open_depth):
            standing.open_share, standing.open_depth = drawn / rest, rest


def judge_by_health(modules: Sequence[tuple[Standing, float, float]]) -> None:
    """Decide by each module's SOH and its uncertainty which of them are behind."""
    # For a module below the middle, this is the median of the others.
    rest = median(sorted(soh for _, soh, _ in modules)[1:])
    rest_uncertainty = median(uncertainty for _, _, uncertainty in modules)
    for standing, soh, uncertainty in modules:
        clear = max(_POINTS_BEHIND, 1.5 * max(uncertainty, rest_uncertainty))
        if rest - soh <= _POINTS_CAUGHT_UP:
            standing.shortfall = None
        elif rest - soh > clear and not standing.shortfall:
            standing.shortfall = Shortfall(round(soh), round(rest))
