"""A bank's past from the recorder, and the capacity that it and the polls show."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import partial

from homeassistant.config_entries import ConfigEntry
from homeassistant.core import CALLBACK_TYPE, HomeAssistant, callback
from homeassistant.helpers.dispatcher import async_dispatcher_connect
from homeassistant.helpers.recorder import DATA_INSTANCE
from homeassistant.util import dt as dt_util
from sqlalchemy.exc import SQLAlchemyError

from ..battery.chemistry import Chemistry
from ..battery.discharges import Cycles, MeterReading, cycles_in
from ..battery.energy_meter import EnergyMeter
from ..battery.history import Hour, Prices
from ..battery.measured_capacity import (
    Capacity,
    MonthlyCapacity,
    current_capacity,
    monthly_capacities,
)
from ..battery.snapshot import Bank
from ..battery.units import DAY, HOUR
from ..const import LOGGER
from ..sources.battery_records import Records, async_records
from ..sources.energy_preferences import (
    PREFERENCES_CHANGED,
    EnergyPreferences,
    async_announce_changes,
    async_energy_preferences,
)
from ..sources.matching import match
from ..sources.prices import read_prices
from ..sources.recognition.sign import async_settle_sign
from ..sources.statistics import Battery, Statistics, async_in_recorder
from ..storage.coding import to_dict
from ..storage.discharges import discharges_store

_YEARS_READ = 3
_YEAR = 366 * DAY
_READ_AGAIN = 2 * DAY
# The recorder compiles an hour's statistics just after it has ended.
_AFTER_THE_HOUR = 180
_FIRST_RETRY = 20
# Counters go on counting while polls are missed, but the SOC may have turned round.
_GAP_WITH_COUNTERS = 1.5 * HOUR
# The polls' figure replaces that of the statistics only where it is clearly better.
_CLEARLY_BETTER = 0.6


@dataclass(frozen=True, kw_only=True)
class _Past:
    """The result of one read of the statistics."""

    hours: tuple[Hour, ...] = ()
    capacity: Capacity | None = None
    monthly: tuple[MonthlyCapacity, ...] = ()
    prices: Prices = field(default_factory=Prices)
    matched: tuple[Battery, ...] = ()
    sources: object = None
    """What was read. When it changes, all years are read again."""
    read_whole_at: float = 0


def _month_of(time: float) -> str:
    local = dt_util.as_local(dt_util.utc_from_timestamp(time))
    return f"{local.year}-{local.month:02}"


class History:
    """One bank's hours and measured capacity. Without a recorder, only polls count.

    Polls start the reads, which run in the background: all years once a day, and the
    last days once an hour. Nothing that the recorder has is stored again.
    """

    def __init__(
        self, hass: HomeAssistant, entry: ConfigEntry, chemistry: Chemistry
    ) -> None:
        self._hass, self._entry, self._chemistry = hass, entry, chemistry
        self._store = discharges_store(hass, entry.entry_id)
        self._cycles = Cycles()
        self._polled: Capacity | None = None
        self._unsaved = False
        self._past = _Past()
        self._listeners: list[Callable[[], None]] = []
        self._due, self._retry = 0.0, _FIRST_RETRY
        self._reading = self._failing = False
        self.is_read = False
        """Whether the first read has ended, with or without a recorder."""

    @property
    def hours(self) -> tuple[Hour, ...]:
        """Give up to three years, oldest first. Each read gives a new tuple."""
        return self._past.hours

    @property
    def prices(self) -> Prices:
        """Give the grid's mean prices."""
        return self._past.prices

    @property
    def monthly_capacity(self) -> tuple[MonthlyCapacity, ...]:
        """Give the capacity of each month whose statistics tell it, oldest first."""
        return self._past.monthly

    @property
    def capacity(self) -> Capacity | None:
        """Give the capacity from the latest cycles, in statistics or else in polls."""
        recorded, polled = self._past.capacity, self._polled
        if recorded is None or polled is None:
            return recorded or polled
        better = polled.uncertainty < _CLEARLY_BETTER * recorded.uncertainty
        return polled if better else recorded

    @callback
    def add_listener(self, listener: Callable[[], None]) -> CALLBACK_TYPE:
        """Call back after each read of the statistics. Gives the way to undo that."""
        self._listeners.append(listener)
        return partial(self._listeners.remove, listener)

    async def load(self) -> None:
        """Open the stored discharges, and follow the Energy preferences."""
        self._cycles = await self._store.load() or Cycles()
        await async_announce_changes(self._hass)
        self._entry.async_on_unload(
            async_dispatcher_connect(self._hass, PREFERENCES_CHANGED, self._read_soon)
        )

    async def save(self) -> None:
        """Save the discharges, if there are new ones."""
        if self._unsaved:
            self._unsaved = False
            if not await self._store.save(to_dict(self._cycles)):
                self._unsaved = True

    @callback
    def _read_soon(self) -> None:
        self._due, self._retry = 0, _FIRST_RETRY

    @callback
    def update(
        self, bank: Bank, meter: EnergyMeter, now: float, longest_gap: float
    ) -> None:
        """Take a poll that the meter has counted. It bridges power up to that gap."""
        # The second test is for a clock that was put back.
        due = not self._reading and not now < self._due <= now + 2 * HOUR
        if self._add(bank, meter, now, longest_gap) or due:
            self._polled = current_capacity(self._cycles, self._chemistry, now)
        if due:
            self._reading = True
            self._entry.async_create_background_task(
                self._hass,
                self._async_refresh(bank, now),
                f"history of {self._entry.entry_id}",
                eager_start=False,
            )

    def _add(
        self, bank: Bank, meter: EnergyMeter, now: float, longest_gap: float
    ) -> bool:
        charged = meter.totals.get("energy_charged")
        discharged = meter.totals.get("energy_discharged")
        counted = bank.energy_discharged is not None and bool(meter.counters)
        if bank.soc is None or charged is None or discharged is None:
            return False
        if bank.power is None and not counted:
            return False
        added = self._cycles.add(
            MeterReading(now, bank.soc, charged, discharged),
            max(longest_gap, _GAP_WITH_COUNTERS) if counted else longest_gap,
        )
        self._unsaved |= added
        return added

    async def _async_refresh(self, bank: Bank, now: float) -> None:
        hass = self._hass
        next_hour = self._due = now - (now - _AFTER_THE_HOUR) % HOUR + HOUR
        try:
            home = await async_energy_preferences(hass)
            past = None
            if DATA_INSTANCE in hass.data:
                records = await async_records(hass, self._entry, bank, home)
                read = partial(self._read, records, home, bank, now)
                past = await async_in_recorder(hass, read)
            self._past = past or _Past(prices=read_prices(hass, home, None))
            self._failing = False
            # At start-up, the other integration's sensors may still be on their way.
            if past and not past.capacity and self._due == next_hour:
                self._due = min(next_hour, now + self._retry)
                self._retry = min(2 * self._retry, HOUR)
        except SQLAlchemyError as error:
            if not self._failing:
                LOGGER.warning("Cannot read the long-term statistics: %s", error)
            self._failing = True
        finally:
            self._reading, self.is_read = False, True
        for listener in list(self._listeners):
            listener()
        await self.save()
        await async_settle_sign(hass, self._entry)

    def _read(
        self, records: Records, home: EnergyPreferences, bank: Bank, now: float
    ) -> _Past:
        """Read the statistics, and work out all that follows. This blocks."""
        hass, before = self._hass, self._past
        hour = now - now % HOUR
        matched = match(hass, records, bank, now, before.matched)
        batteries = [records.configured, *matched, records.own]
        sources = (batteries, home)
        whole = (
            sources != before.sources
            or not 0 <= now - before.read_whole_at < DAY
            or not before.hours
        )
        start = hour - (_YEARS_READ * _YEAR if whole else _READ_AGAIN)
        kept: Sequence[Hour] = () if whole else before.hours
        hours = (
            *(each for each in kept if each.start < start),
            *Statistics(hass, start).hours(batteries, home),
        )
        last_year = (each for each in hours if each.start >= hour - _YEAR)
        return _Past(
            hours=hours,
            capacity=current_capacity(cycles_in(last_year), self._chemistry, now),
            monthly=tuple(monthly_capacities(hours, self._chemistry, _month_of)),
            prices=read_prices(hass, home, Statistics(hass, hour - _YEAR))
            if whole
            else before.prices,
            matched=matched,
            sources=sources,
            read_whole_at=now if whole else before.read_whole_at,
        )
