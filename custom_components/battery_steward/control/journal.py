"""The journal of overrides and of the write budget, saved ahead of every write."""

import asyncio
from collections import defaultdict
from collections.abc import Awaitable, Callable
from contextlib import suppress
from copy import deepcopy
from dataclasses import asdict, dataclass, field
from enum import StrEnum
from typing import Any

from ..battery.units import DAY
from ..devices.limit import LimitKind
from ..errors import StewardError
from .override import Change, Override
from .recent import Recent

__all__ = [
    "Change",
    "Journal",
    "JournalData",
    "LimitFault",
    "LimitVerdict",
    "Miss",
    "Override",
    "Written",
    "renamed",
]

_LOG_LENGTH = 50
# Each failed save is logged at length, onto a disk that is probably full.
_SAVES_SKIPPED_AFTER_FAILURE = 60


@dataclass(kw_only=True)
class Miss:
    """A run of failed writes to one limit."""

    count: int
    at: float
    requested: float
    actual: float | None
    unanswered: int = 0
    """Writes that got no answer. They are tried again sooner than those in `count`."""


class LimitFault(StrEnum):
    """The way in which a limit fails to do its job."""

    NO_EFFECT = "no_effect"
    BLOCKS_DISCHARGE = "blocks_discharge"


@dataclass
class LimitVerdict:
    """A fault that the battery's behaviour has shown in a limit."""

    fault: LimitFault
    origin: dict[str, Any]
    """How the limit was set up then."""


@dataclass(kw_only=True)
class Written:
    """A line of the log."""

    at: float
    kind: LimitKind
    value: float
    restore: bool = False


@dataclass
class JournalData:
    """The stored format. Keys are those of limits, but for `spent`."""

    loans: dict[str, Override] = field(default_factory=dict)
    misses: dict[str, Miss] = field(default_factory=dict)
    declared: dict[str, float] = field(default_factory=dict)
    """What the owner said to restore, where the device's value blocked charging."""
    spent: dict[str, list[float]] = field(default_factory=dict)
    """For each device, when its stored settings were written in the last 24 hours."""
    log: dict[str, list[Written]] = field(default_factory=dict)
    """For each config entry."""
    recent: dict[str, Recent] = field(default_factory=dict)
    verdicts: dict[str, LimitVerdict] = field(default_factory=dict)

    @property
    def overrides(self) -> dict[str, Override]:
        """Give the overrides of all banks, which are stored as `loans`."""
        return self.loans


class Journal:
    """The journal of all banks, since restores and budgets outlive an entry."""

    def __init__(
        self, records: JournalData, store: Callable[[dict[str, Any]], Awaitable[bool]]
    ) -> None:
        self.records = records
        self.turns: dict[str, asyncio.Lock] = defaultdict(asyncio.Lock)
        """For each device, held from reading a setting to reading it back."""
        self._store = store
        self._on_disk: JournalData | None = deepcopy(records)
        self._saving = asyncio.Lock()
        self._saves_to_skip = 0

    def insist(self) -> None:
        """Try the disk at the next save even if it has just failed."""
        self._saves_to_skip = 0

    async def save(self) -> None:
        """Put any change on disk, or raise."""
        async with self._saving:
            if self.records == self._on_disk:
                return
            if self._saves_to_skip:
                self._saves_to_skip -= 1
                raise StewardError("journal_unwritable")
            # A failed save may have left either state behind.
            saving, self._on_disk = deepcopy(self.records), None
            if not await self._store(asdict(saving)):
                self._saves_to_skip = _SAVES_SKIPPED_AFTER_FAILURE
                raise StewardError("journal_unwritable")
            self._on_disk = saving

    async def try_to_save(self) -> None:
        """Save where a full disk must not stop us, as in a restore."""
        with suppress(StewardError):
            await self.save()

    async def take(
        self,
        key: str,
        loan: Override,
        stored_writes: int,
        now: float,
        recent: Recent | None = None,
    ) -> None:
        """Save an override, its write's state and its cost: all of them, or none."""
        overrides, spent = self.records.overrides, self.records.spent
        earlier, times = overrides.get(key), list(spent.get(loan.device, ()))
        last_write = self.records.recent.get(key, Recent())
        overrides[key], self.records.recent[key] = loan, recent or last_write
        self.spend(loan.device, stored_writes, now)
        try:
            await self.save()
        except StewardError:
            del overrides[key]
            overrides.update({key: earlier} if earlier else {})
            spent[loan.device], self.records.recent[key] = times, last_write
            raise
        self.records.declared.pop(key, None)
        self.note(
            loan.entry_id, Written(at=now, kind=loan.kind, value=loan.limit.wanted)
        )

    def spent(self, device: str, now: float) -> int:
        """Count a device's stored writes in the last 24 hours."""
        # After the clock was put back, a write counts as made just now.
        times = [min(at, now) for at in self.records.spent.pop(device, ())]
        if recent := [at for at in times if now - at < DAY]:
            self.records.spent[device] = recent
        return len(recent)

    def spend(self, device: str, writes: int, now: float) -> None:
        """Count writes that are about to be made."""
        if writes:
            self.spent(device, now)
            self.records.spent.setdefault(device, []).extend([now] * writes)

    def refund(self, device: str, writes: int) -> None:
        """Take back the last writes that were counted, since they were not made."""
        times = self.records.spent.get(device, [])
        del times[max(len(times) - writes, 0) :]

    def note(self, entry_id: str, written: Written) -> None:
        """Add to the short log that diagnostics show."""
        log = self.records.log.setdefault(entry_id, [])
        log[:] = [*log, written][-_LOG_LENGTH:]

    def mark_for_restore(self, chosen: Callable[[Override], bool]) -> None:
        """Mark overrides as due to be restored."""
        for override in self.records.overrides.values():
            override.owed = override.owed or chosen(override)

    def prune(self, now: float) -> None:
        """Drop what is known of limits that are neither held nor watched any more."""
        records = self.records
        for key, recent in list(records.recent.items()):
            recent.skip_unwatched_time(now)
            watched = recent.returned and recent.age(now) < recent.kept_for + DAY
            if not (watched or key in records.overrides):
                del records.recent[key]

    def rename(self, old: str, new: str) -> None:
        """Carry everything over to the new id of an entity."""
        records = self.records
        ended = [recent.returned for recent in records.recent.values()]
        for override in filter(None, [*records.overrides.values(), *ended]):
            override.device = renamed(override.device, old, new)
            override.origin = renamed(override.origin, old, new)
        for verdict in records.verdicts.values():
            verdict.origin = renamed(verdict.origin, old, new)
        tables: list[dict[str, Any]] = [
            records.overrides,
            records.recent,
            records.misses,
            records.verdicts,
            records.spent,
        ]
        for table in tables:
            for key in [key for key in table if key.partition("/")[0] == old]:
                table[new + key.removeprefix(old)] = table.pop(key)


def renamed(value: Any, old: str, new: str) -> Any:
    """Give stored data with one entity id in place of another, at any depth."""
    if isinstance(value, dict):
        return {key: renamed(item, old, new) for key, item in value.items()}
    if isinstance(value, list):
        return [renamed(item, old, new) for item in value]
    return new if value == old else value
