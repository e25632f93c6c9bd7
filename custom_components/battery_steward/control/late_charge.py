"""Late charging: a low ceiling in the morning, raised in time for the evening.

Each scenario of the day says how full the battery would be at each hour, and how
full it has to be by then to spare the grid. The plan is the one that saves the most
hours at a high SOC, less a price for the energy that it would lose.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import accumulate

from ..battery.outlook import Outlook, midnight
from ..battery.units import HOUR

EFFICIENCY = 0.95
"""Each way."""

# Savings are in points of SOC times hours, and losses in points of SOC.
_LOSS_PRICE_BY_DAY = 14
_LOSS_PRICE_OVERNIGHT = 35
_HOURS_OVERNIGHT = 16
# A battery's size, in days of the house's load.
_SMALLEST_SIZE, _LARGEST_SIZE = 0.5, 1.5
_LEAST_SAVING = 10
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

    @property
    def hours(self) -> tuple[int, int]:
        """Give the hours since the epoch of the last midnight and of now."""
        return midnight(self.now, self.utc_offset), int(self.now // HOUR)


@dataclass
class LatePlanner:
    """The planner of late charging: one plan a day, which is only ever relaxed.

    So the ceiling falls once a day at most, however often the forecast changes.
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
            return _plan(morning, outlook) if plan or seen != self._seen else None
        if seen == self._seen:
            return plan
        forecast = seen[2].forecast if seen else outlook.forecast
        if forecast is not outlook.forecast and forecast != outlook.forecast:
            plan = _plan(morning, outlook, plan) or replace(plan, until=0)
        least = _LEAST_SHORTFALL * morning.capacity
        if morning.now < plan.until and outlook.is_dull(today, hour, least):
            return replace(plan, until=0)
        return plan


def _plan(
    morning: Morning, outlook: Outlook, earlier: LatePlan | None = None
) -> LatePlan | None:
    """Plan the rest of the day, or give None if too little is known."""
    today, hour = morning.hours
    scenarios = outlook.scenarios(today, morning.usual_load)
    if not scenarios or outlook.grid_charging:
        return None
    power = outlook.charge_power or _CAUTIOUS_C_RATE * morning.capacity
    left = today + 24 - hour
    days = [_course(asked[hour - today :], left, morning, power) for asked in scenarios]
    top = max(_top(days, morning), earlier.top if earlier else 0)
    ceiling = max(top, morning.usual)
    lows = [earlier.low] if earlier else range(morning.lowest, ceiling, _STEP)
    waits = max(today + _LAST_HOUR - hour, 0)
    # A point of a large battery is a larger share of what the house uses.
    load = outlook.daily_load(today) or 24 * morning.usual_load
    size = morning.capacity / max(load, morning.capacity / _LARGEST_SIZE)
    price = _LOSS_PRICE_BY_DAY * max(size, _SMALLEST_SIZE)
    saving, low, hours = max(
        (
            (saving, low, hours)
            for low in lows
            for hours, saving in enumerate(
                _savings(days, low, ceiling, morning.soc, price, waits)
            )
        ),
        default=(0, ceiling, 0),
    )
    until = float((hour + hours) * HOUR)
    if saving < _LEAST_SAVING:
        until = 0
    elif earlier:
        until = min(until, earlier.until)
    return LatePlan(day=morning.day, low=low, until=until, top=top)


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
    peaks = [(max(socs), useful[-1]) for socs, useful in days]

    def worth(top: int) -> float:
        return sum(
            _HOURS_OVERNIGHT * max(peak - top, 0)
            - _LOSS_PRICE_OVERNIGHT * max(useful - top, 0)
            for peak, useful in peaks
        )

    # Of equal ones the lowest, so that a dull day leaves the usual ceiling alone.
    return max(reversed(range(morning.highest, 0, -_STEP)), key=worth)


def _savings(
    days: Sequence[_Course],
    low: int,
    ceiling: int,
    soc: float,
    price: float,
    hours: int,
) -> Iterator[float]:
    """Give what holding `low` is worth on a mean day, for 0 to `hours` hours.

    It ends where most days would no longer be ready for the evening.
    """
    held, saved = max(low, soc), 0.0
    yield 0
    for hour in range(hours):
        tops = [min(socs[hour], ceiling) for socs, _ in days]
        saved += sum(top - held for top in tops if top > held)
        losses = [min(u[hour], ceiling) - low for _, u in days if u[hour] > low]
        if len(losses) > len(days) / 2:
            return
        yield (saved - price * sum(losses)) / len(days)
