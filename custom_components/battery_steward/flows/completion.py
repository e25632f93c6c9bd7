"""The last form for a bank of sensors, with the rest filled in from its device."""

from dataclasses import dataclass, replace

import voluptuous as vol
from homeassistant.config_entries import ConfigFlowResult
from homeassistant.core import HomeAssistant
from homeassistant.helpers import entity_registry as er

from ..helpers import async_load_texts, sentence
from ..sources.recognition.batteries import KnownBattery
from ..sources.recognition.candidates import async_home_batteries
from ..sources.recognition.neighbours import guess_readings
from ..sources.recognition.sign import async_charging_positive, async_with_sign
from ..storage.coding import to_dict
from ..storage.sensors import POWERS, BankSensors
from .battery import (
    async_snapshot,
    create_entry,
    entity_fields,
    guessed_size,
    nameplate_fields,
)
from .entities import (
    BANK_QUANTITIES,
    EntitySteps,
    sensor_errors,
    sensor_fields,
    sensors_in,
)
from .forms import SWITCH, Answers

_SIGNED = ("power", "current")


@dataclass(frozen=True)
class _Completion:
    """The owner's sensors with those that were found beside them."""

    sensors: BankSensors
    soc_limit: str | None = None
    capacity: float | None = None


def _enabled_only(hass: HomeAssistant, sensors: BankSensors) -> BankSensors:
    registry = er.async_get(hass)
    return sensors.without(
        *(
            quantity
            for quantity, ids in sensors.readings.items()
            if any(
                (entity := registry.async_get(id_)) and entity.disabled for id_ in ids
            )
        )
    )


async def _async_beside(hass: HomeAssistant, picked: BankSensors) -> KnownBattery:
    """Give the battery that has the picked SOC: a known one, or else a guess."""
    soc = picked.sensors["soc"]
    guessed = BankSensors(sensors=guess_readings(hass, soc) | {"soc": soc})
    sign = await async_charging_positive(hass, guessed)
    guessed = replace(
        guessed,
        charging_positive=picked.charging_positive if sign is None else sign,
        unsigned_current=bool(guessed.entity_ids(*POWERS)),
    )
    for battery in await async_home_batteries(hass):
        for module in battery.sensors.modules:
            if module.sensors.get("soc") == soc:
                part = replace(battery.sensors, modules=(), alarms=module.alarms)
                return KnownBattery(sensors=part.with_readings(module.readings))
        if battery.sensors.sensors.get("soc") != soc:
            continue
        if battery.row:
            return battery
        signs = battery.sensors if battery.sensors.entity_ids(*POWERS) else guessed
        sensors = replace(
            battery.sensors.filled_from(guessed),
            charging_positive=signs.charging_positive,
            unsigned_current=signs.unsigned_current,
        )
        return replace(battery, sensors=sensors)
    return KnownBattery(sensors=guessed)


async def _async_complete(hass: HomeAssistant, picked: BankSensors) -> _Completion:
    if "soc" not in picked.sensors or picked.modules:
        return _Completion(picked)
    battery = await _async_beside(hass, picked)
    found = await async_with_sign(hass, _enabled_only(hass, battery.sensors))
    found = found.readable
    if picked.entity_ids(*POWERS, "current"):
        # The owner's sign is for the owner's sensors, so a found current follows them.
        follows = "current" not in picked.sensors
        found = replace(
            found.without_anywhere(*POWERS),
            charging_positive=picked.charging_positive,
            unsigned_current=follows and bool(found.entity_ids("current")),
        )
    elif not found.entity_ids(*_SIGNED):
        found = replace(found, charging_positive=picked.charging_positive)
    sensors = replace(
        picked.filled_from(found),
        charging_positive=found.charging_positive,
        unsigned_current=found.unsigned_current,
        topology=found.topology if found.modules else picked.topology,
        bus_voltage=picked.bus_voltage or found.bus_voltage,
        modules=found.modules,
    )
    limit = battery.soc_limit
    usable = limit and not limit.needs_more and hass.states.get(limit.entity_id)
    return _Completion(sensors, usable.entity_id if usable else None, battery.capacity)


class CompletionSteps(EntitySteps):
    """The step `entity_battery`, where the owner checks what was filled in."""

    async def async_step_entity_battery(
        self, user_input: Answers | None = None
    ) -> ConfigFlowResult:
        """Ask for what sensors do not tell, and show the sensors that were found."""
        await async_load_texts(self.hass)
        name = sentence(self.hass, "battery")
        completion = await _async_complete(self.hass, self.sensors)
        sensors, errors = completion.sensors, {}
        found = sensors_in(
            sensors.without(*self.sensors.sensors).sensors, BANK_QUANTITIES
        )
        if user_input is not None:
            checked = sensors_in(user_input, found)
            if not (errors := sensor_errors(self.hass, checked)):
                answers = {k: v for k, v in user_input.items() if k not in checked}
                sensors = replace(
                    sensors,
                    sensors=sensors.without(*found).sensors | checked,
                    charging_positive=answers.pop(
                        "charging_positive", sensors.charging_positive
                    ),
                )
                bank = await async_snapshot(self.hass, sensors)
                answers |= guessed_size(bank, answers)
                return create_entry(self, to_dict(sensors), answers, name)
        bank = await async_snapshot(self.hass, sensors)
        known = user_input or found | {"soc_limit_entity": completion.soc_limit}
        fields = nameplate_fields(name, bank, completion.capacity)
        fields |= sensor_fields(self.hass, found, known)
        if "power" in found or ("current" in found and not sensors.unsigned_current):
            sign = vol.Required("charging_positive", default=sensors.charging_positive)
            fields[sign] = SWITCH
        schema = vol.Schema(fields | entity_fields(has_limit=False))
        return self.async_show_form(
            step_id="entity_battery",
            data_schema=self.add_suggested_values_to_schema(schema, known),
            errors=errors,
            description_placeholders={
                "filled": sentence(self.hass, "sensors_filled_in") if found else ""
            },
            last_step=True,
        )
