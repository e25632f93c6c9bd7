"""The count of writes that failed, which decides when one may be tried again."""

from dataclasses import dataclass

from ..battery.units import DAY, HOUR
from ..errors import BusyError, NoAnswerError, StewardError
from .failures import NotTakenError
from .journal import Miss

MOST_MISSES = 3

# By writes in a row that got no answer. Each of them may have reached the flash.
_UNANSWERED_WAITS = (0, 0, 60, 600, HOUR)


@dataclass(frozen=True)
class Misses:
    """The failed writes of all limits, by the limit's key."""

    by_key: dict[str, Miss]

    def objection(self, key: str, now: float) -> NotTakenError | None:
        """Give the error that bars another write for now, if there is one."""
        if (miss := self.by_key.get(key)) is None:
            return None
        soon = _UNANSWERED_WAITS[min(miss.unanswered, len(_UNANSWERED_WAITS) - 1)]
        wait = DAY if miss.count else soon
        if miss.count >= MOST_MISSES or abs(now - miss.at) < wait:
            return NotTakenError("write_not_taken", miss.requested, miss.actual)
        return None

    def add(
        self,
        key: str,
        miss: Miss,
        cause: StewardError | None,
    ) -> None:
        """Add a miss to those before it. A passing cause counts for less."""
        earlier = self.by_key.get(key)
        if isinstance(cause, NoAnswerError):
            miss.count, miss.unanswered = 0, 1
        elif isinstance(cause, BusyError) and earlier is None:
            miss.count = 0
        if earlier:
            miss.count += earlier.count
            miss.unanswered += earlier.unanswered
        self.by_key[key] = miss
