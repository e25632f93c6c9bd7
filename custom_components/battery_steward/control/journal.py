"""What we have changed and what we owe, kept on disk ahead of every write."""

import asyncio
from collections import defaultdict
from collections.abc import Awaitable, Callable
from contextlib import suppress
from copy import deepcopy
from dataclasses import asdict, dataclass, field
from typing import Any

from ..battery.units import DAY
from ..devices.limit import LimitKind
from ..errors import StewardError

_LOG_LENGTH = 50
# Each failed save is logged at length, onto a disk that is probably full.
_SAVES_SKIPPED_AFTER_FAILURE = 60


@dataclass
class Change:
    """One setting that we have taken over."""

    owner: float | None
    """What comes back. None where there is nothing to bring back."""
    wanted: float
    ours: list[float]
    """Every value that it may have by our doing."""


@dataclass(kw_only=True)
class Override:
    """A limit that is ours for now, with the modes that it needs."""

    entry_id: str
    title: str
    device: str
    kind: LimitKind
    origin: dict[str, Any]
    changes: list[Change]
    """In the order of writing."""
    main: int
    """Which of the changes is the limit itself."""
    owed: bool = False
    restore_attempts: int = 0
    attempted_at: float = 0

    @property
    def limit(self) -> Change:
        """Give the change to the limit itself."""
        return self.changes[self.main]


@dataclass(kw_only=True)
class Miss:
    """Writes that did not take, in a row."""

    count: int
    at: float
    requested: float
    actual: float | None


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


class Journal:
    """One for all banks, since a debt and a budget outlive their config entry."""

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
        """Try the disk at the next save even if it has just failed, as for an order."""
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
        self, key: str, loan: Override, stored_writes: int, now: float
    ) -> None:
        """Put a loan and its cost on disk. If that fails, neither has happened."""
        loans, spent = self.records.loans, self.records.spent
        earlier, times = loans.get(key), list(spent.get(loan.device, ()))
        loans[key] = loan
        self.spend(loan.device, stored_writes, now)
        try:
            await self.save()
        except StewardError:
            del loans[key]
            loans.update({key: earlier} if earlier else {})
            spent[loan.device] = times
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

    def note(self, entry_id: str, written: Written) -> None:
        """Add to the short log that diagnostics show."""
        log = self.records.log.setdefault(entry_id, [])
        log[:] = [*log, written][-_LOG_LENGTH:]

    def mark_for_restore(self, chosen: Callable[[Override], bool]) -> None:
        """Mark loans as due to be restored."""
        for loan in self.records.loans.values():
            loan.owed = loan.owed or chosen(loan)

    def rename(self, old: str, new: str) -> None:
        """Carry debts and budget over to the new id of an entity that is a limit."""
        records = self.records
        for key, loan in list(records.loans.items()):
            if loan.device == old:
                loan.device = loan.origin["entity_id"] = new
                records.loans[new + key.removeprefix(old)] = records.loans.pop(key)
        if old in records.spent:
            records.spent[new] = records.spent.pop(old)
