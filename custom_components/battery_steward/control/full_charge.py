"""A full charge now and then, so that cells balance and the BMS keeps its SOC."""

from dataclasses import dataclass
from enum import StrEnum

from ..battery.units import DAY, HOUR

_FULL_FOR = HOUR
_DAYS_TO_COME_DOWN = 7
# Less than this is the battery's own standby drain.
_LEAST_DAILY_USE = 3
_DRIFTED_APART = 5
_TOGETHER_AGAIN = 4
# Modules part under load and meet again. Drift is what outlasts a day's cycle.
_DRIFT_LASTS = DAY
# A battery short of sun peaks at another SOC each day, and briefly. One that stands
# at the same high SOC for this long on later days takes no more.
_STALLED_AFTER = 6 * HOUR
_ANOTHER_DAY = 18 * HOUR
_NEAR_TOP = 10
_SAME_PEAK = 1


class FullChargeEvent(StrEnum):
    """A change in the state of the full charge."""

    STARTED = "full_charge_started"
    FINISHED = "full_charge_finished"
    TIMED_OUT = "full_charge_timed_out"


@dataclass(frozen=True, kw_only=True)
class FullChargeRules:
    """The options of the full charge."""

    interval_days: float = 14
    """0 leaves it to the button."""
    timeout_days: float = 3
    above_highest_limit: bool = False


def comes_down(points: float, daily_use: float) -> bool:
    """Say whether the house would soon take these points out again. We never do."""
    return daily_use >= max(points / _DAYS_TO_COME_DOWN, _LEAST_DAILY_USE)


@dataclass
class FullCharge:
    """The record of full charges, and the one that is under way."""

    watched_since: float | None = None
    last_at: float | None = None
    """When it was last full, by our doing or not."""
    given_up_at: float | None = None
    """When a full charge timed out, if it has not been full since."""
    started_at: float | None = None
    full_since: float | None = None
    apart_since: float | None = None
    timed_out: bool = False
    """Whether the owner has yet to take note of a time-out."""
    scheduled: bool = False
    """Whether it began because it was due. Such a one waits for the sun."""
    peak: float = 0
    """The highest SOC since it began."""
    peak_at: float = 0
    seconds_at_peak: float = 0

    @property
    def active(self) -> bool:
        """Say whether the ceiling is lifted for it."""
        return self.started_at is not None

    def start(self, now: float, *, scheduled: bool = False) -> None:
        """Begin at once."""
        self.started_at, self.full_since, self.timed_out = now, None, False
        self.scheduled, self.peak, self.seconds_at_peak = scheduled, 0, 0

    def follow_peak(self, soc: float, now: float, seconds: float, top: float) -> None:
        """Count the time for which the battery stands at an earlier day's peak."""
        if soc > self.peak + _SAME_PEAK:
            self.peak, self.peak_at, self.seconds_at_peak = soc, now, 0
        elif soc >= max(self.peak - _SAME_PEAK, top - _NEAR_TOP):
            self.seconds_at_peak += seconds * (now - self.peak_at >= _ANOTHER_DAY)

    def is_overdue(self, now: float, rules: FullChargeRules) -> bool:
        """Say whether it has been under way for the whole time-out."""
        began = self.started_at
        return began is not None and now - began >= rules.timeout_days * DAY

    def cancel(self) -> None:
        """End without a result."""
        self.started_at = None

    def shift(self, seconds: float) -> None:
        """Move its times along with a clock that was set."""
        for name, at in vars(self).items():
            if name.endswith(("_at", "_since")) and at is not None:
                setattr(self, name, at + seconds)

    def due_at(self, rules: FullChargeRules) -> float | None:
        """Give the time from which the next one is wanted."""
        since = self.given_up_at or self.last_at or self.watched_since
        if since is None or not rules.interval_days:
            return None
        interval = rules.interval_days * DAY
        if self.apart_since is None or self.given_up_at is not None:
            return since + interval
        # A spread that a full charge does not cure must not keep the battery full.
        earliest = since + interval / 2 if self.last_at else since
        return min(since + interval, max(self.apart_since + _DRIFT_LASTS, earliest))

    def observe(
        self, now: float, rules: FullChargeRules, *, full: bool, spread: float | None
    ) -> FullChargeEvent | None:
        """Take one poll, and end a full charge that is over."""
        self.watched_since = self.watched_since or now
        if spread is not None and spread >= _DRIFTED_APART:
            self.apart_since = self.apart_since or now
        elif spread is not None and spread < _TOGETHER_AGAIN:
            self.apart_since = None
        self.full_since = (self.full_since or now) if full else None
        started_at = self.started_at
        if self.full_since is not None and now - self.full_since >= _FULL_FOR:
            self.last_at, self.timed_out = now, False
            self.started_at = self.given_up_at = self.apart_since = None
            return None if started_at is None else FullChargeEvent.FINISHED
        wants_sun = self.scheduled and self.seconds_at_peak < _STALLED_AFTER
        if full or wants_sun or not self.is_overdue(now, rules):
            return None
        self.given_up_at, self.started_at, self.timed_out = now, None, True
        return FullChargeEvent.TIMED_OUT
