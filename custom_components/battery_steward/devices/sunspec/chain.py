"""A battery's models in a SunSpec chain, and the addresses of their points."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from modbus_connection import IllegalDataAddressError, ModbusExceptionError
from modbus_connection.model import sunspec
from modbus_connection.model.sunspec import SunSpecModel

from ...errors import StewardError
from ..bus import NO_SUCH_UNIT, Unit
from ..device import MAX_MODULES, refuse_too_many
from ..points import Point, Values
from .layouts import LAYOUTS

BASE_ADDRESSES = (40000, 0, 50000)
MARKER = [0x5375, 0x6E53]
END_OF_CHAIN = 0xFFFF

_ADDRESSES = 1 << 16
_MAX_MODELS = 4 * MAX_MODULES
_STORAGE_MODELS = (802, 713, 124, 803, 804, 805)
_SLOW = ("manufacturer", "model", "firmware", "command", "cycles", "cell")


@dataclass(frozen=True)
class Block:
    """The values of a model's fixed part, and of each of its repeats."""

    model: PlacedModel
    values: Values
    repeats: list[Values]


type Blocks = Mapping[int, Sequence[Block]]
"""By the id of their model."""


def numbered(blocks: Sequence[Block]) -> Iterable[tuple[int, Block]]:
    """Number blocks from 1: by their own index, or in order if that is no use."""
    indices = [block.values["index"] for block in blocks]
    if all(indices) and len(set(indices)) == len(indices):
        return zip(indices, blocks, strict=True)
    return enumerate(blocks, 1)


def header_point(address: int) -> Point:
    """Make the point that holds a model's ID and length."""
    return Point(sunspec.uint32(address))


class PlacedModel:
    """A model's points at its address. A repeat is told by its index."""

    def __init__(self, model: SunSpecModel) -> None:
        self.id, self.address = model.model_id, model.address
        self.header = model.model_id << 16 | model.length
        self.header_key = str(model.address)
        self._layout = layout = LAYOUTS[self.id]
        self._fixed = {name: self.key(name) for name in layout.fixed}
        self._repeats = [
            {name: self.key(name, index) for name in layout.repeated}
            for index in range(layout.blocks(model))
        ]

    def key(self, name: str, index: int | None = None) -> str:
        """Name a point among those of all models."""
        return f"{self.address}.{index}.{name}"

    def point(self, name: str, index: int | None = None) -> Point:
        """Make one point."""
        layout, at = self._layout, self.address
        if index is None:
            field = layout.fixed[name](at, at)
        else:
            field = layout.repeated[name](at + layout.size + index * layout.stride, at)
        return Point(field, name=name, slow=name in _SLOW)

    def points(self) -> Iterable[tuple[str, Point]]:
        """Make all of its points, with their keys."""
        yield self.header_key, header_point(self.address)
        for name, key in self._fixed.items():
            yield key, self.point(name)
        for index, keys in enumerate(self._repeats):
            for name, key in keys.items():
                yield key, self.point(name, index)

    def block(self, values: Mapping[str, Any]) -> Block:
        """Pick its values out of a read. Spare repeats are left out."""
        fixed = {name: values.get(key) for name, key in self._fixed.items()}
        repeats = [
            {name: values.get(key) for name, key in keys.items()}
            for keys in self._repeats[: fixed.get("count")]
        ]
        return Block(self, fixed, repeats)


async def has_marker(unit: Unit, base: int) -> bool:
    """Say whether a chain starts at this address."""
    try:
        return await unit.read("holding", base, 2) == MARKER
    except ModbusExceptionError as error:
        if error.exception_code in NO_SUCH_UNIT:
            raise
        return False


async def walk(unit: Unit, base: int) -> list[SunSpecModel]:
    """List the models after a marker.

    The library's scan stops at 100 models, and fails where the end marker is missing.
    """
    chain: list[SunSpecModel] = []
    address = base + 2
    while address + 2 <= _ADDRESSES and len(chain) < _MAX_MODELS:
        try:
            model_id, length = await unit.read("holding", address, 2)
        except IllegalDataAddressError:
            break
        if model_id in (END_OF_CHAIN, 0) or address + 2 + length > _ADDRESSES:
            break
        chain.append(SunSpecModel(model_id, address, length))
        address += chain[-1].span
    return chain


def battery_models(chain: Sequence[SunSpecModel]) -> list[PlacedModel]:
    """Pick the first battery of a chain, which can hold several devices."""
    known = [
        m for m in chain if m.model_id in LAYOUTS and m.span >= LAYOUTS[m.model_id].size
    ]
    storage = [model for model in known if model.model_id in _STORAGE_MODELS]
    if not storage:
        found = ", ".join(dict.fromkeys(str(model.model_id) for model in chain[:30]))
        raise StewardError("no_sunspec_battery", models=found or "-")
    anchor = min(storage, key=lambda m: _STORAGE_MODELS.index(m.model_id)).address
    start = max(
        (m.address for m in chain if m.model_id == 1 and m.address < anchor), default=0
    )
    stop = min(
        (m.address for m in chain if m.model_id == 802 and m.address > anchor),
        default=_ADDRESSES,
    )
    models = [
        model
        for model in known
        if start <= model.address < stop
        and (model.model_id != 1 or model.address == start)
    ]
    refuse_too_many(sum(model.model_id == 804 for model in models))
    for model in models:
        # Also stops a garbled length, whose every point would be searched for.
        refuse_too_many(LAYOUTS[model.model_id].blocks(model))
    return [PlacedModel(model) for model in models]
