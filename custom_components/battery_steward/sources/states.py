"""The states of other integrations' entities, as numbers in our units."""

import math
from collections.abc import Mapping

from homeassistant.const import (
    ATTR_UNIT_OF_MEASUREMENT,
    PERCENTAGE,
    STATE_OFF,
    STATE_ON,
    UnitOfElectricCurrent,
    UnitOfElectricPotential,
    UnitOfEnergy,
    UnitOfPower,
    UnitOfTemperature,
)
from homeassistant.core import HomeAssistant, State
from homeassistant.helpers import entity_registry as er
from homeassistant.util.unit_conversion import (
    BaseUnitConverter,
    ElectricCurrentConverter,
    ElectricPotentialConverter,
    EnergyConverter,
    PowerConverter,
    TemperatureConverter,
)

from ..battery.plausible import plausible
from ..storage.options import Options
from ..storage.sensors import POWERS

_CONVERTED: Mapping[str, tuple[type[BaseUnitConverter], str]] = {
    **dict.fromkeys(
        ("voltage", "cell_voltage_min", "cell_voltage_max", "cell_voltages"),
        (ElectricPotentialConverter, UnitOfElectricPotential.VOLT),
    ),
    **dict.fromkeys(POWERS, (PowerConverter, UnitOfPower.WATT)),
    **dict.fromkeys(
        ("energy_charged", "energy_discharged", "rated_energy"),
        (EnergyConverter, UnitOfEnergy.KILO_WATT_HOUR),
    ),
    "current": (ElectricCurrentConverter, UnitOfElectricCurrent.AMPERE),
    "temperature": (TemperatureConverter, UnitOfTemperature.CELSIUS),
}
_AMPERE_HOURS = {"Ah": 1, "mAh": 0.001}
_IN_ANY_UNIT = ("cycles", "cell_count", "cell_voltage_list")


def number_in(state: State | None) -> float | None:
    """Give a state as a number, if it is a finite one."""
    try:
        value = float(state.state) if state else math.nan
    except ValueError:
        return None
    return value if math.isfinite(value) else None


def _fits(unit: str | None, quantity: str) -> bool:
    if not unit or quantity in _IN_ANY_UNIT:
        return True
    if quantity in _CONVERTED:
        return unit in _CONVERTED[quantity][0].VALID_UNITS
    return unit in (_AMPERE_HOURS if quantity == "rated_capacity" else (PERCENTAGE,))


def unit_fits(state: State, quantity: str) -> bool:
    """Say whether a state's unit is one for this quantity. None is taken as ours."""
    return _fits(state.attributes.get(ATTR_UNIT_OF_MEASUREMENT), quantity)


def entity_fits(hass: HomeAssistant, entity_id: str, quantity: str) -> bool:
    """Say the same of an entity, which may be disabled or not have started yet."""
    if state := hass.states.get(entity_id):
        return unit_fits(state, quantity)
    entity = er.async_get(hass).async_get(entity_id)
    return _fits(entity.unit_of_measurement if entity else None, quantity)


def quantity_in(state: State | None, quantity: str) -> float | None:
    """Give a state in our unit for this quantity, if that is a finite number."""
    value = number_in(state)
    if state is None or value is None or not unit_fits(state, quantity):
        return None
    unit = state.attributes.get(ATTR_UNIT_OF_MEASUREMENT)
    if unit and quantity in _CONVERTED:
        converter, ours = _CONVERTED[quantity]
        value = converter.convert(value, unit, ours)
    elif unit and quantity == "rated_capacity":
        value *= _AMPERE_HOURS[unit]
    return value if math.isfinite(value) else None


def ambient_temperature(hass: HomeAssistant, options: Options) -> float | None:
    """Read the owner's ambient sensor, if there is one."""
    if options.ambient_sensor is None:
        return None
    state = hass.states.get(options.ambient_sensor)
    return plausible("temperature", quantity_in(state, "temperature"))


def lift_wanted(hass: HomeAssistant, options: Options) -> bool | None:
    """Say whether the owner's entity asks for a full battery, if it can be read."""
    if options.lift_entity is None:
        return False
    state = hass.states.get(options.lift_entity)
    if state and state.state in (STATE_ON, STATE_OFF):
        return state.state == STATE_ON
    if (value := number_in(state)) is None:
        return None
    below, above = options.lift_below, options.lift_above
    return (below is not None and value < below) or (
        above is not None and value > above
    )
