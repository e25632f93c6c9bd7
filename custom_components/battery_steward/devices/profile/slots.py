"""Modules in slots of one unit's register map."""

import asyncio
from contextlib import suppress
from dataclasses import replace
from itertools import batched

from ..bus import Bus
from ..device import MAX_MODULES, MODULES_IN_ONE_STEP, refuse_too_many, usable_serial
from ..points import Point, Values
from ..reader import Reader
from .finding import ABSENCE, PROBE_TIMEOUT, FoundModule, Roster, is_present, keep_only
from .model import Modules, Profile
from .recognition import Examiner
from .slow import SlowValues
from .values import Placed, at_every_poll

# Where no register counts the modules: enough to see past one empty tower.
_EMPTY_SLOTS_WATCHED = 4
# Many devices never show modules, and each search costs them time-outs.
_SECONDS_UNTIL_NEXT_SEARCH = (5, 30, 120, 600)
_MOST_READS_TO_SETTLE = 6


def slot_at(address: str) -> int:
    """Give the index of the slot in a module's address."""
    return int(address.removeprefix("slot_")) - 1


class SlotModules:
    """A reader of slots. Of an empty one it reads only what would show a module."""

    def __init__(
        self, profile: Profile, modules: Modules, bus: Bus, unit_id: int, roster: Roster
    ) -> None:
        self._profile, self._modules, self._bus = profile, modules, bus
        self._unit_id, self._known_serials = unit_id, roster
        keep_only(roster, [f"slot_{n + 1}" for n in range(len(modules.shifts))])
        self._polled = at_every_poll(modules.values)
        self._signs = {name: self._polled[name] for name in modules.present}
        count = {"count": (modules.count_from,)} if modules.count_from else {}
        self._count = Placed(count)
        self._slots: dict[int, Placed] = {}
        self._serials: dict[int, str | None] = {}
        """The occupied slots."""
        self._watched = 1 if count else self._slots_to_watch(None, -1)
        self._reader: Reader | None = None
        self._failures = 0
        self._failed_at = 0.0

    async def read(self, now: float) -> list[FoundModule]:
        """Read the modules that are there now. When all are gone, they are offline."""
        slots = await self._read_unless_hopeless(now)
        if slots:
            self._known_serials.clear()
            self._known_serials.update(
                {f"slot_{i + 1}": self._serials[i] or "" for i in slots}
            )
        return [
            FoundModule(
                address,
                index + 1,
                slots.get(index),
                self._known_serials[address] or None,
            )
            for index, address in sorted((slot_at(a), a) for a in self._known_serials)
        ]

    def slow_values(self, address: str) -> SlowValues:
        """Make the reader of one module's slow registers."""
        index, profile = slot_at(address), self._profile
        shift = self._modules.shifts[index]
        unit_id = self._reader.unit.unit_id if self._reader else self._unit_id
        return SlowValues(
            Examiner(profile, self._bus, unit_id, profile.manners),
            {
                name: tuple(register.in_slot(index, shift) for register in value)
                for name, value in self._modules.values.items()
            },
        )

    async def _read_unless_hopeless(self, now: float) -> dict[int, Values]:
        if self._failures and not (self._known_serials and self._reader):
            wait = _SECONDS_UNTIL_NEXT_SEARCH[: self._failures][-1]
            if abs(now - self._failed_at) < wait:
                return {}
        try:
            self._reader = self._reader or await self._find_unit()
            if self._reader:
                slots = await self._read_settled(self._reader)
                self._failures = 0
                return slots
        except ABSENCE:
            if not self._profile.values:
                raise
        self._failures, self._failed_at = self._failures + 1, now
        return {}

    async def _read_settled(self, reader: Reader) -> dict[int, Values]:
        """Read until twice in a row agree on who is there: one reply can be garbage."""
        for _ in range(_MOST_READS_TO_SETTLE):
            read = await reader.read()
            count = self._count.pick(read).get("count")
            slots = await self._occupied(read, count)
            serials = {
                index: usable_serial(values.get("serial")) or self._serials.get(index)
                for index, values in slots.items()
            }
            watched = self._slots_to_watch(count, max(slots, default=-1))
            if (serials, watched) == (self._serials, self._watched):
                break
            self._serials, self._watched = serials, watched
            reader.use(await self._points())
        if count and len(slots) == MAX_MODULES:
            refuse_too_many(int(count))
        return slots

    async def _occupied(self, read: Values, count: float | None) -> dict[int, Values]:
        slots = {}
        for some in batched(self._slots.items(), MODULES_IN_ONE_STEP, strict=False):
            await asyncio.sleep(0)
            for index, placed in some:
                values = placed.pick(read)
                counted = not count or index < count
                if counted and is_present(values, self._modules.present):
                    slots[index] = values
        return slots

    def _slots_to_watch(self, count: float | None, highest: int) -> int:
        room = len(self._modules.shifts)
        if count and count > 0:
            return int(min(count, room))
        if highest >= 0 and highest + 1 == self._watched:
            return room
        return min(highest + 1 + _EMPTY_SLOTS_WATCHED, room)

    async def _points(self) -> dict[str, Point]:
        slots, points = {}, dict(self._count.points.get(None, {}))
        for index, shift in enumerate(self._modules.shifts[: self._watched]):
            empty = index not in self._serials
            values = self._signs if empty else self._polled
            slots[index] = Placed(values, index, shift, optional=empty)
            points |= slots[index].points[None]
            await asyncio.sleep(0)
        self._slots = slots
        return points

    async def _find_unit(self) -> Reader | None:
        manners = self._profile.manners
        if not self._modules.on_units:
            return Reader(self._bus.unit(self._unit_id, manners), await self._points())
        probing = replace(manners, timeout=self._bus.patience(PROBE_TIMEOUT))
        for unit_id in self._modules.on_units:
            examiner = Examiner(
                self._profile, self._bus, unit_id, probing, likely=False
            )
            with suppress(*ABSENCE):
                if is_present(await examiner.read(self._signs), self._modules.present):
                    return Reader(
                        self._bus.unit(unit_id, manners), await self._points()
                    )
        return None
