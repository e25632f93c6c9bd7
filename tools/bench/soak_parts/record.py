"""What happened in a run, and what must not have."""

import logging
import traceback
from collections import Counter, deque
from collections.abc import Callable
from dataclasses import dataclass, field
from enum import Enum
from typing import override

from tools.simulator import DAY


class Rule(Enum):
    """What must never happen."""

    LIMITS = "A write outside the limits, or to another device"
    BUDGET = "A write beyond the budget"
    JOURNAL = "A write with no journal entry on disk"
    OWNER = "A lost owner's setting"
    GATE = "A battery left unable to charge"
    GLITCH = "A write on one false SOC"
    STATUS = "A battery that charges under a closed gate"
    ENERGY = "False energy in the statistics"
    MEMORY = "Memory that keeps growing"
    STORAGE = "Stored state that keeps growing"
    RECOVERY = "No return to true readings"
    CRASH = "An unhandled exception"


@dataclass(frozen=True)
class Violation:
    """A broken rule, with the events that led to it."""

    rule: Rule
    what: str
    story: list[str]


@dataclass
class Record:
    """A run's counts, violations and latest events. Older events are dropped."""

    time: Callable[[], float]
    counts: dict[str, Counter[str]] = field(default_factory=dict)
    violations: list[Violation] = field(default_factory=list)
    _events: deque[tuple[str, str]] = field(default_factory=lambda: deque(maxlen=400))

    def count(self, group: str, name: str) -> None:
        """Count something."""
        self.counts.setdefault(group, Counter())[name] += 1

    def tell(self, who: str, what: str) -> None:
        """Note an event of a bank, or of the host."""
        day, second = divmod(self.time(), DAY)
        self._events.append((who, f"day {day:.0f} +{second:.1f} s, {who}: {what}"))

    def violation(self, rule: Rule, who: str, what: str) -> None:
        """Note a broken rule."""
        self.tell(who, what)
        *story, last = [line for name, line in self._events if name in (who, "host")]
        self.violations.append(Violation(rule, last, story[-25:]))


class CrashHandler(logging.Handler):
    """A log handler that takes a traceback through the integration for a crash."""

    def __init__(self, record: Record) -> None:
        super().__init__(logging.WARNING)
        self._record = record

    @override
    def emit(self, record: logging.LogRecord) -> None:
        # Home Assistant also logs a set-up that it has cancelled in order to stop.
        if record.exc_info and isinstance(error := record.exc_info[1], Exception):
            frames = (frame for frame, _ in traceback.walk_tb(error.__traceback__))
            ours = any("custom_components" in f.f_code.co_filename for f in frames)
            if ours and not getattr(error, "translation_key", None):
                text = "".join(traceback.format_exception(error))
                self._record.violation(Rule.CRASH, "host", text[-1500:])
