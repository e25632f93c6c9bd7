"""The forms that ask for the sensors of a bank and of its modules."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Mapping
from dataclasses import asdict, replace
from typing import Any, override

import voluptuous as vol
from homeassistant.config_entries import ConfigFlow, ConfigFlowResult
from homeassistant.core import HomeAssistant
from homeassistant.helpers import selector
from homeassistant.util.ulid import ulid_now

from ..battery.snapshot import Topology
from ..devices.device import MAX_MODULES
from ..sources.recognition.neighbours import could_be, is_gadgets, is_ours, is_portable
from ..sources.states import unit_fits
from ..storage.sensors import BankSensors, ModuleSensors, PartSensors
from .battery import Fields
from .forms import RATED_ENERGY, SWITCH, TEXT, Answers, choice, entity

MODULE_QUANTITIES = ("soc", "soh", "voltage", "current", "power", "temperature")
BANK_QUANTITIES = (
    *MODULE_QUANTITIES,
    "charge_power",
    "discharge_power",
    "energy_charged",
    "energy_discharged",
)

_DOMAINS = ("sensor", "number", "input_number")
_TOPOLOGY = choice("topology", Topology)


class _SensorPicker(selector.EntitySelector):
    """A picker that lists the sensors which fit, but takes any that it is sent."""

    @override
    def __call__(self, data: Any) -> str | list[str]:
        # A sensor may have no unit, or not have started yet.
        return entity(*_DOMAINS)(data)


def sensor_fields(
    hass: HomeAssistant, quantities: Iterable[str], chosen: Mapping[str, Any]
) -> Fields:
    """Ask for a sensor for each quantity. What is chosen already stays on offer."""
    states = hass.states.async_all(_DOMAINS)
    fields: Fields = {}
    for quantity in quantities:
        fitting = [
            state.entity_id
            for state in states
            if could_be(state, quantity)
            and not is_ours(hass, state.entity_id)
            and not is_portable(hass, state.entity_id)
            and not is_gadgets(hass, state.entity_id)
        ]
        if quantity in chosen and chosen[quantity] not in fitting:
            fitting.append(chosen[quantity])
        fields[vol.Optional(quantity)] = _SensorPicker(
            selector.EntitySelectorConfig(domain=[*_DOMAINS], include_entities=fitting)
        )
    return fields


def sensors_in(answers: Answers, quantities: Iterable[str]) -> dict[str, str]:
    """Give the entity ids that a form's answers name for these quantities."""
    return {name: answers[name] for name in quantities if name in answers}


def sensor_errors(hass: HomeAssistant, sensors: Mapping[str, str]) -> dict[str, str]:
    """Name the fields whose unit is wrong, or that are half of a pair."""
    errors = {
        quantity: "wrong_unit"
        for quantity, entity_id in sensors.items()
        if (state := hass.states.get(entity_id)) and not unit_fits(state, quantity)
    }
    if ("charge_power" in sensors) != ("discharge_power" in sensors):
        errors["charge_power"] = "both_powers_needed"
    return errors


def _edited[P: PartSensors](
    before: P, sensors: dict[str, str], asked: Iterable[str]
) -> P:
    """Put in a form's sensors. Those it has no field for stay with the same SOC."""
    if sensors.get("soc") != before.sensors.get("soc"):
        return replace(before, sensors=sensors, groups={}, alarms=())
    unasked = {q: id_ for q, id_ in before.sensors.items() if q not in asked}
    groups = {q: ids for q, ids in before.groups.items() if q not in sensors}
    return replace(before, sensors=unasked | sensors, groups=groups)


class EntitySteps(ConfigFlow, ABC):
    """The steps that ask for the bank's sensors, and then for each module's."""

    sensors = BankSensors(sensors={})
    _to_review: tuple[ModuleSensors, ...] = ()
    """On reconfiguring, the modules that have not been shown yet."""

    @abstractmethod
    async def async_sensors_chosen(self) -> ConfigFlowResult:
        """Go on once all sensors are known."""

    async def async_step_entities(
        self, user_input: Answers | None = None
    ) -> ConfigFlowResult:
        """Ask for the sensors of the whole bank."""
        errors: dict[str, str] = {}
        before = self.sensors
        if user_input is not None:
            sensors = sensors_in(user_input, BANK_QUANTITIES)
            errors = sensor_errors(self.hass, sensors)
            if "soc" not in sensors and not user_input["add_modules"]:
                errors["soc"] = "soc_needed"
            if not errors:
                self._to_review = before.modules
                same_power = sensors.get("power") == before.sensors.get("power")
                self.sensors = replace(
                    _edited(before, sensors, BANK_QUANTITIES),
                    charging_positive=user_input["charging_positive"],
                    unsigned_current=before.unsigned_current and same_power,
                    topology=Topology(user_input["topology"]),
                    bus_voltage=user_input["bus_voltage"],
                    modules=(),
                )
                return await self._go_on(more=user_input["add_modules"])
        known = user_input or (
            asdict(before) | before.sensors | {"add_modules": bool(before.modules)}
        )
        schema = vol.Schema(
            {
                **sensor_fields(self.hass, BANK_QUANTITIES, known),
                vol.Required("charging_positive", default=False): SWITCH,
                vol.Required("bus_voltage", default=False): SWITCH,
                vol.Required("add_modules", default=False): SWITCH,
                vol.Required("topology", default=Topology.PARALLEL.value): _TOPOLOGY,
            }
        )
        return self.async_show_form(
            step_id="entities",
            data_schema=self.add_suggested_values_to_schema(schema, known),
            errors=errors,
        )

    async def async_step_module(
        self, user_input: Answers | None = None
    ) -> ConfigFlowResult:
        """Ask for one module's sensors. With none, the module is left out."""
        errors: dict[str, str] = {}
        number = len(self.sensors.modules) + 1
        new = ModuleSensors(id=ulid_now(), name=f"Module {number}", sensors={})
        before = self._to_review[0] if self._to_review else new
        if user_input is not None and not (errors := self._module_errors(user_input)):
            self._to_review = self._to_review[1:]
            if sensors := sensors_in(user_input, MODULE_QUANTITIES):
                module = replace(
                    _edited(before, sensors, MODULE_QUANTITIES),
                    name=user_input["name"].strip(),
                    rated_energy=user_input.get("rated_energy"),
                )
                modules = (*self.sensors.modules, module)
                self.sensors = replace(self.sensors, modules=modules)
            return await self._go_on(more=user_input["add_another"])
        known = user_input or asdict(before) | before.sensors
        schema = vol.Schema(
            {
                vol.Required("name", default=before.name): TEXT,
                **sensor_fields(self.hass, MODULE_QUANTITIES, known),
                vol.Optional("rated_energy"): RATED_ENERGY,
                vol.Required("add_another", default=len(self._to_review) > 1): SWITCH,
            }
        )
        if user_input is None:
            # The form's field is the number that was entered, and not its sensor.
            known["rated_energy"] = before.rated_energy
        return self.async_show_form(
            step_id="module",
            data_schema=self.add_suggested_values_to_schema(schema, known),
            errors=errors,
            description_placeholders={"number": str(number)},
        )

    async def _go_on(self, *, more: bool) -> ConfigFlowResult:
        if more and len(self.sensors.modules) < MAX_MODULES:
            return await self.async_step_module()
        return await self.async_sensors_chosen()

    def _module_errors(self, answers: Answers) -> dict[str, str]:
        sensors, bank = sensors_in(answers, MODULE_QUANTITIES), self.sensors
        errors = sensor_errors(self.hass, sensors)
        names = {"", *(module.name for module in bank.modules)}
        if sensors and answers["name"].strip() in names:
            errors["name"] = "name_taken"
        last_chance = not (bank.modules or answers["add_another"])
        if "soc" not in sensors | bank.sensors and (sensors or last_chance):
            errors["soc"] = "soc_needed"
        return errors
