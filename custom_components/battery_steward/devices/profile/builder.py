"""Check a parsed file as a whole and make a Profile of it."""

from collections.abc import Mapping
from typing import Any

import voluptuous as vol

from ...battery.snapshot import Topology
from ..bus import Manners
from ..limit import LimitKind
from .document import Document, Path
from .model import Check, Mode, Modules, Profile, Writable
from .schema import PROFILE, TEXTS
from .values import WIDTHS, Register, Value

_LAST_ADDRESS = 0xFFFF
_MAX_REGISTERS = 20_000

type _Data = Mapping[str, Any]


def extended(base: Any, changes: Any) -> Any:
    """Lay one profile over another, key by key. An empty value removes its key."""
    if not isinstance(changes, dict):
        return changes
    merged = dict(base) if isinstance(base, dict) else {}
    for key, value in changes.items():
        if value is None:
            merged.pop(key, None)
        else:
            merged[key] = extended(merged.get(key), value)
    return merged


class Builder:
    """Makes the checks that involve more than one value."""

    def __init__(self, document: Document, data: Any) -> None:
        self._error = document.error
        try:
            self._data: _Data = PROFILE(data)
        except vol.Invalid as error:
            path = [p if isinstance(p, int) else str(p) for p in error.path]
            raise document.error(path, str(error.msg)) from error
        self._manners = Manners(**self._data.get("link", {}))

    def profile(self, key: str, *, built_in: bool) -> Profile:
        """Build the profile."""
        data = self._data
        if not data.get("bank") and "modules" not in data:
            raise self._error((), "a profile needs bank or modules")
        values: dict[str, Value] = {}
        for section in ("nameplate", "bank"):
            values |= self._values(data.get(section, {}), (section,))
        extras = self._values(data.get("extras", {}), ("extras",))
        return Profile(
            key=key,
            name=data["name"],
            manufacturer=data.get("manufacturer"),
            built_in=built_in,
            topology=Topology(data.get("topology", Topology.PARALLEL)),
            cell_side_voltage=data.get("voltage_of") != "bus",
            nominal_cell_voltage=data.get("nominal_cell_voltage"),
            detection_order=data.get("detection_order", 50) if built_in else -1,
            manners=self._manners,
            recognise=self._checks(data, (), "recognise"),
            values=values | {f"extra_{name}": value for name, value in extras.items()},
            modules=self._modules(data["modules"]) if "modules" in data else None,
            limits={
                LimitKind(kind): self._writable(limit, ("limits", kind))
                for kind, limit in data.get("limits", {}).items()
            },
            driver=data.get("driver"),
        )

    def _words(self, address: int, path: Path) -> int:
        if not self._manners.byte_addresses:
            return address
        if address % 2:
            raise self._error(path, "byte addresses have to be even")
        return address // 2

    def _check_reach(self, register: Register, path: Path) -> None:
        end = _LAST_ADDRESS // 2 if self._manners.byte_addresses else _LAST_ADDRESS
        if register.address < 0 or register.address + register.size - 1 > end:
            raise self._error(path, "this reaches beyond the addresses 0 to 65535")

    def _register(self, data: _Data, path: Path, *, text: bool = False) -> Register:
        defaults = self._data.get("registers", {})
        kind = data.get("type", "string" if text else "u16")
        if text != (kind == "string"):
            raise self._error(
                path, "this has to be " + ("a string" if text else "a number")
            )
        if text and "length" not in data:
            raise self._error(path, "a string needs a length, in words")
        if kind == "f32" and "missing" in data:
            raise self._error(path, "a float is missing when it is NaN; remove missing")
        bits = data.get("bits")
        if bits and (
            kind != "u16" or bits[0] > bits[1] or {"scale", "offset"} & {*data}
        ):
            raise self._error(path, "bits are [lowest, highest] of a u16 with no scale")
        low_first = data.get("word_order", defaults.get("word_order")) == "low_first"
        register = Register(
            address=self._words(data["address"], path),
            type=kind,
            length=data.get("length", 1),
            table=data.get("table", defaults.get("table", "holding")),
            word_order="little" if low_first else "big",
            scale=data.get("scale", 1),
            offset=data.get("offset", 0),
            missing=tuple(
                data.get("missing", defaults.get("missing", {}).get(kind, ()))
            ),
            bits=(bits[0], bits[1] - bits[0] + 1) if bits else None,
            unit=data.get("unit"),
            stride=self._words(data["stride"], path) if "stride" in data else None,
        )
        if WIDTHS.get(kind, register.length) > self._manners.max_block:
            raise self._error(path, "this is longer than link.max_block")
        self._check_reach(register, path)
        return register

    def _single(self, data: _Data, path: Path) -> Register:
        if data.get("length", 1) != 1:
            raise self._error(path, "this is one number and takes no length")
        return self._register(data, path)

    def _values(self, data: _Data, path: Path) -> dict[str, Value]:
        return {
            name: tuple(
                self._register(choice, (*path, name, index), text=name in TEXTS)
                for index, choice in enumerate(choices)
            )
            for name, choices in data.items()
        }

    def _checks(self, data: _Data, path: Path, key: str) -> tuple[Check, ...]:
        return tuple(
            self._check(check, (*path, key, index))
            for index, check in enumerate(data.get(key, ()))
        )

    def _check(self, data: _Data, path: Path) -> Check:
        tests = ("like", "one_of", "between", "cells_add_up", "any")
        if sum(bool(data.get(test)) for test in tests) != 1:
            raise self._error(path, f"a check needs exactly one of {', '.join(tests)}")
        if data.get("cells_add_up"):
            return Check(cells_add_up=True)
        if "any" in data:
            return Check(any_of=self._checks(data, path, "any"))
        if "address" not in data:
            raise self._error(path, "address is missing")
        if "like" in data:
            return Check(
                register=self._register(data, path, text=True), like=tuple(data["like"])
            )
        between = data.get("between")
        return Check(
            register=self._single(data, path),
            one_of=tuple(data.get("one_of", ())),
            between=(min(between), max(between)) if between else None,
        )

    def _shifts(self, data: _Data, path: Path) -> tuple[int, ...]:
        if sum(way in data for way in ("stride", "addresses", "units")) != 1:
            raise self._error(path, "give exactly one of stride, addresses and units")
        if ("stride" in data) != ("count" in data):
            raise self._error(path, "stride and count go together")
        if "stride" in data:
            stride = self._words(data["stride"], (*path, "stride"))
            return tuple(index * stride for index in range(data["count"]))
        bases = [
            self._words(a, (*path, "addresses")) for a in data.get("addresses", ())
        ]
        return tuple(base - bases[0] for base in bases)

    def _modules(self, data: _Data) -> Modules:
        path = ("modules",)
        shifts = self._shifts(data, path)
        values = self._values(data["values"], (*path, "values"))
        if not values:
            raise self._error((*path, "values"), "a module needs at least one value")
        units = tuple(
            dict.fromkeys(unit for run in data.get("units", ()) for unit in run)
        )
        words = sum(register.size for value in values.values() for register in value)
        if words * len(shifts or units) > _MAX_REGISTERS:
            raise self._error(path, f"this reads more than {_MAX_REGISTERS} registers")
        for name, registers in values.items():
            for register in registers:
                for index, shift in enumerate(shifts):
                    self._check_reach(
                        register.in_slot(index, shift), (*path, "values", name)
                    )
        present = tuple(data.get("present", ()))
        if not values.keys() >= set(present):
            raise self._error((*path, "present"), "this has to name module values")
        count_from = data.get("count_from")
        return Modules(
            values=values,
            present=present or tuple(values),
            shifts=shifts,
            count_from=count_from and self._single(count_from, (*path, "count_from")),
            on_units=tuple(data.get("on_units", ())),
            units=units,
            recognise=self._checks(data, path, "recognise"),
            share_converter=data.get("share_converter", False),
        )

    def _setting(self, data: _Data, path: Path, *values: float) -> Register:
        if data.get("table") == "input":
            raise self._error(path, "input registers cannot be written")
        register = self._single({**data, "table": "holding"}, path)
        for value in values:
            if not register.holds(value):
                raise self._error(path, f"{value:g} does not fit this register")
        return register

    def _writable(self, data: _Data, path: Path) -> Writable:
        if data["min"] >= data["max"]:
            raise self._error((*path, "min"), "min has to be below max")
        if path[-1] == LimitKind.SOC and data["max"] > 100:
            raise self._error((*path, "max"), "an SOC limit is in percent, after scale")
        volatile = data.get("storage") == "volatile"
        if "lapses_after" in data and not volatile:
            raise self._error((*path, "lapses_after"), "only a volatile limit lapses")
        return Writable(
            register=self._setting(data, path, data["min"], data["max"]),
            minimum=data["min"],
            maximum=data["max"],
            step=data.get("step", 1),
            function_16=data.get("function") == 16,
            volatile=volatile,
            lapses_after=data.get("lapses_after"),
            first=tuple(
                Mode(
                    register=self._setting(
                        mode, (*path, "first", index), mode["value"]
                    ),
                    value=mode["value"],
                    restore=mode.get("restore", True),
                )
                for index, mode in enumerate(data.get("first", ()))
            ),
            only_if=self._checks(data, path, "only_if"),
        )
