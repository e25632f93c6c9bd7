"""A log of voltage and current: a table, or Home Assistant's history export."""

import gzip
import zlib
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple

from custom_components.battery_steward.battery.units import HOUR
from custom_components.battery_steward.tables.csv_table import find_table

from .columns import Columns, Hints, Series
from .errors import LogError
from .names import (
    CURRENT,
    SOC,
    TEMPERATURE,
    TIME,
    VOLTAGE,
    Quantity,
    plain,
    quantity_of,
)

type _Moment = tuple[float, int, Mapping[Quantity, float | None]]
"""A time, a line number, and the values then."""

_EXPORT = ("entity_id", "state")
# An integration writes the entities of one poll a moment apart.
_ONE_POLL = 0.5


class Reading(NamedTuple):
    """One row of a log. Discharging is positive."""

    time: float
    current: float
    voltage: float
    temperature: float | None = None
    row: int = 0
    soc: float | None = None
    """The BMS's."""


class Gap(NamedTuple):
    """A row of a log that lacks the current or the voltage."""

    time: float
    row: int


@dataclass
class Log:
    """The rows of a log in order of time, and what to tell about reading them."""

    rows: list[Reading | Gap] = field(default_factory=list)
    on_change: bool = False
    """Whether a value holds until the next row, however long that is."""
    notes: list[str] = field(default_factory=list)

    @property
    def readings(self) -> list[Reading]:
        """Give the rows that are no gaps."""
        return [row for row in self.rows if isinstance(row, Reading)]


def content_of(path: Path) -> bytes:
    """Give a file's content, unpacked if it is gzip."""
    try:
        content = path.read_bytes()
        return gzip.decompress(content) if content.startswith(b"\x1f\x8b") else content
    except (OSError, EOFError, zlib.error) as error:
        cause = getattr(error, "strerror", None) or error
        raise LogError(f"It cannot be read: {cause}.") from error


def read_log(path: Path, *, charging_positive: bool = True) -> list[Reading]:
    """Give the readings of a log that needs no further hints."""
    return open_log(path, Hints(charging_positive=charging_positive)).readings


def open_log(path: Path, hints: Hints) -> Log:
    """Read a log, or raise an error that names the cause."""
    named = {_key(name) for name in (*_EXPORT, *hints.names.values())}
    table = find_table(
        content_of(path),
        lambda name: _key(name) if _key(name) in named else quantity_of(name),
    )
    if not table.header:
        raise LogError(
            "The file has no header row. It needs one that names the time, the "
            "current and the voltage, such as: time_s, current_a, voltage_v. For "
            "other headings, see --time, --current and --voltage."
        )
    headings = {_key(heading): heading for heading in table.header}
    log = Log(on_change=headings.keys() >= set(_EXPORT))
    columns = Columns(table, hints, log.notes)
    if log.on_change:
        ids, states = (columns.column(headings[name]) for name in _EXPORT)
        moments = _changes(columns, ids.cells, states.cells, log.notes)
    else:
        moments = _rows(columns, columns.choose(table.header, "column"))
    sign = -1 if hints.charging_positive else 1
    for time, row, values in moments:
        current, voltage = values.get(CURRENT), values.get(VOLTAGE)
        temperature, soc = values.get(TEMPERATURE), values.get(SOC)
        log.rows.append(
            Gap(time, row)
            if current is None or voltage is None
            else Reading(time, sign * current, voltage, temperature, row, soc)
        )
    if not log.readings:
        raise LogError("No row has a time, a current and a voltage.")
    return log


def _key(heading: str) -> str:
    return plain(heading).replace(" ", "_")


def _rows(columns: Columns, names: Mapping[Quantity, str]) -> Iterator[_Moment]:
    """Read a table with a column for each quantity. The newest row may be first."""
    values = columns.values({q: columns.column(name) for q, name in names.items()})
    times = [(time, row) for row, time in values.get(TIME, {}).items()]
    if all(after <= before for (before, _), (after, _) in pairwise(times)):
        times.reverse()
    for (before, _), (after, row) in pairwise(times):
        if after < before:
            raise LogError(f"Row {row} is earlier than the row above it.")
    for time, row in times:
        yield time, row, {quantity: of.get(row) for quantity, of in values.items()}


def _changes(
    columns: Columns,
    ids: Mapping[int, str],
    states: Mapping[int, str],
    notes: list[str],
) -> Iterator[_Moment]:
    """Read a table with a row for each change of an entity's state."""
    names = columns.choose(sorted(set(ids.values())), "entity")
    taken = (f"{name} as the {quantity.name}" for quantity, name in names.items())
    notes.append(f"Taking {', '.join(taken)}.")
    if SOC not in names and set(ids.values()) - set(names.values()):
        notes.append("To see the notices, name the BMS's SOC with --soc.")
    series = {
        quantity: Series(name, {row: states[row] for row in ids if ids[row] == name})
        for quantity, name in names.items()
    }
    values = columns.values(series)
    times = values.get(TIME, {})
    quantities = {row: q for q, (_, cells) in series.items() for row in cells}
    changes = sorted((times[row], row) for row in quantities.keys() & times.keys())
    if sum(after - before == HOUR for (before, _), (after, _) in pairwise(changes)) > 2:
        notes.append(
            "Part of it is hourly means, which Home Assistant exports for the time "
            "before the states that it keeps. Estimates from those are rough."
        )
    state: dict[Quantity, float | None] = {}
    began = None
    for (time, row), after in zip(changes, [*changes[1:], None], strict=False):
        state[quantities[row]] = values.get(quantities[row], {}).get(row)
        began = time if began is None else began
        if after is None or after[0] - began > _ONE_POLL:
            yield began, row, dict(state)
            began = None
