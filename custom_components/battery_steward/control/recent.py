"""The stored state of the last write to a limit, and its time limits."""

from dataclasses import dataclass, field

from ..battery.units import DAY, HOUR
from ..devices.limit import LONGEST_LAG, Limit, LimitKind
from .override import Override, WriteState
from .steps import Values, among

# A register that falls back this soon did not take the write. Later, it was changed.
SETTLING_SECONDS = 120
# How long an entity has to show another's value before that counts as a change.
_LASTING_SECONDS = 120
_LONGEST_START = 900
# Polls are at most ten minutes apart, so a gap this long is a stop or a leap.
_LONGEST_WATCHED_GAP = 2 * HOUR
# Some integrations ration their requests, so a write is followed up only thrice.
_FOLLOW_UPS = (60, 300)


@dataclass
class Recent:
    """The last write to one limit.

    Fields that change at each renewal of a volatile limit are left out of
    comparisons, so that they cause no save of the journal by themselves.
    """

    written_at: float | None = field(default=None, compare=False)
    before: tuple[float | None, ...] = field(default=(), compare=False)
    """What its settings read before that write."""
    unread: bool = False
    """Whether it has yet to be read back."""
    quick_lapses: int = field(default=0, compare=False)
    zero_since: float | None = None
    returned: Override | None = None
    """The override that it ended, kept in case one of our values shows again."""
    state: WriteState = WriteState.CONFIRMED
    lag: float = 0
    """The limit's lag."""
    kept_for: float = 0
    """The seconds for which the ended override is kept."""
    odd_since: float | None = None
    """When a value that is not ours first showed."""
    refreshed_at: float = field(default=0, compare=False)
    watched_at: float | None = field(default=None, compare=False)
    """When the ended override was last watched."""

    def __post_init__(self) -> None:
        # Not a field, since every entity may be blank for a moment after a restart.
        self.blank_since: float | None = None

    def age(self, now: float) -> float:
        """Give the seconds since the write."""
        return DAY if self.written_at is None else abs(now - self.written_at)

    def skip_unwatched_time(self, now: float) -> None:
        """Keep a stop or a leap of the clock from ending the watch on a doubted limit.

        Our value may be in force behind a false reading, and only we would undo it.
        """
        if not (self.returned and self.lag and self.kept_for >= DAY):
            return
        last = self.watched_at or self.written_at or now
        if abs(now - last) > _LONGEST_WATCHED_GAP:
            self.written_at = now - max(self.age(last), LONGEST_LAG)
        self.watched_at = now

    def is_settling(self, now: float) -> bool:
        """Say whether the write can still arrive, or turn out not to have."""
        return self.age(now) < max(self.lag, SETTLING_SECONDS)

    def awaits_read_back(self, now: float) -> bool:
        """Say whether the next read still counts as our own read-back."""
        return self.unread and self.is_settling(now)

    def fallback(self, now: float) -> Values:
        """Give the values that the device may yet fall back to."""
        return self.before if self.is_settling(now) else ()

    def is_passing_zero(
        self, limit: Limit, loan: Override, value: float | None, now: float
    ) -> bool:
        """Doubt a zero for a while: a device that is starting reads 0 everywhere."""
        expected = among(limit, 0, [*loan.limit.ours, loan.limit.owner])
        if value != 0 or expected or limit.kind is LimitKind.SET_POINT:
            self.zero_since = None
            return False
        if self.zero_since is None:
            self.zero_since = now
        return abs(now - self.zero_since) < _LONGEST_START

    def is_lasting(self, limit: Limit, now: float) -> bool:
        """Note another's value, and say whether it has shown long enough to count."""
        if self.odd_since is None:
            self.odd_since = now
        seconds = abs(now - self.odd_since)
        if limit.lag:
            return seconds >= _LASTING_SECONDS
        # A register was read until it agreed with itself. A gate waits one more poll,
        # since ending it and taking it up again would each rewrite its modes.
        return seconds > 0 or limit.kind is not LimitKind.GATE

    def is_lastingly_blank(self, now: float) -> bool:
        """Note that no value shows, and say whether that is more than a start-up."""
        if self.blank_since is None:
            self.blank_since = now
        return abs(now - self.blank_since) >= _LASTING_SECONDS

    def needs_refresh(self, now: float) -> bool:
        """Say whether a follow-up or a decision is due, and so a fresh state."""
        marks = []
        if self.written_at is not None:
            marks += [self.written_at + after for after in (*_FOLLOW_UPS, self.lag)]
        if self.odd_since is not None:
            marks.append(self.odd_since + _LASTING_SECONDS)
        return any(self.refreshed_at < mark <= now for mark in marks)

    async def refresh(self, limit: Limit, now: float, *, force: bool = False) -> None:
        """Ask for a fresh state of a limit that may be stale, if that is due."""
        if limit.refresh and (force or self.needs_refresh(now)):
            self.refreshed_at = now
            await limit.refresh()
