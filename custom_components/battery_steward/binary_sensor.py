"""The binary sensor that says whether a module is safe on the bus."""

from functools import partial
from typing import override

from homeassistant.components.binary_sensor import (
    BinarySensorEntity,
    BinarySensorEntityDescription,
)
from homeassistant.core import HomeAssistant
from homeassistant.helpers.entity_platform import AddConfigEntryEntitiesCallback

from .models import StewardConfigEntry
from .sensor.module import advice_for, can_be_joined
from .sensor.reading import ReadingEntity, UpdateQueue, add_when_given

PARALLEL_UPDATES = 0

_CONNECTABLE = BinarySensorEntityDescription(key="module_connectable")


async def async_setup_entry(
    hass: HomeAssistant,
    entry: StewardConfigEntry,
    async_add_entities: AddConfigEntryEntitiesCallback,
) -> None:
    """Add one for each module of a parallel bank."""
    runtime = entry.runtime_data
    await add_when_given(
        runtime,
        async_add_entities,
        of_modules=True,
        descriptions=[_CONNECTABLE],
        given=lambda _, module: bool(module and can_be_joined(runtime, module)),
        make=partial(Connectable, runtime, UpdateQueue(hass, entry)),
    )


class Connectable(ReadingEntity, BinarySensorEntity):
    """A sensor that is on while the parallel check accepts the module."""

    @override
    def read(self) -> object:
        if (module := self.module) is None:
            return None
        advice = advice_for(self.runtime)
        self._attr_is_on = advice.connectable(module.name)
        self._attr_extra_state_attributes = {"isolated": module.name in advice.isolated}
        return self.is_on, self.extra_state_attributes
