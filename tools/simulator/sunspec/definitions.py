"""The points of a model, and how a value becomes words."""

import json
from dataclasses import dataclass
from functools import cache
from importlib.resources import files
from math import isnan
from typing import Any

type Value = float | str | None

_SIGNED = ("int16", "sunssf", "pad")


@dataclass(frozen=True)
class Point:
    """One point. `offset` counts from the start of its group."""

    name: str
    offset: int
    size: int
    type: str
    scale_factor: str | None
    writable: bool

    @property
    def highest(self) -> int:
        """The highest raw value that is no sentinel."""
        return 0x7FFF if self.type in _SIGNED else (1 << 16 * self.size) - 2

    def encode(self, value: Value, exponent: int) -> list[int]:
        """Give the words of a value; of None, the "not implemented" ones."""
        if self.type == "string":
            data = str(value or "").encode()[: 2 * self.size]
            data = data.ljust(2 * self.size, b"\0")
            return [int.from_bytes(data[i : i + 2]) for i in range(0, len(data), 2)]
        if value is None or isnan(number := float(value)):
            raw = self.highest + 1
        else:
            lowest = -self.highest if self.type in _SIGNED else 0
            raw = round(min(max(number / 10.0**exponent, lowest), self.highest))
        return [raw >> 16 * word & 0xFFFF for word in reversed(range(self.size))]

    def decode(self, word: int, exponent: int) -> float:
        """Give the value of a point of one word."""
        raw = word - 0x10000 if self.type in _SIGNED and word > 0x7FFF else word
        return round(raw * 10.0**exponent, 6)


def _points(group: dict[str, Any]) -> tuple[Point, ...]:
    points, offset = [], 0
    for point in group["points"]:
        name, size, writable = point["name"], point["size"], point.get("access") == "RW"
        points.append(
            Point(name, offset, size, point["type"], point.get("sf"), writable)
        )
        offset += size
    return tuple(points)


@cache
def definition(model: int) -> tuple[tuple[Point, ...], tuple[Point, ...]]:
    """Give a model's fixed points, and those that repeat."""
    text = files("sunspec2").joinpath(f"models/json/model_{model}.json").read_text()
    group = json.loads(text)["group"]
    return _points(group), _points(group["groups"][0]) if "groups" in group else ()


MODELS = (1, 124, 713, 802, 803, 804, 805)
# Read now, since Home Assistant's tests forbid opening a file in the event loop.
for _model in MODELS:
    definition(_model)
