"""A home's days replayed under a policy, for the benchmark and for the owner.

The battery is energy alone, hour by hour. It charges from surplus only.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from enum import StrEnum
from math import ceil
from statistics import fmean

from ..battery.ageing import AgeingTable
from ..battery.ageing_fits import JUDGES, Fit, points_lost
from ..battery.ageing_models import built_in_table
from ..battery.chemistry import Chemistry
from ..battery.outlook import Flow, Outlook
from ..battery.snapshot import Bank, Topology
from ..battery.units import HOUR
from .care_state import CareMode, CareRules, CareState, PollContext
from .full_charge import FullChargeEvent
from .inputs import ASSUMED_TEMPERATURE
from .late_charge import EFFICIENCY
from .planner import CeilingPlanner

C_RATE = 0.5

_WARM_UP_DAYS = 35
_FIRST_HOUR = 24 * 20000
_FULL = 99
_YEARS = 10
_POINTS_OF_A_LIFE = 30


class Policy(StrEnum):
    """A way of setting the ceiling."""

    NONE = "none"
    FIXED_80 = "fixed_80"
    DAILY = "daily"
    DAILY_LATE = "daily_late"
    FORESIGHT = "foresight"
    """Each midnight's lowest ceiling that costs no grid energy. No full charges."""


@dataclass(frozen=True, kw_only=True)
class Case:
    """A home and its battery. The defaults are the benchmark's."""

    flows: Sequence[Flow]
    """Whole days, hour by hour from midnight."""
    rated_energy: float
    soh: float = 92
    cutoff_soc: float = 5
    reserve_soc: float = 0
    temperature: float = ASSUMED_TEMPERATURE
    charge_power: float | None = None
    """In kW. It is half the rated energy an hour unless given."""
    rules: CareRules = field(default_factory=CareRules)
    table: AgeingTable | None = None
    required_energy: float | None = None
    forecast: Sequence[float] = ()
    """The solar kWh that were forecast for each of the flows."""

    @property
    def capacity(self) -> float:
        """Give the kWh in 100 points of SOC."""
        return self.rated_energy * self.soh / 100

    @property
    def bottom(self) -> float:
        """Give the SOC at which it stops serving the house."""
        return max(self.cutoff_soc, self.reserve_soc)


@dataclass(kw_only=True)
class Outcome:
    """The result of a replay. Energies and counts are for a year."""

    hours_at: list[float] = field(default_factory=lambda: [0.0] * 101)
    """The time at each whole SOC."""
    charged: float = 0
    discharged: float = 0
    writes: float = 0
    timeouts: float = 0
    longest_without_full: float = 0
    """In days."""


@dataclass(frozen=True, kw_only=True)
class Tariff:
    """The prices of a kWh. The defaults are the benchmark's."""

    import_price: float = 0.30
    export_price: float = 0.08
    replacement_price: float = 400


@dataclass(frozen=True)
class Comparison:
    """A policy's outcome beside the outcome with no ceiling."""

    case: Case
    baseline: Outcome
    outcome: Outcome

    @property
    def extra_grid_energy(self) -> float:
        """Give the further kWh that are bought in a year."""
        return self.baseline.discharged - self.outcome.discharged

    def gain_by(self, fit: Fit, years: int = _YEARS) -> float:
        """Give the points of capacity that are saved, by one ageing model."""
        without, under = (
            points_lost(fit, outcome.hours_at, self.case.temperature, years)
            for outcome in (self.baseline, self.outcome)
        )
        return without - under

    def gain(self, chemistry: Chemistry) -> float:
        """Give the points saved in ten years, as the mean of a chemistry's judges."""
        return fmean(map(self.gain_by, JUDGES[chemistry]))

    def net_a_year(self, gain: float, tariff: Tariff) -> float:
        """Give the worth of putting off a replacement, less the rise in the bill."""
        replacement = tariff.replacement_price * self.case.rated_energy
        extra_export = self.baseline.charged - self.outcome.charged
        return (
            replacement * gain / _POINTS_OF_A_LIFE / _YEARS
            - tariff.import_price * self.extra_grid_energy
            + tariff.export_price * extra_export
        )


type _Ceilings = Callable[[int, float], tuple[float, FullChargeEvent | None]]
"""The ceiling for an hour that begins at an SOC, and any event that it brought."""


def replay(case: Case, policy: Policy) -> Outcome:
    """Run the days once, after a warm-up on the last of them."""
    warm_up, most = 24 * _WARM_UP_DAYS, C_RATE * case.rated_energy
    order = [hour % len(case.flows) for hour in range(-warm_up, len(case.flows))]
    kwh, bottom = case.capacity / 100, case.bottom
    falls = [
        min(load - solar, most) / EFFICIENCY / kwh
        if load > solar
        else max(load - solar, -(case.charge_power or most)) * EFFICIENCY / kwh
        for load, solar in (case.flows[hour] for hour in order)
    ]
    planned = policy in (Policy.DAILY, Policy.DAILY_LATE)
    ceilings = _planned(case, policy, order) if planned else _set(policy, falls, bottom)
    gate = planned and case.rules.ceiling.gate
    result, share = Outcome(), 365 * 24 / len(case.flows)
    soc, ceiling, closed, full_at = max(50, bottom), 100.0, False, warm_up
    for hour, fall in enumerate(falls):
        before, held, was_closed = soc, ceiling, closed
        ceiling, event = ceilings(hour, soc)
        reopens_at = ceiling - case.rules.ceiling.hysteresis
        closed = closed and ceiling < 100 and soc > reopens_at
        opened = was_closed and not closed
        soc = min(max(soc - fall, bottom), soc if closed else max(soc, ceiling))
        closes = gate and not closed and max(before, soc) >= ceiling and ceiling < 100
        closed |= closes
        if hour < warm_up:
            continue
        result.hours_at[round((before + soc) / 2)] += share
        if soc > before:
            result.charged += (soc - before) * kwh / EFFICIENCY * share
        else:
            result.discharged += (before - soc) * kwh * EFFICIENCY * share
        result.writes += (opened + closes if gate else ceiling != held) * share
        result.timeouts += (event is FullChargeEvent.TIMED_OUT) * share
        full_at = hour if soc >= _FULL else full_at
        days = (hour - full_at) / 24
        result.longest_without_full = max(result.longest_without_full, days)
    return result


def _set(policy: Policy, falls: Sequence[float], bottom: float) -> _Ceilings:
    """Give the ceilings of a policy that needs no planner."""
    if policy is not Policy.FORESIGHT:
        fixed = max(80, bottom) if policy is Policy.FIXED_80 else 100
        return lambda hour, soc: (fixed, None)
    days, need = [bottom] * (len(falls) // 24), bottom
    for hour in reversed(range(len(falls))):
        if falls[hour] < 0:
            days[hour // 24] = max(days[hour // 24], ceil(need))
        need = min(max(need + falls[hour], bottom), 100)
    return lambda hour, soc: (days[hour // 24], None)


def _planned(case: Case, policy: Policy, order: Sequence[int]) -> _Ceilings:
    """Give the ceilings of the integration's own planner, polled once an hour."""
    rules = replace(case.rules, charge_late=policy is Policy.DAILY_LATE)
    planner = CeilingPlanner(
        CareState(mode=CareMode.DAILY, required_energy=case.required_energy),
        rules,
        case.table or built_in_table(rules.chemistry),
    )
    flows: dict[int, Flow] = {}
    forecast: Mapping[int, float] = {
        _FIRST_HOUR + hour: case.forecast[at]
        for hour, at in enumerate(order if case.forecast else ())
    }
    power = case.charge_power or C_RATE * case.rated_energy
    outlook = Outlook(flows=flows, forecast=forecast, charge_power=power)

    def ceiling(hour: int, soc: float) -> tuple[float, FullChargeEvent | None]:
        at = _FIRST_HOUR + hour
        bank = Bank(
            topology=Topology.PARALLEL,
            modules=(),
            soc=round(soc),
            soh=case.soh,
            temperature=case.temperature,
            rated_energy=case.rated_energy,
            cutoff_soc=case.cutoff_soc,
            reserve_soc=case.reserve_soc,
        )
        context = PollContext(now=at * HOUR, day=at // 24, lift=False, outlook=outlook)
        event = planner.observe(bank, context, None)
        # Only now is this hour on record, so the planner never sees ahead.
        flows[at] = case.flows[order[hour]]
        return planner.ceiling or 100, event

    return ceiling
