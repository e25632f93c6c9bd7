"""What is known of a limit only until a restart, and how long that counts."""

from dataclasses import dataclass

from ..battery.units import DAY
from ..devices.limit import Limit, LimitKind
from .journal import Override
from .steps import Values, among

# A value that falls back this soon was not taken. Later, somebody changed it.
SETTLING_SECONDS = 120
_LONGEST_START = 900


@dataclass
class Recent:
    """The last write to one limit."""

    written_at: float | None = None
    before: Values = ()
    """What its settings read before that write."""
    unread: bool = False
    """Whether it has yet to be read back."""
    quick_lapses: int = 0
    zero_since: float | None = None
    returned: Override | None = None
    """The loan that it ended, if it was a restore."""

    def age(self, now: float) -> float:
        """Give the seconds since the write."""
        return DAY if self.written_at is None else abs(now - self.written_at)

    def is_settling(self, now: float) -> bool:
        """Say whether an odd value is more likely the device's doing than anyone's."""
        return self.age(now) < SETTLING_SECONDS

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
