"""The schema of a profile file."""

from typing import Any

import voluptuous as vol

from ...battery.snapshot import AlarmKind, Topology
from ..device import MAX_MODULES, QUANTITIES
from .drivers import DRIVERS
from .rules import (
    choice,
    listed,
    mapping,
    names,
    number,
    pair,
    scale,
    switch,
    text,
    unit_range,
    whole,
)
from .values import WIDTHS

FORMAT_VERSION = 1
TEXTS = ("model", "firmware", "serial")
BANK_VALUES = (
    *QUANTITIES,
    "cell_voltages",
    "cutoff_soc",
    "reserve_soc",
    "soc_window_min",
    "soc_window_max",
)
MODULE_VALUES = (*QUANTITIES, "cell_voltages", "connected", "serial")


def _check(value: Any) -> Any:
    return _CHECK(value)


_ADDRESS = whole(0, 0xFFFF)
_UNIT = whole(0, 255)
_TABLE = choice("holding", "input")
_WORD_ORDER = choice("high_first", "low_first")
_SENTINELS = listed(whole(-(1 << 63), (1 << 64) - 1), least=0)

_REGISTER = {
    "address": _ADDRESS,
    "type": choice(*WIDTHS, "string"),
    "length": whole(1, 125),
    "table": _TABLE,
    "word_order": _WORD_ORDER,
    "scale": scale,
    "offset": number(),
    "missing": _SENTINELS,
    "bits": pair(whole(0, 15)),
}
_ON_ANY_UNIT = {**_REGISTER, "unit": _UNIT}
_CHECK = vol.Schema(
    mapping(
        {
            **_ON_ANY_UNIT,
            "like": listed(text),
            "one_of": listed(number()),
            "between": pair(number()),
            "cells_add_up": switch,
            "any": listed(_check, most=8),
        }
    )
)
_CHECKS = listed(_check, most=8, least=0)
_STRIDE = {"stride": whole(0, 0xFFFF)}
_ALARM_NUMBERS = mapping({kind.value: listed(unit_range) for kind in AlarmKind})
_ALARM = {
    "address": _ADDRESS,
    "table": choice("holding", "input", "coils"),
    "type": choice("u16", "u32"),
    "word_order": _WORD_ORDER,
    "length": whole(1, 256),
    "slow": switch,
    "name": text,
    "codes": switch,
    "warning": _ALARM_NUMBERS,
    "tripped": _ALARM_NUMBERS,
}


def _choices(keys: dict[str, Any], most: int = 4) -> Any:
    return listed(mapping(keys, ["address"]), most=most)


def _section(values: tuple[str, ...], place: dict[str, Any], **more: Any) -> Any:
    """Take the values of a bank or a module, which are placed by different keys."""
    value = {**_REGISTER, **place, "slow": switch, **more}
    return mapping(
        dict.fromkeys(values, _choices(value))
        | {
            "cell_voltages": _choices(value | {"length": whole(1, 1000)}),
            "alarms": _choices(_ALARM | place, most=32),
        }
    )


_SETTING = {**_ON_ANY_UNIT, "stride": whole(1, 0xFFFF)}
_MODE = {
    **_SETTING,
    "value": number(),
    "optional": switch,
    "always": switch,
    "release": mapping(
        {"value": number(), "work_mode": _ADDRESS}, ["value", "work_mode"]
    ),
}
_LIMIT = {
    **_ON_ANY_UNIT,
    "min": number(low=0),
    "max": number(low=0),
    "step": whole(1, 1000),
    "function": choice("6", "16"),
    "storage": choice("stored", "volatile"),
    "lapses_after": number(5, 86400),
    "first": listed(mapping(_MODE, ["address", "value"]), most=8),
    "only_if": _CHECKS,
}
_CODES = dict.fromkeys(("stop", "charge", "discharge"), whole(0, 0xFFFF))
_SET_POINT = {
    **_LIMIT,
    **_SETTING,
    "min": number(high=0),
    "per_module": switch,
    "charge_address": _ADDRESS,
    "direction": mapping({**_SETTING, **_CODES}, ["address", *_CODES]),
}
_GATE = {
    **_LIMIT,
    "measures": choice("current", "power"),
    "discharge_limit": mapping(_ON_ANY_UNIT, ["address"]),
}
_NEEDED = ("address", "min", "max")
_LIMITS = {
    "soc": mapping(_LIMIT, _NEEDED),
    "gate": mapping(_GATE, _NEEDED),
    "set_point": mapping(_SET_POINT, _NEEDED),
}

PROFILE = vol.Schema(
    mapping(
        {
            "name": text,
            "version": choice(str(FORMAT_VERSION)),
            "manufacturer": text,
            "topology": choice(*Topology),
            "voltage_of": choice("cells", "bus"),
            "nominal_cell_voltage": number(1, 5),
            "cutoff_soc": number(0, 90),
            "detection_order": whole(0, 100),
            "driver": choice(*DRIVERS),
            "link": mapping(
                {
                    "timeout": number(0.1, 30),
                    "stall": number(0, 60),
                    "pause": number(0, 5),
                    "connect_delay": number(0, 30),
                    "max_block": whole(1, 125),
                    "max_gap": whole(0, 124),
                    "byte_addresses": switch,
                }
            ),
            "registers": mapping(
                {
                    "table": _TABLE,
                    "word_order": _WORD_ORDER,
                    "missing": mapping(dict.fromkeys(WIDTHS, _SENTINELS)),
                }
            ),
            "recognise": _CHECKS,
            "nameplate": mapping(dict.fromkeys(TEXTS, _choices(_ON_ANY_UNIT))),
            "bank": _section(BANK_VALUES, {"unit": _UNIT}, only_if=_CHECKS),
            "extras": names(_choices(_ON_ANY_UNIT | {"slow": switch})),
            "modules": mapping(
                {
                    "values": _section(MODULE_VALUES, _STRIDE),
                    "present": listed(choice(*MODULE_VALUES)),
                    "stride": whole(1, 0xFFFF),
                    "count": whole(1, MAX_MODULES),
                    "count_from": mapping(_REGISTER, ["address"]),
                    "addresses": listed(_ADDRESS, most=MAX_MODULES),
                    "on_units": listed(_UNIT, most=4),
                    "units": listed(unit_range, most=MAX_MODULES),
                    "recognise": _CHECKS,
                    "share_converter": switch,
                },
                required=["values"],
            ),
            "limits": mapping(_LIMITS),
        },
        required=["name"],
    )
)
