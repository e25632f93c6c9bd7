"""Give a limit back to its owner. Neither the budget nor a full disk stops this."""

from dataclasses import dataclass

from ..devices.limit import Limit, LimitKind, ModeStep
from ..errors import StewardError
from .failures import NotTakenError
from .journal import Change, Journal, Override, Written
from .recent import Recent
from .steps import (
    among,
    believable,
    read_surely,
    same,
    steps_of,
    write_and_read_back,
)

# By attempts so far. A device that ignores us must not have its flash worn out.
_WAITS = (0, 0, 60, 600, 3600, 6 * 3600)
_LONGEST_VOLATILE_WAIT = 60


@dataclass(frozen=True)
class Restored:
    """How a limit was left."""

    kind: LimitKind
    value: float | None
    theirs: bool
    """Whether somebody else had changed it, so that their value stands."""


def is_due(loan: Override, limit: Limit, now: float) -> bool:
    """Say whether it is time for another attempt."""
    wait = _WAITS[min(loan.restore_attempts, len(_WAITS) - 1)]
    if limit.volatile:
        wait = min(wait, _LONGEST_VOLATILE_WAIT)
    return abs(now - loan.attempted_at) >= wait


async def restore(
    journal: Journal, limit: Limit, loan: Override, recent: Recent, now: float
) -> Restored:
    """Undo our changes, last first."""
    loan.owed = True
    for change, before in zip(loan.changes, recent.fallback(now), strict=False):
        if before is not None and before not in change.ours:
            change.ours.append(before)
    await journal.try_to_save()
    await limit.verify()
    steps = steps_of(limit, 0)
    attempt = _Attempt(journal, limit, loan, recent, now)
    try:
        for step, change in reversed([*zip(steps, loan.changes, strict=True)]):
            value = await attempt.undo(step, change)
            if change is loan.limit:
                left = value
        del journal.records.loans[limit.key]
    finally:
        await journal.try_to_save()
    return Restored(limit.kind, left, not same(limit, left, loan.limit.owner))


@dataclass
class _Attempt:
    journal: Journal
    limit: Limit
    loan: Override
    recent: Recent
    now: float
    counted: bool = False

    async def undo(self, step: ModeStep, change: Change) -> float | None:
        """Put one setting back, and give the value that it is left at."""
        limit, setting, owner = self.limit, step.setting, change.owner
        if owner is None:
            return None
        present = await read_surely(setting)
        if change is self.loan.limit:
            doubted = self.recent.is_passing_zero(limit, self.loan, present, self.now)
            present = None if doubted else believable(limit, present)
        if present is None:
            if step.optional:
                return None
            raise StewardError("limit_unreadable")
        ours = (
            among(limit, present, change.ours)
            or self.recent.awaits_read_back(self.now)
            # Set points change too often for each to be journalled.
            or limit.kind is LimitKind.SET_POINT
        )
        if same(limit, present, owner) or not ours:
            return present
        await self._record(owner)
        actual = await write_and_read_back(limit, ModeStep(setting, owner))
        if not same(limit, actual, owner):
            change.ours = [present] if actual is None else [present, actual]
            raise NotTakenError("restore_not_taken", owner, actual)
        return owner

    async def _record(self, value: float) -> None:
        limit, loan = self.limit, self.loan
        if not self.counted:
            self.counted = True
            loan.restore_attempts += 1
            loan.attempted_at = self.now
        self.journal.spend(limit.device, not limit.volatile, self.now)
        self.journal.note(
            loan.entry_id,
            Written(at=self.now, kind=limit.kind, value=value, restore=True),
        )
        await self.journal.try_to_save()
