"""The sending of a journalled change, and what follows when a part of it fails."""

from collections.abc import Awaitable, Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass

from ..devices.limit import Limit, LimitKind, ModeStep
from ..errors import NoAnswerError, StewardError
from .failures import NotTakenError
from .journal import Journal, Miss
from .misses import MOST_MISSES, Misses
from .override import Override, WriteState
from .ownership import end_override
from .recent import Recent
from .restore import Restoration
from .steps import Values, differing, read_all, same
from .write_state import WriteFinding, advance


@dataclass
class Sending:
    """One change to a limit's settings, which is made whole or undone."""

    journal: Journal
    limit: Limit
    override: Override
    recent: Recent
    now: float
    send: Callable[[Limit, ModeStep], Awaitable[float | None]]

    async def send_all(
        self, steps: Sequence[ModeStep], due: Sequence[int], present: Values
    ) -> None:
        """Send the steps that are due, in order. Raise at the first that is refused."""
        limit, override, recent, now = self.limit, self.override, self.recent, self.now
        recent.odd_since, recent.lag = None, limit.lag
        recent.before = () if limit.lag else tuple(present)
        recent.state = WriteState.PENDING
        for index in due:
            step = steps[index]
            recent.written_at, recent.unread = now, not limit.lag
            miss = Miss(count=1, at=now, requested=step.value, actual=present[index])
            try:
                miss.actual = await self.send(limit, step)
            except StewardError as error:
                # Without an answer, it is not known what has arrived.
                unanswered = isinstance(error, NoAnswerError)
                recent.unread &= unanswered
                for unsent in due[due.index(index) + unanswered :]:
                    override.changes[unsent].unseen = False
                raise await self.refuse(index, miss, error) from None
            recent.unread = False
            if limit.lag:
                override.changes[index].sent = step.value
            elif not same(limit, miss.actual, step.value):
                raise await self.refuse(index, miss)
        shown: Values = [change.wanted for change in override.changes]
        if limit.lag:
            if due and not differing(limit, steps, await read_all(steps)):
                # So soon, it may be no more than an echo.
                await recent.refresh(limit, now, force=True)
            shown = await read_all(steps)
        advance(limit, override, recent, shown, now)
        if not differing(limit, steps, shown):
            self.journal.records.misses.pop(limit.key, None)

    async def raise_if_lost(
        self, finding: WriteFinding, index: int, present: Values
    ) -> None:
        """Raise if a later reading shows that a setting is no longer as it was sent."""
        if finding is WriteFinding.CHANGED:
            raise end_override(self.limit, self.override, index, present)
        if finding in (WriteFinding.NOT_TAKEN, WriteFinding.FELL_BACK):
            self.override.changes[index].concluded = True
            # What fell back is not tried again unasked: it may have been the owner.
            miss = Miss(
                count=MOST_MISSES if finding is WriteFinding.FELL_BACK else 1,
                at=self.now,
                requested=self.override.changes[index].wanted,
                actual=present[index],
            )
            raise await self.refuse(index, miss)

    async def refuse(
        self, index: int, miss: Miss, cause: StewardError | None = None
    ) -> StewardError:
        """Record a refused write, undo the rest of its change, and give the error."""
        limit, override, recent = self.limit, self.override, self.recent
        recent.state, change = WriteState.REFUSED, override.changes[index]
        if miss.actual is not None and miss.actual not in change.ours:
            change.ours.append(miss.actual)
        if limit.kind is not LimitKind.SET_POINT:
            Misses(self.journal.records.misses).add(limit.key, miss, cause)
            others = (other for other in override.changes if other is not change)
            if any(other.owner not in (None, other.wanted) for other in others):
                undo = Restoration(
                    self.journal, limit, override, recent, self.now, self.send
                )
                # If this fails too, the restore stays owed.
                with suppress(StewardError):
                    await undo.run()
        return cause or NotTakenError("write_not_taken", miss.requested, miss.actual)
