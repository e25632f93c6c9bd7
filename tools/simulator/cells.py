"""Open-circuit voltage of a cell, as a typical curve for each chemistry."""

from bisect import bisect_right
from collections.abc import Sequence
from itertools import pairwise


class Curve:
    """Volts against SOC in percent, in straight pieces."""

    def __init__(self, points: Sequence[tuple[float, float]]) -> None:
        self._knees = [soc for soc, _ in points[1:-1]]
        self._pieces = [
            (soc, volts, (next_volts - volts) / (next_soc - soc))
            for (soc, volts), (next_soc, next_volts) in pairwise(points)
        ]
        self.nominal = sum(self.at(soc + 0.5)[0] for soc in range(100)) / 100

    def at(self, soc: float) -> tuple[float, float]:
        """Give the voltage, and its slope in volts for each percent."""
        start, volts, slope = self._pieces[bisect_right(self._knees, soc)]
        return volts + slope * (soc - start), slope


# fmt: off
LFP = Curve((
    (0, 2.70), (2, 2.95), (5, 3.10), (10, 3.20), (20, 3.24), (30, 3.275), (40, 3.29),
    (60, 3.30), (70, 3.32), (80, 3.33), (95, 3.34), (98, 3.36), (99, 3.39), (100, 3.50),
))
NMC = Curve((
    (0, 3.10), (5, 3.38), (10, 3.46), (20, 3.55), (30, 3.61), (40, 3.65), (50, 3.71),
    (60, 3.80), (70, 3.89), (80, 3.98), (90, 4.07), (100, 4.17),
))
# fmt: on
