"""Measured homes: CSV files of `time,load_w,solar_w`."""

import csv
import gzip
from collections import defaultdict
from collections.abc import Iterator, Sequence
from datetime import UTC, datetime, tzinfo
from math import isfinite
from pathlib import Path
from statistics import fmean
from zlib import error as ZlibError  # noqa: N812

from custom_components.battery_steward.battery.outlook import Flow, whole_days
from custom_components.battery_steward.battery.units import HOUR

_SUFFIXES = (".csv", ".csv.gz")
_COLUMNS = ("time", "load_w", "solar_w")
_LEAST_DAYS = 7
_MOST_HOURS_OFF_NOON = 3


class HomeError(Exception):
    """A folder or a file that cannot be used."""


def home_files(folder: Path) -> list[Path]:
    """Give a folder's homes, in the order of their names."""
    paths = sorted(folder.iterdir()) if folder.is_dir() else []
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
    except (OSError, EOFError, ZlibError, UnicodeError, csv.Error) as error:
        raise HomeError(f"{path.name} cannot be read: {error}") from error
    flows = {hour: _mean(of_hour) for hour, of_hour in rows.items()}
    shift = _hours_off_noon(flows)
    midnights = sorted({hour - (hour - shift) % 24 for hour in flows})
    days = whole_days(flows, midnights)
    if len(days) < _LEAST_DAYS:
        raise HomeError(f"{path.name} has {len(days)} whole days; {_LEAST_DAYS} needed")
    if not sum(flow.load for flow in flows.values()) > 0:
        raise HomeError(f"{path.name} has no load")
    return [flow for day in days.values() for flow in day]


def _mean(flows: Sequence[Flow]) -> Flow:
    return Flow(fmean(f.load for f in flows), fmean(f.solar for f in flows))


def _rows(path: Path) -> Iterator[tuple[int, Flow]]:
    zone: tzinfo | None = None
    opener = gzip.open if path.suffix.lower() == ".gz" else open
    with opener(path, "rt", encoding="utf-8-sig", newline="") as file:
        reader = csv.reader(file)
        header = [name.strip().lower() for name in next(reader, [])]
        if missing := [name for name in _COLUMNS if name not in header]:
            raise HomeError(f"{path.name} has no column {missing[0]}")
        columns = [header.index(name) for name in _COLUMNS]
        for row in reader:
            if len(row) <= max(columns) or not row[columns[0]].strip():
                continue
            text, *cells = (row[column].strip() for column in columns)
            try:
                time = datetime.fromisoformat(text)
            except ValueError:
                where = f"{path.name}, line {reader.line_num}"
                raise HomeError(f"{where}: {text!r} is no ISO time") from None
            if time.tzinfo:
                # One offset throughout, so that every day has 24 hours.
                time = time.astimezone(zone := zone or time.tzinfo)
            try:
                load, solar = (float(cell) / 1000 for cell in cells)
            except ValueError:
                continue
            if isfinite(load + solar):
                hour = int(time.replace(tzinfo=UTC).timestamp() // HOUR)
                yield hour, Flow(load, solar)


def _hours_off_noon(flows: dict[int, Flow]) -> int:
    """Give the hour at which the home's day begins, for a file that is not local."""
    sun = [0.0] * 24
    for hour, flow in flows.items():
        sun[hour % 24] += flow.solar
    shift = sun.index(max(sun)) - 12
    return shift if max(sun) > 0 and abs(shift) > _MOST_HOURS_OFF_NOON else 0
