"""A battery's and a home's hours, from the recorder's long-term statistics."""

import asyncio
from collections.abc import Callable, Iterable, Sequence
from itertools import pairwise
from statistics import fmean
from typing import Literal, NamedTuple

from homeassistant.components.recorder.statistics import (
    StatisticsRow,
    get_metadata,
    statistics_during_period,
)
from homeassistant.const import PERCENTAGE, UnitOfEnergy, UnitOfPower
from homeassistant.core import HomeAssistant
from homeassistant.helpers.recorder import DATA_INSTANCE
from homeassistant.util import dt as dt_util
from homeassistant.util.unit_conversion import EnergyConverter, PowerConverter

from ..battery.history import Hour
from ..battery.units import HOUR
from .energy_preferences import BatteryStatistics, EnergyPreferences

type Series = dict[float, float]
"""A value for each hour's start."""
type Battery = tuple[BatteryStatistics, ...]
"""The parts of one battery. Their SOCs are averaged and their energies added up."""
type _Column = Literal["change", "last_reset", "max", "mean", "min", "state", "sum"]

_UNITS: dict[str, str] = {
    EnergyConverter.UNIT_CLASS: UnitOfEnergy.KILO_WATT_HOUR,
    PowerConverter.UNIT_CLASS: UnitOfPower.KILO_WATT,
}
# A meter that drops to 0 and comes back has its whole reading counted again.
_TIMES_A_BUSY_HOUR = 10
_ALWAYS_POSSIBLE_KWH = 20
# Many inverters sleep at night, and their meters have no rows until the morning.
_LONGEST_NIGHT = 20 * HOUR
_KWH_AT_DAWN = 1


class _Soc(NamedTuple):
    mean: float
    low: float | None
    high: float | None


async def async_in_recorder[T](hass: HomeAssistant, job: Callable[[], T]) -> T | None:
    """Run a job that reads statistics off the event loop. None without a recorder."""
    recorder = hass.data.get(DATA_INSTANCE)
    if recorder is None or not await asyncio.shield(recorder.async_db_ready):
        return None
    return await recorder.async_add_executor_job(job)


class Statistics:
    """The hourly statistics from one time on. It blocks, and reads each series once."""

    def __init__(self, hass: HomeAssistant, start: float) -> None:
        self._hass, self._start = hass, start
        self._meters: dict[str, Series] = {}
        self._socs: dict[str, dict[float, _Soc]] = {}

    def hours(
        self, records: Sequence[Battery], home: EnergyPreferences | None = None
    ) -> list[Hour]:
        """Give the hours of which anything is known, oldest first.

        `records` are all of one battery. An hour comes from the first that has both
        its SOC and its energy, so that the two always belong together.
        """
        socs: dict[float, _Soc] = {}
        charged: Series = {}
        discharged: Series = {}
        whole: set[float] = set()
        for record in records:
            soc, (into, out) = self._soc(record), self._flows(record)
            for start in (soc.keys() | out.keys()) - whole:
                if start in soc and start in out:
                    whole.add(start)
                elif start in socs or start in discharged:
                    continue
                if start in soc:
                    socs[start] = soc[start]
                if start in out:
                    charged[start], discharged[start] = into[start], out[start]
        load: Series = {}
        solar: Series = {}
        if home:
            flows = self._flows_in_home(home, records, charged, discharged)
            load, solar = self._home(home, *flows)
        return [
            Hour(
                start=start,
                soc=(level := socs.get(start)) and level.mean,
                soc_min=level and level.low,
                soc_max=level and level.high,
                charged=charged.get(start),
                discharged=discharged.get(start),
                load=load.get(start),
                solar=solar.get(start),
            )
            for start in sorted({*socs, *discharged, *load, *solar})
        ]

    def meter(self, statistic_id: str, *, solar: bool = False) -> Series:
        """Give the kWh of each hour, without the hours of a gap or a reset."""
        if statistic_id not in self._meters:
            rows = self._rows(statistic_id, {"sum"}, EnergyConverter.VALID_UNITS)
            changes = _changes(rows, over_night=solar)
            busy = sorted(kwh for kwh in changes.values() if kwh > 0) or [0]
            usual = busy[(len(busy) - 1) * 9 // 10]
            most = max(_TIMES_A_BUSY_HOUR * usual, _ALWAYS_POSSIBLE_KWH)
            self._meters[statistic_id] = {
                start: kwh for start, kwh in changes.items() if 0 <= kwh <= most
            }
        return self._meters[statistic_id]

    def money(self, statistic_id: str) -> Series:
        """Give what each hour has added to a cost or a compensation."""
        return _changes(self._rows(statistic_id, {"sum"}))

    def _rows(
        self, statistic_id: str, columns: set[_Column], units: Iterable[object] = ()
    ) -> list[StatisticsRow]:
        """Give a statistic's rows, or none if its unit is not one of these."""
        ids = {statistic_id}
        known = get_metadata(self._hass, statistic_ids=ids).get(statistic_id)
        if known is None or (units and known[1]["unit_of_measurement"] not in units):
            return []
        # A meter's first hour needs the sum before it.
        start = self._start - (_LONGEST_NIGHT if "sum" in columns else 0)
        rows = statistics_during_period(
            self._hass,
            dt_util.utc_from_timestamp(start),
            None,
            ids,
            "hour",
            _UNITS,
            columns,
        )
        return rows.get(statistic_id, [])

    def _kilowatts(self, statistic_id: str) -> Series:
        rows = self._rows(statistic_id, {"mean"}, PowerConverter.VALID_UNITS)
        return {r["start"]: mean for r in rows if (mean := r.get("mean")) is not None}

    def _soc(self, battery: Battery) -> dict[float, _Soc]:
        for id_ in {part.soc for part in battery if part.soc} - self._socs.keys():
            self._socs[id_] = {
                row["start"]: _Soc(mean, row.get("min"), row.get("max"))
                for row in self._rows(id_, {"mean", "min", "max"}, (PERCENTAGE, None))
                if (mean := row.get("mean")) is not None and 0 <= mean <= 100
            }
        each = [self._socs[part.soc] for part in battery if part.soc]
        if len(each) <= 1:
            return each[0] if each else {}
        return {
            start: _Soc(mean_soc(battery, [s[start].mean for s in each]), None, None)
            for start in set(each[0]).intersection(*each)
        }

    def _flows(self, battery: Battery) -> tuple[Series, Series]:
        """Give the kWh charged and discharged, for the same hours."""
        flows = [self._flows_of(part) for part in battery if part.has_flows]
        return _added([into for into, _ in flows]), _added([out for _, out in flows])

    def _flows_of(self, part: BatteryStatistics) -> tuple[Series, Series]:
        """Take the meters, and the mean power for the hours that they lack."""
        if part.power:
            sign = -1 if part.charging_positive else 1
            power = self._kilowatts(part.power)
            into = {start: max(-sign * kw, 0) for start, kw in power.items()}
            out = {start: max(sign * kw, 0) for start, kw in power.items()}
        else:
            into, out = (
                {s: abs(kw) for s, kw in _added(map(self._kilowatts, ids)).items()}
                for ids in (part.charge_power, part.discharge_power)
            )
        into |= _added(map(self.meter, part.energy_charged))
        out |= _added(map(self.meter, part.energy_discharged))
        both = [start for start in out if start in into and start >= self._start]
        return {s: into[s] for s in both}, {s: out[s] for s in both}

    def _flows_in_home(
        self,
        home: EnergyPreferences,
        records: Sequence[Battery],
        charged: Series,
        discharged: Series,
    ) -> tuple[Series, Series]:
        """Give the kWh into and out of all the home's batteries, given this one's."""
        ids = {id_ for record in records for part in record for id_ in part.ids}
        into, out = self._flows(home.batteries)
        if all(not ids.isdisjoint(each.ids) for each in home.batteries):
            # The dashboard's meters may be younger than the battery's other records.
            return charged | into, discharged | out
        return into, out

    def _home(
        self, home: EnergyPreferences, charged: Series, discharged: Series
    ) -> tuple[Series, Series]:
        """Give the kWh that the house used, and those that the sun gave."""
        solar = _added(self.meter(id_, solar=True) for id_ in home.solar)
        load: Series = {}
        if home.grid_import:
            came = [self.meter(grid.energy) for grid in home.grid_import]
            went = [self.meter(grid.energy) for grid in home.grid_export]
            total = _added([*came, discharged, *([solar] if home.solar else [])])
            gone = _added([*went, charged])
            load = {s: kwh - gone[s] for s, kwh in total.items() if s in gone}
        load |= _added(map(self.meter, home.home))
        if not home.solar:
            # What a house without a solar meter seems to produce is the sun's surplus.
            solar = {start: max(-kwh, 0.0) for start, kwh in load.items()}
        return (
            {s: max(kwh, 0.0) for s, kwh in load.items() if s >= self._start},
            {s: kwh for s, kwh in solar.items() if s >= self._start},
        )


def mean_soc(battery: Battery, socs: Sequence[float]) -> float:
    """Average the SOCs of the parts that have one, by their sizes if all are known."""
    sizes = [part.capacity or 0 for part in battery if part.soc]
    return fmean(socs, sizes if all(sizes) else None)


def _changes(rows: Sequence[StatisticsRow], *, over_night: bool = False) -> Series:
    sums = [(r["start"], total) for r in rows if (total := r.get("sum")) is not None]
    changes: Series = {}
    for (before, sum_before), (start, total) in pairwise(sums):
        gap, change = start - before, total - sum_before
        if gap == HOUR:
            changes[start] = change
        elif over_night and gap <= _LONGEST_NIGHT and 0 <= change <= _KWH_AT_DAWN:
            changes |= dict.fromkeys(range(int(before) + HOUR, int(start), HOUR), 0.0)
            changes[start] = change
    return changes


def _added(series: Iterable[Series]) -> Series:
    """Add up series, for the hours that all of them have."""
    first, *others = list(series) or [{}]
    for other in others:
        first = {s: value + other[s] for s, value in first.items() if s in other}
    return first
