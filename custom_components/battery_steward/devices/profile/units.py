"""Modules that each answer on a unit id of their own."""

import asyncio
from collections import deque
from collections.abc import Collection
from dataclasses import replace

from ..bus import Bus, SilenceError
from ..device import usable_serial
from ..points import Values
from ..reader import Reader
from .finding import (
    ABSENCE,
    PROBE_TIMEOUT,
    SECONDS_BETWEEN_SEARCHES,
    FoundModule,
    Roster,
    is_present,
    keep_only,
)
from .model import Modules, Profile
from .recognition import Examiner
from .slow import SlowValues
from .values import Placed, at_every_poll

_SILENCES_IN_FIRST_SEARCH = 3
_SECONDS_FOR_FIRST_SEARCH = 3
_PROBES_IN_LATER_SEARCH = 8
_SECONDS_FOR_LATER_SEARCH = 0.5
_SECONDS_BETWEEN_EARLY_SEARCHES = 9
_UNLIKELY_UNIT = 241


def unit_at(address: str) -> int:
    """Give the unit id in a module's address."""
    return int(address.removeprefix("unit_"))


class UnitModules:
    """A reader of a rack. A silent module stays known, as it may not be gone."""

    def __init__(
        self,
        profile: Profile,
        modules: Modules,
        bus: Bus,
        unit_id: int,
        roster: Roster,
    ) -> None:
        self._profile, self._modules, self._bus = profile, modules, bus
        self._known_serials = roster
        self._placed = Placed(at_every_poll(modules.values))
        self._readers: dict[int, Reader] = {}
        self._silent: list[int] = []
        # The unit that the owner gave is a module, unless the bank's values are on it.
        taken = {
            unit_id if register.unit is None else register.unit
            for value in profile.values.values()
            for register in value
        }
        self._own_unit = unit_id
        self._candidates = deque(
            unit
            for unit in dict.fromkeys((unit_id, *modules.units))
            if unit not in taken
        )
        keep_only(roster, [f"unit_{unit}" for unit in self._candidates])
        self._untried = set() if roster else set(self._candidates)
        self._searched_at: float | None = None
        self._searches = 0
        self._arrived: set[str] = set()
        """The serials that this read has found at a new address."""

    @property
    def _known(self) -> list[int]:
        return sorted(map(unit_at, self._known_serials))

    async def read(self, now: float) -> list[FoundModule]:
        """Read the known modules, and now and then look for more."""
        if self._searched_at is None:
            if not self._known:
                await self._search_all()
            self._searched_at = now
        before = {*self._known_serials.values()} - {""}
        read = await self._read_known()
        wait = (
            _SECONDS_BETWEEN_EARLY_SEARCHES
            if self._untried
            else SECONDS_BETWEEN_SEARCHES
        )
        if before.difference(self._known_serials.values()):
            # One has made way for another, and has most likely moved to the next id.
            wait = self._searches = 0
        if abs(now - self._searched_at) >= wait and (read or not self._known):
            self._searched_at = now
            for unit in await self._search_some():
                if values := await self._read(unit):
                    read[unit] = values
        self._forget_old_addresses(read)
        return [
            FoundModule(
                f"unit_{unit}",
                unit,
                read.get(unit),
                self._known_serials.get(f"unit_{unit}") or None,
            )
            for unit in self._known
        ]

    def slow_values(self, address: str) -> SlowValues:
        """Make the reader of one module's slow registers."""
        profile = self._profile
        examiner = Examiner(profile, self._bus, unit_at(address), profile.manners)
        return SlowValues(examiner, self._modules.values)

    async def _read_known(self) -> dict[int, Values]:
        """Wait for at most one module that was silent before, so the rest keep pace."""
        known = self._known
        earlier = [unit for unit in self._silent if unit in known]
        read, failed = {}, []
        for unit in [unit for unit in known if unit not in earlier] + earlier:
            if values := await self._read(unit):
                read[unit] = values
                continue
            failed.append(unit)
            if unit in earlier:
                break
        self._silent = [
            u for u in earlier if u not in read and u not in failed
        ] + failed
        return read

    async def _read(self, unit: int) -> Values | None:
        if unit not in self._readers:
            handle = self._bus.unit(unit, self._profile.manners)
            self._readers[unit] = Reader(handle, self._placed.points[None])
        address = f"unit_{unit}"
        try:
            values = self._placed.pick(await self._readers[unit].read())
            serial = usable_serial(values.get("serial"))
            if serial and serial != self._known_serials.get(address):
                # One garbled reply must not bring in a module that does not exist.
                values = self._placed.pick(await self._readers[unit].read())
                if values.get("serial") == serial and address in self._known_serials:
                    self._known_serials[address] = serial
                    self._arrived.add(serial)
        except ABSENCE:
            return None
        return values if is_present(values, self._modules.present) else None

    def _forget_old_addresses(self, read: Collection[int]) -> None:
        """A module whose DIP switches were changed is not silent at its old id."""
        for address, serial in list(self._known_serials.items()):
            if serial in self._arrived and unit_at(address) not in read:
                del self._known_serials[address]
        self._arrived.clear()

    async def _is_module(self, unit: int) -> bool:
        manners = self._profile.manners
        likely = unit == self._own_unit and not self._known
        if not likely:
            patience = min(manners.timeout, self._bus.patience(PROBE_TIMEOUT))
            manners = replace(manners, timeout=patience)
        examiner = Examiner(self._profile, self._bus, unit, manners, likely=likely)
        signs = {name: self._modules.values[name] for name in self._modules.present}
        return is_present(await examiner.read(signs), self._modules.present) and (
            await examiner.passes(self._modules.recognise)
        )

    async def _search(
        self, units: list[int], silences: int, seconds: float
    ) -> list[int]:
        """Probe until so many units in a row were silent, or time is up."""
        clock = asyncio.get_running_loop().time
        deadline, found, silent = clock() + seconds, [], 0
        for unit in units:
            self._candidates.remove(unit)
            self._candidates.append(unit)
            self._untried.discard(unit)
            try:
                if await self._is_module(unit):
                    found.append(unit)
                    deadline = clock() + seconds
                silent = 0
            except ABSENCE as error:
                silent += isinstance(error, SilenceError)
            if silent >= silences or clock() > deadline:
                break
        return found

    async def _search_all(self) -> None:
        candidates = list(self._candidates)
        found = await self._search(
            candidates, _SILENCES_IN_FIRST_SEARCH, _SECONDS_FOR_FIRST_SEARCH
        )
        if len(found) == len(candidates) > 1 and await self._ignores_unit_id():
            found = found[:1]
            self._candidates.clear()
        self._known_serials.update({f"unit_{unit}": "" for unit in found})

    async def _search_some(self) -> list[int]:
        known = self._known
        free = [unit for unit in self._candidates if unit not in known]
        self._searches += 1
        if self._searches % 2:
            # A new module most often gets the next id.
            likeliest = {unit + 1 for unit in known} or {self._own_unit}
            free.sort(key=lambda unit: unit not in likeliest)
        found = await self._search(
            free[:_PROBES_IN_LATER_SEARCH], 1, _SECONDS_FOR_LATER_SEARCH
        )
        if found and await self._ignores_unit_id():
            self._candidates.clear()
            self._untried.clear()
            found = [] if known else found[:1]
        self._known_serials.update({f"unit_{unit}": "" for unit in found})
        return found

    async def _ignores_unit_id(self) -> bool:
        """Some network modules answer for their one battery whatever id is asked."""
        unlikely = next(
            (
                unit
                for unit in range(_UNLIKELY_UNIT, 256)
                if unit not in self._modules.units
            ),
            None,
        )
        try:
            return unlikely is not None and await self._is_module(unlikely)
        except ABSENCE:
            return False
