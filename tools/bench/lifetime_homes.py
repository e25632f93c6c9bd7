"""Measured homes: CSV files of `time,load_w,solar_w`."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from datetime import UTC, datetime
from pathlib import Path
from statistics import fmean

from custom_components.battery_steward.battery.outlook import Flow, whole_days
from custom_components.battery_steward.battery.units import HOUR
from custom_components.battery_steward.errors import StewardError
from custom_components.battery_steward.tables.csv_table import (
    Column,
    find_table,
    read_numbers,
)
from tools.replay.errors import LogError, message_of
from tools.replay.log import content_of
from tools.replay.times import seconds_of

_SUFFIXES = (".csv", ".csv.gz")
_POWERS = [Column(name, -1e7, 1e7) for name in ("load_w", "solar_w")]
_COLUMNS = ("time", *(column.name for column in _POWERS))
_LEAST_DAYS = 7
_STANDBY = 0.05
_MOST_HOURS_OFF_NOON = 3


class HomeError(Exception):
    """A folder or a file that cannot be used."""


def home_files(folder: Path) -> list[Path]:
    """Give a folder's homes, in the order of their names."""
    # A name with a leading dot is a system's own, such as the twins that macOS makes.
    paths = sorted(path for path in folder.glob("[!.]*") if path.is_file())
    if files := [path for path in paths if path.name.lower().endswith(_SUFFIXES)]:
        return files
    raise HomeError(f"{folder} is no folder with .csv or .csv.gz files")


def home_name(path: Path) -> str:
    """Give a file's name without its suffixes."""
    return path.name[: path.name.lower().rindex(".csv")]


def read_home(path: Path) -> list[Flow]:
    """Give a file's days that are nearly whole, hour by hour from midnight.

    Rows within one hour are averaged, such as the hour that daylight saving repeats.
    """
    rows: dict[int, list[Flow]] = defaultdict(list)
    try:
        for hour, flow in _rows(path):
            rows[hour].append(flow)
    except StewardError as error:
        raise HomeError(f"{path.name}: {message_of(error)}") from error
    except LogError as error:
        raise HomeError(f"{path.name}: {error}") from error
    flows = {hour: _mean(of_hour) for hour, of_hour in rows.items()}
    shift = _hours_off_noon(flows)
    midnights = sorted({hour - (hour - shift) % 24 for hour in flows})
    days = whole_days(flows, midnights)
    if len(days) < _LEAST_DAYS:
        raise HomeError(f"{path.name} has {len(days)} whole days; {_LEAST_DAYS} needed")
    if not sum(flow.load for flow in flows.values()) > 0:
        raise HomeError(f"{path.name} has no load")
    # An inverter's own draw at night is a few negative watts.
    if fmean(flow.solar + _STANDBY * flow.load for flow in flows.values()) < 0:
        raise HomeError(f"{path.name} has negative solar_w; what is made is positive")
    return [flow for day in days.values() for flow in day]


def _mean(flows: Sequence[Flow]) -> Flow:
    return Flow(fmean(f.load for f in flows), fmean(f.solar for f in flows))


def _rows(path: Path) -> Iterator[tuple[int, Flow]]:
    """Give the local hour and the kW of each row that has both figures."""
    known = {name: name for name in _COLUMNS}
    table = find_table(content_of(path), lambda name: known.get(name.lower()))
    header = [name.lower() for name in table.header]
    if missing := [name for name in _COLUMNS if name not in header]:
        raise HomeError(f"{path.name} has no column {missing[0]}")
    places = [header.index(name) for name in _COLUMNS]
    times, powers = {}, {}
    for number, row in table.rows():
        cells = [row[place] for place in places]
        # Any word in place of a figure is a gap.
        if all(any(map(str.isdigit, cell)) for cell in cells):
            times[number] = cells[0]
            powers[number] = dict(zip(_POWERS, cells[1:], strict=True))
    seconds = _local_seconds(times)
    for number, watts in read_numbers(table, powers.items()):
        flow = Flow(watts["load_w"] / 1000, watts["solar_w"] / 1000)
        yield int(seconds[number] // HOUR), flow


def _local_seconds(texts: Mapping[int, str]) -> dict[int, float]:
    """Give times as seconds since 1970 by one clock, so that a day has 24 hours."""
    with suppress(ValueError):
        times = {row: datetime.fromisoformat(text) for row, text in texts.items()}
        zone = next((time.tzinfo for time in times.values() if time.tzinfo), None)
        local = {r: t.astimezone(zone) if t.tzinfo else t for r, t in times.items()}
        return {row: t.replace(tzinfo=UTC).timestamp() for row, t in local.items()}
    return seconds_of({0: "1970-01-01 00:00", **texts}, None)


def _hours_off_noon(flows: dict[int, Flow]) -> int:
    """Give the hour at which the home's day begins, for a file that is not local."""
    sun = [0.0] * 24
    for hour, flow in flows.items():
        sun[hour % 24] += flow.solar
    shift = sun.index(max(sun)) - 12
    return shift if max(sun) > 0 and abs(shift) > _MOST_HOURS_OFF_NOON else 0
