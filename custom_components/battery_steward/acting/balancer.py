"""Holds a total power for as long as it was asked for, and then lets go."""

import asyncio
import math
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import datetime
from typing import TYPE_CHECKING

from homeassistant.core import CALLBACK_TYPE, HassJob
from homeassistant.helpers.event import async_call_later
from homeassistant.util import dt as dt_util

from ..battery.balancing import Balance
from ..battery.snapshot import Bank
from ..battery.totals import over_known
from ..const import LOGGER
from ..control.converter import Absence
from ..control.dispatch import DEFAULT_RESPONSE_TIME, Dispatch, Split
from ..control.journal import Loan
from ..devices.limit import Limit, LimitKind
from ..errors import BadRequestError, StewardError
from .options import BALANCING_ENABLED, MOST_POWER, RESPONSE_TIME, balancing_rules
from .set_points import as_converters, entity_set_points, own_set_points

if TYPE_CHECKING:
    from ..coordinator import StewardCoordinator

# One lost poll is not worth handing every unit back and taking it again.
_POLLS_TO_LOSE_BANK = 2


@dataclass
class _Lease:
    total_power: float
    seconds: float
    until: float = math.inf
    split: Split | None = None
    """None until a poll has carried it out."""


def _is_set_point(loan: Loan) -> bool:
    return loan.kind is LimitKind.SET_POINT


class Balancer:
    """Without a lease it gives back every set point, so also after a crash."""

    def __init__(self, coordinator: StewardCoordinator) -> None:
        self._coordinator = coordinator
        self._options = options = coordinator.config_entry.options
        self._dispatch = Dispatch(
            coordinator.door,
            balancing_rules(options),
            options.get(MOST_POWER) or math.inf,
            options.get(RESPONSE_TIME, DEFAULT_RESPONSE_TIME),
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
        care = self._coordinator.care
        return over_known(min, (care.planner.ceiling, care.held.actual))

    async def apply(self, total_power: float, seconds: float) -> Split:
        """Hold a total power from a fresh poll on, or raise."""
        if not self._options.get(BALANCING_ENABLED):
            raise BadRequestError("balancing_not_enabled")
        if self._coordinator.config_entry.pref_disable_polling:
            raise BadRequestError("balancing_needs_polling")
        self._newest = _Lease(total_power, seconds)
        async with self._calls:
            # Calls that come faster than the units answer share one round.
            lease, renewal = self._newest, self.active
            if lease.split is None:
                self._for_next_poll = lease
                try:
                    await self._coordinator.read_afresh()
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
        self._coordinator.async_update_listeners()
        if any(map(_is_set_point, self._coordinator.door.loans.values())):
            raise StewardError("set_points_owed")

    async def poll(self, bank: Bank | None, now: float) -> None:
        """Act on one poll, a failed one too."""
        # An automation that restarts cancels its call, and the poll with it. A write
        # that was cut short would later look like somebody else's.
        hass = self._coordinator.hass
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
                await self._give_back(self._within_reach(bank))

    async def stop(self) -> None:
        """Let every unit regulate itself again."""
        async with self._writing:
            await self._end()

    def _begin(self, lease: _Lease, now: float) -> None:
        async def lapse(_: datetime) -> None:
            async with self._writing:
                if self._lease is lease:
                    await self._end()
            self._coordinator.async_update_listeners()

        if self._cancel_timer:
            self._cancel_timer()
        else:
            self._coordinator.announcer.fire("balancing_started")
        lease.until = now + lease.seconds
        self._lease, self._for_next_poll = lease, None
        self._cancel_timer = async_call_later(
            self._coordinator.hass,
            lease.seconds,
            HassJob(lapse, cancel_on_shutdown=True),
        )

    async def _end(self) -> None:
        if self._cancel_timer:
            self._cancel_timer()
            self._coordinator.announcer.fire("balancing_ended")
        self._lease, self._cancel_timer, self._left_out = None, None, {}
        await self._give_back(own_set_points(self._coordinator.limits))

    async def _split(self, lease: _Lease, bank: Bank, now: float) -> None:
        coordinator = self._coordinator
        bank, set_points = as_converters(
            coordinator.hass, self._options, bank, coordinator.limits
        )
        self._dispatch.observe(bank, set_points, now)
        lease.split = split = await self._dispatch.run(
            bank, set_points, lease.total_power, self.ceiling, now
        )
        for name, absence in split.left_out.items():
            if name not in self._left_out and absence is not Absence.NO_SET_POINT:
                LOGGER.info("%r is left out of balancing: %s", name, absence)
                coordinator.announcer.fire(
                    "module_left_out", module=name, reason=absence.value
                )
        self._left_out = split.left_out

    def _within_reach(self, bank: Bank | None) -> list[Limit]:
        """Leave out the silent units, or each poll would wait for them twice."""
        if bank is None:
            return []
        silent = {module.address for module in bank.modules if not module.online}
        own = own_set_points(self._coordinator.limits)
        return [limit for limit in own if limit.module not in silent]

    async def _give_back(self, own: list[Limit]) -> None:
        """Restore these and the entities. What is left over stays owed."""
        door, hass = self._coordinator.door, self._coordinator.hass
        lent = []
        if any(map(_is_set_point, door.loans.values())):
            entities = dict(entity_set_points(hass, self._options)).values()
            lent = [limit for limit in (*own, *entities) if limit.key in door.loans]
            door.owe(_is_set_point)
            await door.journal.try_to_save()
        await self._dispatch.release(lent, dt_util.utcnow().timestamp())


def _why_nobody_obeys(split: Split) -> StewardError:
    if split.failures:
        return split.failures[0]
    if set(split.left_out.values()) <= {Absence.NO_SET_POINT}:
        return BadRequestError("no_set_points")
    return StewardError("no_module_obeys", modules=", ".join(split.left_out))
