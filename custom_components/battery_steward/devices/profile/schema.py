"""What a profile file may contain."""

import math
from collections.abc import Callable, Collection, Mapping
from difflib import get_close_matches
from typing import Any

import voluptuous as vol

from ...battery.snapshot import Topology
from ..device import MAX_MODULES, QUANTITIES
from .drivers import DRIVERS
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

type _Validator = Callable[[Any], Any]


def _whole(low: int, high: int) -> _Validator:
    def validate(value: Any) -> int:
        if isinstance(value, str) and value.isdecimal():
            value = int(value)
        if type(value) is not int or not low <= value <= high:
            raise vol.Invalid(f"expected a whole number from {low} to {high}")
        return value

    return validate


def _number(low: float = -1e12, high: float = 1e12) -> _Validator:
    def validate(value: Any) -> float:
        try:
            number = math.nan if isinstance(value, bool) else float(value)
        except TypeError, ValueError:
            raise vol.Invalid("expected a number, such as 0.1") from None
        if not low <= number <= high:
            raise vol.Invalid(f"expected a number from {low:g} to {high:g}")
        return number

    return validate


def _scale(value: Any) -> float:
    scale: float = _number()(value)
    if abs(scale) < 1e-9:
        raise vol.Invalid("a scale cannot be 0")
    return scale


def _choice(*choices: str) -> _Validator:
    def validate(value: Any) -> str:
        if not isinstance(value, str) or value.lower() not in choices:
            raise vol.Invalid(f"expected one of {', '.join(choices)}")
        return value.lower()

    return validate


def _listed(item: Any, most: int = 32, least: int = 1) -> Any:
    """Take a list, or a single item in place of a list of one."""
    return vol.All(
        lambda value: value if isinstance(value, list) else [value],
        vol.Length(min=least, max=most, msg=f"expected {least} to {most} entries"),
        [item],
    )


def _pair(item: _Validator) -> Any:
    return vol.All([item], vol.Length(min=2, max=2, msg="expected two numbers"))


def _mapping(fields: Mapping[str, Any], required: Collection[str] = ()) -> Any:
    """Like a plain schema, but it suggests what a mistyped key was meant to be."""

    def check_keys(value: Any) -> Any:
        if not isinstance(value, dict):
            raise vol.Invalid(f"expected keys such as {next(iter(fields))}")
        for key in value:
            if key not in fields:
                close = get_close_matches(key[:40].lower(), fields, 1)
                hint = (
                    f"did you mean {close[0]}?"
                    if close
                    else f"known are {', '.join(fields)}"
                )
                raise vol.Invalid(f"unknown key; {hint}", path=[key[:200]])
        for key in required:
            if key not in value:
                raise vol.Invalid(f"{key} is missing")
        return value

    return vol.All(
        check_keys, {vol.Optional(key): rule for key, rule in fields.items()}
    )


def _unit_range(value: Any) -> list[int]:
    first, _, last = str(value).partition("-")
    low, high = _UNIT(first.strip()), _UNIT((last or first).strip())
    if high < low:
        raise vol.Invalid("expected a rising range, such as 1-16")
    return list(range(low, high + 1))


def _check(value: Any) -> Any:
    return _CHECK(value)


_ADDRESS = _whole(0, 0xFFFF)
_UNIT = _whole(0, 255)
_TABLE = _choice("holding", "input")
_WORD_ORDER = _choice("high_first", "low_first")
_SENTINELS = _listed(_whole(-(1 << 63), (1 << 64) - 1), least=0)
_TEXT = vol.All(str, vol.Length(min=1, max=80))

_REGISTER = {
    "address": _ADDRESS,
    "type": _choice(*WIDTHS, "string"),
    "length": _whole(1, 125),
    "table": _TABLE,
    "word_order": _WORD_ORDER,
    "scale": _scale,
    "offset": _number(),
    "missing": _SENTINELS,
    "bits": _pair(_whole(0, 15)),
}
_ON_ANY_UNIT = {**_REGISTER, "unit": _UNIT}
_BANK_VALUE = _listed(_mapping(_ON_ANY_UNIT, ["address"]), most=4)
_MODULE_VALUE = _listed(
    _mapping({**_REGISTER, "stride": _whole(0, 0xFFFF)}, ["address"]), most=4
)
_CHECK = vol.Schema(
    _mapping(
        {
            **_ON_ANY_UNIT,
            "like": _listed(_TEXT),
            "one_of": _listed(_number()),
            "between": _pair(_number()),
            "cells_add_up": bool,
            "any": _listed(_check, most=8),
        }
    )
)
_CHECKS = _listed(_check, most=8, least=0)
_LIMIT = _mapping(
    {
        **_ON_ANY_UNIT,
        "min": _number(low=0),
        "max": _number(low=0),
        "step": _whole(1, 50),
        "function": vol.In([6, 16], msg="expected 6 or 16"),
        "storage": _choice("stored", "volatile"),
        "lapses_after": _number(5, 86400),
        "first": _listed(
            _mapping(
                {**_ON_ANY_UNIT, "value": _number(), "restore": bool},
                ["address", "value"],
            ),
            most=4,
        ),
        "only_if": _CHECKS,
    },
    required=["address", "min", "max"],
)

PROFILE = vol.Schema(
    _mapping(
        {
            "name": _TEXT,
            "version": vol.In([FORMAT_VERSION], msg="this release reads version 1"),
            "manufacturer": _TEXT,
            "topology": _choice(*Topology),
            "voltage_of": _choice("cells", "bus"),
            "nominal_cell_voltage": _number(1, 5),
            "detection_order": _whole(0, 100),
            "driver": _choice(*DRIVERS),
            "link": _mapping(
                {
                    "timeout": _number(0.1, 30),
                    "pause": _number(0, 5),
                    "connect_delay": _number(0, 30),
                    "max_block": _whole(1, 125),
                    "max_gap": _whole(0, 124),
                    "byte_addresses": bool,
                }
            ),
            "registers": _mapping(
                {
                    "table": _TABLE,
                    "word_order": _WORD_ORDER,
                    "missing": _mapping({t: _SENTINELS for t in WIDTHS if t != "f32"}),
                }
            ),
            "recognise": _CHECKS,
            "nameplate": _mapping(dict.fromkeys(TEXTS, _BANK_VALUE)),
            "bank": _mapping(dict.fromkeys(BANK_VALUES, _BANK_VALUE)),
            "extras": {str: _BANK_VALUE},
            "modules": _mapping(
                {
                    "values": _mapping(dict.fromkeys(MODULE_VALUES, _MODULE_VALUE)),
                    "present": _listed(_choice(*MODULE_VALUES)),
                    "stride": _whole(1, 0xFFFF),
                    "count": _whole(1, MAX_MODULES),
                    "count_from": _mapping(_REGISTER, ["address"]),
                    "addresses": _listed(_ADDRESS, most=MAX_MODULES),
                    "on_units": _listed(_UNIT, most=4),
                    "units": _listed(_unit_range, most=MAX_MODULES),
                    "recognise": _CHECKS,
                    "share_converter": bool,
                },
                required=["values"],
            ),
            "limits": _mapping({"soc": _LIMIT, "gate": _LIMIT}),
        },
        required=["name"],
    )
)
