"""A battery's and its home's past, hour by hour."""

from collections.abc import Iterable
from dataclasses import dataclass
from statistics import median

_LEAST_HOURS_TO_DIFFER = 3
_LEAST_HOURS_TO_AGREE = 12
SAME_SOC = 3
_LEAST_SWING = 10
_LEAST_KWH = 1
# One may be metered before the inverter, and the other behind it.
_SAME_ENERGY = 0.3


@dataclass(frozen=True, kw_only=True, slots=True)
class Hour:
    """One hour of a battery and its home. Energies are kWh; unknown is None."""

    start: float
    """Seconds since the epoch."""
    soc: float | None = None
    """The mean over the hour."""
    soc_min: float | None = None
    soc_max: float | None = None
    charged: float | None = None
    discharged: float | None = None
    load: float | None = None
    """What the house used, wherever it came from."""
    solar: float | None = None


@dataclass(frozen=True, kw_only=True)
class Prices:
    """The prices of a kWh from and to the grid, in the home's currency."""

    buy: float | None = None
    sell: float | None = None


def same_battery(ours: Iterable[Hour], theirs: Iterable[Hour]) -> bool | None:
    """Say whether two records are of one battery, or None if they do not tell yet.

    Batteries that work side by side have the same SOC, so the energy must agree too.
    """
    by_start = {hour.start: hour for hour in theirs}
    pairs = [(hour, by_start[hour.start]) for hour in ours if hour.start in by_start]
    socs = [(a.soc, b.soc) for a, b in pairs if a.soc is not None and b.soc is not None]
    if len(socs) < _LEAST_HOURS_TO_DIFFER:
        return None
    # Both may rest at full or empty for most of the time, which shows nothing.
    apart = sorted(abs(a - b) for a, b in socs)
    if median(apart[len(apart) // 3 :]) > SAME_SOC:
        return False
    energies = [
        (a.discharged, b.discharged)
        for a, b in pairs
        if a.discharged is not None and b.discharged is not None
    ]
    own, other = sum(a for a, _ in energies), sum(b for _, b in energies)
    if len(energies) < _LEAST_HOURS_TO_AGREE or max(own, other) < _LEAST_KWH:
        return None
    if abs(own - other) > _SAME_ENERGY * max(own, other):
        return False
    return True if max(socs)[0] - min(socs)[0] >= _LEAST_SWING else None
