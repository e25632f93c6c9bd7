"""The columns of a log: which holds what, and their numbers in our units."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from itertools import pairwise
from statistics import median
from typing import NamedTuple

from custom_components.battery_steward.battery.plausible import PLAUSIBLE
from custom_components.battery_steward.errors import StewardError
from custom_components.battery_steward.tables.csv_table import (
    Column,
    Table,
    is_blank,
    read_numbers,
)

from .errors import LogError, message_of
from .names import (
    CURRENT,
    SOC,
    TEMPERATURE,
    TIME,
    VOLTAGE,
    Quantity,
    likeliest,
    plain,
    unit_of,
)
from .times import is_moment, seconds_of

type Values = dict[Quantity, dict[int, float]]
"""Numbers in our units, by line number."""

_REQUIRED = (TIME, CURRENT, VOLTAGE)
_RANGES = {
    TIME: (-1e13, 1e13),
    CURRENT: PLAUSIBLE["current"],
    VOLTAGE: (0, PLAUSIBLE["voltage"][1]),
    TEMPERATURE: PLAUSIBLE["temperature"],
    SOC: PLAUSIBLE["soc"],
}
_LATEST_SECOND = 1e11
_SPREADSHEET_DAYS = (35_000, 75_000)
_LONGEST_STEP_IN_DAYS = 0.05
_HOTTEST_CELSIUS = 55


@dataclass(frozen=True, kw_only=True)
class Hints:
    """What the user has said about a log."""

    charging_positive: bool = True
    names: Mapping[Quantity, str] = field(default_factory=dict)
    units: Mapping[Quantity, str] = field(default_factory=dict)
    date_order: str | None = None


class Series(NamedTuple):
    """The cells of one column or entity, by line number."""

    name: str
    cells: Mapping[int, str]


class Columns:
    """The columns of one table. What is left out in doubt goes into `notes`."""

    def __init__(self, table: Table, hints: Hints, notes: list[str]) -> None:
        self._table, self._hints, self._notes = table, hints, notes
        self._rows = dict(table.rows())
        self._unit_row: dict[str, str] = {}
        first = next(iter(self._rows), 0)
        if first and not any(map(str.isdigit, "".join(self._rows[first]))):
            units = map(plain, self._rows.pop(first))
            self._unit_row = dict(zip(table.header, units, strict=False))
        if not self._rows:
            raise StewardError("csv_no_rows", row=table.header_line)

    def column(self, heading: str) -> Series:
        """Give the column under a heading."""
        if self._table.header.count(heading) > 1:
            line = self._table.header_line
            raise StewardError("csv_repeated_column", row=line, column=heading)
        place = self._table.header.index(heading)
        return Series(heading, {row: cells[place] for row, cells in self._rows.items()})

    def choose(self, names: Sequence[str], kind: str) -> dict[Quantity, str]:
        """Give the name of the column or entity for each quantity but the time."""
        return {
            quantity: name
            for quantity in (CURRENT, VOLTAGE, TEMPERATURE, SOC)
            if (name := self._one(names, quantity, kind))
        }

    def values(self, series: Mapping[Quantity, Series]) -> Values:
        """Read these series and the time. An empty cell gives no value."""
        time = self._time()
        filled = {row: text for row, text in time.cells.items() if not is_blank(text)}
        if missing := [row for row in time.cells if row not in filled]:
            self._notes.append(
                f"Left out {len(missing)} rows without a time, from row {missing[0]}."
            )
        if _has_moments(time):
            seconds = seconds_of(filled, self._hints.date_order)
            return {TIME: seconds, **self._numbers(series)}
        return self._numbers({TIME: time, **series})

    def _fitting(self, names: Sequence[str], quantity: Quantity) -> list[str]:
        if wanted := self._hints.names.get(quantity):
            return [name for name in names if plain(name) == plain(wanted)]
        return likeliest(names, quantity)

    def _one(self, names: Sequence[str], quantity: Quantity, kind: str) -> str | None:
        fitting = self._fitting(names, quantity)
        if len(set(fitting)) == 1:
            return fitting[0]
        flag, wanted = f"--{quantity.name}", self._hints.names.get(quantity)
        if fitting:
            doubt = f"{' or '.join(fitting)} could be the {quantity.name}."
        elif wanted:
            doubt = f"There is no {kind} {wanted}, only {', '.join(names)}."
        else:
            doubt = (
                f"No {kind} is named like the battery's {quantity.name}, such as "
                f"{quantity.usual_heading}. The names are {', '.join(names)}."
            )
        if wanted or quantity in _REQUIRED:
            raise LogError(f"{doubt} Name one with {flag}.")
        if fitting:
            self._notes.append(f"{doubt} None is read unless {flag} names it.")
        return None

    def _time(self) -> Series:
        header = self._table.header
        fitting = [self.column(name) for name in self._fitting(header, TIME)]
        if len(fitting) == 2:
            # The date and the time of day may each have a column.
            dates, clocks = sorted(fitting, key=_has_clock)
            if _has_clock(clocks) and _has_moments(dates) and not _has_clock(dates):
                cells = clocks.cells.items()
                return Series("", {r: t and f"{dates.cells[r]} {t}" for r, t in cells})
        dated = [each for each in fitting if _tells_each_moment(each)]
        if len(fitting) > 1 and len(dated) == 1:
            return dated[0]
        return self.column(self._one(header, TIME, "column") or "")

    def _unit(self, quantity: Quantity, name: str) -> str | None:
        below = self._unit_row.get(name, "")
        stated = name if is_blank(below) else f"{name} ({below})"
        return self._hints.units.get(quantity) or unit_of(stated, quantity)

    def _numbers(self, series: Mapping[Quantity, Series]) -> Values:
        """Read all numbers at once, since one decimal mark holds for the whole file."""
        units = {q: self._unit(q, name) for q, (name, _) in series.items()}
        columns = [(_column(q, s.name, units[q]), s.cells) for q, s in series.items()]
        texts = (
            (row, {column: cells[row] for column, cells in columns if row in cells})
            for row in self._rows
        )
        try:
            rows = read_numbers(self._table, texts)
        except StewardError as error:
            name = error.placeholders.get("column")
            at_fault = next((q for q in series if series[q].name == name), TIME)
            self._give_up(at_fault, error)
            return self._numbers({q: s for q, s in series.items() if q != at_fault})
        values: Values = {}
        for quantity, (name, _) in series.items():
            read = {row.number: row.values[name] for row in rows if name in row.values}
            if read and (scale := self._scale(quantity, units[quantity], read)):
                values[quantity] = {r: v * scale[0] + scale[1] for r, v in read.items()}
        return values

    def _give_up(self, quantity: Quantity, error: StewardError) -> None:
        """Fail, unless the replay can do without a column that it only guessed at."""
        message = message_of(error)
        if error.key == "csv_out_of_range" and quantity is not SOC:
            message += f" If it is in another unit, see --{quantity.name}-unit."
        guessed = error.placeholders.get("column") != TEMPERATURE.usual_heading
        if quantity in _REQUIRED or quantity in self._hints.names or not guessed:
            raise LogError(message) from error
        self._notes.append(f"{message} The {quantity.name} is not read.")

    def _scale(
        self, quantity: Quantity, unit: str | None, read: Mapping[int, float]
    ) -> tuple[float, float] | None:
        """Give the factor and the offset, or None if the unit is in doubt."""
        if unit:
            return quantity.units[unit]
        usual = median(read.values())
        if quantity is SOC and 0 < max(read.values()) <= 1:
            return 100, 0
        if quantity is TEMPERATURE and usual > _HOTTEST_CELSIUS:
            self._notes.append(
                f"A temperature of {usual:g} may be Fahrenheit. It is not read unless "
                "--temperature-unit says which it is."
            )
            return None
        if quantity is TIME and usual > _LATEST_SECOND:
            return TIME.units["ms"]
        if quantity is TIME and _SPREADSHEET_DAYS[0] < usual < _SPREADSHEET_DAYS[1]:
            steps = (abs(b - a) for a, b in pairwise(read.values()))
            if 0 < median([*steps] or [0]) < _LONGEST_STEP_IN_DAYS:
                raise LogError(
                    f"A time of {usual} is ambiguous: it may be a spreadsheet's date, "
                    "which counts days. Add --time-unit d or s."
                )
        return 1, 0


def _column(quantity: Quantity, name: str, unit: str | None) -> Column:
    unit = unit or next(iter(quantity.units))
    factor, offset = quantity.units[unit]
    low, high = (round((end - offset) / factor) for end in _RANGES[quantity])
    return Column(name, low, high, required=False, unit=unit)


def _first_filled(series: Series) -> str:
    return next((text for text in series.cells.values() if not is_blank(text)), "")


def _has_moments(series: Series) -> bool:
    return is_moment(_first_filled(series))


def _tells_each_moment(series: Series) -> bool:
    """Say whether a column has a time of day that differs from row to row."""
    return _has_clock(series) and len(set(series.cells.values())) == len(series.cells)


def _has_clock(series: Series) -> bool:
    return ":" in _first_filled(series)
