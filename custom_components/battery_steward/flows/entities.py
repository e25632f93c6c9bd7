"""Ask for the sensors that make up a bank."""

from abc import ABC, abstractmethod
from collections.abc import Iterable
from dataclasses import asdict, replace

import voluptuous as vol
from homeassistant.config_entries import ConfigFlow, ConfigFlowResult
from homeassistant.util.ulid import ulid_now

from ..battery.snapshot import Topology
from ..devices.device import MAX_MODULES
from ..sources.entities import (
    BANK_QUANTITIES,
    MODULE_QUANTITIES,
    BankSensors,
    ModuleSensors,
)
from ..sources.states import unit_fits
from .forms import RATED_ENERGY, SWITCH, TEXT, Answers, choice, entity

_SENSOR = entity("sensor", "number", "input_number")
_TOPOLOGY = choice("topology", Topology)
_BANK = vol.Schema(
    {
        **{vol.Optional(quantity): _SENSOR for quantity in BANK_QUANTITIES},
        vol.Required("charging_positive", default=False): SWITCH,
        vol.Required("bus_voltage", default=False): SWITCH,
        vol.Required("add_modules", default=False): SWITCH,
        vol.Required("topology", default=Topology.PARALLEL.value): _TOPOLOGY,
    }
)


def _sensors(answers: Answers, quantities: Iterable[str]) -> dict[str, str]:
    return {name: answers[name] for name in quantities if name in answers}


class EntitySteps(ConfigFlow, ABC):
    """Asks for the bank's sensors, and then for each module's."""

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
            sensors = _sensors(user_input, BANK_QUANTITIES)
            errors = self._wrong_units(sensors)
            if "soc" not in sensors and not user_input["add_modules"]:
                errors["soc"] = "soc_needed"
            if ("charge_power" in sensors) != ("discharge_power" in sensors):
                errors["charge_power"] = "both_powers_needed"
            if not errors:
                self._to_review = before.modules
                self.sensors = BankSensors(
                    sensors=sensors,
                    charging_positive=user_input["charging_positive"],
                    topology=Topology(user_input["topology"]),
                    bus_voltage=user_input["bus_voltage"],
                )
                return await self._go_on(more=user_input["add_modules"])
        known = asdict(before) | before.sensors | {"add_modules": bool(before.modules)}
        return self.async_show_form(
            step_id="entities",
            data_schema=self.add_suggested_values_to_schema(_BANK, user_input or known),
            errors=errors,
        )

    async def async_step_module(
        self, user_input: Answers | None = None
    ) -> ConfigFlowResult:
        """Ask for one module's sensors. With none, the module is left out."""
        errors: dict[str, str] = {}
        earlier = self._to_review[0] if self._to_review else None
        if user_input is not None and not (errors := self._module_errors(user_input)):
            self._to_review = self._to_review[1:]
            if sensors := _sensors(user_input, MODULE_QUANTITIES):
                module = ModuleSensors(
                    id=earlier.id if earlier else ulid_now(),
                    name=user_input["name"].strip(),
                    sensors=sensors,
                    rated_energy=user_input.get("rated_energy"),
                )
                modules = (*self.sensors.modules, module)
                self.sensors = replace(self.sensors, modules=modules)
            return await self._go_on(more=user_input["add_another"])
        number = len(self.sensors.modules) + 1
        schema = vol.Schema(
            {
                vol.Required(
                    "name", default=earlier.name if earlier else f"Module {number}"
                ): TEXT,
                **{vol.Optional(quantity): _SENSOR for quantity in MODULE_QUANTITIES},
                vol.Optional("rated_energy"): RATED_ENERGY,
                vol.Required("add_another", default=len(self._to_review) > 1): SWITCH,
            }
        )
        known = asdict(earlier) | earlier.sensors if earlier else None
        return self.async_show_form(
            step_id="module",
            data_schema=self.add_suggested_values_to_schema(
                schema, user_input or known
            ),
            errors=errors,
            description_placeholders={"number": str(number)},
        )

    async def _go_on(self, *, more: bool) -> ConfigFlowResult:
        if more and len(self.sensors.modules) < MAX_MODULES:
            return await self.async_step_module()
        return await self.async_sensors_chosen()

    def _module_errors(self, answers: Answers) -> dict[str, str]:
        sensors, bank = _sensors(answers, MODULE_QUANTITIES), self.sensors
        errors = self._wrong_units(sensors)
        names = {"", *(module.name for module in bank.modules)}
        if sensors and answers["name"].strip() in names:
            errors["name"] = "name_taken"
        last_chance = not (bank.modules or answers["add_another"])
        if "soc" not in sensors | bank.sensors and (sensors or last_chance):
            errors["soc"] = "soc_needed"
        return errors

    def _wrong_units(self, sensors: dict[str, str]) -> dict[str, str]:
        return {
            quantity: "wrong_unit"
            for quantity, entity_id in sensors.items()
            if (state := self.hass.states.get(entity_id))
            and not unit_fits(state, quantity)
        }
