"""The energy that a battery delivers for 100 points of its own SOC.

It needs no voltage and no rating. It takes the SOC's scale as it is: where the SOC is
rescaled to a window, the result is that window's energy.
"""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import asdict, dataclass
from itertools import groupby
from statistics import median

from .chemistry import Chemistry
from .discharges import Cycles, Stretch, cycles_in, joined, outliers
from .history import Hour
from .plausible import plausible
from .units import DAY

_YEAR = 365 * DAY
_CYCLES_USED = 20
_LEAST_POINTS = 30
# A cycle this far off is a fault. Several in a row mean that modules came or went.
_CHANGE = 0.12
_CYCLES_OF_A_CHANGE = 3

# The parts of the uncertainty, as shares of the capacity.
_METER = 0.02
_SCATTER_OF_A_CYCLE = 0.025
_CYCLES_ASSUMED = 2
# The voltage falls with the SOC, so a point near full holds more than one near empty.
_A_POINT_OFF_CENTRE = 0.003
_A_POINT_OFF_CENTRE_LFP = 0.001
_A_YEAR_OF_AGEING = 0.04

_CERTAIN = 0.07
_USELESS = 0.15


@dataclass(frozen=True, kw_only=True)
class Capacity:
    """The kWh delivered for 100 points of SOC, at the battery's present health."""

    kwh: float
    uncertainty: float
    """In kWh, to either side. It is meant to hold 19 times in 20."""

    @property
    def certain(self) -> bool:
        """Say whether it is certain enough to base a charge limit on."""
        return self.uncertainty <= _CERTAIN * self.kwh


@dataclass(frozen=True, kw_only=True)
class MonthlyCapacity(Capacity):
    """The capacity from one calendar month's discharges alone."""

    month: str
    """As in 2026-03."""


def current_capacity(
    cycles: Cycles, chemistry: Chemistry, now: float
) -> Capacity | None:
    """Give the capacity from the latest cycles, or None if they do not tell it."""
    last_year = [each for each in cycles.stretches if abs(now - each.end) <= _YEAR]
    recent = _since_last_change(last_year[-_CYCLES_USED:])
    age = abs(now - median(each.end for each in recent)) / _YEAR if recent else 0
    return _capacity(recent, cycles.charging.stretches, chemistry, age)


def monthly_capacities(
    hours: Iterable[Hour], chemistry: Chemistry, month_of: Callable[[float], str]
) -> list[MonthlyCapacity]:
    """Give the capacity for each month that tells it. `month_of` names a time's."""
    months = []
    for month, within in groupby(hours, lambda hour: month_of(hour.start)):
        cycles = cycles_in(within)
        if found := _capacity(cycles.stretches, cycles.charging.stretches, chemistry):
            months.append(MonthlyCapacity(month=month, **asdict(found)))
    return months


def _since_last_change(stretches: Sequence[Stretch]) -> Sequence[Stretch]:
    if not stretches:
        return stretches
    usual = median(each.capacity for each in stretches)
    for side in (1, -1):
        first = len(stretches)
        while first and side * (stretches[first - 1].capacity / usual - 1) > _CHANGE:
            first -= 1
        if len(stretches) - first >= _CYCLES_OF_A_CHANGE:
            return stretches[first:]
    return stretches


def _meter_error(discharge: Stretch, charges: Sequence[Stretch]) -> float:
    """Give the error, as a share, of a meter that counts more out than in."""
    if sum(each.points for each in charges) < _LEAST_POINTS:
        return 0
    excess = discharge.capacity / median(each.capacity for each in charges) - 1
    # The battery's real losses hide part of the error, so what shows counts twice.
    return 2 * max(excess, 0)


def _capacity(
    stretches: Sequence[Stretch],
    charges: Sequence[Stretch],
    chemistry: Chemistry,
    age: float = 0,
) -> Capacity | None:
    if not stretches:
        return None
    odd = outliers(stretches, 100 * _CHANGE)
    kept = [each for index, each in enumerate(stretches) if index not in odd]
    if (whole := joined(kept)).points < _LEAST_POINTS:
        return None
    squares = sum(
        each.points / 100 * (each.capacity / whole.capacity - 1) ** 2 for each in kept
    )
    # A few cycles can agree by chance, so a usual scatter is assumed beside theirs.
    variance = (squares + _CYCLES_ASSUMED * _SCATTER_OF_A_CYCLE**2) / (
        len(kept) - 1 + _CYCLES_ASSUMED
    )
    lfp = chemistry is Chemistry.LFP
    slope = _A_POINT_OFF_CENTRE_LFP if lfp else _A_POINT_OFF_CENTRE
    share = math.hypot(
        2 * math.sqrt(variance / (whole.points / 100)),
        _METER,
        _meter_error(whole, [c for c in charges if c.end >= kept[0].end - 2 * DAY]),
        whole.standby_share,
        slope * (whole.soc - 50),
        _A_YEAR_OF_AGEING * age,
    )
    if share > _USELESS or plausible("rated_energy", whole.capacity) is None:
        return None
    return Capacity(kwh=whole.capacity, uncertainty=share * whole.capacity)
