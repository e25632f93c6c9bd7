"""The energy that the owner needs, and a ceiling set by hand."""

from typing import override

from homeassistant.components.number import (
    NumberDeviceClass,
    NumberEntity,
    NumberEntityDescription,
    NumberMode,
)
from homeassistant.const import PERCENTAGE, UnitOfEnergy
from homeassistant.core import HomeAssistant
from homeassistant.helpers.entity_platform import AddConfigEntryEntitiesCallback

from .battery.storage_target import whole_percent
from .control.controller import finite
from .entity import CareEntity
from .models import StewardConfigEntry

PARALLEL_UPDATES = 1

_REQUIRED_ENERGY = NumberEntityDescription(
    key="required_energy",
    device_class=NumberDeviceClass.ENERGY_STORAGE,
    native_unit_of_measurement=UnitOfEnergy.KILO_WATT_HOUR,
    native_min_value=0,
    native_step=0.01,
    mode=NumberMode.BOX,
)
_SOC_CEILING = NumberEntityDescription(
    key="soc_ceiling",
    native_unit_of_measurement=PERCENTAGE,
    native_step=1,
    # A slip of the thumb on a slider would write to the battery.
    mode=NumberMode.BOX,
)
_LARGE_BATTERY = 100


async def async_setup_entry(
    hass: HomeAssistant,
    entry: StewardConfigEntry,
    async_add_entities: AddConfigEntryEntitiesCallback,
) -> None:
    """Add the bank's numbers."""
    runtime = entry.runtime_data
    async_add_entities(
        [
            RequiredEnergy(runtime, _REQUIRED_ENERGY),
            SocCeiling(runtime, _SOC_CEILING),
        ]
    )


class RequiredEnergy(CareEntity, NumberEntity):
    """The energy that the battery has to be able to deliver."""

    @property
    @override
    def native_value(self) -> float | None:
        return self.runtime.care.planner.required_energy

    @property
    @override
    def extra_state_attributes(self) -> dict[str, str]:
        return {"source": self.runtime.care.planner.required_energy_source}

    @property
    @override
    def native_max_value(self) -> float:
        decision = self.runtime.care.state.decision
        rated = decision.inputs.need.rated_energy if decision else 0
        # A need beyond the battery is allowed: the target then says that it is not met.
        return max(_LARGE_BATTERY, round(2 * rated))

    @override
    async def async_set_native_value(self, value: float) -> None:
        async with self.command() as (care, now):
            await care.set_required_energy(value, now)


class SocCeiling(CareEntity, NumberEntity):
    """The ceiling in force. Setting it holds that one, in manual mode."""

    @property
    @override
    def native_value(self) -> float | None:
        care = self.runtime.care
        # A held ceiling is a whole number, and automations compare with "60".
        ceiling, actual = care.planner.ceiling, care.held.actual
        return ceiling if ceiling == actual else actual

    @property
    @override
    def native_min_value(self) -> float:
        return self.runtime.options.lowest_limit

    @property
    @override
    def native_max_value(self) -> float:
        return self.runtime.options.highest_limit

    @override
    async def async_set_native_value(self, value: float) -> None:
        async with self.command() as (care, now):
            if failure := self.coordinator.failure:
                raise failure
            await care.apply(whole_percent(finite(value)), now, exact=True)
