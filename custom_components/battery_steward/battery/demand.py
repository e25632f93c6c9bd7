"""How much of the battery the house really uses."""

import math
from dataclasses import dataclass, field
from statistics import median_low

from .snapshot import Bank
from .units import DAY

_DAYS_KEPT = 14
_DAYS_NEEDED = 7
# One heavy night falls on two days, and this leaves out two days of fourteen.
_PERCENTILE = 0.85
_LEAST_SECONDS_WATCHED = 4 * 3600
# A dull spell draws on what was stored this many days before it.
_DAYS_OF_A_SPELL = 2

_NEAR_EMPTY = 2
_RAISE_WHEN_EMPTY = 1.25
_RAISE_KEPT_A_DAY = 0.9

_DAYS_OF_USE = 5
_LEAST_DAYS_OF_USE = 2
_FLICKER = 1
_LARGEST_STEP = 5
_FASTEST_POINTS_A_SECOND = 200 / 3600


@dataclass(kw_only=True)
class Day:
    """What the house did with the battery on one day."""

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


@dataclass
class Demand:
    """The recent days, and what a battery that ran empty has added to them."""

    today: Day = field(default_factory=Day)
    days: list[Day] = field(default_factory=list)
    soc: float | None = None
    level: float = 0
    """The SOC without the flicker of its last digit."""
    filled_to: float = 0
    """The highest SOC since it last ran empty."""
    raised_to: float = 0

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
        if soc <= bottom + _NEAR_EMPTY:
            # The house wanted more than it was given, and nobody can see how much.
            given = min(self.filled_to, ceiling or 100) - bottom
            wanted = min(_RAISE_WHEN_EMPTY * given, 100 - bottom) / 100 * capacity
            self.raised_to, self.filled_to = max(self.raised_to, wanted), 0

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
        ranked = sorted(day.drawdown for day in self._since(_DAYS_KEPT))
        if len(ranked) < _DAYS_NEEDED:
            return None
        return max(ranked[math.ceil(_PERCENTILE * len(ranked)) - 1], self.raised_to)

    @property
    def daily_use(self) -> float:
        """Give the points of SOC that the house can be relied on to take in a day."""
        recent = [day.discharged for day in self.days[-_DAYS_OF_USE:]]
        if len(recent) < _LEAST_DAYS_OF_USE:
            return 0
        # One power cut is no habit, and a habit can end, as when a holiday begins.
        return min(median_low(recent), max(recent[-1], self.today.discharged))
