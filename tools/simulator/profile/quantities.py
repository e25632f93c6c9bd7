"""What a simulated bank or module shows for each name in a profile."""

from custom_components.battery_steward.devices.alarms import AlarmMap
from custom_components.battery_steward.devices.profile.values import Register

from ..bank import SimBank, members
from ..battery import Battery
from ..module import SimModule
from .coding import Value

_READINGS = {
    "cell_voltage_min": "min_cell_voltage",
    "cell_voltage_max": "max_cell_voltage",
    "temperature_max": "temperature",
    "max_charge_current": "max_current",
    "max_discharge_current": "max_current",
    "max_charge_power": "rated_power",
    "max_discharge_power": "rated_power",
    "soc_window_min": "cutoff_soc",
    "soc_window_max": "soc_limit",
}


def _cells(battery: Battery) -> Value:
    """Give a module's cells, a string's, or those of the first of parallel modules."""
    series = isinstance(battery, SimBank) and battery.topology == "series"
    modules = members(battery)[: None if series else 1]
    cells = [volts for module in modules for volts in module.cell_voltages]
    lowest, highest = map(battery.reading, ("min_cell_voltage", "max_cell_voltage"))
    if lowest is None or highest is None:
        return None
    if battery.voltage_noise or battery.reported.keys() & _READINGS.values():
        cells[cells.index(min(cells))], cells[cells.index(max(cells))] = lowest, highest
    return cells


def _alarm_word(battery: Battery, meaning: AlarmMap) -> int:
    """Give the first bit, or code, of each alarm that the register can show."""
    word = 0
    for rule in meaning.rules:
        kinds = {
            kind
            for part in (battery, *members(battery))
            for kind in (part.protections if rule.tripped else part.warnings)
        }
        # A device with one flag for everything raises it whatever the cause.
        if rule.kind in kinds or (kinds and len(meaning.rules) == 1):
            first = min(rule.numbers)
            word = first if meaning.codes else word | 1 << first
    return word


def quantity(battery: Battery, name: str, register: Register) -> Value:
    """Give a named value. A driver's extras are 0 unless a quirk says otherwise."""
    if register.alarms:
        return _alarm_word(battery, register.alarms)
    if name == "serial":
        return battery.serial
    if name == "cell_voltages":
        return _cells(battery)
    if name.startswith("extra_"):
        return battery.reported.get(name, 0)
    if name == "connected" and isinstance(battery, SimModule):
        return battery.connected
    return battery.reading(
        name if name in battery.reported else _READINGS.get(name, name)
    )
