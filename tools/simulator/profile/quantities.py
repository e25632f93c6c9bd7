"""What a simulated bank or module shows for each name in a profile."""

from ..battery import Battery
from ..module import SimModule
from .coding import Value

_READINGS = {
    "cell_voltage_min": "min_cell_voltage",
    "cell_voltage_max": "max_cell_voltage",
    "max_charge_current": "max_current",
    "max_discharge_current": "max_current",
    "max_charge_power": "rated_power",
    "max_discharge_power": "rated_power",
    "soc_window_min": "cutoff_soc",
    "soc_window_max": "soc_limit",
}


def _cells(battery: Battery) -> Value:
    lowest, mean, highest, count = (
        battery.reading(quantity)
        for quantity in (
            "min_cell_voltage",
            "cell_voltage",
            "max_cell_voltage",
            "cell_count",
        )
    )
    if lowest is None or mean is None or highest is None or count is None:
        return None
    return [lowest, highest, *[mean] * (int(count) - 2)]


def quantity(battery: Battery, name: str) -> Value:
    """Give a named value. A driver's extras are 0 unless a quirk says otherwise."""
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
