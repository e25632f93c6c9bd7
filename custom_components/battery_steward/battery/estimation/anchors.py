"""The samples whose voltage alone tells the SOC, and how well."""

from dataclasses import dataclass
from math import hypot

from .cell import Cell, Load, Sample, Unloaded

_LOOSEST = 4
_RESISTIVE_SHARE = 0.25
"""Of the gap between a slow test's branches. The circuit has taken that out too."""
_RATED_LAG = 1.5
_UPPER_KNEE, _UPPER_KNEE_DOUBT = 90, 3
_KNEE = 8
"""Below this SOC the voltage falls steeply in every chemistry."""
# How far the cells in service were seen to lie from a slow laboratory curve.
_BUILT_IN_VOLTS, _IMPORTED_VOLTS = 0.01, 0.005


@dataclass(slots=True)
class Anchor:
    """An SOC that was well known."""

    soc: float
    doubt: float


def anchor_of(
    cell: Cell, sample: Sample, seen: Unloaded, load: Load, activity: float
) -> Anchor | None:
    """Give the SOC that a sample shows, unless it could as well show another.

    `activity` is the mean size of the rate of late.
    """
    curve, ocv = cell.curve, seen.ocv
    if sample.lowest_cell is not None:
        # The first cell to empty ends the discharge.
        weakest = ocv - max(sample.voltage - sample.lowest_cell, 0)
        if weakest < curve.voltage_at(_KNEE):
            ocv = weakest
    volts = hypot(
        seen.doubt,
        sample.voltage_doubt,
        _IMPORTED_VOLTS if cell.imported else _BUILT_IN_VOLTS,
    )
    if plateau := cell.tuning.plateau:
        # On the plateau a few millivolts are worth tens of points, whatever the
        # curve's slope at that very voltage suggests.
        lowest, highest = curve.voltage_at(plateau[0]), curve.voltage_at(plateau[1])
        # A constant current hides the resistance, so the voltage as read must agree.
        if not (
            (ocv <= lowest - 2 * volts and sample.voltage < highest)
            or (ocv >= highest + 2 * volts and sample.voltage > highest)
        ):
            return None
    ocv += _RESISTIVE_SHARE * seen.hysteresis
    soc = curve.soc_at(ocv)
    spread = max(soc - curve.soc_at(ocv - volts), curve.soc_at(ocv + volts) - soc)
    # Capacity is rated under load, so when empty a little lag is no error. But a cold
    # or hard-driven cell gives up early.
    lag = seen.lag - max(1 - soc / 10, 0) * min(seen.lag, _RATED_LAG)
    cold = max(load.polarisation_factor - 1, 0) * (0.3 + 6 * activity)
    # All makes of cell agree on where empty is.
    make = min(0.2 + soc / 10, 1) * cell.curve_doubt
    doubt = hypot(spread, make, lag, cold)
    if doubt > hypot(_LOOSEST, cell.curve_doubt):
        return None
    return Anchor(soc + lag, doubt)


def least_soc_of(cell: Cell, sample: Sample) -> Anchor | None:
    """Give the least SOC at which a cell stays above the plateau with no charging."""
    if not cell.tuning.plateau:
        return None
    margin = cell.curve.hysteresis_at(_UPPER_KNEE) + 3 * sample.voltage_doubt
    if (soc := cell.curve.soc_at(sample.voltage - margin)) < _UPPER_KNEE:
        return None
    return Anchor(soc - _UPPER_KNEE_DOUBT, _UPPER_KNEE_DOUBT)
