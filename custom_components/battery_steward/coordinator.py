"""The coordinator, which polls one bank and runs each step on the snapshot."""

import asyncio
from collections.abc import AsyncIterator, Callable, Iterator
from contextlib import asynccontextmanager, contextmanager, suppress
from dataclasses import replace
from datetime import timedelta
from typing import override

from homeassistant.config_entries import ConfigEntry
from homeassistant.core import HomeAssistant, callback
from homeassistant.helpers.update_coordinator import DataUpdateCoordinator, UpdateFailed

from .battery.ageing import AgeingTable
from .battery.snapshot import Bank
from .const import LOGGER
from .control.ceiling import is_ceiling
from .control.controller import CeilingController
from .devices.limit import Limit, LimitKind
from .errors import StewardError
from .helpers import as_error, timestamp
from .runtime.analysis import Analysis
from .runtime.balancing import Balancer
from .runtime.context import ContextReader
from .runtime.control_issues import control_issues
from .runtime.events import EventEmitter
from .runtime.issues import BankIssues
from .runtime.poll import Poll
from .runtime.sensor_checks import SensorChecks
from .sources.bank import BankSource
from .storage.bank_state import BankStore
from .storage.options import Options

# A gate without effect has to be given back within five minutes.
_LONGEST_INTERVAL_UNDER_A_GATE = 30


@contextmanager
def _logging_exceptions() -> Iterator[None]:
    """Log an exception in a side task, so that it cannot stop a restore."""
    try:
        yield
    except Exception:  # noqa: BLE001
        LOGGER.exception("Unexpected error")


class StewardCoordinator(DataUpdateCoordinator[Poll | None]):
    """The poller of one bank. Its data is the last successful poll, if any."""

    config_entry: ConfigEntry

    def __init__(
        self,
        hass: HomeAssistant,
        entry: ConfigEntry,
        options: Options,
        source: BankSource,
        store: BankStore,
        analysis: Analysis,
        context: ContextReader,
        care: CeilingController,
    ) -> None:
        super().__init__(
            hass,
            LOGGER,
            config_entry=entry,
            name=entry.title,
            update_interval=timedelta(seconds=options.poll_interval),
        )
        self.failure: StewardError | None = None
        """Why the last poll failed."""
        self.stopped = False
        self.balancer = Balancer(hass, entry, options, source, care, self)
        self.on_module_removed: list[Callable[[str], None]] = [analysis.remove_module]
        self._options = options
        self._source, self._store, self._analysis = source, store, analysis
        self._context_reader, self._care, self._writer = context, care, care.writer
        self._events = EventEmitter(hass, entry)
        self._issues = BankIssues(hass, entry)
        self._writing = asyncio.Lock()
        self._sensors = SensorChecks(source, care)

    @override
    async def _async_update_data(self) -> Poll:
        try:
            poll = await self._async_poll()
        except Exception:
            await self._async_fail_safe()
            raise
        self._care.suspend_gates(suspended=False)
        if isinstance(poll, Poll):
            return poll
        self._update_listeners_again()
        raise as_error(UpdateFailed, poll) from poll

    async def _async_poll(self) -> Poll | StewardError:
        """Read the bank and act on it. Give the result, or why it was not read."""
        try:
            bank = await self._sensors.async_read(timestamp())
        except StewardError as error:
            self.failure = error
            self._analysis.lost()
            await self._async_control(None)
            return error
        self.failure = None
        balancer = self.balancer
        poll = await self._analysis.async_update(bank, timestamp(), balancer.ceiling)
        await self._async_control(bank)
        if balancer.active and balancer.balance:
            return replace(poll, advice=replace(poll.advice, balance=balancer.balance))
        return poll

    async def _async_fail_safe(self) -> None:
        """Open the gates after an exception. The base class logs that exception."""
        self.failure = StewardError("poll_failed")
        self._care.suspend_gates(suspended=True)
        async with self._writing:
            if self.stopped:
                return
            with suppress(Exception):
                self._update_limits()
            await self._care.open_gates(timestamp())
            with suppress(Exception):
                await self.balancer.poll(None, timestamp())
            with suppress(Exception):
                await self._async_save_and_report()
        self._update_listeners_again()

    def _update_listeners_again(self) -> None:
        """Tell of a second failure in a row, which the base class does not."""
        if not self.last_update_success:
            self.async_update_listeners()

    async def _async_control(self, bank: Bank | None) -> None:
        async with self._writing:
            if self.stopped:
                return
            context = self._context_reader.read(bank)
            await self._care.poll(bank, self._update_limits(), context)
            await self.balancer.poll(bank, context.now)
            await self._async_save_and_report()
        self.update_interval = self._interval

    def _update_limits(self) -> list[Limit]:
        """Describe the limits afresh, since an entity's range and unit can change."""
        self._writer.mark_for_restore(self._source.is_superseded)
        limits = self._source.update_limits(self._writer.overrides)
        self._writer.follow(limits)
        self._care.limits = list(filter(is_ceiling, limits))
        return limits

    @property
    def _interval(self) -> timedelta:
        """Give the owner's poll interval, or the shorter one that a limit calls for."""
        seconds = [self._options.poll_interval]
        for limit in self._source.limits:
            if limit.lapses_after and (
                is_ceiling(limit) or self._options.balancing_enabled
            ):
                seconds.append(limit.lapses_after / 4)
            if limit.kind is LimitKind.GATE and limit.key in self._writer.overrides:
                seconds.append(_LONGEST_INTERVAL_UNDER_A_GATE)
        return timedelta(seconds=min(seconds))

    async def _async_save_and_report(self) -> None:
        await self._writer.journal.try_to_save()
        await self._store.save_if_due(timestamp())
        self._events.fire_changes(self._care)
        issues = list(control_issues(self._care, self.failure))
        issues += self._sensors.issues()
        if bank := self._care.bank or (self.data and self.data.bank):
            issues += self._analysis.issues(bank)
        self._issues.show(issues)

    def require_poll(self, *, current: bool = True) -> Poll:
        """Give the last successful poll, or raise why there is none.

        With `current`, it also raises if a later poll has failed.
        """
        failed = self.failure or not self.last_update_success
        if self.data is None or (current and failed):
            raise self.failure or StewardError("no_fresh_data")
        return self.data

    async def async_poll_now(self) -> Bank:
        """Poll, or raise why that failed."""
        await self.async_refresh()
        return self.require_poll().bank

    @asynccontextmanager
    async def command(self) -> AsyncIterator[tuple[CeilingController, float]]:
        """Give the controller and the time to an action or entity, between polls."""
        if self._care.doubts_soc:
            await self.async_refresh()
        async with self._writing:
            if self.stopped:
                raise StewardError("stopping")
            self._writer.journal.insist()
            with _logging_exceptions():
                self._update_limits()
            try:
                yield self._care, timestamp()
            finally:
                with _logging_exceptions():
                    await self._async_save_and_report()
                with _logging_exceptions():
                    self.async_update_listeners()
                if (interval := self._interval) != self.update_interval:
                    self.update_interval = interval
                    self._schedule_refresh()

    async def async_use_table(self, table: AgeingTable) -> None:
        """Decide by another ageing table from now on."""
        async with self.command() as (care, _):
            care.planner.table = table
            care.planner.decide(afresh=True)

    async def async_stop(self) -> None:
        """Leave the battery in a state that needs no watching."""
        async with self._writing:
            if self.stopped:
                return
            self.stopped = True
            self._writer.journal.insist()
            everything = self.config_entry.disabled_by is not None
            self._writer.mark_for_restore(
                lambda held: everything or held.kind is not LimitKind.SOC
            )
            await self._writer.journal.try_to_save()
            with _logging_exceptions():
                self._update_limits()
            with _logging_exceptions():
                await self._store.save()
            outcomes = await asyncio.gather(
                self._care.restore_owed(timestamp()),
                self.balancer.stop(),
                self._analysis.async_stop(),
                return_exceptions=True,
            )
            for error in filter(None, outcomes):
                LOGGER.error("Unexpected error while stopping", exc_info=error)

    @callback
    def remove_module(self, module_id: str) -> bool:
        """Forget a module, unless it is answering or the whole bank is silent."""
        if self.data is None or not self.last_update_success:
            return False
        if module := self.data.modules.get(module_id):
            if module.online or not self._source.remove_module(module.address):
                return False
            # Or it would be registered again before the next poll.
            self.data.modules.pop(module_id)
        for listener in self.on_module_removed:
            listener(module_id)
        return True
