"""How much of the battery the house really uses."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from statistics import median_low

from .fullness import is_empty
from .history import Hour
from .snapshot import Bank
from .units import DAY, HOUR

_DAYS_KEPT = 14
_DAYS_NEEDED = 7
# One heavy night falls on two days, and this leaves out two days of fourteen.
_PERCENTILE = 0.85
_LEAST_SECONDS_WATCHED = 4 * 3600
# A dull spell draws on what was stored this many days before it.
_DAYS_OF_A_SPELL = 2

_RAISE_WHEN_EMPTY = 1.25
_RAISE_KEPT_A_DAY = 0.9

_DAYS_OF_USE = 5
_LEAST_DAYS_OF_USE = 2
# For a battery that does not tell its cut-off. It bears on the daily use only.
_USUAL_CUTOFF = 10
_LEAST_ROOM = 10
_FLICKER = 1
_LARGEST_STEP = 5
_MOST_SKEW = 2
_FASTEST_POINTS_A_SECOND = 200 / 3600


@dataclass(kw_only=True)
class Day:
    """The house's use of the battery on one day."""

    day: int = 0
    """The ordinal of the local date."""
    seconds: float = 0
    """For how long it was watched."""
    peak: float = 0
    """The highest SOC."""
    peak_age: float = 0
    """The seconds since it was last there."""
    drawdown: float = 0
    """The deepest fall from a recent peak, in kWh."""
    discharged: float = 0
    """All falls together, in points of SOC."""
    emptied: bool = False
    """Whether the house took all there was, and so would have taken more."""

    @property
    def use(self) -> float:
        """Give the points of SOC that the house was ready to take."""
        return 100 if self.emptied else self.discharged


@dataclass
class Demand:
    """The house's draw on the battery over the last fortnight."""

    today: Day = field(default_factory=Day)
    days: list[Day] = field(default_factory=list)
    soc: float | None = None
    level: float = 0
    """The SOC without the flicker of its last digit."""
    filled_to: float = 0
    """The highest SOC since it last ran empty."""
    raised_to: float = 0
    """The least need in kWh, since the battery ran empty."""

    def __post_init__(self) -> None:
        # The need is asked for many times a poll, and its days change once a day.
        self._ranked: tuple[int, list[Day], float | None] = (0, [], None)

    def observe(
        self, bank: Bank, day: int, seconds: float, ceiling: float | None
    ) -> None:
        """Take a poll that stands for so many seconds, under the ceiling we held."""
        self._turn_to(day)
        soc, capacity = bank.soc, bank.usable_capacity
        if soc is None or capacity is None or not self._believes(soc, seconds):
            return
        today = self.today
        today.seconds += seconds
        today.discharged += max(self.level - soc, 0)
        self.level = min(max(self.level, soc - _FLICKER), soc)
        fall = self._follow_peaks(soc, seconds, ceiling or 100) - soc
        today.drawdown = max(today.drawdown, fall / 100 * capacity)

        bottom = max(bank.cutoff_soc or 0, bank.reserve_soc or 0)
        self.filled_to = max(self.filled_to, soc)
        if (ceiling or 100) - soc >= _LEAST_ROOM:
            today.emptied |= is_empty(bank, soc, bottom or _USUAL_CUTOFF)
        if is_empty(bank, soc, bottom):
            # The house wanted more than it was given, and nobody can see how much.
            given = min(self.filled_to, ceiling or 100) - bottom
            wanted = min(_RAISE_WHEN_EMPTY * given, 100 - bottom) / 100 * capacity
            self.raised_to, self.filled_to = max(self.raised_to, wanted), 0

    def adopt(
        self, hours: Sequence[Hour], bank: Bank, day_of: Callable[[float], int]
    ) -> None:
        """Fill in, from recorded hours, the days that were watched less or not at all.

        `bank` gives the capacity, the cut-off and the reserve.
        """
        recorded, bank = Demand(), replace(bank, modules=())
        for start, soc in _recorded_socs(hours, bank.usable_capacity or 0):
            if day_of(start) <= self.today.day:
                recorded.observe(replace(bank, soc=soc), day_of(start), HOUR / 2, None)
        recorded._turn_to(self.today.day)
        if self.need is None and recorded.need is not None:
            self.raised_to = max(self.raised_to, recorded.raised_to)
        days = {day.day: day for day in (*self.days, self.today)}
        for day in (*recorded.days, recorded.today):
            own = days.get(day.day)
            if own is None or day.seconds >= own.seconds + _LEAST_SECONDS_WATCHED:
                days[day.day] = day
        self.today = days.pop(self.today.day)
        self.days = [days[day] for day in sorted(days)][-_DAYS_KEPT:]

    def rescale(self, factor: float) -> None:
        """Convert the kWh for a battery that is so many times the size."""
        *self.days, self.today = (
            replace(day, drawdown=factor * day.drawdown)
            for day in (*self.days, self.today)
        )
        self.raised_to *= factor

    def _follow_peaks(self, soc: float, seconds: float, ceiling: float) -> float:
        """Give the SOC from which the battery has come down."""
        spell = [*self._since(_DAYS_OF_A_SPELL, among=_DAYS_OF_A_SPELL), self.today]
        for day in spell:
            day.peak_age += seconds
            if day.peak_age > DAY:
                # Nothing refills it above a ceiling, so days of falling prove nothing.
                day.peak = min(day.peak, ceiling)
        if soc >= self.today.peak:
            self.today.peak, self.today.peak_age = soc, 0
        return max(day.peak for day in spell)

    def _believes(self, soc: float, seconds: float) -> bool:
        """Take a step that no current explains only once the next poll repeats it."""
        before, self.soc = self.soc, soc
        possible = _LARGEST_STEP + _FASTEST_POINTS_A_SECOND * seconds
        return before is None or abs(soc - before) <= possible

    def _turn_to(self, day: int) -> None:
        today = self.today
        # A clock that is put back over midnight does not begin a new day.
        if day in (today.day, today.day - 1):
            return
        if today.seconds >= _LEAST_SECONDS_WATCHED:
            others = [other for other in self.days if other.day != today.day]
            self.days = [*others, today][-_DAYS_KEPT:]
            # A raise fades, but only as far as the house does not use it.
            used = min(today.drawdown, self.raised_to)
            self.raised_to = max(self.raised_to * _RAISE_KEPT_A_DAY, used)
        self.today = Day(day=day)

    def _since(self, days: int, among: int = _DAYS_KEPT) -> list[Day]:
        today = self.today.day
        return [day for day in self.days[-among:] if 0 < today - day.day <= days]

    @property
    def need(self) -> float | None:
        """Give the kWh to keep for the house, or None without enough history."""
        on, days, usual = self._ranked
        if on != self.today.day or days is not self.days:
            ranked = sorted(day.drawdown for day in self._since(_DAYS_KEPT))
            at = math.ceil(_PERCENTILE * len(ranked)) - 1
            usual = ranked[at] if len(ranked) >= _DAYS_NEEDED else None
            self._ranked = self.today.day, self.days, usual
        return None if usual is None else max(usual, self.raised_to)

    @property
    def daily_use(self) -> float:
        """Give the points of SOC that the house can be relied on to take in a day."""
        recent = [day.use for day in self.days[-_DAYS_OF_USE:]]
        if len(recent) < _LEAST_DAYS_OF_USE:
            return 0
        # One power cut is no habit, and a habit can end, as when a holiday begins.
        return min(median_low(recent), max(recent[-1], self.today.use))


def _recorded_socs(
    hours: Sequence[Hour], capacity: float
) -> Iterator[tuple[float, float]]:
    """Give each hour's start twice, with the SOC early and late in that hour."""
    # Two kinds of SOC do not mix, so the meters serve only where most hours have none.
    by_soc = 2 * sum(hour.soc is not None for hour in hours) >= len(hours)
    last = 100.0
    for hour in hours:
        if by_soc and hour.soc is not None:
            low, high = hour.soc_min, hour.soc_max
            # A sensor that reads 0 for a moment leaves a minimum far from the mean.
            if low is None or high is None or not _is_one_sweep(low, hour.soc, high):
                low = high = hour.soc
            socs = (high, low) if abs(high - last) < abs(low - last) else (low, high)
        elif not by_soc and hour.charged is not None and hour.discharged is not None:
            gain = 100 * (hour.charged - hour.discharged) / capacity
            socs = (last, min(max(last + gain, 0), 100))
        else:
            continue
        last = socs[1]
        yield from ((hour.start, soc) for soc in socs)


def _is_one_sweep(low: float, mean: float, high: float) -> bool:
    nearer, further = sorted((mean - low, high - mean))
    return further <= _LARGEST_STEP + _MOST_SKEW * nearer
