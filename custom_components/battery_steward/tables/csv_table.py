"""The one reader of CSV: tables of numbers, as people and spreadsheets save them."""

import re
import unicodedata
from collections.abc import Mapping, Sequence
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
_BLANKS = frozenset(("", "-", "na", "n/a", "#n/a", "nan", "null", "none"))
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

    def is_unit(self, text: str) -> bool:
        """Say whether this is a unit that the column's numbers are in anyway."""
        unit = unicodedata.normalize("NFKC", text).casefold().strip("()[] ")
        return self.name.endswith(f"_{unit}") or bool(
            re.fullmatch(_HARMLESS_UNITS, unit)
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


def read_table(content: bytes, columns: Sequence[Column]) -> list[Row]:
    """Give at least one row, or raise an error that names the row and the cause."""
    text = decoded(content)
    delimiter, header_line, header = _find_header(text, columns)
    places = _places(header, header_line, columns)
    rows: list[Row] = []
    marks: dict[str, _Cell] = {}
    ambiguous: list[_Cell] = []
    for number, cells in lines(text, delimiter):
        if number <= header_line or cells == header:
            continue
        if any(cells[len(header) :]):
            raise BadRequestError(
                "csv_too_many_cells", row=number, found=len(cells), expected=len(header)
            )
        texts = {c: cells[at] if at < len(cells) else "" for c, at in places.items()}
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
        raise BadRequestError("csv_no_rows", row=header_line)
    _settle(ambiguous, marks, delimiter)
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


def _find_header(text: str, columns: Sequence[Column]) -> tuple[str, int, list[str]]:
    """Find the delimiter under which an early row names the most columns."""
    best: tuple[str, int, list[str]] = (",", 1, [])
    found: set[Column] = set()
    for delimiter in _DELIMITERS:
        # Under a wrong delimiter, the quotation marks need not pair up.
        with suppress(BadRequestError):
            for number, cells in islice(lines(text, delimiter), _ROWS_ABOVE_HEADER):
                named = {
                    c for cell in set(cells) if (c := _column_named(cell, columns))
                }
                if len(named) > len(found):
                    best, found = (delimiter, number, cells), named
    missing = [c.name for c in columns if c.required and c not in found]
    if not found:
        raise BadRequestError("csv_no_header", columns=", ".join(missing))
    if missing:
        raise BadRequestError(
            "csv_missing_column", row=best[1], columns=", ".join(missing)
        )
    return best


def _places(
    header: Sequence[str], number: int, columns: Sequence[Column]
) -> dict[Column, int]:
    places: dict[Column, int] = {}
    for place, heading in enumerate(header):
        column = _column_named(heading, columns)
        if column in places:
            raise BadRequestError("csv_repeated_column", row=number, column=column.name)
        if column:
            places[column] = place
    return places


def _meanings(text: str, column: Column, number: int) -> dict[str, float]:
    """Give the cell's readings that the column allows, by decimal mark."""
    if text.casefold() in _BLANKS:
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
