"""Whether a module is safe to have on the bus."""

from typing import override

from homeassistant.components.binary_sensor import (
    BinarySensorEntity,
    BinarySensorEntityDescription,
)
from homeassistant.core import HomeAssistant
from homeassistant.helpers.entity_platform import AddConfigEntryEntitiesCallback

from .coordinator import StewardConfigEntry
from .entity import StewardEntity, add_when_given
from .sensors.module import advice_for, can_be_joined

PARALLEL_UPDATES = 0

_CONNECTABLE = BinarySensorEntityDescription(key="module_connectable")


async def async_setup_entry(
    hass: HomeAssistant,
    entry: StewardConfigEntry,
    async_add_entities: AddConfigEntryEntitiesCallback,
) -> None:
    """Add one for each module of a parallel bank."""
    coordinator = entry.runtime_data
    add_when_given(
        coordinator,
        async_add_entities,
        of_modules=True,
        descriptions=[_CONNECTABLE],
        given=lambda _, module: bool(module and can_be_joined(coordinator, module)),
        make=lambda description, owner: Connectable(coordinator, description, owner),
    )


class Connectable(StewardEntity, BinarySensorEntity):
    """On while the parallel check accepts the module."""

    @property
    @override
    def is_on(self) -> bool | None:
        module = self.module
        return advice_for(self.coordinator).connectable(module.name) if module else None

    @property
    @override
    def extra_state_attributes(self) -> dict[str, bool]:
        isolated = advice_for(self.coordinator).isolated
        return {"isolated": self.module is not None and self.module.name in isolated}
