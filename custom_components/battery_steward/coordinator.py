"""Polls one bank, and hands each snapshot to everything that works on it."""

import asyncio
from collections.abc import AsyncIterator, Callable
from contextlib import asynccontextmanager
from dataclasses import dataclass, replace
from datetime import timedelta
from functools import cached_property
from typing import override

from homeassistant.config_entries import ConfigEntry
from homeassistant.core import HomeAssistant, callback
from homeassistant.helpers.update_coordinator import DataUpdateCoordinator, UpdateFailed
from homeassistant.util import dt as dt_util

from .acting.advisor import Advice, Advisor
from .acting.balancer import Balancer
from .acting.connector import Connector
from .announcer import Announcer
from .battery.ageing import AgeingTable
from .battery.snapshot import Bank, Module
from .const import LOGGER
from .control.care import Care
from .control.care_state import Moment
from .control.ceiling import is_ceiling
from .control.door import Door
from .control.journal import Journal
from .control.planner import Planner
from .devices.limit import Limit, LimitKind
from .errors import StewardError
from .issues import BankIssues
from .learning import Learning
from .memory import Memory
from .settings import Settings
from .sources.source import Source
from .sources.states import ambient_temperature, lift_wanted
from .translated import as_error

type StewardConfigEntry = ConfigEntry[StewardCoordinator]

# Power is integrated across a few missed polls, but not across an outage.
_POLLS_BRIDGED = 3
_LEAST_GAP_BRIDGED = 120


@dataclass(frozen=True)
class Poll:
    """One good read, and what follows from it."""

    bank: Bank
    advice: Advice

    @cached_property
    def modules(self) -> dict[str, Module]:
        """Give the modules by their id."""
        return {module.id: module for module in self.bank.modules}


class StewardCoordinator(DataUpdateCoordinator[Poll | None]):
    """Its data is the last good poll, and None until there has been one."""

    config_entry: StewardConfigEntry

    def __init__(
        self,
        hass: HomeAssistant,
        entry: StewardConfigEntry,
        journal: Journal,
        memory: Memory,
        table: AgeingTable,
    ) -> None:
        self.settings = settings = Settings.of(entry.options)
        super().__init__(
            hass,
            LOGGER,
            config_entry=entry,
            name=entry.title,
            update_interval=timedelta(seconds=settings.poll_interval),
        )
        self.memory = memory
        self.source = Source(hass, entry, settings)
        self.limits: list[Limit] = []
        self.failure: StewardError | None = None
        """Why the last poll failed."""
        self.door = Door(journal, entry.entry_id, entry.title, settings.write_budget)
        rules = settings.care_rules(polling=not entry.pref_disable_polling)
        self.announcer = Announcer(hass, entry)
        self.care = Care(
            self.door, Planner(memory.data.care, rules, table), self.announcer.fire
        )
        self.learning = Learning(hass, entry, settings.chemistry)
        self.advisor = Advisor(hass, entry)
        self.balancer = Balancer(self)
        self.connector = Connector(self)
        self.issues = BankIssues(self)
        self.on_forget: list[Callable[[str], None]] = [self.learning.forget]
        self._acting = asyncio.Lock()
        self._stopped = False

    async def async_open(self) -> None:
        """Load what is stored. What the options no longer use is due back."""
        await self.source.open(self.memory.data.rosters)
        await self.learning.load()
        in_use = self.source.ceiling_devices
        self.door.owe(lambda loan: is_ceiling(loan) and loan.device not in in_use)

    @override
    async def _async_update_data(self) -> Poll:
        try:
            bank = await self.source.read(dt_util.utcnow().timestamp())
        except StewardError as error:
            self.failure = error
            self.advisor.lost()
            await self._async_act(None)
            if not self.last_update_success:
                # The base class tells nobody of a second failure in a row.
                self.async_update_listeners()
            raise as_error(UpdateFailed, error) from error
        self.failure = None
        now = dt_util.utcnow().timestamp()
        gap = max(_POLLS_BRIDGED * self.settings.poll_interval, _LEAST_GAP_BRIDGED)
        self.memory.data.energy.update(bank, now, gap)
        # With many modules, each of these steps takes the event loop some time.
        await asyncio.sleep(0)
        self.learning.update(bank, now, bank.rated_energy)
        await asyncio.sleep(0)
        advice = self.advisor.update(
            bank, now, self.learning.resistances(bank), self.balancer.ceiling
        )
        await self._async_act(bank)
        if self.balancer.active and self.balancer.balance:
            advice = replace(advice, balance=self.balancer.balance)
        return Poll(bank, advice)

    async def _async_act(self, bank: Bank | None) -> None:
        async with self._acting:
            if self._stopped:
                return
            moment = self._moment(bank)
            self.limits = list(self.source.limits())
            self.door.follow(self.limits)
            await self.care.poll(bank, self.limits, moment)
            await self.balancer.poll(bank, moment.now)
            await self._async_settle()
        lapses = [limit.lapses_after / 4 for limit in self.limits if limit.lapses_after]
        seconds = min([self.settings.poll_interval, *lapses])
        self.update_interval = timedelta(seconds=seconds)

    def _moment(self, bank: Bank | None) -> Moment:
        now = dt_util.now()
        return Moment(
            now=now.timestamp(),
            day=now.toordinal(),
            ambient=ambient_temperature(self.hass, self.settings),
            estimated_soh=self.learning.bank_soh(bank) if bank else None,
            lift=lift_wanted(self.hass, self.settings),
        )

    async def _async_settle(self) -> None:
        await self.door.journal.try_to_save()
        await self.memory.save_if_due(dt_util.utcnow().timestamp())
        self.announcer.follow(self.care)
        self.issues.update()

    async def read_afresh(self) -> Bank:
        """Poll now, or raise why that failed."""
        await self.async_refresh()
        if self.failure or self.data is None or not self.last_update_success:
            raise self.failure or StewardError("no_fresh_data")
        return self.data.bank

    @asynccontextmanager
    async def order(self) -> AsyncIterator[tuple[Care, float]]:
        """Let an action or an entity tell care what to do, between two polls."""
        async with self._acting:
            if self._stopped:
                raise StewardError("stopping")
            self.door.journal.insist()
            try:
                yield self.care, dt_util.utcnow().timestamp()
            finally:
                await self._async_settle()
                self.async_update_listeners()

    async def async_use_table(self, table: AgeingTable) -> None:
        """Decide by another ageing table from now on."""
        async with self.order() as (care, _):
            care.planner.table = table
            care.planner.decide(afresh=True)

    async def async_stop(self) -> None:
        """Leave the battery in a state that needs no watching."""
        async with self._acting:
            if self._stopped:
                return
            self._stopped = True
            self.door.journal.insist()
            self.advisor.lost()
            everything = self.config_entry.disabled_by is not None
            self.door.owe(lambda loan: everything or loan.kind is not LimitKind.SOC)
            await self.door.journal.try_to_save()
            await self.memory.save()
            await asyncio.gather(
                self.care.give_back_owed(dt_util.utcnow().timestamp()),
                self.balancer.stop(),
                self.learning.save(),
            )

    @callback
    def forget_module(self, module_id: str) -> bool:
        """Forget a module, unless it is answering or the whole bank is silent."""
        if self.data is None or not self.last_update_success:
            return False
        if module := self.data.modules.get(module_id):
            if module.online or not self.source.strike_off(module.address):
                return False
            # Or it would be registered again before the next poll.
            self.data.modules.pop(module_id)
        for forget in self.on_forget:
            forget(module_id)
        return True
