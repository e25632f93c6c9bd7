"""Sensors of a bank and of its modules."""

from typing import Any, override

from homeassistant.components.sensor import SensorEntity
from homeassistant.core import HomeAssistant, callback
from homeassistant.helpers.entity_platform import AddConfigEntryEntitiesCallback

from .battery.snapshot import Module
from .coordinator import StewardConfigEntry, StewardCoordinator
from .entity import StewardEntity, add_when_given
from .sensors.bank import BANK_SENSORS
from .sensors.care import CARE_SENSORS
from .sensors.description import StewardSensorDescription
from .sensors.module import MODULE_SENSORS

PARALLEL_UPDATES = 0

type _Description = StewardSensorDescription[Any]


async def async_setup_entry(
    hass: HomeAssistant,
    entry: StewardConfigEntry,
    async_add_entities: AddConfigEntryEntitiesCallback,
) -> None:
    """Add the sensors that this bank has inputs for."""
    coordinator = entry.runtime_data

    def given(description: _Description, module: Module | None) -> bool:
        subject = _subject(coordinator, module)
        exists = description.exists_fn or description.value_fn
        found = exists(coordinator, subject)
        return bool(found) if description.exists_fn else found is not None

    async_add_entities(
        StewardSensor(coordinator, d) for d in CARE_SENSORS if not d.exists_fn
    )
    optional = [*BANK_SENSORS, *(d for d in CARE_SENSORS if d.exists_fn)]
    for of_modules, descriptions in ((False, optional), (True, MODULE_SENSORS)):
        add_when_given(
            coordinator,
            async_add_entities,
            of_modules=of_modules,
            descriptions=descriptions,
            given=given,
            make=lambda description, owner: StewardSensor(
                coordinator, description, owner
            ),
        )


def _subject(coordinator: StewardCoordinator, module: Module | None) -> Any:
    return module or coordinator.data


class StewardSensor(StewardEntity, SensorEntity):
    """Moves only by a step that means something, to spare the database."""

    entity_description: _Description
    _shown: object = None

    def __init__(
        self,
        coordinator: StewardCoordinator,
        description: _Description,
        module_id: str | None = None,
    ) -> None:
        super().__init__(coordinator, description, module_id)
        self._take_value()

    @property
    @override
    def available(self) -> bool:
        return self.entity_description.always_available or super().available

    def _take_value(self) -> None:
        description, coordinator = self.entity_description, self.coordinator
        if not self.available:
            self._attr_native_value = None
            return
        subject = _subject(coordinator, self.module)
        self._attr_native_value = description.steadied(
            description.value_fn(coordinator, subject), self._attr_native_value
        )
        if description.attributes_fn:
            self._attr_extra_state_attributes = description.attributes_fn(
                coordinator, subject
            )

    @callback
    @override
    def _handle_coordinator_update(self) -> None:
        self._take_value()
        shown = self.available, self.native_value, self.extra_state_attributes
        if shown != self._shown:
            self._shown = shown
            self.async_write_ha_state()
