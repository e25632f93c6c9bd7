"""Polls of a battery, and the hourly statistics that a recorder would make of them."""

from collections.abc import Sequence
from datetime import UTC, datetime
from itertools import groupby, pairwise
from statistics import fmean
from typing import NamedTuple

from custom_components.battery_steward.battery.discharges import MeterReading
from custom_components.battery_steward.battery.history import Hour
from custom_components.battery_steward.battery.units import DAY, HOUR

from .simulator import Household, SimBank

_CHARGING_EFFICIENCY = 0.92
_CUTOFF = 5


class Poll(NamedTuple):
    """One reading. Powers are watts over the time until the next poll."""

    time: float
    soc: float
    power: float
    """Discharging is positive."""
    load: float = 0
    solar: float = 0


def simulated_polls(bank: SimBank, seconds: float, seconds_apart: int) -> list[Poll]:
    """Run a bank in its household. The SOC is read in whole points, as most give it."""
    house, polls = bank.household, []
    assert house is not None
    for _ in range(int(seconds / seconds_apart)):
        time, soc = bank.time, round(bank.reading("soc") or 0)
        bank.step(seconds_apart)
        middle = time + seconds_apart / 2
        polls.append(
            Poll(time, soc, bank.power, house.load(middle), house.solar(middle))
        )
    return polls


def home_polls(
    end: float,
    days: float,
    kwh: float,
    *,
    kwh_at_first: float | None = None,
    seconds_apart: int = 900,
    house: Household | None = None,
) -> list[Poll]:
    """Run a battery that has no voltage, up to a time. Years of it take a second.

    It delivers `kwh` for 100 points at the end, and loses 8 % of what it is charged.
    """
    house = house or Household(solar_peak=600 * kwh, daily_load=1.4 * kwh)
    start = int(end - days * DAY) // HOUR * HOUR
    year = datetime.fromtimestamp(start, UTC).year
    new_year = datetime(year, 1, 1, tzinfo=UTC).timestamp()
    soc, polls = 50.0, []
    for time in range(start, int(end) + 1, seconds_apart):
        held = kwh + ((kwh_at_first or kwh) - kwh) * (end - time) / (end - start)
        watts_a_point = held * 10 * HOUR / seconds_apart
        middle = time + seconds_apart / 2 - new_year
        load, solar = house.load(middle), house.solar(middle)
        wanted = min(max(load - solar, -500 * kwh), 500 * kwh)
        kept = _CHARGING_EFFICIENCY if wanted < 0 else 1
        fall = min(max(kept * wanted / watts_a_point, soc - 100), soc - _CUTOFF)
        polls.append(Poll(time, round(soc), fall * watts_a_point / kept, load, solar))
        soc -= fall
    return polls


def _kwh(watts: float, poll: Poll, after: Poll) -> float:
    return max(watts, 0) * (after.time - poll.time) / HOUR / 1000


def samples_of(polls: Sequence[Poll]) -> list[MeterReading]:
    """Add up the power, as two energy meters would."""
    samples, charged, discharged = [], 0.0, 0.0
    for poll, after in pairwise(polls):
        samples.append(MeterReading(poll.time, poll.soc, charged, discharged))
        charged += _kwh(-poll.power, poll, after)
        discharged += _kwh(poll.power, poll, after)
    return samples


def hours_of(polls: Sequence[Poll], longest_gap: float = HOUR) -> list[Hour]:
    """Give an Hour for each hour with polls in it, unless it has a gap."""
    hours = []
    for number, group in groupby(pairwise(polls), lambda pair: pair[0].time // HOUR):
        pairs = list(group)
        socs = [pairs[0][0].soc, *(after.soc for _, after in pairs)]
        seconds = [after.time - poll.time for poll, after in pairs]
        if not 0 < max(seconds) <= longest_gap:
            continue
        hours.append(
            Hour(
                start=number * HOUR,
                soc=fmean([(a + b) / 2 for a, b in pairwise(socs)], seconds),
                soc_min=min(socs),
                soc_max=max(socs),
                charged=sum(_kwh(-a.power, a, b) for a, b in pairs),
                discharged=sum(_kwh(a.power, a, b) for a, b in pairs),
                load=sum(_kwh(a.load, a, b) for a, b in pairs),
                solar=sum(_kwh(a.solar, a, b) for a, b in pairs),
            )
        )
    return hours
