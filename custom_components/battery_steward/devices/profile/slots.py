"""Modules in slots of one unit's register map."""

from dataclasses import replace

from modbus_connection import ModbusExceptionError

from ..bus import Bus
from ..device import usable_serial
from ..reader import Point, Reader, Values
from .finding import ABSENCE, PROBE_TIMEOUT, SECONDS_BETWEEN_SEARCHES, Found, is_present
from .model import Modules, Profile
from .recognition import Examiner
from .values import Placed

# Where no register counts the modules: enough to see past one empty tower.
_EMPTY_SLOTS_WATCHED = 4
_SECONDS_BETWEEN_UNIT_SEARCHES = 20 * SECONDS_BETWEEN_SEARCHES


class SlotModules:
    """Reads occupied slots whole, and of empty ones only what would show a module."""

    def __init__(
        self, profile: Profile, modules: Modules, bus: Bus, unit_id: int
    ) -> None:
        self._profile, self._modules, self._bus = profile, modules, bus
        self._signs = {name: modules.values[name] for name in modules.present}
        self._count = Placed(
            {"count": (modules.count_from,)} if modules.count_from else {}
        )
        self._slots: dict[int, Placed] = {}
        self._serials: dict[int, str | None] = {}
        """The occupied slots."""
        self._watched = 0
        self._search_at: float | None = None
        self._reader = None if modules.on_units else self._reader_on(unit_id)

    async def read(self, now: float) -> list[Found]:
        """Read the modules that are there now."""
        self._reader = self._reader or await self._find_unit(now)
        if self._reader is None:
            return []
        try:
            slots: dict[int, Values | None] = {**await self._read_settled(self._reader)}
        except ABSENCE as error:
            refused = isinstance(error, ModbusExceptionError)
            if not (refused or self._modules.on_units):
                raise
            slots = dict.fromkeys(self._serials)
        return [
            Found(f"slot_{index + 1}", index + 1, values, self._serials[index])
            for index, values in slots.items()
        ]

    async def _read_settled(self, reader: Reader) -> dict[int, Values]:
        """Read until twice in a row agree on who is there: one reply can be garbage."""
        for _ in range(len(self._modules.shifts) + 2):
            read = await reader.read()
            count = self._count.pick(read).get("count")
            slots = {
                index: values
                for index, placed in self._slots.items()
                if is_present(values := placed.pick(read), self._modules.present)
                and (not count or index < count)
            }
            serials = {
                index: usable_serial(values.get("serial")) or self._serials.get(index)
                for index, values in slots.items()
            }
            watched = self._slots_to_watch(count, max(slots, default=-1))
            if (serials, watched) == (self._serials, self._watched):
                return slots
            self._serials, self._watched = serials, watched
            reader.use(self._points())
        return slots

    def _slots_to_watch(self, count: float | None, highest: int) -> int:
        watched = (
            int(count) if count and count > 0 else highest + 1 + _EMPTY_SLOTS_WATCHED
        )
        return min(watched, len(self._modules.shifts))

    def _points(self) -> dict[str, Point]:
        self._slots = {
            index: Placed(
                self._modules.values if index in self._serials else self._signs,
                index,
                shift,
            )
            for index, shift in enumerate(self._modules.shifts[: self._watched])
        }
        return {
            key: point
            for placed in (self._count, *self._slots.values())
            for key, point in placed.points.get(None, {}).items()
        }

    def _reader_on(self, unit_id: int) -> Reader:
        self._watched = (
            1 if self._modules.count_from else self._slots_to_watch(None, -1)
        )
        return Reader(self._bus.unit(unit_id, self._profile.manners), self._points())

    async def _find_unit(self, now: float) -> Reader | None:
        if (
            self._search_at is not None
            and abs(now - self._search_at) < _SECONDS_BETWEEN_UNIT_SEARCHES
        ):
            return None
        self._search_at = now
        manners = replace(self._profile.manners, timeout=PROBE_TIMEOUT)
        for unit_id in self._modules.on_units:
            examiner = Examiner(
                self._profile, self._bus, unit_id, manners, likely=False
            )
            try:
                if is_present(await examiner.read(self._signs), self._modules.present):
                    return self._reader_on(unit_id)
            except ABSENCE:
                continue
        return None
