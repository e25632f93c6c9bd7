"""Late charging: a low ceiling in the morning, raised in time for the evening.

Each scenario of the day says how full the battery would be at each hour, and how
full it has to be by then to spare the grid. The plan is the one that saves the most
ageing, less a price for the energy that it would lose.
"""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import accumulate
from statistics import fmean
from typing import NamedTuple

from ..battery.ageing import AgeingTable
from ..battery.outlook import Outlook, midnight
from ..battery.units import HOUR

EFFICIENCY = 0.95
"""Each way."""

# Savings are in points of wear times hours, and losses in points of SOC.
_LOSS_PRICE_BY_DAY = 10
_LOSS_PRICE_OVERNIGHT = 35
_HOURS_OVERNIGHT = 16
# A battery's size, in days of the house's load.
_SMALLEST_SIZE, _LARGEST_SIZE = 0.5, 1.5
# In a sunny home every day is worth some loss, and the losses add up. So each day
# allows a share of the house's load, and what it leaves is spent over later days.
_DAILY_ALLOWANCE = 0.025
_DAYS_KEPT, _DAYS_TO_SPEND = 90, 30
_LEAST_SAVING = 10
_LEAST_RAISE = 10
_MARGIN = 2
_STEP = 5
_FIRST_HOUR = 5
_LAST_HOUR = 16
_CAUTIOUS_C_RATE = 0.25
_LEAST_SHORTFALL = 0.05


@dataclass(frozen=True, kw_only=True)
class LatePlan:
    """One day's ceilings. This is a stored format."""

    day: int
    """The ordinal of the local date."""
    low: int
    until: float
    """When the low ceiling ends. It is 0 on a day with nothing to gain."""
    top: int
    """The least ceiling from then on."""
    unspent: float = 0
    """The points of loss that earlier days allowed and did not need."""


@dataclass(frozen=True, kw_only=True)
class Morning:
    """The time, the battery and the bounds that a plan starts from."""

    now: float
    utc_offset: float
    day: int
    soc: float
    capacity: float
    """The kWh in 100 points of SOC."""
    bottom: float
    """The SOC at which the battery stops serving the house."""
    lowest: int
    """The lowest ceiling that keeps the reserve and the required energy."""
    usual: int
    highest: int
    usual_load: float
    """The house's kW, for want of a record."""
    wear: Sequence[float]
    """The ageing at each whole SOC, from 0 to 100."""

    @property
    def hours(self) -> tuple[int, int]:
        """Give the hours since the epoch of the last midnight and of now."""
        return midnight(self.now, self.utc_offset), int(self.now // HOUR)


def wear_of(table: AgeingTable, soh: float, temperature: float) -> list[float]:
    """Give the ageing at each whole SOC, from 0 at its slowest to 100."""
    rates = [table.rate(soh, soc, temperature) for soc in range(101)]
    slowest = min(rates)
    span = max(rates) - slowest or 1
    return [100 * (rate - slowest) / span for rate in rates]


def is_night(now: float, utc_offset: float) -> bool:
    """Say whether a time is after one day's last raise and before the next plan."""
    return not _FIRST_HOUR <= (now + utc_offset) // HOUR % 24 < _LAST_HOUR


@dataclass
class LatePlanner:
    """The planner of late charging: one wait a day, whose end follows the weather.

    So the ceiling falls once and rises once, however often the forecast changes.
    """

    _seen: tuple[int, int, Outlook] | None = None
    """The day, the hour and the outlook that were last looked at."""

    def follow(
        self, plan: LatePlan | None, morning: Morning, outlook: Outlook
    ) -> LatePlan | None:
        """Give the plan for now. None leaves the usual ceiling."""
        today, hour = morning.hours
        seen, self._seen = self._seen, (morning.day, hour, outlook)
        if (morning.now + morning.utc_offset) // HOUR % 24 < _FIRST_HOUR:
            # Yesterday's top lasts through the night, which saves a write.
            return plan
        if plan is None or plan.day != morning.day:
            return _plan(morning, outlook, plan) if plan or seen != self._seen else None
        if seen == self._seen:
            return plan
        forecast = seen[2].forecast if seen else outlook.forecast
        changed = forecast is not outlook.forecast and forecast != outlook.forecast
        if morning.now >= plan.until:
            # A day without a wait has a write to spare, for a dull tomorrow.
            later = (
                _plan(morning, outlook, plan) if changed and not plan.until else None
            )
            if later and later.top >= max(plan.top, morning.usual) + _LEAST_RAISE:
                return replace(plan, top=later.top)
            return plan
        ended, last = replace(plan, until=morning.now), outlook.flows.get(hour - 1)
        if changed or (last and last.solar > 0):
            plan = _plan(morning, outlook, plan) or ended
        if outlook.is_dull(today, hour, _LEAST_SHORTFALL * morning.capacity):
            return replace(plan, until=morning.now)
        return plan


def _plan(morning: Morning, outlook: Outlook, last: LatePlan | None) -> LatePlan | None:
    """Plan the rest of the day, or give None if too little is known."""
    today, hour = morning.hours
    scenarios = outlook.scenarios(today, morning.usual_load, hour)
    if not scenarios or outlook.grid_charging:
        return None
    power = outlook.charge_power or _CAUTIOUS_C_RATE * morning.capacity
    left = today + 24 - hour
    days = [_course(asked[hour - today :], left, morning, power) for asked in scenarios]
    top = _top(days, morning)
    ceiling = max(top, morning.usual)
    # A point of a large battery is a larger share of what the house uses.
    load = outlook.daily_load(today) or 24 * morning.usual_load
    size = morning.capacity / max(load, morning.capacity / _LARGEST_SIZE)
    size = max(size, _SMALLEST_SIZE)
    daily, unspent = 100 * _DAILY_ALLOWANCE / size, last.unspent if last else 0
    allowance = daily - fmean(max(useful[-1] - ceiling, 0) for _, useful in days)
    most = max(allowance + unspent / _DAYS_TO_SPEND, 0)

    def best_wait(lows: Iterable[int]) -> _Wait | None:
        waits = (wait for low in lows for wait in _waits(days, low, ceiling, morning))
        return max(
            (wait for wait in waits if wait.lost <= most),
            key=lambda wait: (wait.worth(size), wait.low, wait.until),
            default=None,
        )

    if last and last.day == morning.day:
        # The low ceiling is written already, so only its end can move.
        wait = best_wait([last.low])
        until = wait.until if wait and wait.worth(size) > 0 else morning.now
        return replace(last, until=until, top=top)
    wait = best_wait(range(morning.lowest, ceiling, _STEP))
    if wait is None or wait.worth(size) <= _LEAST_SAVING:
        wait = _Wait(low=ceiling, until=0, saved=0, lost=0)
    unspent = min(max(unspent + allowance - wait.lost, 0), _DAYS_KEPT * daily)
    return LatePlan(
        day=morning.day, low=wait.low, until=wait.until, top=top, unspent=unspent
    )


class _Wait(NamedTuple):
    """A low ceiling until some time, with what it saves and loses on a mean day."""

    low: int
    until: float
    saved: float
    lost: float

    def worth(self, size: float) -> float:
        """Give the saving less the price of the loss, for a battery of this size."""
        return self.saved - _LOSS_PRICE_BY_DAY * size * self.lost


type _Course = tuple[list[float], list[float]]
"""By the end of each hour: the SOC with no ceiling, and the most that was of use."""


def _course(
    asked: Sequence[float], hours: int, morning: Morning, power: float
) -> _Course:
    bottom, highest, scale = morning.bottom, morning.highest, 100 / morning.capacity
    falls = [
        scale * (kwh / EFFICIENCY if kwh > 0 else max(kwh, -power) * EFFICIENCY)
        for kwh in asked
    ]
    falls[0] *= 1 - morning.now % HOUR / HOUR
    needs, need = [], bottom
    for fall in reversed(falls):
        needs.append(need + _MARGIN if fall < 0 else 0)
        need = min(max(need + fall, bottom), highest)
    socs, soc = [], morning.soc
    for fall in falls[:hours]:
        soc = min(max(soc - fall, bottom), highest)
        socs.append(soc)
    useful = map(min, reversed(needs), socs, strict=False)
    return socs, list(accumulate(useful, max))


def _top(days: Sequence[_Course], morning: Morning) -> int:
    """Give the best ceiling for the evening, which is higher before dull days."""
    wear = morning.wear
    peaks = [(max(socs), useful[-1]) for socs, useful in days]

    def worth(top: int) -> float:
        return sum(
            _HOURS_OVERNIGHT * (wear[max(int(peak), top)] - wear[top])
            - _LOSS_PRICE_OVERNIGHT * max(useful - top, 0)
            for peak, useful in peaks
        )

    # Of equal ones the lowest, so that a dull day leaves the usual ceiling alone.
    return max(reversed(range(morning.highest, 0, -_STEP)), key=worth)


def _waits(
    days: Sequence[_Course], low: int, ceiling: int, morning: Morning
) -> Iterator[_Wait]:
    """Give ever longer waits, until most days would not be ready for the evening."""
    today, now = morning.hours
    held, wear, saved = max(low, morning.soc), morning.wear, 0.0
    for hour in range(today + _LAST_HOUR - now):
        tops = [min(socs[hour], ceiling) for socs, _ in days]
        saved += sum(wear[int(top)] - wear[int(held)] for top in tops if top > held)
        losses = [min(u[hour], ceiling) - held for _, u in days if u[hour] > held]
        if len(losses) > len(days) / 2:
            return
        until = float((now + hour + 1) * HOUR)
        yield _Wait(low, until, saved / len(days), sum(losses) / len(days))
