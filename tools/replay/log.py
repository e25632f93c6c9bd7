"""Read a log of voltage and current."""

import gzip
import zlib
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple

from custom_components.battery_steward.battery.plausible import PLAUSIBLE
from custom_components.battery_steward.tables.csv_table import Column, read_table

_COLUMNS = (
    Column("time_s", -1e11, 1e11),
    Column("current_a", *PLAUSIBLE["current"]),
    Column("voltage_v", 0, PLAUSIBLE["voltage"][1]),
    Column("temperature_c", *PLAUSIBLE["temperature"], required=False),
)


class LogError(Exception):
    """A file cannot be used. The text says why."""


class Reading(NamedTuple):
    """One row of a log. Discharging is positive."""

    time: float
    current: float
    voltage: float
    temperature: float | None = None
    row: int = 0


def content_of(path: Path) -> bytes:
    """Give a file's content, unpacked if it is gzip."""
    try:
        content = path.read_bytes()
        return gzip.decompress(content) if content.startswith(b"\x1f\x8b") else content
    except (OSError, EOFError, zlib.error) as error:
        cause = getattr(error, "strerror", None) or error
        raise LogError(f"It cannot be read: {cause}.") from error


def read_log(path: Path, *, charging_positive: bool = True) -> list[Reading]:
    """Read the rows, which must be in order of time."""
    sign = -1 if charging_positive else 1
    readings = [
        Reading(
            values["time_s"],
            sign * values["current_a"],
            values["voltage_v"],
            values.get("temperature_c"),
            number,
        )
        for number, values in read_table(content_of(path), _COLUMNS)
    ]
    for before, after in pairwise(readings):
        if after.time < before.time:
            raise LogError(f"Row {after.row} is earlier than the row above it.")
    return readings
