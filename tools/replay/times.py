"""Dates and times of day, as loggers and spreadsheets write them."""

import re
from collections.abc import Mapping
from contextlib import suppress
from datetime import UTC, date, datetime
from functools import cache
from itertools import pairwise

from custom_components.battery_steward.battery.units import DAY, HOUR

from .errors import LogError

ORDERS = ("dmy", "mdy")

_MOMENT = re.compile(
    r"'?(?P<date>.*?)[ ,T_]*(?:(?<!\d)(?P<hour>\d+):(?P<minute>[0-5]\d)"
    r"(?::(?P<second>[0-5]\d(?:[.,]\d+)?))?\s*(?P<half>[ap])?(?(half)\.?m\.?)(?: uhr)?"
    r"\s*(?P<zone>z|(?:utc|gmt)?(?:[-+]\d\d(?::?\d\d)?)?))?",
    re.IGNORECASE,
)
_YEAR_LAST = re.compile(r"(\d\d?)([./-]) ?(\d\d?)\2 ?(\d{4}|\d\d)")
_OTHER_DATES = ("%Y %m %d", "%d %b %Y", "%d %B %Y", "%b %d %Y", "%B %d %Y", "%d %b %y")
_A_DATE_OR_TIME = re.compile(r"\d:\d\d|\d[./-]\w+[./-]\d|\dT\d")


def is_moment(text: str) -> bool:
    """Tell a date or a time of day from a number."""
    return bool(_A_DATE_OR_TIME.search(text))


def seconds_of(texts: Mapping[int, str], order: str | None) -> dict[int, float]:
    """Give each row's seconds since the earliest. The keys are line numbers."""
    moments = {row: _MOMENT.fullmatch(text) for row, text in texts.items()}
    dates = {row: moment["date"] for row, moment in moments.items() if moment}
    day_first = (order or _order_of(dates)) == "dmy"
    seconds = {}
    for row, moment in moments.items():
        try:
            seconds[row] = _seconds(texts[row], moment, day_first)
        except ValueError:
            raise LogError(
                f"Row {row}: {texts[row][:40]} is not a date and time that can be "
                "read. Write it as in 2026-06-01 10:09:00."
            ) from None
    if not any(dates.values()):
        _carry_on(seconds, back=(DAY / 2, DAY), by=DAY)
    elif not any(moment and moment["zone"] for moment in moments.values()):
        # When summer time ends, a local clock goes through one hour twice.
        _carry_on(seconds, back=(0.7 * HOUR, HOUR), by=HOUR)
    first = min(seconds.values(), default=0)
    return {row: round(time - first, 6) for row, time in seconds.items()}


def _order_of(dates: Mapping[int, str]) -> str:
    """Tell from the dates themselves whether the day or the month comes first."""
    found = {r: m for r, text in dates.items() if (m := _YEAR_LAST.fullmatch(text))}
    for match in found.values():
        # Nobody writes the month first with full stops.
        if int(match[1]) > 12 or match[2] == ".":
            return "dmy"
        if int(match[3]) > 12:
            return "mdy"
    for row, match in found.items():
        if int(match[1]) != int(match[3]):
            raise LogError(
                f"Row {row}: the date {match[0]} is ambiguous, since either the day "
                "or the month could come first. Add --date-order dmy or mdy."
            )
    return "dmy"


def _seconds(text: str, moment: re.Match[str] | None, day_first: bool) -> float:
    with suppress(ValueError):
        iso = datetime.fromisoformat(text)
        return (iso if iso.tzinfo else iso.replace(tzinfo=UTC)).timestamp()
    if moment is None or not (moment["date"] or moment["hour"]):
        raise ValueError(text)
    hour = int(moment["hour"] or 0)
    if moment["half"]:
        hour = hour % 12 + 12 * (moment["half"].lower() == "p")
    second = float((moment["second"] or "0").replace(",", "."))
    time = hour * HOUR + 60 * int(moment["minute"] or 0) + second
    if zone := re.search(r"([-+])(\d\d):?(\d\d)?", moment["zone"] or ""):
        time -= int(f"{zone[1]}1") * (HOUR * int(zone[2]) + 60 * int(zone[3] or 0))
    if not moment["date"]:
        return time
    return (_date(moment["date"], day_first) - date(1970, 1, 1)).days * DAY + time


@cache
def _date(text: str, day_first: bool) -> date:
    if match := _YEAR_LAST.fullmatch(text):
        first, second, year = int(match[1]), int(match[3]), int(match[4])
        day, month = (first, second) if day_first else (second, first)
        return date(year if year > 99 else 2000 + year, month, day)
    words = " ".join(re.findall(r"[^\W_]+", text))
    for spelling in _OTHER_DATES:
        with suppress(ValueError):
            return datetime.strptime(words, spelling).replace(tzinfo=UTC).date()
    raise ValueError(text)


def _carry_on(seconds: dict[int, float], back: tuple[float, float], by: float) -> None:
    """Where a rising clock steps back within these bounds, add to all that follows."""
    steps = [after - before for before, after in pairwise(seconds.values())]
    if sum(step > 0 for step in steps) <= sum(step < 0 for step in steps):
        return
    added = 0.0
    for row, step in zip(list(seconds)[1:], steps, strict=True):
        added += by if back[0] <= -step <= back[1] else 0
        seconds[row] += added
