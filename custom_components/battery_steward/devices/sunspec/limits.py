"""The limits of a SunSpec battery."""

from collections.abc import Awaitable, Callable, Iterator
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

from modbus_connection.model import PackedBitsField, RegisterField

from ...errors import StewardError
from ..bus import Unit
from ..limit import Limit, LimitKind, ModeStep, RegisterSetting
from .chain import Block, Blocks, PlacedModel, numbered
from .layouts import CONTACTOR_STATUS_BIT

_CONNECT, _DISCONNECT = 1, 2

type _Place = tuple[PlacedModel, int | None]
"""A model, and one of its repeats or none."""
type _Locate = Callable[[], _Place]


@dataclass(frozen=True)
class _Movable:
    """A point that is looked up afresh, since a new module can move the map."""

    unit: Unit
    locate: _Locate
    name: str
    bit: int | None = None

    def _setting(self) -> RegisterSetting:
        model, index = self.locate()
        field: RegisterField[Any] = model.point(self.name, index).field
        if self.bit is not None:
            field = PackedBitsField(field.address, self.bit)
        return RegisterSetting(self.unit, field)

    async def read(self) -> float | None:
        return await self._setting().read()

    async def write(self, value: float) -> None:
        await self._setting().write(value)


@dataclass(frozen=True)
class _Contactor:
    status: _Movable
    command: _Movable

    async def read(self) -> float | None:
        status = await self.status.read()
        return None if status is None else int(status) >> CONTACTOR_STATUS_BIT & 1

    async def write(self, value: float) -> None:
        await self.command.write(_CONNECT if value else _DISCONNECT)


@dataclass(frozen=True)
class SunSpecLimits:
    """The limits whose points a device has implemented."""

    unit: Unit
    blocks: Callable[[], Blocks]
    verify: Callable[[Callable[[], PlacedModel]], Awaitable[None]]

    def __iter__(self) -> Iterator[Limit]:
        for block in self.blocks().get(802, ())[:1]:
            if block.values["charge_limit"] is not None:
                yield self._soc_limit(block)
        for block in self.blocks().get(124, ())[:1]:
            if None not in (block.values["charge_rate"], block.values["control"]):
                yield self._gate(block)
        yield from map(self._contactor, self._switched_strings())

    def _limit(self, kind: LimitKind, locate: _Locate, name: str) -> Limit:
        return Limit(
            kind=kind,
            setting=_Movable(self.unit, locate, name),
            minimum=0,
            maximum=100,
            verify=partial(self.verify, lambda: locate()[0]),
        )

    def _first(self, model_id: int) -> _Place:
        if model_id not in self.blocks():
            raise StewardError("limit_gone")
        return self.blocks()[model_id][0].model, None

    def _soc_limit(self, block: Block) -> Limit:
        limit = self._limit(LimitKind.SOC, partial(self._first, 802), "charge_limit")
        lowest, highest = block.values["cutoff_soc"], block.values["highest_soc"]
        if 0 <= (lowest or 0) < (highest or 100) <= 100:
            return replace(limit, minimum=lowest or 0, maximum=highest or 100)
        return limit

    def _gate(self, block: Block) -> Limit:
        locate = partial(self._first, 124)
        return replace(
            self._limit(LimitKind.GATE, locate, "charge_rate"),
            volatile=bool(block.values["revert_time"]),
            lapses_after=block.values["revert_time"] or None,
            # Afterwards, because a negative rate left there would discharge. A Fronius
            # takes up a new rate only when the bit is written again.
            then=(
                ModeStep(_Movable(self.unit, locate, "control", bit=0), 1, always=True),
            ),
        )

    def _switched_strings(self) -> dict[int, _Place]:
        """Find the strings, of several, whose contactor can be commanded and seen."""
        blocks = self.blocks()
        strings: list[tuple[int, dict[str, Any], _Place]] = [
            (index + 1, values, (bank.model, index))
            for bank in blocks.get(803, ())[:1]
            for index, values in enumerate(bank.repeats)
        ]
        strings += [
            (number, block.values, (block.model, None))
            for number, block in numbered(blocks.get(804, ()))
        ]
        if len({number for number, _, _ in strings}) < 2:
            return {}
        return {
            number: place
            for number, values, place in strings
            if None not in (values["command"], values["status"])
        }

    def _contactor(self, number: int) -> Limit:
        def locate() -> _Place:
            if (place := self._switched_strings().get(number)) is None:
                raise StewardError("limit_gone")
            return place

        status = _Movable(self.unit, locate, "status")
        return replace(
            self._limit(LimitKind.CONTACTOR, locate, "command"),
            setting=_Contactor(status, replace(status, name="command")),
            maximum=1,
            volatile=True,
            module=f"string_{number}",
            slot=f"/string_{number}",
        )
