"""Read numbers from other integrations' entities, in our units."""

import math
from collections.abc import Mapping

from homeassistant.const import (
    ATTR_UNIT_OF_MEASUREMENT,
    STATE_OFF,
    STATE_ON,
    UnitOfElectricCurrent,
    UnitOfElectricPotential,
    UnitOfEnergy,
    UnitOfPower,
    UnitOfTemperature,
)
from homeassistant.core import HomeAssistant, State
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

_POWER = (PowerConverter, UnitOfPower.WATT)
_ENERGY = (EnergyConverter, UnitOfEnergy.KILO_WATT_HOUR)
_UNITS: Mapping[str, tuple[type[BaseUnitConverter], str]] = {
    "voltage": (ElectricPotentialConverter, UnitOfElectricPotential.VOLT),
    "current": (ElectricCurrentConverter, UnitOfElectricCurrent.AMPERE),
    "temperature": (TemperatureConverter, UnitOfTemperature.CELSIUS),
    "power": _POWER,
    "charge_power": _POWER,
    "discharge_power": _POWER,
    "energy_charged": _ENERGY,
    "energy_discharged": _ENERGY,
}


def number_in(state: State | None) -> float | None:
    """Give a state as a number, if it is one."""
    try:
        value = float(state.state) if state else math.nan
    except ValueError:
        return None
    return value if math.isfinite(value) else None


def unit_fits(state: State, quantity: str) -> bool:
    """Say whether an entity's unit is one for this quantity. None is taken as ours."""
    unit = state.attributes.get(ATTR_UNIT_OF_MEASUREMENT)
    valid = _UNITS[quantity][0].VALID_UNITS if quantity in _UNITS else {"%"}
    return not unit or unit in valid


def quantity_in(state: State | None, quantity: str) -> float | None:
    """Give a state in our unit for this quantity."""
    value = number_in(state)
    if state is None or value is None or not unit_fits(state, quantity):
        return None
    unit = state.attributes.get(ATTR_UNIT_OF_MEASUREMENT)
    if not unit or quantity not in _UNITS:
        return value
    converter, ours = _UNITS[quantity]
    return converter.convert(value, unit, ours)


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
