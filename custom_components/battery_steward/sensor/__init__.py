"""Sensors of a bank and of its modules."""

from collections.abc import Sequence
from functools import partial
from typing import Any, override

from homeassistant.components.sensor import SensorEntity
from homeassistant.core import HomeAssistant
from homeassistant.helpers.entity_platform import AddConfigEntryEntitiesCallback

from ..battery.snapshot import Module
from ..models import RuntimeData, StewardConfigEntry
from .bank import BANK_SENSORS
from .capacity import MEASURED_CAPACITY
from .care import CARE_SENSORS
from .description import StewardSensorDescription, steadied_uncertainty
from .health import BANK_HEALTH_SENSORS, MODULE_HEALTH_SENSORS, VERDICT_SENSOR
from .module import MODULE_SENSORS
from .reading import ReadingEntity, UpdateQueue, add_when_given

PARALLEL_UPDATES = 0

type _Description = StewardSensorDescription[Any]


async def async_setup_entry(
    hass: HomeAssistant,
    entry: StewardConfigEntry,
    async_add_entities: AddConfigEntryEntitiesCallback,
) -> None:
    """Add the sensors that this bank has inputs for."""
    runtime = entry.runtime_data
    make = partial(StewardSensor, runtime, UpdateQueue(hass, entry))

    def given(description: _Description, module: Module | None) -> bool:
        subject = _subject(runtime, module)
        exists = description.exists_fn or description.value_fn
        found = exists(runtime, subject)
        return bool(found) if description.exists_fn else found is not None

    async_add_entities(
        make(d) for d in (VERDICT_SENSOR, *CARE_SENSORS) if not d.exists_fn
    )
    optional: dict[bool, Sequence[_Description]] = {
        False: [
            *BANK_SENSORS,
            MEASURED_CAPACITY,
            *BANK_HEALTH_SENSORS,
            *(d for d in CARE_SENSORS if d.exists_fn),
        ],
        True: [*MODULE_SENSORS, *MODULE_HEALTH_SENSORS],
    }
    for of_modules, descriptions in optional.items():
        await add_when_given(
            runtime,
            async_add_entities,
            of_modules=of_modules,
            descriptions=descriptions,
            given=given,
            make=make,
        )


def _subject(runtime: RuntimeData, module: Module | None) -> Any:
    return module or runtime.poll


class StewardSensor(ReadingEntity, SensorEntity):
    """A sensor that ignores changes inside its dead band, to spare the database."""

    entity_description: _Description

    @property
    @override
    def available(self) -> bool:
        return self.entity_description.always_available or super().available

    @override
    def read(self) -> object:
        description, runtime = self.entity_description, self.runtime
        if not self.available:
            self._attr_native_value = None
            return None
        subject = _subject(runtime, self.module)
        least_move = description.least_move_fn
        self._attr_native_value = description.steadied(
            description.value_fn(runtime, subject),
            self._attr_native_value,
            least_move(runtime, subject) if least_move else 0,
        )
        attributes: dict[str, Any] = {}
        if description.uncertainty_fn:
            shown = (self.extra_state_attributes or {}).get("uncertainty")
            points = description.uncertainty_fn(runtime, subject)
            attributes["uncertainty"] = steadied_uncertainty(points, shown)
        if description.attributes_fn:
            attributes |= description.attributes_fn(runtime, subject)
        self._attr_extra_state_attributes = attributes
        return self.native_value, self.extra_state_attributes
