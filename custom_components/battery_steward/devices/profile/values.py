"""From a profile's registers to points, and from what was read to quantities."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import chain
from statistics import fmean
from typing import Any, Self

from modbus_connection import WordOrder
from modbus_connection.model import (
    FloatField,
    NumberField,
    PackedBitsField,
    RegisterField,
    StringField,
)

from ...battery.plausible import PLAUSIBLE, plausible
from ..alarms import AlarmMap, decode_alarms
from ..bus import Table
from ..cells import live_cells
from ..device import usable_serial
from ..points import Point, Values

WIDTHS = {"u16": 1, "i16": 1, "u32": 2, "i32": 2, "u64": 4, "i64": 4, "f32": 2}

# Besides NaN, devices give infinity or the largest float where they have no value.
_NO_FLOAT = 3e38
# Beside a sensor this warm, one that reads exactly 0 is an unused input.
_FAR_FROM_ZERO = 15
_SLOW = (
    "model",
    "firmware",
    "cutoff_soc",
    "reserve_soc",
    "max_charge_power",
    "max_discharge_power",
)


class _ScaledFloat(FloatField):
    """A float that keeps its decimals. The library would round it to its scale's."""

    def decode(self, words: list[int], scale_exponent: int | None = None) -> Any:
        raw = FloatField(0, count=2, word_order=self.word_order).decode(words)
        if raw is None or abs(raw) > _NO_FLOAT or raw in (self.nan or ()):
            return None
        return round(raw * self.scale + self.offset, 5)


class _Coils(RegisterField[int]):
    """A run of coils as one number, with the first coil in bit 0."""

    def decode(self, words: list[int], scale_exponent: int | None = None) -> int:
        return sum(coil << bit for bit, coil in enumerate(words))


@dataclass(frozen=True, kw_only=True)
class Register:
    """The place and coding of a value. Addresses count words."""

    address: int
    type: str = "u16"
    length: int = 1
    """Words of a string, or numbers in a row."""
    table: Table = "holding"
    word_order: WordOrder = "big"
    scale: float = 1
    offset: float = 0
    missing: tuple[int, ...] = ()
    bits: tuple[int, int] | None = None
    unit: int | None = None
    stride: int | None = None
    slow: bool = False
    """Whether it is read less often, by a request of its own."""
    alarms: AlarmMap | None = None

    @property
    def size(self) -> int:
        """Count the words that it covers."""
        return self.length * WIDTHS.get(self.type, 1)

    def holds(self, value: float) -> bool:
        """Say whether this value can be coded in it without wrapping round."""
        bits = self.bits[1] if self.bits else 16 * WIDTHS[self.type]
        raw = round((value - self.offset) / self.scale)
        if self.type.startswith("u"):
            return 0 <= raw < 1 << bits
        return self.type == "f32" or -(1 << bits - 1) <= raw < 1 << bits - 1

    def in_slot(self, index: int, shift: int) -> Self:
        """Move it from the first module to another."""
        if self.stride is not None:
            shift = index * self.stride
        return replace(self, address=self.address + shift)

    def fields(self) -> Iterator[RegisterField[Any]]:
        """Give the library's field for it, or one for each number of a row."""
        if self.type == "string":
            yield StringField(self.address, count=self.length)
            return
        if self.table == "coils":
            yield _Coils(self.address, count=self.length)
            return
        width = WIDTHS[self.type]
        coding: dict[str, Any] = {
            "count": width,
            "scale": self.scale,
            "offset": self.offset,
            "word_order": self.word_order,
        }
        for address in range(self.address, self.address + self.size, width):
            if self.bits:
                yield PackedBitsField(address, *self.bits)
            elif self.type == "f32":
                yield _ScaledFloat(address, nan=self.missing, **coding)
            else:
                missing = [raw % (1 << 16 * width) for raw in self.missing]
                signed = self.type.startswith("i")
                yield NumberField(address, signed=signed, nan=missing, **coding)


type Value = tuple[Register, ...]
"""Registers to try in turn."""


def at_every_poll(values: Mapping[str, Value]) -> dict[str, Value]:
    """Leave out the slow registers, and the values that have no others."""
    kept = {
        name: tuple(r for r in value if not r.slow) for name, value in values.items()
    }
    return {name: value for name, value in kept.items() if value}


class Placed:
    """Named values at the addresses of one bank or one module."""

    def __init__(
        self,
        values: Mapping[str, Value],
        index: int = 0,
        shift: int = 0,
        *,
        optional: bool = False,
    ) -> None:
        self.points: dict[int | None, dict[str, Point]] = {}
        """By the unit that a register names, if it names one."""
        self._keys: dict[str, list[list[str]]] = {}
        self._alarm_maps = [r.alarms for r in values.get("alarms", ()) if r.alarms]
        for name, registers in values.items():
            for choice, register in enumerate(registers):
                points = {
                    f"{index}.{name}.{choice}.{n}": Point(
                        field, register.table, name, name in _SLOW, optional
                    )
                    for n, field in enumerate(register.in_slot(index, shift).fields())
                }
                self.points.setdefault(register.unit, {}).update(points)
                self._keys.setdefault(name, []).append(list(points))

    def pick(self, read: Values) -> Values:
        """Give each name's value, from the first of its registers with a good one."""
        picked: Values = {}
        derived: Values = {}
        for name, choices in self._keys.items():
            if name == "cell_voltages":
                rows = (_from_cells([read.get(k) for k in keys]) for keys in choices)
                derived |= next(filter(None, rows), {})
            elif name == "alarms":
                words = (read.get(keys[0]) for keys in choices)
                alarms = decode_alarms(zip(self._alarm_maps, words, strict=True))
                if alarms is not None:
                    picked[name] = alarms
            elif name == "temperature_max":
                if sensors := _good(name, chain(*choices), read):
                    picked[name] = max(sensors)
            else:
                value, row = _first_good(name, choices, read)
                if value is not None:
                    picked[name] = value
                if row and name == "temperature":
                    derived["temperature_max"] = max(row)
        return derived | picked


def _is_good(name: str, value: Any) -> bool:
    if name == "serial":
        return usable_serial(value) is not None
    return name not in PLAUSIBLE or plausible(name, value) is not None


def _good(name: str, keys: Iterable[str], read: Values) -> list[float]:
    return [v for key in keys if (v := read.get(key)) is not None and _is_good(name, v)]


def _first_good(
    name: str, choices: list[list[str]], read: Values
) -> tuple[Any, Sequence[float]]:
    """Give the first good value or else the first, and the row if it is a mean."""
    first = None
    for keys in choices:
        if len(keys) > 1:
            if row := _good(name, keys, read):
                if name == "temperature" and max(row) >= _FAR_FROM_ZERO:
                    row = [sensor for sensor in row if sensor]
                return fmean(row), row
        elif (value := read.get(keys[0])) is not None:
            if len(choices) == 1 or _is_good(name, value):
                return value, ()
            first = value if first is None else first
    return first, ()


def _from_cells(row: list[Any]) -> Values:
    """Give the row as it is, since only the pack's other values tell where it ends."""
    if not (live := live_cells(row)):
        return {}
    values: Values = {"cell_voltage_min": min(live), "cell_voltage_max": max(live)}
    return values if None in row else values | {"cell_voltages": row}
