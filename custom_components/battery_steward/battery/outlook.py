"""What a home is likely to ask of its battery, from recent days and a forecast."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import pairwise
from statistics import fmean
from typing import NamedTuple, Self

from .history import Hour
from .units import DAY, HOUR

RECENT_DAYS = 21

_LEAST_DAYS, _MOST_DAYS = 5, 14
_MOST_HOURS_MISSING = 4
# A day's sun is taken to be between these shares of its forecast.
_FORECAST_SHARES = (0.5, 1.2)
_DULL_SHARE = 0.5
# The shares of an unusual day's load, and of an unusual hour's sun, that carry on.
_LOAD_PERSISTS = 0.4
_SUN_PERSISTS = 0.85
# The first light, of less than this share of noon's, says little about the day.
_FIRST_LIGHT = 0.1
_LEAST_SUN = 1e-6
_NIGHT_HOURS = (22, 23, 0, 1, 2, 3, 4, 5)
# More than this in an hour of the night is no BMS correcting its SOC.
_GRID_CHARGE_POINTS = 10
_GRID_CHARGE_SHARE_OF_HOURS = 0.005


class Flow(NamedTuple):
    """An hour's load and solar energy, in kWh."""

    load: float
    solar: float


def midnight(time: float, utc_offset: float) -> int:
    """Give the hour since the epoch in which a time's local day begins."""
    return int((time - (time + utc_offset) % DAY) // HOUR)


def battery_flows(hours: Sequence[Hour], capacity: float) -> dict[int, float]:
    """Give the kWh that left the battery in each hour, by its meters or its SOC."""
    flows = {
        int(hour.start // HOUR): (before.soc - hour.soc) / 100 * capacity
        for before, hour in pairwise(hours)
        if hour.start - before.start == HOUR
        and before.soc is not None
        and hour.soc is not None
    }
    return flows | {
        int(hour.start // HOUR): hour.discharged - hour.charged
        for hour in hours
        if hour.discharged is not None and hour.charged is not None
    }


def whole_days(
    flows: Mapping[int, Flow], midnights: Iterable[int]
) -> dict[int, list[Flow]]:
    """Give the days that are nearly whole. A missing hour repeats the one before."""
    days = {}
    for first in midnights:
        hours = [flows.get(hour) for hour in range(first, first + 24)]
        if hours.count(None) <= _MOST_HOURS_MISSING:
            last = next(flow for flow in hours if flow)
            days[first] = [last := flow or last for flow in hours]
    return days


def _lean_towards(
    sun: list[float], seen: Mapping[int, float], expected: Sequence[float]
) -> None:
    """Make the rest of a day as much brighter as the last hours were than its own."""
    last, brighter, usual = max(seen, default=0), 0.0, 0.0
    for at, kwh in seen.items():
        brighter += (kwh - sun[at]) / 2 ** (last - at)
        usual += expected[at] / 2 ** (last - at)
    if usual > _LEAST_SUN:
        share = brighter / (usual + _FIRST_LIGHT * max(expected))
        for at in range(last + 1, 24):
            share *= _SUN_PERSISTS
            sun[at] = max(sun[at] + share * expected[at], 0)


@dataclass(frozen=True, kw_only=True, eq=False)
class Outlook:
    """A home's past flows and its solar forecast, by the hour since the epoch."""

    hours: Sequence[Hour] = ()
    """The record that it was read from."""
    flows: Mapping[int, Flow] = field(default_factory=dict)
    forecast: Mapping[int, float] = field(default_factory=dict)
    battery_only: bool = False
    """Whether the flows are the battery's own, which hide what it could not serve."""
    charge_power: float | None = None
    """The most kW at which the battery has been seen to charge."""
    grid_charging: bool = False
    """Whether it is charged at night, as on a cheap tariff."""

    @classmethod
    def of(cls, hours: Sequence[Hour], capacity: float, utc_offset: float) -> Self:
        """Read recorded hours. Without the home's own flows, take the battery's."""
        drawn = battery_flows(hours, capacity)
        flows = {
            int(hour.start // HOUR): Flow(hour.load, hour.solar)
            for hour in hours
            if hour.load is not None and hour.solar is not None
        }
        sunny = any(flow.solar > 0 or flow.load < 0 for flow in flows.values())
        battery_only = not sunny or len(flows) < len(drawn) / 2
        at_night = sum(
            -100 * kwh / capacity > _GRID_CHARGE_POINTS
            and (hour + utc_offset // HOUR) % 24 in _NIGHT_HOURS
            and -kwh > flows.get(hour, Flow(0, 0)).solar
            for hour, kwh in drawn.items()
        )
        if battery_only:
            flows = {at: Flow(max(kwh, 0), max(-kwh, 0)) for at, kwh in drawn.items()}
        charges = sorted(-kwh for kwh in drawn.values() if kwh < 0)
        return cls(
            hours=hours,
            flows=flows,
            battery_only=battery_only,
            # The very highest can be a jump of a meter or of the SOC.
            charge_power=charges[int(0.98 * (len(charges) - 1))] if charges else None,
            grid_charging=at_night > _GRID_CHARGE_SHARE_OF_HOURS * len(drawn),
        )

    def scenarios(self, today: int, usual_load: float, hour: int) -> list[list[float]]:
        """Give ways in which the days from midnight may go, as kWh asked each hour.

        Each repeats some recent days, with the forecast's sun where there is one.
        It leans towards yesterday's load, and towards the sun seen before `hour`.
        `usual_load` is the kW that stand in for a load that was not recorded.
        """
        days = self._recent_days(today)
        forecasts = [self._forecast_of(today), self._forecast_of(today + 24), None]
        if forecasts[0] and (self.battery_only or not days):
            days = [[Flow(usual_load, sun) for sun in forecasts[0]]] * _LEAST_DAYS
        if not days:
            return []
        loads = [[flow.load for flow in day] for day in days]
        suns = [[flow.solar for flow in day] for day in days]
        expected = forecasts[0] or [fmean(at) for at in zip(*suns, strict=True)]
        seen = self._sun_seen(today, hour)
        least, most = _FORECAST_SHARES
        scenarios = []
        for first in range(len(days)):
            share = least + (most - least) * first / (len(days) - 1)
            load, sun = [], []
            for ahead, forecast in enumerate(forecasts):
                day = (first + ahead) % len(days)
                load += loads[day]
                sun += [share * kwh for kwh in forecast] if forecast else suns[day]
            _lean_towards(sun, seen, expected)
            more = _LOAD_PERSISTS * (sum(loads[-1]) - sum(loads[first - 1])) / 24
            scenarios.append([a + more - b for a, b in zip(load, sun, strict=True)])
        return scenarios

    def daily_load(self, today: int) -> float:
        """Give the house's kWh on a mean recent day, or 0 if that is not on record."""
        days = [] if self.battery_only else self._recent_days(today)
        return sum(flow.load for day in days for flow in day) / (len(days) or 1)

    def is_dull(self, today: int, hour: int, least: float) -> bool:
        """Say whether the sun before this hour fell well short, and by `least` kWh."""
        seen = self._sun_seen(today, hour)
        if sun := self._forecast_of(today):
            expected = sum(sun[at] for at in seen)
        else:
            days = self._recent_days(today)
            expected = sum(day[at].solar for day in days for at in seen)
            expected /= len(days) or 1
        return sum(seen.values()) < min(_DULL_SHARE * expected, expected - least)

    def _sun_seen(self, today: int, hour: int) -> dict[int, float]:
        """Give the recorded solar kWh before an hour, by the hour of the day."""
        hours = () if self.battery_only else range(today, hour)
        return {at - today: self.flows[at].solar for at in hours if at in self.flows}

    def _recent_days(self, today: int) -> list[list[Flow]]:
        days = whole_days(self.flows, range(today - 24 * RECENT_DAYS, today, 24))
        return list(days.values())[-_MOST_DAYS:] if len(days) >= _LEAST_DAYS else []

    def _forecast_of(self, first: int) -> list[float] | None:
        # Providers leave out the night.
        hours = [self.forecast.get(hour) for hour in range(first, first + 24)]
        return None if hours.count(None) == 24 else [kwh or 0 for kwh in hours]
