"""Read a set of fields, so that a register the device lacks costs only its value."""

import logging
from collections.abc import Mapping, Sequence
from copy import copy
from dataclasses import dataclass
from typing import Any, NamedTuple, cast

from modbus_connection import ModbusExceptionError, ModbusUnit
from modbus_connection.exceptions import ReadBlock
from modbus_connection.model import ManualComponent, RegisterField
from modbus_connection.model.fields import StringField

from .bus import SilenceError, Table, Unit

_LOGGER = logging.getLogger(__name__)

# Function, address, value, failure: what devices answer for a register they lack.
_REFUSALS = (1, 2, 3, 4)
_READS_BETWEEN_RETRIES = 30
# Asking for these costs a time-out and a new connection.
_READS_BETWEEN_SILENT_RETRIES = 720

type Values = dict[str, Any]


@dataclass(frozen=True)
class Point:
    """A field and the table it is in."""

    field: RegisterField[Any]
    table: Table = "holding"
    private: bool = False


class _Span(NamedTuple):
    table: Table
    address: int
    size: int


def _spans(point: Point) -> list[_Span]:
    spans = [_Span(point.table, point.field.address, point.field.count)]
    if point.field.scale_register is not None:
        spans.append(_Span(point.table, point.field.scale_register, 1))
    return spans


def clean_text(text: str) -> str | None:
    """Keep what is printable of a device's text, up to its first NUL."""
    printable = "".join(filter(str.isprintable, text.partition("\0")[0]))
    return printable.strip() or None


class Reader:
    """Leaves planning and decoding to the library, and tells it where not to read."""

    def __init__(self, unit: Unit, points: Mapping[str, Point]) -> None:
        self.unit = unit
        self._holes: dict[_Span, int] = {}
        """Refused spans, and the read at which each is tried again."""
        self._cuts: set[_Span] = set()
        """Spans that have to start a request, for something in the gap before them."""
        self._reads = 0
        self._ever_answered = False
        self.use(points)

    def use(self, points: Mapping[str, Point]) -> None:
        """Read these from now on."""
        self._points = points
        self._spans = sorted({span for p in points.values() for span in _spans(p)})
        self._component: ManualComponent | None = None
        self.unit.bus.private.update(
            (self.unit.unit_id, point.table, address)
            for point in points.values()
            if point.private
            for address in self.unit.wire_addresses(
                point.field.address, point.field.count
            )
        )

    async def read(self) -> Values:
        """Give every point's value, or None where the device has none."""
        self._reads += 1
        await self._retry_holes()
        holes_before = set(self._holes)
        try:
            values = await self._read_around_refusals()
        except BaseException:
            self._forget(self._holes.keys() - holes_before)
            raise
        self._ever_answered = True
        if found := self._holes.keys() - holes_before:
            _LOGGER.info(
                "Unit %s lacks the registers at %s; reading on without them",
                self.unit.unit_id,
                [self.unit.wire_addresses(s.address, 1)[0] for s in sorted(found)],
            )
        for key, point in self._points.items():
            if isinstance(point.field, StringField) and values.get(key) is not None:
                values[key] = clean_text(values[key])
        return dict.fromkeys(self._points) | values

    async def _read_around_refusals(self) -> Values:
        answers_before = self.unit.bus.answers
        failures = 0
        while True:
            self._component = self._component or self._plan()
            try:
                return await self._component.async_update(notify=False)
            except ModbusExceptionError as error:
                if error.exception_code not in _REFUSALS or error.block is None:
                    raise
                failure: Exception = error
                block = error.block
            except SilenceError as error:
                if not await self._is_awake(error.block, answers_before):
                    raise
                failure, block = error, error.block
            # Each round finds a hole or a cut, unless the faults are passing ones.
            failures += 1
            if failures > 3 + len(self._holes) + len(self._cuts):
                raise failure
            if await self._refusal(self._within(block)) is None:
                continue
            await self._explore(self._within(block), isinstance(failure, SilenceError))
            self._component = None
            if self._holes.keys() >= set(self._spans):
                self._forget(set(self._holes))
                raise failure

    async def _is_awake(self, silent: ReadBlock, answers_before: int) -> bool:
        """Tell a device that is silent on one block from one that is gone."""
        suspect = self.unit.bus.answers > answers_before or (
            self.unit.likely and not self._ever_answered
        )
        skipped = {*self._within(silent), *self._holes}
        others = [span for span in self._spans if span not in skipped]
        return suspect and bool(others) and await self._refusal(others[:1]) is None

    def _within(self, block: ReadBlock) -> list[_Span]:
        return [
            span
            for span in self._spans
            if span.table == block.space
            and block.address <= span.address <= block.address + block.count - span.size
            and span not in self._holes
        ]

    async def _refusal(self, spans: Sequence[_Span]) -> Exception | None:
        """Read these in one request, and give the refusal if there is one."""
        start = spans[0].address
        end = max(span.address + span.size for span in spans)
        try:
            await self.unit.read(spans[0].table, start, end - start)
        except ModbusExceptionError as error:
            if error.exception_code not in _REFUSALS:
                raise
            return error
        except SilenceError as error:
            return error
        return None

    async def _explore(self, refused: Sequence[_Span], silent: bool) -> None:
        """Halve a refused run until the spans or the gap to blame are found."""
        if len(refused) == 1:
            self._remember(refused[0], silent)
            return
        halves = refused[: len(refused) // 2], refused[len(refused) // 2 :]
        blamed = False
        for half in halves:
            if failure := await self._refusal(half):
                if isinstance(failure, SilenceError) and not silent:
                    raise failure
                blamed = True
                await self._explore(half, isinstance(failure, SilenceError))
        if not blamed:
            self._cuts.add(halves[1][0])

    def _remember(self, hole: _Span, silent: bool) -> None:
        wait = _READS_BETWEEN_SILENT_RETRIES if silent else _READS_BETWEEN_RETRIES
        self._holes[hole] = self._reads + wait

    def _forget(self, holes: set[_Span]) -> None:
        for hole in holes:
            del self._holes[hole]
            self._component = None

    async def _retry_holes(self) -> None:
        for hole in [hole for hole, due in self._holes.items() if due <= self._reads]:
            if failure := await self._refusal([hole]):
                self._remember(hole, isinstance(failure, SilenceError))
            else:
                self._forget({hole})

    def _plan(self) -> ManualComponent:
        manners = self.unit.manners
        runs: dict[Table, list[tuple[int, int]]] = {"holding": [], "input": []}
        broken = True
        for span in self._spans:
            if span in self._holes:
                broken = True
                continue
            table, last = runs[span.table], span.address + span.size - 1
            gap = span.address - table[-1][1] - 1 if table else 0
            apart = broken or span in self._cuts or gap > manners.max_gap
            if table and (gap < 0 or not apart):
                table[-1] = (table[-1][0], max(last, table[-1][1]))
            else:
                table.append((span.address, last))
            broken = False
        component = ManualComponent(
            cast(ModbusUnit, self.unit),
            max_span=manners.max_block,
            holding_ranges=tuple(runs["holding"]),
            input_ranges=tuple(runs["input"]),
        )
        for key, point in self._points.items():
            if self._holes.keys().isdisjoint(_spans(point)):
                # A copy, because the component writes its key into the field.
                component.add(key, copy(point.field), space=point.table)
        return component
