"""How fast a battery loses capacity, as a table."""

from bisect import bisect_right
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Self

type Axis = tuple[float, ...]


def neighbours(axis: Sequence[float], value: float) -> list[tuple[int, float]]:
    """Give the indices around a value and their weights, held at the axis's ends."""
    above = bisect_right(axis, value)
    if above == 0:
        return [(0, 1.0)]
    if above == len(axis):
        return [(above - 1, 1.0)]
    share = (value - axis[above - 1]) / (axis[above] - axis[above - 1])
    return [(above - 1, 1 - share), (above, share)]


@dataclass(frozen=True)
class AgeingTable:
    """Points of capacity lost a year, over SOH, SOC and temperature."""

    sohs: Axis
    socs: Axis
    temperatures: Axis
    rates: tuple[float, ...]
    """One for each grid point. Temperature varies fastest and SOH slowest."""

    def __post_init__(self) -> None:
        points = len(self.sohs) * len(self.socs) * len(self.temperatures)
        if not 0 < points == len(self.rates):
            raise ValueError("The rates do not fill the grid")

    @classmethod
    def sample(
        cls,
        rate: Callable[[float, float, float], float],
        sohs: Sequence[float],
        socs: Sequence[float],
        temperatures: Sequence[float],
    ) -> Self:
        """Tabulate rate(soh, soc, temperature) on rising axes."""
        rates = [rate(h, c, t) for h in sohs for c in socs for t in temperatures]
        return cls(tuple(sohs), tuple(socs), tuple(temperatures), tuple(rates))

    @cached_property
    def mark(self) -> int:
        """Give a number that tells this table from others."""
        return hash(self) & 0xFFFFFFFF

    def rate(self, soh: float, soc: float, temperature: float) -> float:
        """Interpolate linearly, holding the value beyond the table's edges."""
        socs, temperatures = len(self.socs), len(self.temperatures)
        return sum(
            h_weight
            * c_weight
            * t_weight
            * self.rates[(h * socs + c) * temperatures + t]
            for h, h_weight in neighbours(self.sohs, soh)
            for c, c_weight in neighbours(self.socs, soc)
            for t, t_weight in neighbours(self.temperatures, temperature)
        )
