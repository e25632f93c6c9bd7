"""The straightening of a learned OCV curve where noise has disturbed it.

Curves here are lists of volts, one for each whole SOC from 0 to 100.
"""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from statistics import fmean, linear_regression, median
from typing import NamedTuple

from .curve import interpolated, rising

type Interval = tuple[int, int]

WHOLE_SOCS = range(101)
_WIDEST_REACH = 5
_SMOOTHED_REACH = 2
_BEND_REACH = 4
_LEAST_BEND = 0.001
_LOWEST_SCORED = 5


class Corrected(NamedTuple):
    """A rising curve, and how it came about."""

    voltages: list[float]
    intervals: list[Interval]
    error_range: float


def inflection_points(voltages: Sequence[float]) -> list[int]:
    """Give the SOCs at which the curve turns from bending one way to the other."""
    # The median, since the steep ends are no noise. The factor makes it nearly four
    # of the standard deviations that normal noise leaves in a bend.
    noise = 3.2 * median(map(abs, _second_differences(voltages, 1)))
    least = max(_LEAST_BEND, noise)
    means = [fmean(voltages[soc - 1 : soc + 2]) for soc in WHOLE_SOCS[1:-1]]
    bends = enumerate(_second_differences(means, _BEND_REACH), _BEND_REACH + 1)
    points, last_soc, last_bend = [], 0, 0.0
    for soc, bend in bends:
        if abs(bend) >= least:
            if bend * last_bend < 0:
                points.append(round((last_soc + soc) / 2))
            last_soc, last_bend = soc, bend
    return points


def _second_differences(values: Sequence[float], reach: int) -> Iterator[float]:
    for at in range(reach, len(values) - reach):
        yield values[at - reach] - 2 * values[at] + values[at + reach]


def merged(intervals: Iterable[Interval]) -> list[Interval]:
    """Join the intervals that overlap or touch."""
    joined: list[Interval] = []
    for low, high in sorted(intervals):
        if joined and low <= joined[-1][1]:
            joined[-1] = joined[-1][0], max(joined[-1][1], high)
        else:
            joined.append((low, high))
    return joined


def candidates(points: Sequence[int]) -> Iterator[list[Interval]]:
    """Give ever narrower intervals round the points, and one over them all."""
    for reach in range(_WIDEST_REACH, 0, -1):
        around = merged((max(p - reach, 0), min(p + reach, 100)) for p in points)
        yield around
        if len(around) > 1:
            yield [(around[0][0], around[-1][1])]


def straightened(
    voltages: Sequence[float], intervals: Sequence[Interval]
) -> list[float]:
    """Replace each interval with its least-squares line, and smooth the joints."""
    lines = list(voltages)
    for low, high in intervals:
        socs = WHOLE_SOCS[low : high + 1]
        slope, intercept = linear_regression(socs, voltages[low : high + 1])
        lines[low : high + 1] = [intercept + slope * soc for soc in socs]
    for end in (end for interval in intervals for end in interval if 0 < end < 100):
        low, high = max(end - _SMOOTHED_REACH, 0), min(end + _SMOOTHED_REACH, 100)
        ends = lines[low], lines[high]
        for soc in range(low + 1, high):
            lines[soc] = interpolated((low, high), ends, soc)
    return rising(lines)


def error_range(voltages: Sequence[float], reference: Mapping[int, float]) -> float:
    """Give the highest less the lowest relative error of SOC, in percent."""
    errors = [
        100 * (interpolated(voltages, WHOLE_SOCS, voltage) - soc) / soc
        for soc, voltage in reference.items()
        if soc >= _LOWEST_SCORED
    ]
    return max(errors) - min(errors)


def corrected(voltages: Sequence[float], reference: Mapping[int, float]) -> Corrected:
    """Give the correction that best fits a reference, which is volts by SOC."""
    options = []
    for intervals in candidates(inflection_points(voltages)):
        curve = straightened(voltages, intervals)
        options.append(Corrected(curve, intervals, error_range(curve, reference)))
    return min(options, key=lambda option: option.error_range)
