"""Which quantity of the bank each SunSpec point shows."""

from collections.abc import Mapping

from ..bank import members
from ..battery import Battery
from .definitions import Value

_CELLS = {
    "CellVMax": "max_cell_voltage",
    "CellVMin": "min_cell_voltage",
    "CellVAvg": "cell_voltage",
}
_STATE = {"SoC": "soc", "SoH": "soh"}


def _temperatures(prefix: str) -> dict[str, str]:
    return {
        f"{prefix}Max": "max_temperature",
        f"{prefix}Min": "min_temperature",
        f"{prefix}Avg": "temperature",
    }


def _prefixed(prefix: str, names: Mapping[str, str]) -> dict[str, str]:
    return {prefix + name: quantity for name, quantity in names.items()}


_STRING = _STATE | _CELLS | _temperatures("ModTmp") | {"A": "current"}
_MODULE = _STATE | _CELLS | _temperatures("CellTmp") | {"NCell": "cell_count"}

QUANTITIES: dict[int, dict[str, str]] = {
    1: {},
    124: {"WChaMax": "rated_power", "ChaState": "soc", "InBatV": "voltage"},
    713: _STATE | {"WHRtg": "rated_energy"},
    802: _STATE
    | _CELLS
    | {
        "AHRtg": "rated_capacity",
        "WHRtg": "rated_energy",
        "WChaRteMax": "rated_power",
        "WDisChaRteMax": "rated_power",
        "SoCMin": "cutoff_soc",
        "SocRsvMax": "soc_limit",
        "SoCRsvMin": "reserve_soc",
        "NCyc": "cycles",
        "V": "voltage",
        "A": "current",
        "AChaMax": "max_current",
        "ADisChaMax": "max_current",
        "W": "power",
    },
    803: _temperatures("ModTmp") | {"StrVAvg": "voltage"} | _prefixed("Str", _STRING),
    804: _STRING | {"V": "voltage", "NCyc": "cycles"} | _prefixed("Mod", _MODULE),
    805: _MODULE | {"V": "voltage", "NCyc": "cycles"} | {"CellTmp": "temperature"},
}

_EMPTY, _DISCHARGING, _CHARGING, _FULL, _HOLDING = 2, 3, 4, 5, 6
_ENABLED, _CONTACTOR_CLOSED = 0b01, 0b10
# Evt1's warning and alarm bit for each kind. SunSpec has no bits for single cells.
_EVENT_BITS = {
    "communication": (0, 0),
    "high_temperature": (2, 1),
    "low_temperature": (4, 3),
    "overcurrent": (6, 5),
    "cell_overvoltage": (10, 9),
    "pack_overvoltage": (10, 9),
    "cell_undervoltage": (12, 11),
    "pack_undervoltage": (12, 11),
    "low_soc": (14, 13),
    "cell_imbalance": (17, 17),
    "hardware": (21, 20),
    "insulation": (22, 22),
}
_OTHER_EVENT = (26, 25)


def _charge_state(battery: Battery) -> int:
    if abs(battery.current) > 0.01:
        return _DISCHARGING if battery.current > 0 else _CHARGING
    soc = battery.reading("soc")
    return _FULL if soc == 100 else _EMPTY if soc == 0 else _HOLDING


def _events(battery: Battery) -> int:
    bits = {
        _EVENT_BITS.get(kind, _OTHER_EVENT)[tripped]
        for part in (battery, *members(battery))
        for tripped, kinds in enumerate((part.warnings, part.protections))
        for kind in kinds
    }
    return sum(1 << bit for bit in bits)


def derived(name: str, battery: Battery) -> Value:
    """Give a point that is no plain quantity, or None if it is not implemented."""
    modules = members(battery)
    value: Value = None
    match name:
        case "SN":
            value = battery.serial
        case "Evt1" | "StrEvt1":
            value = _events(battery)
        case "ChaSt":
            value = _charge_state(battery)
        case "St" | "StrSt":
            value = _ENABLED | _CONTACTOR_CLOSED * all(m.connected for m in modules)
        case "ConSt" | "StrConSt":
            value = all(m.connected for m in modules)
        case "SetCon" | "StrSetCon":
            value = 1 if all(m.connected for m in modules) else 2
        case "State":
            value = 3 if any(m.connected for m in modules) else 1
        case "NMod" | "StrNMod":
            value = len(modules)
        case "WHAvail":
            value = sum(m.rated_energy * m.soh * m.bms_soc / 10 for m in modules)
    return value
