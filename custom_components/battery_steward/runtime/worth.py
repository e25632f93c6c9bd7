"""What a ceiling is worth to this owner, by a replay of the home's last year."""

import asyncio
from bisect import bisect_left
from collections.abc import Sequence
from dataclasses import asdict, dataclass, field, replace
from typing import Any

from homeassistant.config_entries import ConfigEntry
from homeassistant.core import HomeAssistant, callback
from homeassistant.util import dt as dt_util

from ..battery.ageing_fits import JUDGES, built_in_fit
from ..battery.history import Hour, Prices
from ..battery.outlook import Flow, Outlook, midnight, whole_days
from ..battery.units import DAY, HOUR, rounded
from ..control.care_state import CareMode, InputSource
from ..control.planner import CeilingPlanner
from ..control.replay import Case, Comparison, Policy, Tariff, replay
from .history import History

_MODES = {
    Policy.FIXED_80: CareMode.MANUAL,
    Policy.DAILY: CareMode.DAILY,
    Policy.DAILY_LATE: CareMode.DAILY,
}
_FULL_SOC = 98
_LEAST_DAYS = 7
_DAYS_OF_A_YEAR = 300
_MONTHS_OF_A_SEASON = 5
_REPLAYED_DAILY_UP_TO = 60
# One day's temperature stands for the year, so a season's extremes are left out.
_COOLEST_YEAR, _WARMEST_YEAR = 15, 35
# The default prices are in euros, and near enough in these.
_LIKE_THE_EURO = ("EUR", "USD", "GBP", "CHF", "CAD", "AUD", "NZD", "SGD")
# Euros a year that make up for the bother of a ceiling, and that tell two apart.
_WORTH_A_CEILING = 10
_CLEARLY_MORE = 2


@dataclass(frozen=True)
class _Saving:
    """One policy's replay, with the points that it saves in ten years."""

    comparison: Comparison
    gain: float
    gains: list[float]
    """By each ageing model."""

    def figures(self, tariff: Tariff) -> dict[str, Any]:
        """Give its entry in the report."""
        comparison, ends = self.comparison, (min(self.gains), max(self.gains))
        return {
            "gain": rounded(self.gain, 2),
            "gain_range": [rounded(gain, 2) for gain in ends],
            "extra_grid_energy": rounded(comparison.extra_grid_energy, 1),
            "net_a_year": rounded(comparison.net_a_year(self.gain, tariff), 1),
            "net_a_year_range": [
                rounded(comparison.net_a_year(gain, tariff), 1) for gain in ends
            ],
        }


@dataclass(frozen=True, kw_only=True)
class _Replayed:
    """The kept result. It does not depend on prices."""

    days: int = 0
    caveats: Sequence[str] = ("not_ready",)
    savings: dict[Policy, _Saving] = field(default_factory=dict)
    temperature: float = Case.temperature


def _replay_year(hours: Sequence[Hour], case: Case, utc_offset: float) -> _Replayed:
    """Replay the last year of a record under each policy. This takes seconds."""
    if not hours:
        return _Replayed(caveats=["no_history"])
    end = midnight(hours[-1].start + HOUR, utc_offset)
    first = end - 365 * 24
    year = hours[bisect_left(hours, float(first * HOUR), key=lambda hour: hour.start) :]
    record = Outlook.of(year, case.capacity, utc_offset)
    by_hour = dict(record.flows)
    if record.battery_only:
        # A full battery hides the sun's surplus. Without it, the replayed one sinks.
        by_hour |= {
            int(hour.start // HOUR): Flow(0, record.charge_power or 0)
            for hour in year
            if (hour.soc_min or hour.soc or 0) >= _FULL_SOC
        }
    days = whole_days(by_hour, range(first, end, 24))
    if len(days) < _LEAST_DAYS:
        return _Replayed(days=len(days), caveats=["no_history"])
    flows = [flow for day in days.values() for flow in day]
    case = replace(case, flows=flows, charge_power=record.charge_power)
    chemistry, baseline = case.rules.chemistry, replay(case, Policy.NONE)
    savings = {}
    for policy in _MODES:
        comparison = Comparison(case, baseline, replay(case, policy))
        fits = (*JUDGES[chemistry], built_in_fit(chemistry))
        gains = [comparison.gain_by(fit) for fit in fits]
        savings[policy] = _Saving(comparison, comparison.gain(chemistry), gains)
    months = {dt_util.utc_from_timestamp(hour * HOUR).month for hour in days}
    caveats = {
        "short_history": len(days) < _DAYS_OF_A_YEAR,
        "one_season": len(months) <= _MONTHS_OF_A_SEASON,
        "battery_only": record.battery_only,
        "grid_charging": record.grid_charging,
    }
    return _Replayed(
        days=len(days),
        caveats=[name for name, applies in caveats.items() if applies],
        savings=savings,
        temperature=case.temperature,
    )


def _tariff(
    prices: Prices, replacement: float | None, currency: str
) -> tuple[Tariff, str, float]:
    """Give the prices with their gaps filled, their currency, and a euro in it."""
    usual, euro = Tariff(), 1.0
    if currency not in _LIKE_THE_EURO:
        # With no exchange rate at hand, a known price gives the scale.
        if prices.buy and prices.buy > 0:
            euro = prices.buy / usual.import_price
        elif replacement:
            euro = replacement / usual.replacement_price
        elif prices.sell and prices.sell > 0:
            euro = prices.sell / usual.export_price
        else:
            currency = "EUR"
    buy = usual.import_price * euro if prices.buy is None else prices.buy
    sell = min(usual.export_price * euro, buy) if prices.sell is None else prices.sell
    tariff = Tariff(
        import_price=buy,
        export_price=sell,
        replacement_price=replacement or round(usual.replacement_price * euro),
    )
    return tariff, currency, euro


def _best(care: dict[str, dict[str, Any]], euro: float) -> Policy | None:
    """Give the policy that pays best, of those that pay by every ageing model."""
    best, to_beat = None, _WORTH_A_CEILING * euro
    # Of two that pay about the same, the earlier one is taken.
    for policy in (Policy.DAILY, Policy.DAILY_LATE, Policy.FIXED_80):
        figures = care.get(policy)
        if (
            figures
            and figures["net_a_year"] >= to_beat
            and figures["net_a_year_range"][0] > 0
        ):
            best, to_beat = policy, figures["net_a_year"] + _CLEARLY_MORE * euro
    return best


@dataclass
class Worth:
    """The replay's kept result, which is renewed weekly and when its inputs change."""

    hass: HomeAssistant
    entry: ConfigEntry
    planner: CeilingPlanner
    history: History
    replacement_price: float | None

    def __post_init__(self) -> None:
        self._replayed = _Replayed()
        self._inputs: object = None
        self._task: asyncio.Task[None] | None = None

    @callback
    def refresh_if_due(self) -> None:
        """Start a replay if the kept one is out of date. This is cheap."""
        planner, hours = self.planner, self.history.hours
        decision = planner.state.decision
        busy = self._task and not self._task.done()
        if decision is None or busy or not self.history.is_read:
            return
        if decision.inputs.size_guessed and self.history.capacity is None:
            return
        need, state = decision.inputs.need, planner.state
        required = state.required_energy
        if required is None and state.keeps_guess:
            required = planner.required_energy
        period = DAY if len(hours) < 24 * _REPLAYED_DAILY_UP_TO else 7 * DAY
        inputs = (
            hours and (hours[-1].start // period, len(hours) * HOUR // period),
            required,
            round(need.capacity, 1 if need.measured_capacity is None else 0),
            need.cutoff_soc,
            need.reserve_soc,
            planner.table.mark,
        )
        if inputs == self._inputs:
            return
        self._inputs = inputs
        case = Case(
            flows=(),
            rated_energy=need.rated_energy,
            soh=100 * need.capacity / need.rated_energy,
            cutoff_soc=need.cutoff_soc,
            reserve_soc=need.reserve_soc,
            temperature=min(max(need.temperature, _COOLEST_YEAR), _WARMEST_YEAR),
            rules=planner.rules,
            table=planner.table,
            required_energy=required,
        )
        self._task = self.entry.async_create_background_task(
            self.hass, self._async_replay(hours, case), "replay of care"
        )

    async def _async_replay(self, hours: Sequence[Hour], case: Case) -> None:
        offset = dt_util.now().utcoffset()
        self._replayed = await self.hass.async_add_executor_job(
            _replay_year, hours, case, offset.total_seconds() if offset else 0
        )

    async def async_wait(self) -> None:
        """Wait until the kept result is up to date."""
        for _ in range(2):
            # A replay that is under way may have begun before the last change.
            self.refresh_if_due()
            if self._task:
                await asyncio.wait([self._task])

    @property
    def report(self) -> dict[str, Any]:
        """Give `care`, `recommended_mode` and `care_basis` for the report."""
        replayed, prices = self._replayed, self.history.prices
        tariff, currency, euro = _tariff(
            prices, self.replacement_price, self.hass.config.currency
        )
        care = {
            p.value: saving.figures(tariff) for p, saving in replayed.savings.items()
        }
        best = _best(care, euro)
        mode = _MODES[best] if best else CareMode.OBSERVE
        decision = self.planner.state.decision
        assumed = {
            "import_price": prices.buy is None,
            "export_price": prices.sell is None,
            "replacement_price": not self.replacement_price,
            "temperature": decision is None
            or decision.inputs.temperature_source is InputSource.ASSUMED,
        }
        values = asdict(tariff) | {"temperature": replayed.temperature}
        return {
            "care": care,
            "recommended_mode": mode.value if care else None,
            "care_basis": {
                "recommended_policy": best and best.value,
                "currency": currency,
                "days": replayed.days,
                "assumptions": {
                    name: {"value": rounded(value, 4), "assumed": assumed[name]}
                    for name, value in values.items()
                },
                "caveats": list(replayed.caveats),
            },
        }
