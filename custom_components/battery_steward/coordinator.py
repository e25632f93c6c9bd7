"""The coordinator, which polls one bank and runs each step on the snapshot."""

import asyncio
from collections.abc import AsyncIterator, Callable
from contextlib import asynccontextmanager
from dataclasses import replace
from datetime import timedelta
from typing import override

from homeassistant.config_entries import ConfigEntry
from homeassistant.core import HomeAssistant, callback
from homeassistant.helpers.update_coordinator import DataUpdateCoordinator, UpdateFailed

from .battery.ageing import AgeingTable
from .battery.snapshot import Bank
from .const import LOGGER
from .control.controller import CeilingController
from .devices.limit import LimitKind
from .errors import StewardError
from .helpers import as_error, timestamp
from .runtime.analysis import Analysis
from .runtime.balancing import Balancer
from .runtime.context import ContextReader
from .runtime.control_issues import control_issues
from .runtime.events import EventEmitter
from .runtime.issues import BankIssues
from .runtime.poll import Poll
from .sources.bank import BankSource
from .storage.bank_state import BankStore
from .storage.options import Options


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
        self._poll_interval = options.poll_interval
        self._source, self._store, self._analysis = source, store, analysis
        self._context_reader, self._care, self._writer = context, care, care.door
        self._events = EventEmitter(hass, entry)
        self._issues = BankIssues(hass, entry)
        self._writing = asyncio.Lock()

    @override
    async def _async_update_data(self) -> Poll:
        try:
            bank = await self._source.read(timestamp())
        except StewardError as error:
            self.failure = error
            self._analysis.lost()
            await self._async_control(None)
            if not self.last_update_success:
                # The base class tells nobody of a second failure in a row.
                self.async_update_listeners()
            raise as_error(UpdateFailed, error) from error
        self.failure = None
        balancer = self.balancer
        poll = await self._analysis.async_update(bank, timestamp(), balancer.ceiling)
        await self._async_control(bank)
        if balancer.active and balancer.balance:
            return Poll(bank, replace(poll.advice, balance=balancer.balance))
        return poll

    async def _async_control(self, bank: Bank | None) -> None:
        async with self._writing:
            if self.stopped:
                return
            context = self._context_reader.read(bank)
            limits = self._source.update_limits()
            self._writer.follow(limits)
            await self._care.poll(bank, limits, context)
            await self.balancer.poll(bank, context.now)
            await self._async_save_and_report()
        lapses = [limit.lapses_after / 4 for limit in limits if limit.lapses_after]
        self.update_interval = timedelta(seconds=min([self._poll_interval, *lapses]))

    async def _async_save_and_report(self) -> None:
        await self._writer.journal.try_to_save()
        await self._store.save_if_due(timestamp())
        self._events.fire_changes(self._care)
        issues = list(control_issues(self._care, self.failure))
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
        async with self._writing:
            if self.stopped:
                raise StewardError("stopping")
            self._writer.journal.insist()
            try:
                yield self._care, timestamp()
            finally:
                await self._async_save_and_report()
                self.async_update_listeners()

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
            await self._store.save()
            await asyncio.gather(
                self._care.restore_owed(timestamp()),
                self.balancer.stop(),
                self._analysis.async_stop(),
            )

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
