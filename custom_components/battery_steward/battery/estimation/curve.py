"""A cell's open-circuit voltage over its SOC."""

from bisect import bisect_right
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Self

_STEPS_PER_POINT = 2
_LAST = 100 * _STEPS_PER_POINT
SOCS = tuple(step / _STEPS_PER_POINT for step in range(_LAST + 1))
SMALLEST_RISE = 1e-5
"""Volts from one of SOCS to the next, so that each voltage has one SOC."""


def interpolated(xs: Sequence[float], ys: Sequence[float], x: float) -> float:
    """Interpolate linearly on rising xs, holding the values at the ends."""
    above = bisect_right(xs, x)
    if above == 0:
        return ys[0]
    if above == len(xs):
        return ys[-1]
    share = (x - xs[above - 1]) / (xs[above] - xs[above - 1])
    return ys[above - 1] + share * (ys[above] - ys[above - 1])


def rising(voltages: Sequence[float]) -> list[float]:
    """Give the nearest rising sequence, by pooling neighbours that fall."""
    pools: list[tuple[float, int]] = []
    for index, voltage in enumerate(voltages):
        total, count = voltage - index * SMALLEST_RISE, 1
        while pools and pools[-1][0] / pools[-1][1] > total / count:
            before = pools.pop()
            total, count = total + before[0], count + before[1]
        pools.append((total, count))
    levels = [total / count for total, count in pools for _ in range(count)]
    return [level + index * SMALLEST_RISE for index, level in enumerate(levels)]


def whole_points(voltages: Sequence[float]) -> list[list[float]]:
    """Pair volts at each whole SOC with that SOC, for display."""
    return [[soc, round(volts, 4)] for soc, volts in enumerate(voltages)]


def _at(values: Sequence[float], soc: float) -> float:
    if soc <= 0.0:
        return values[0]
    if soc >= 100.0:
        return values[-1]
    place = soc * _STEPS_PER_POINT
    below = int(place)
    value = values[below]
    return value + (values[below + 1] - value) * (place - below)


@dataclass(frozen=True, slots=True)
class OcvCurve:
    """Volts at each of SOCS, midway between the charge and discharge branches."""

    voltages: tuple[float, ...]
    hysteresis: tuple[float, ...]
    """How far each branch lies from the middle."""

    def __post_init__(self) -> None:
        if not len(self.voltages) == len(self.hysteresis) == len(SOCS):
            raise ValueError("a curve needs a value for each half point")
        if any(above <= below for below, above in pairwise(self.voltages)):
            raise ValueError("a curve must rise")

    @classmethod
    def through(
        cls,
        socs: Sequence[float],
        voltages: Sequence[float],
        hysteresis: Sequence[float],
    ) -> Self:
        """Build a curve through points, evening out dips."""
        evened = rising([interpolated(socs, voltages, soc) for soc in SOCS])
        return cls(
            tuple(round(voltage, 6) for voltage in evened),
            tuple(round(interpolated(socs, hysteresis, soc), 4) for soc in SOCS),
        )

    def voltage_at(self, soc: float) -> float:
        """Give the voltage midway between the branches."""
        return _at(self.voltages, soc)

    def hysteresis_at(self, soc: float) -> float:
        """Give the distance of each branch from the middle."""
        return _at(self.hysteresis, soc)

    def slope_at(self, soc: float, reach: float) -> float:
        """Give the volts a point, taken over `reach` points to each side."""
        low, high = max(soc - reach, 0), min(soc + reach, 100)
        return (_at(self.voltages, high) - _at(self.voltages, low)) / (high - low)

    def soc_at(self, voltage: float) -> float:
        """Give the SOC at which the cell rests at this voltage."""
        return interpolated(self.voltages, SOCS, voltage)

    def points(self) -> list[list[float]]:
        """Give SOC and volts at each whole point, for display."""
        return whole_points(self.voltages[::_STEPS_PER_POINT])
