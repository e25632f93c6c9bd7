"""A bank's totals, worked out from its modules."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from itertools import chain
from statistics import fmean
from typing import Any

from .snapshot import Alarm, Bank, Readings, Topology

_ALWAYS_SUMMED = (
    "power",
    "rated_energy",
    "energy_charged",
    "energy_discharged",
    "max_charge_power",
    "max_discharge_power",
)
_SUMMED_SIDE_BY_SIDE = (
    "current",
    "rated_capacity",
    "max_charge_current",
    "max_discharge_current",
)


def over_known(
    combine: Callable[[list[float]], float], values: Iterable[float | None]
) -> float | None:
    """Combine the values that are known, if any is."""
    known = [value for value in values if value is not None]
    return combine(known) if known else None


def total(values: Iterable[float | None]) -> float | None:
    """Add up, unless one is missing: a partial sum would pass for the whole."""
    summed = None
    for value in values:
        if value is None:
            return None
        summed = (summed or 0) + value
    return summed


def capacities(parts: Sequence[Readings]) -> list[float]:
    """Give the parts' rated sizes in a common unit, or equal sizes if unknown."""
    for quantity in ("rated_energy", "rated_capacity"):
        sizes = [getattr(part, quantity) for part in parts]
        if all(sizes):
            return sizes
    return [1.0] * len(parts)


def _weighted_mean(parts: Sequence[Readings], quantity: str) -> float | None:
    known = [part for part in parts if getattr(part, quantity) is not None]
    if not known:
        return None
    return fmean([getattr(part, quantity) for part in known], capacities(known))


def all_alarms(parts: Iterable[Readings]) -> tuple[Alarm, ...] | None:
    """Give each of the parts' alarms once, or None if no part reports alarms."""
    reported = [part.alarms for part in parts if part.alarms is not None]
    return tuple(dict.fromkeys(chain(*reported))) if reported else None


def combined(parts: Sequence[Readings], topology: Topology) -> dict[str, Any]:
    """Give the readings of these parts taken together."""

    def each(quantity: str) -> list[float | None]:
        return [getattr(part, quantity) for part in parts]

    readings: dict[str, Any] = {q: total(each(q)) for q in _ALWAYS_SUMMED}
    readings |= {
        "soc": _weighted_mean(parts, "soc"),
        "temperature": over_known(fmean, each("temperature")),
        "cell_voltage_min": over_known(min, each("cell_voltage_min")),
        "cell_voltage_max": over_known(max, each("cell_voltage_max")),
        "cycles": over_known(max, each("cycles")),
        "alarms": all_alarms(parts),
    }
    if topology is Topology.SERIES:
        readings["soh"] = over_known(min, each("soh"))
        readings["voltage"] = total(each("voltage"))
        readings |= {q: over_known(min, each(q)) for q in _SUMMED_SIDE_BY_SIDE}
    else:
        readings["soh"] = _weighted_mean(parts, "soh")
        readings |= {q: total(each(q)) for q in _SUMMED_SIDE_BY_SIDE}
    if topology is Topology.INDEPENDENT and len(parts) > 1:
        # Behind converters of their own, their currents never meet.
        readings["current"] = None
    return readings


def with_totals(bank: Bank, reported: Mapping[str, object] | None = None) -> Bank:
    """Fill in what the device does not say of the whole bank.

    What it did report, but implausibly, stays unknown: that is a sign of garbage.
    """
    derived = combined(bank.modules, bank.topology)
    filled: dict[str, Any] = {
        quantity: value
        for quantity, value in derived.items()
        if getattr(bank, quantity) is None and not (reported or {}).get(quantity)
    }
    # The lower of the two, because too high an SOH leaves the owner short.
    filled["soh"] = over_known(min, (bank.soh, derived["soh"]))
    filled["alarms"] = all_alarms((bank, *bank.modules))
    return replace(bank, **filled)
