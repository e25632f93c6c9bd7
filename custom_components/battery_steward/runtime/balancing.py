"""Balancing carried out: a total power, split among converters for a time."""

import asyncio
import math
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import datetime

from homeassistant.config_entries import ConfigEntry
from homeassistant.core import CALLBACK_TYPE, HassJob, HomeAssistant
from homeassistant.helpers.event import async_call_later

from ..battery.balancing import Balance
from ..battery.snapshot import Bank
from ..battery.totals import over_known
from ..const import LOGGER
from ..control.controller import CeilingController
from ..control.converter import Absence
from ..control.dispatch import Dispatch, Split
from ..control.journal import Override
from ..devices.limit import Limit, LimitKind
from ..errors import BadRequestError, StewardError
from ..helpers import timestamp
from ..sources.bank import BankSource
from ..sources.set_points import as_converters, entity_set_points, own_set_points
from ..storage.options import Options
from .events import EventEmitter
from .poll import Poller

# One lost poll is not worth restoring every unit and taking it over again.
_POLLS_TO_LOSE_BANK = 2


@dataclass
class _Lease:
    total_power: float
    seconds: float
    until: float = math.inf
    split: Split | None = None
    """None until a poll has carried it out."""


def _is_set_point(override: Override) -> bool:
    return override.kind is LimitKind.SET_POINT


class Balancer:
    """The holder of a bank's total power, for as long as an action asked.

    Without a lease it restores every set point, so also after a crash.
    """

    def __init__(
        self,
        hass: HomeAssistant,
        entry: ConfigEntry,
        options: Options,
        source: BankSource,
        care: CeilingController,
        poller: Poller,
    ) -> None:
        self._hass, self._entry, self._options = hass, entry, options
        self._source, self._care, self._poller = source, care, poller
        self._writer, self._events = care.writer, EventEmitter(hass, entry)
        self._dispatch = Dispatch(
            self._writer,
            options.balancing_rules(),
            options.most_module_power or math.inf,
            options.response_time,
        )
        self._lease: _Lease | None = None
        self._newest: _Lease | None = None
        self._for_next_poll: _Lease | None = None
        self._cancel_timer: CALLBACK_TYPE | None = None
        self._left_out: Mapping[str, Absence] = {}
        self._lost_polls = 0
        self._calls = asyncio.Lock()
        self._writing = asyncio.Lock()

    @property
    def active(self) -> bool:
        """Say whether a total power is being held."""
        return self._lease is not None

    @property
    def balance(self) -> Balance | None:
        """Give the targets that were last written."""
        return self._lease.split.balance if self._lease and self._lease.split else None

    @property
    def ceiling(self) -> float | None:
        """Give the SOC to charge to, even where no register of the device holds it."""
        care = self._care
        return over_known(min, (care.planner.ceiling, care.held.actual))

    async def apply(self, total_power: float, seconds: float) -> Split:
        """Hold a total power from a fresh poll on, or raise."""
        if not self._options.balancing_enabled:
            raise BadRequestError("balancing_not_enabled")
        if self._entry.pref_disable_polling:
            raise BadRequestError("balancing_needs_polling")
        self._newest = _Lease(total_power, seconds)
        async with self._calls:
            # Calls that come faster than the units answer share one round.
            lease, renewal = self._newest, self.active
            if lease.split is None:
                self._for_next_poll = lease
                try:
                    await self._poller.async_poll_now()
                finally:
                    self._for_next_poll = None
            if lease.split is None:
                raise StewardError("stopping")
            if not lease.split.anyone_obeys:
                # A running lease remembers whom not to fight over.
                if not renewal:
                    await self.stop()
                raise _why_nobody_obeys(lease.split)
            return lease.split

    async def release(self) -> None:
        """End the lease early, after any call that came before."""
        async with self._calls:
            await self.stop()
        self._poller.async_update_listeners()
        if any(map(_is_set_point, self._writer.overrides.values())):
            raise StewardError("set_points_owed")

    async def poll(self, bank: Bank | None, now: float) -> None:
        """Act on one poll, a failed one too."""
        # An automation that restarts cancels its call, and the poll with it. A write
        # that was cut short would later look like somebody else's.
        hass = self._hass
        await asyncio.shield(hass.async_create_task(self._poll(bank, now)))

    async def _poll(self, bank: Bank | None, now: float) -> None:
        async with self._writing:
            self._lost_polls = 0 if bank else self._lost_polls + 1
            if bank and self._for_next_poll:
                self._begin(self._for_next_poll, now)
            lease = self._lease
            if lease and now >= lease.until:
                await self._end()
            elif lease and bank:
                await self._split(lease, bank, now)
            elif lease is None or self._lost_polls >= _POLLS_TO_LOSE_BANK:
                await self._restore(self._within_reach(bank))

    async def stop(self) -> None:
        """Let every unit regulate itself again."""
        async with self._writing:
            await self._end()

    def _begin(self, lease: _Lease, now: float) -> None:
        async def lapse(_: datetime) -> None:
            async with self._writing:
                if self._lease is lease:
                    await self._end()
            self._poller.async_update_listeners()

        if self._cancel_timer:
            self._cancel_timer()
        else:
            self._events.fire("balancing_started")
        lease.until = now + lease.seconds
        self._lease, self._for_next_poll = lease, None
        self._cancel_timer = async_call_later(
            self._hass,
            lease.seconds,
            HassJob(lapse, cancel_on_shutdown=True),
        )

    async def _end(self) -> None:
        if self._cancel_timer:
            self._cancel_timer()
            self._events.fire("balancing_ended")
        self._lease, self._cancel_timer, self._left_out = None, None, {}
        await self._restore(own_set_points(self._source.limits))

    async def _split(self, lease: _Lease, bank: Bank, now: float) -> None:
        bank, set_points = as_converters(
            self._hass, self._options, bank, self._source.limits
        )
        self._dispatch.observe(bank, set_points, now)
        lease.split = split = await self._dispatch.run(
            bank, set_points, lease.total_power, self.ceiling, now
        )
        for name, absence in split.left_out.items():
            if name not in self._left_out and absence is not Absence.NO_SET_POINT:
                LOGGER.info("%r is left out of balancing: %s", name, absence)
                self._events.fire("module_left_out", module=name, reason=absence.value)
        self._left_out = split.left_out

    def _within_reach(self, bank: Bank | None) -> list[Limit]:
        """Leave out the silent units, or each poll would wait for them twice."""
        if bank is None:
            return []
        silent = {module.address for module in bank.modules if not module.online}
        own = own_set_points(self._source.limits)
        return [limit for limit in own if limit.module not in silent]

    async def _restore(self, own: list[Limit]) -> None:
        """Restore these and the entities. What fails stays marked for restore."""
        writer, hass = self._writer, self._hass
        held = []
        if any(map(_is_set_point, writer.overrides.values())):
            entities = dict(entity_set_points(hass, self._options)).values()
            held = [
                limit for limit in (*own, *entities) if limit.key in writer.overrides
            ]
            writer.mark_for_restore(_is_set_point)
            await writer.journal.try_to_save()
        await self._dispatch.release(held, timestamp())


def _why_nobody_obeys(split: Split) -> StewardError:
    if split.failures:
        return split.failures[0]
    if set(split.left_out.values()) <= {Absence.NO_SET_POINT}:
        return BadRequestError("no_set_points")
    return StewardError("no_module_obeys", modules=", ".join(split.left_out))
