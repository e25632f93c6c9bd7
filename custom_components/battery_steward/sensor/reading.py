"""Entities that show readings: added as their inputs appear, and updated in turns."""

import asyncio
from abc import abstractmethod
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial
from itertools import batched, islice
from typing import override

from homeassistant.config_entries import ConfigEntry
from homeassistant.core import HomeAssistant, callback
from homeassistant.helpers import entity_registry as er
from homeassistant.helpers.entity import Entity, EntityDescription

from ..battery.snapshot import Module
from ..entity import StewardEntity, identifier_of
from ..models import RuntimeData

# Each is some milliseconds of the event loop.
_ADDED_IN_ONE_STEP = 8
_UPDATED_IN_ONE_STEP = 100

type _Adder = Callable[[Iterable[Entity]], None]


class UpdateQueue:
    """A queue that spreads a large bank's updates over steps of the event loop."""

    def __init__(self, hass: HomeAssistant, entry: ConfigEntry) -> None:
        self._hass, self._entry = hass, entry
        self._done_in_this_step = 0
        self._waiting: dict[Callable[[], None], None] = {}

    @callback
    def run(self, update: Callable[[], None]) -> None:
        """Update now or, if this step has had its share, in one of the next."""
        if not self._done_in_this_step:
            hass, entry = self._hass, self._entry
            entry.async_create_task(hass, self._catch_up(), eager_start=False)
        if self._done_in_this_step < _UPDATED_IN_ONE_STEP:
            self._done_in_this_step += 1
            update()
        else:
            self._waiting[update] = None

    @callback
    def drop(self, update: Callable[[], None]) -> None:
        """Forget the update of an entity that is being removed."""
        self._waiting.pop(update, None)

    async def _catch_up(self) -> None:
        try:
            while some := list(islice(self._waiting, _UPDATED_IN_ONE_STEP)):
                for update in some:
                    self.drop(update)
                    update()
                await asyncio.sleep(0)
        finally:
            self._done_in_this_step = 0


class ReadingEntity(StewardEntity):
    """An entity that follows the polls, and writes its state only on a change."""

    _shown: object = None

    def __init__(
        self,
        runtime: RuntimeData,
        queue: UpdateQueue,
        description: EntityDescription,
        module_id: str | None = None,
    ) -> None:
        super().__init__(runtime, description, module_id)
        self._queue = queue

    @abstractmethod
    def read(self) -> object:
        """Take the last poll's values, and give all that the state is made of."""

    @override
    async def async_added_to_hass(self) -> None:
        await super().async_added_to_hass()
        self._shown = self.available, self.read()
        self.async_on_remove(partial(self._queue.drop, self._show))

    @callback
    @override
    def _handle_coordinator_update(self) -> None:
        self._queue.run(self._show)

    @callback
    def _show(self) -> None:
        if (shown := (self.available, self.read())) != self._shown:
            self._shown = shown
            self.async_write_ha_state()


async def _add(add_entities: _Adder, entities: Iterable[Entity]) -> None:
    for some in batched(entities, _ADDED_IN_ONE_STEP, strict=False):
        add_entities(some)
        await asyncio.sleep(0)


async def add_when_given[D: EntityDescription](
    runtime: RuntimeData,
    add_entities: _Adder,
    *,
    of_modules: bool,
    descriptions: Sequence[D],
    given: Callable[[D, Module | None], bool],
    make: Callable[[D, str | None], Entity],
) -> None:
    """Add each entity once the device has given its inputs, now or in the past."""
    entry = runtime.coordinator.config_entry
    known = {
        entity.unique_id
        for entity in er.async_entries_for_config_entry(
            er.async_get(runtime.coordinator.hass), entry.entry_id
        )
    }
    waiting: dict[str | None, list[D]] = {}

    def find_new() -> Iterator[Entity]:
        modules = runtime.poll.modules if runtime.poll else {}
        owners: Iterable[tuple[str | None, Module | None]] = (
            list(modules.items()) if of_modules else [(None, None)]
        )
        for owner, module in owners:
            if owner not in waiting:
                waiting[owner] = list(descriptions)
            for description in list(waiting[owner]):
                unique_id = f"{identifier_of(entry, owner)}_{description.key}"
                if unique_id in known or (runtime.poll and given(description, module)):
                    waiting[owner].remove(description)
                    yield make(description, owner)

    @callback
    def add_new() -> None:
        if new := list(find_new()):
            entry.async_create_task(runtime.coordinator.hass, _add(add_entities, new))

    @callback
    def start_over(module_id: str) -> None:
        # A deleted module gets its entities again if it ever returns.
        waiting.pop(module_id, None)

    await _add(add_entities, find_new())
    entry.async_on_unload(runtime.coordinator.async_add_listener(add_new))
    runtime.coordinator.on_module_removed.append(start_over)
