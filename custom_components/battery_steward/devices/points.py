"""Fields that are read together. The library plans the requests and decodes."""

from collections.abc import Collection, Iterable, Mapping
from copy import copy
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Literal, NamedTuple, cast

from modbus_connection import ModbusUnit
from modbus_connection.model import ManualComponent, RegisterField

from .bus import Table, Unit

type Values = dict[str, Any]


class Span(NamedTuple):
    """Registers that can only be read as a whole."""

    table: Table
    address: int
    size: int


@dataclass(frozen=True)
class Point:
    """A field, the table that it is in, and how it is to be treated."""

    field: RegisterField[Any]
    table: Table = "holding"
    name: str = ""
    """The quantity that it holds."""
    slow: bool = False
    """Whether it changes so seldom that most polls may leave it out."""
    optional: bool = False
    """Whether it is in a slot that may be empty, so that a refusal is no news."""

    @cached_property
    def spans(self) -> tuple[Span, ...]:
        """Give its own registers, and its scale factor's."""
        own = Span(self.table, self.field.address, self.field.count)
        scale = self.field.scale_register
        return (own,) if scale is None else (own, Span(self.table, scale, 1))


def clean_text(text: str) -> str | None:
    """Keep what is printable of a device's text, up to its first NUL."""
    printable = "".join(filter(str.isprintable, text.partition("\0")[0]))
    return printable.strip() or None


def plan(
    unit: Unit,
    points: Mapping[str, Point],
    holes: Collection[Span],
    cuts: Collection[Span],
) -> ManualComponent:
    """Plan requests that touch no hole, and that start anew at each cut."""
    readable = {
        key: point
        for key, point in points.items()
        if not any(span in holes for span in point.spans)
    }
    spans = {span for point in readable.values() for span in point.spans}
    runs = _runs(spans, holes, cuts, unit.manners.max_gap)
    component = ManualComponent(
        cast(ModbusUnit, unit),
        max_span=unit.manners.max_block,
        holding_ranges=tuple(runs["holding"]),
        input_ranges=tuple(runs["input"]),
    )
    for key, point in readable.items():
        # A copy, because the component writes its key into the field.
        space = cast(Literal["holding", "input"], point.table)
        component.add(key, copy(point.field), space=space)
    return component


def _runs(
    spans: Collection[Span], holes: Iterable[Span], cuts: Collection[Span], max_gap: int
) -> dict[Table, list[tuple[int, int]]]:
    runs: dict[Table, list[tuple[int, int]]] = {"holding": [], "input": []}
    broken = True
    for span in sorted({*spans, *holes, *cuts}):
        if span not in spans:
            broken = True
            continue
        table, last = runs[span.table], span.address + span.size - 1
        gap = span.address - table[-1][1] - 1 if table else 0
        apart = broken or span in cuts or gap > max_gap
        if table and (gap < 0 or not apart):
            table[-1] = (table[-1][0], max(last, table[-1][1]))
        else:
            table.append((span.address, last))
        broken = False
    return runs
