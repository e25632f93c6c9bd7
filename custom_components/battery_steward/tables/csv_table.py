"""The one reader of CSV: tables of numbers, as people and spreadsheets save them."""

import re
import unicodedata
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from itertools import islice
from typing import NamedTuple

from ..errors import BadRequestError
from .lines import decoded, lines
from .numbers import COMMA, POINT, readings, split_unit

_DELIMITERS = ",;\t|"
_USUAL_MARK = {",": POINT, ";": COMMA}
_ROWS_ABOVE_HEADER = 50
_BLANKS = frozenset(
    ("", "-", "na", "n/a", "#n/a", "nan", "null", "none", "unavailable", "unknown")
)
# Only units that change nothing: "temperature (F)" must not pass for Celsius.
_HARMLESS_UNITS = r"%|\W?c|% ?/ ?(a|y|yr|year)"
_HARMLESS_UNIT = re.compile(rf"[(\[] ?({_HARMLESS_UNITS}) ?[)\]]$")
_LONGEST_CELL = 100


@dataclass(frozen=True)
class Column:
    """A column that is looked for, and the values that it may hold."""

    name: str
    low: float
    high: float
    required: bool = True
    """If not, the column may be absent and its cells may be empty."""
    unit: str = ""
    """The unit of its numbers, unless its name ends in that."""

    def is_unit(self, text: str) -> bool:
        """Say whether this is a unit that the column's numbers are in anyway."""
        unit = unicodedata.normalize("NFKC", text).casefold().strip("()[] ")
        return (
            self.name.endswith(f"_{unit}")
            or unit.lstrip("°") == (self.unit or None)
            or bool(re.fullmatch(_HARMLESS_UNITS, unit))
        )


class Row(NamedTuple):
    """One row of a table."""

    number: int
    """Its line in the file, from 1."""
    values: dict[str, float]
    """By column name. An optional column with no value here is left out."""


class _Cell(NamedTuple):
    row: Row
    column: str
    text: str
    meanings: dict[str, float]


@dataclass(frozen=True)
class Table:
    """The text of a CSV file, and where its header is."""

    text: str
    delimiter: str = ","
    header_line: int = 1
    header: tuple[str, ...] = ()
    """Empty if no row names a column that was looked for."""

    def rows(self) -> Iterator[tuple[int, list[str]]]:
        """Give the line number of each row below the header, and a cell a heading."""
        width = len(self.header)
        for number, cells in lines(self.text, self.delimiter):
            if number <= self.header_line or tuple(cells) == self.header:
                continue
            if any(cells[width:]):
                raise BadRequestError(
                    "csv_too_many_cells", row=number, found=len(cells), expected=width
                )
            yield number, cells + [""] * (width - len(cells))


def find_table(content: bytes, meaning_of: Callable[[str], object]) -> Table:
    """Find the delimiter and early row whose cells have the most different meanings."""
    text = decoded(content)
    best, most = Table(text), 0
    for delimiter in _DELIMITERS:
        # Under a wrong delimiter, the quotation marks need not pair up.
        with suppress(BadRequestError):
            for number, cells in islice(lines(text, delimiter), _ROWS_ABOVE_HEADER):
                short = {cell for cell in cells if len(cell) <= _LONGEST_CELL}
                if (count := len(set(map(meaning_of, short)) - {None})) > most:
                    best, most = Table(text, delimiter, number, tuple(cells)), count
    return best


def read_table(content: bytes, columns: Sequence[Column]) -> list[Row]:
    """Give at least one row, or raise an error that names the row and the cause."""
    table = find_table(content, lambda heading: _column_named(heading, columns))
    places = _places(table, columns)
    return read_numbers(
        table,
        (
            (number, {column: cells[at] for column, at in places.items()})
            for number, cells in table.rows()
        ),
    )


def is_blank(text: str) -> bool:
    """Say whether a cell is empty, or says that it has no value."""
    return text.casefold() in _BLANKS


def read_numbers(
    table: Table, cells: Iterable[tuple[int, Mapping[Column, str]]]
) -> list[Row]:
    """Read a table's cells, given with their line numbers, by one decimal mark."""
    rows: list[Row] = []
    marks: dict[str, _Cell] = {}
    ambiguous: list[_Cell] = []
    for number, texts in cells:
        if not rows and _only_units(texts):
            continue
        rows.append(row := Row(number, {}))
        for column, written in texts.items():
            if not (meanings := _meanings(written, column, number)):
                continue
            cell = _Cell(row, column.name, written, meanings)
            if len(values := set(meanings.values())) > 1:
                ambiguous.append(cell)
                continue
            row.values[column.name] = values.pop()
            if len(meanings) == 1:
                marks.setdefault(next(iter(meanings)), cell)
    if not rows:
        raise BadRequestError("csv_no_rows", row=table.header_line)
    _settle(ambiguous, marks, table.delimiter)
    return rows


def _only_units(texts: Mapping[Column, str]) -> bool:
    filled = [c.is_unit(text) for c, text in texts.items() if text not in _BLANKS]
    return bool(filled) and all(filled)


def _name(heading: str) -> str:
    """Turn "Voltage (V)" into "voltage_v" and "SOC [%]" into "soc"."""
    plain = unicodedata.normalize("NFKC", heading).casefold()
    return "_".join(re.findall(r"[^\W_]+", _HARMLESS_UNIT.sub("", plain, count=1)))


def _column_named(heading: str, columns: Sequence[Column]) -> Column | None:
    if len(heading) > _LONGEST_CELL:
        return None
    name = _name(heading)
    # The unit may be part of the name, as in "temperature_c".
    with_unit = "_".join(re.findall(r"[a-z0-9]+", heading.casefold()))
    return next((c for c in columns if c.name in (name, with_unit)), None)


def _places(table: Table, columns: Sequence[Column]) -> dict[Column, int]:
    named = [_column_named(heading, columns) for heading in table.header]
    missing = ", ".join(c.name for c in columns if c.required and c not in named)
    if not table.header:
        raise BadRequestError("csv_no_header", columns=missing)
    if missing:
        raise BadRequestError(
            "csv_missing_column", row=table.header_line, columns=missing
        )
    places: dict[Column, int] = {}
    for place, column in enumerate(named):
        if column in places:
            raise BadRequestError(
                "csv_repeated_column", row=table.header_line, column=column.name
            )
        if column:
            places[column] = place
    return places


def _meanings(text: str, column: Column, number: int) -> dict[str, float]:
    """Give the cell's readings that the column allows, by decimal mark."""
    if is_blank(text):
        if column.required:
            raise BadRequestError("csv_empty_cell", row=number, column=column.name)
        return {}
    where = {"row": number, "column": column.name, "value": text[:40]}
    digits, unit = split_unit(text)
    possible = readings(digits) if not unit or column.is_unit(unit) else {}
    if not possible:
        raise BadRequestError("csv_not_a_number", **where)
    allowed = {m: v for m, v in possible.items() if column.low <= v <= column.high}
    if not allowed:
        raise BadRequestError(
            "csv_out_of_range", **where, low=column.low, high=column.high
        )
    return allowed


def _settle(
    ambiguous: Sequence[_Cell], marks: Mapping[str, _Cell], delimiter: str
) -> None:
    """Read cells like "1,234" by the decimal mark that the other cells use."""
    for cell in ambiguous:
        usual = _USUAL_MARK.get(delimiter, POINT)
        if len(marks) == 1:
            mark = next(iter(marks))
        elif not marks and usual in cell.text:
            mark = usual
        else:
            raise BadRequestError(
                "csv_ambiguous_number",
                row=cell.row.number,
                column=cell.column,
                value=cell.text,
            )
        cell.row.values[cell.column] = cell.meanings[mark]
