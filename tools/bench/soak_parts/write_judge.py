"""What every judge of a battery's settings has to answer, and the write budget."""

from abc import ABC, abstractmethod
from collections import deque
from random import Random

from tools.simulator import DAY

from .host import Host
from .plants import Plant
from .record import Record, Rule

BUDGET = 12
RESTORE_RETRY = 6 * 3600
"""The longest wait before a restore that did not take is tried again."""


class WriteJudge(ABC):
    """A judge of what is written to one battery."""

    def __init__(self, host: Host, plant: Plant, record: Record) -> None:
        self._host, self._name, self._record = host, plant.name, record
        self._stored: deque[float] = deque()
        self.most_in_a_day = 0

    @abstractmethod
    def change_on_device(self, random: Random) -> None:
        """Change a setting in the maker's app, and note it as the owner's."""

    @abstractmethod
    def look(self) -> None:
        """Judge how things stand after a step."""

    @property
    @abstractmethod
    def is_restored(self) -> bool:
        """Whether the device holds all of the owner's values."""

    @abstractmethod
    def expect_restored(self) -> None:
        """Note a violation for each setting that is not at the owner's value."""

    @abstractmethod
    def before_stop(self) -> None:
        """Note which gates Home Assistant can open as it stops."""

    @abstractmethod
    def after_stop(self) -> None:
        """Note a violation for each of those gates that is still closed."""

    def _broken(self, rule: Rule, what: str) -> None:
        self._record.violation(rule, self._name, what)

    def _judge_budget(self, what: str, *, restore: bool) -> None:
        now, stored = self._host.clock.passed, self._stored
        stored.append(now)
        # The integration counts a write a few requests before it arrives.
        while now - stored[0] >= DAY - 60:
            stored.popleft()
        self.most_in_a_day = max(self.most_in_a_day, len(stored))
        if len(stored) > BUDGET and not restore:
            self._broken(Rule.BUDGET, f"{what} is write {len(stored)} in 24 hours")
