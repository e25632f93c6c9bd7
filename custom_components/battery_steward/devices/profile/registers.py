"""Registers and checks, built from a file's entries and its defaults."""

from collections.abc import Mapping
from dataclasses import replace
from itertools import chain
from typing import Any

from ...battery.snapshot import AlarmKind
from ..alarms import AlarmMap, AlarmRule
from ..bus import LinkSettings
from .document import Document, Path
from .model import Check
from .schema import TEXTS
from .values import WIDTHS, Register, Value

_LAST_ADDRESS = 0xFFFF
_TESTS = ("like", "one_of", "between", "cells_add_up", "any")

type Data = Mapping[str, Any]


class Registers:
    """A builder of registers. A method's `path` gives the line for an error."""

    def __init__(self, document: Document, data: Data) -> None:
        self.error = document.error
        self.manners = LinkSettings(**data.get("link", {}))
        self._defaults = data.get("registers", {})
        values = (
            data["modules"]["values"] if "modules" in data else data.get("bank", {})
        )
        self._has_cells = values.keys() >= {"voltage", "cell_voltages"}

    def words(self, address: int, path: Path) -> int:
        """Convert an address or a distance of the file to words."""
        if not self.manners.byte_addresses:
            return address
        if address % 2:
            raise self.error(path, "odd_address")
        return address // 2

    def check_reach(self, register: Register, path: Path) -> None:
        """Refuse a register outside the address space."""
        end = _LAST_ADDRESS // 2 if self.manners.byte_addresses else _LAST_ADDRESS
        if register.address < 0 or register.address + register.size - 1 > end:
            raise self.error(path, "out_of_reach")

    def single(self, data: Data, path: Path) -> Register:
        """Make the register of one number."""
        if data.get("length", 1) != 1:
            raise self.error(path, "not_here", name="length")
        return self._register(data, path)

    def values(self, data: Data, path: Path) -> dict[str, Value]:
        """Make the registers of a section."""
        return {
            name: tuple(
                self._alarm(choice, (*path, name, index))
                if name == "alarms"
                else self._value(choice, (*path, name, index), text=name in TEXTS)
                for index, choice in enumerate(choices)
            )
            for name, choices in data.items()
        }

    def checks(self, data: Data, path: Path, key: str) -> tuple[Check, ...]:
        """Make the checks under a key."""
        return tuple(
            self._check(check, (*path, key, index))
            for index, check in enumerate(data.get(key, ()))
        )

    def _value(self, data: Data, path: Path, *, text: bool) -> Register:
        register = self._register(data, path, text=text)
        return replace(register, slow=True) if "only_if" in data else register

    def _alarm(self, data: Data, path: Path) -> Register:
        coils = data.get("table") == "coils"
        register = self._register(data, path) if coils else self.single(data, path)
        rules = tuple(
            AlarmRule(AlarmKind(kind), level == "tripped", tuple(chain(*runs)))
            for level in ("warning", "tripped")
            for kind, runs in data.get(level, {}).items()
        )
        if not rules:
            raise self.error(path, "missing_key", name="warning")
        codes = data.get("codes", False)
        width = register.length if coils else 16 * register.size
        if not codes and any(bit >= width for rule in rules for bit in rule.numbers):
            raise self.error(path, "whole_number", low=0, high=width - 1)
        name = data.get("name", f"register {data['address']}")
        return replace(
            register,
            alarms=AlarmMap(name, rules, codes),
            # All ones is a device's way to say that it has no value.
            missing=(*register.missing, -1),
            slow=register.slow or coils,
        )

    def _register(self, data: Data, path: Path, *, text: bool = False) -> Register:
        defaults = self._defaults
        kind = data.get("type", "string" if text else "u16")
        if text != (kind == "string"):
            choices = "string" if text else ", ".join(WIDTHS)
            raise self.error((*path, "type"), "choice", choices=choices)
        if text and "length" not in data:
            raise self.error(path, "missing_key", name="length")
        bits = data.get("bits")
        if bits and (
            kind != "u16" or bits[0] > bits[1] or {"scale", "offset"} & {*data}
        ):
            raise self.error((*path, "bits"), "bits")
        low_first = data.get("word_order", defaults.get("word_order")) == "low_first"
        register = Register(
            address=self.words(data["address"], path),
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
            stride=self.words(data["stride"], path) if "stride" in data else None,
            slow=data.get("slow", False),
        )
        if WIDTHS.get(kind, register.length) > self.manners.max_block:
            raise self.error(path, "longer_than_block")
        self.check_reach(register, path)
        return register

    def _check(self, data: Data, path: Path) -> Check:
        if sum(bool(data.get(test)) for test in _TESTS) != 1:
            raise self.error(path, "exactly_one", keys=", ".join(_TESTS))
        if data.get("cells_add_up"):
            if not self._has_cells:
                keys = "cells_add_up, voltage, cell_voltages"
                raise self.error(path, "together", keys=keys)
            return Check(cells_add_up=True)
        if "any" in data:
            return Check(any_of=self.checks(data, path, "any"))
        if "address" not in data:
            raise self.error(path, "missing_key", name="address")
        if "like" in data:
            register = self._register(data, path, text=True)
            return Check(register=register, like=tuple(data["like"]))
        between = data.get("between")
        return Check(
            register=self.single(data, path),
            one_of=tuple(data.get("one_of", ())),
            between=(min(between), max(between)) if between else None,
        )
