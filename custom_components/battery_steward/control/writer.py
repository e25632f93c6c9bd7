"""The one door through which a bank writes: journal first, then write, then check."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field

from ..battery.units import DAY
from ..devices.limit import Limit, LimitKind, ModeStep
from ..errors import BadRequestError, BusyError, NoAnswerError, StewardError
from .failures import NotTakenError, OverriddenError
from .journal import Journal, Miss, Override, Written
from .ownership import changes_for, shows_ours, yield_to_others
from .recent import SETTLING_SECONDS, Recent
from .restore import Restored, is_due, restore
from .steps import (
    Values,
    among,
    believable,
    differing,
    read_surely,
    same,
    steps_of,
    write_and_read_back,
)

DEFAULT_BUDGET = 12

_MOST_MISSES = 3


@dataclass
class GuardedWriter:
    """Writes for one bank. Its caller answers for fresh data and the owner's limits."""

    journal: Journal
    entry_id: str
    title: str = ""
    budget: int = DEFAULT_BUDGET
    _recent: dict[str, Recent] = field(default_factory=lambda: defaultdict(Recent))

    @property
    def overrides(self) -> dict[str, Override]:
        """Give this bank's loans, by their limit's key."""
        loans = self.journal.records.loans
        return {k: loan for k, loan in loans.items() if loan.entry_id == self.entry_id}

    def held(self, limit: Limit) -> Override | None:
        """Give the loan of a limit that we hold and are not giving back."""
        loan = self.overrides.get(limit.key)
        return None if loan is None or loan.owed else loan

    def mark_for_restore(self, chosen: Callable[[Override], bool]) -> None:
        """Mark some of this bank's loans as due to be restored."""
        self.journal.mark_for_restore(
            lambda loan: loan.entry_id == self.entry_id and chosen(loan)
        )

    def follow(self, limits: Iterable[Limit]) -> None:
        """Note where this bank's limits are now, since a device can move."""
        loans = self.overrides
        for limit in limits:
            if loan := loans.get(limit.key):
                loan.origin, loan.title = dict(limit.origin), self.title

    async def write(self, limit: Limit, value: float, now: float) -> None:
        """Make a limit have this value, or raise."""
        low, high = limit.minimum, limit.maximum
        if not low <= value <= high:
            raise BadRequestError("outside_range", value=value, low=low, high=high)
        steps = steps_of(limit, value)
        async with self.journal.turns[limit.device]:
            loan = self.held(limit)
            if loan and limit.kind is LimitKind.SET_POINT:
                # Renewed on every poll, which has checked the device's identity.
                present = [await step.setting.read() for step in steps]
                await self._send(limit, loan, steps, present, now)
            else:
                self._refuse_after_misses(limit, now)
                await self._write(limit, steps, now)

    async def watch(self, limit: Limit, now: float) -> float | None:
        """Read a held ceiling, renew it if it is volatile, and raise if it is lost."""
        async with self.journal.turns[limit.device]:
            loan = self._loan_of(limit)
            if loan is None:
                return None
            steps = steps_of(limit, loan.limit.wanted)
            present = [await step.setting.read() for step in steps]
            if differing(limit, steps, present):
                present = [await read_surely(step.setting) for step in steps]
            actual = believable(limit, present[loan.main])
            recent = self._recent[limit.key]
            if recent.is_passing_zero(limit, loan, actual, now) or actual is None:
                return None
            try:
                if self._needs_writing(limit, loan, present, now):
                    await self._write(limit, steps, now)
                    return loan.limit.wanted
            finally:
                await self.journal.try_to_save()
            return actual

    async def restore(
        self, limit: Limit, now: float, *, insist: bool = False
    ) -> Restored | None:
        """Give a limit back. None means that there is nothing to do at present."""
        async with self.journal.turns[limit.device]:
            loan = self._loan_of(limit)
            if loan is None or not (loan.owed or loan.entry_id == self.entry_id):
                return None
            if not (insist or is_due(loan, limit, now)):
                return None
            restored = await restore(
                self.journal, limit, loan, self._recent[limit.key], now
            )
            returned = None if restored.theirs else loan
            self._recent[limit.key] = Recent(written_at=now, returned=returned)
            return restored

    async def look_back(self, limit: Limit, now: float) -> None:
        """Owe a restore again if the device has fallen back to our value since."""
        recent, loans = self._recent[limit.key], self.journal.records.loans
        if (loan := recent.returned) is None or not recent.is_settling(now):
            return
        async with self.journal.turns[limit.device]:
            present = [await read_surely(step.setting) for step in steps_of(limit, 0)]
            if limit.key not in loans and shows_ours(limit, loan, present):
                loans[limit.key], recent.returned = loan, None
                await self.journal.try_to_save()

    async def forget(self, key: str) -> None:
        """Drop a loan and write nothing, because somebody else has seen to it."""
        self.journal.records.loans.pop(key, None)
        self._recent.pop(key, None)
        await self.journal.try_to_save()

    async def switch(self, contactor: Limit, now: float, *, close: bool) -> None:
        """Command a contactor. It is journalled, but never switched back by us."""
        async with self.journal.turns[contactor.device]:
            await contactor.verify()
            self.journal.note(
                self.entry_id, Written(at=now, kind=contactor.kind, value=int(close))
            )
            self.journal.insist()
            # A full disk must not keep a contactor closed.
            await (self.journal.save() if close else self.journal.try_to_save())
            await contactor.setting.write(int(close))

    def _loan_of(self, limit: Limit) -> Override | None:
        loan = self.journal.records.loans.get(limit.key)
        if loan and len(loan.changes) != len(steps_of(limit, 0)):
            raise StewardError("limit_redefined")
        return loan

    def _refuse_after_misses(self, limit: Limit, now: float) -> None:
        miss = self.journal.records.misses.get(limit.key)
        if miss is None or miss.count == 0:
            return
        if miss.count >= _MOST_MISSES or abs(now - miss.at) < DAY:
            raise NotTakenError("write_not_taken", miss.requested, miss.actual)

    def _missed(
        self, limit: Limit, wanted: float, actual: float | None, now: float, weight: int
    ) -> NotTakenError:
        if limit.kind is not LimitKind.SET_POINT:
            misses = self.journal.records.misses
            count = weight + (misses[limit.key].count if limit.key in misses else 0)
            misses[limit.key] = Miss(
                count=count, at=now, requested=wanted, actual=actual
            )
        return NotTakenError("write_not_taken", wanted, actual)

    def _confirm(self, limit: Limit, loan: Override) -> None:
        self.journal.records.misses.pop(limit.key, None)
        for change in loan.changes:
            change.ours = [change.wanted]

    def _yield_to_others(
        self, limit: Limit, loan: Override, present: Values, now: float
    ) -> None:
        recent = self._recent[limit.key]
        unread, recent.unread = recent.awaits_read_back(now), False
        yield_to_others(limit, loan, present, recent.fallback(now), unread=unread)

    def _needs_writing(
        self, limit: Limit, loan: Override, present: Values, now: float
    ) -> bool:
        recent = self._recent[limit.key]
        age = recent.age(now)
        self._yield_to_others(limit, loan, present, now)
        wrong = differing(limit, steps_of(limit, loan.limit.wanted), present)
        if not wrong:
            self._confirm(limit, loan)
            if age >= min(SETTLING_SECONDS, (limit.lapses_after or DAY) / 2):
                recent.quick_lapses = 0
            return limit.lapses_after is not None and age >= limit.lapses_after / 2
        self._refuse_after_misses(limit, now)
        change, actual = loan.changes[wrong[0]], present[wrong[0]]
        if actual is None or among(limit, actual, change.ours):
            # A write was cut short, or is due for another try.
            return actual is not None
        quick = age < SETTLING_SECONDS
        recent.quick_lapses += quick
        if limit.volatile and recent.quick_lapses < _MOST_MISSES:
            return True
        if quick:
            # Not tried again unasked, because it may have been the owner after all.
            change.ours.append(actual)
            raise self._missed(limit, change.wanted, actual, now, _MOST_MISSES)
        loan.owed = True
        raise OverriddenError(change.wanted, actual)

    async def _write(self, limit: Limit, steps: Sequence[ModeStep], now: float) -> None:
        earlier = self._loan_of(limit)
        if earlier and not earlier.owed and earlier.entry_id != self.entry_id:
            raise StewardError("limit_in_use", title=earlier.title)
        await limit.verify()
        present = [await read_surely(step.setting) for step in steps]
        recent, value = self._recent[limit.key], present[len(limit.first)]
        if earlier and recent.is_passing_zero(limit, earlier, value, now):
            raise StewardError("limit_unreadable")
        declared = self.journal.records.declared.get(limit.key)
        changes = changes_for(limit, steps, present, earlier, declared)
        if earlier and not earlier.owed:
            self._yield_to_others(limit, earlier, present, now)
        loan = Override(
            entry_id=self.entry_id,
            title=self.title,
            device=limit.device,
            kind=limit.kind,
            origin=dict(limit.origin),
            changes=changes,
            main=len(limit.first),
        )
        stored = 0 if limit.volatile else len(differing(limit, steps, present))
        if stored and self.journal.spent(limit.device, now) + stored > self.budget:
            raise StewardError("budget_spent", budget=self.budget)
        if limit.volatile and earlier and _is_renewal(earlier, loan):
            # A new entry each time would wear the disk, and this one says it all.
            await self.journal.save()
            await self._send(limit, earlier, steps, present, now)
            return
        await self.journal.take(limit.key, loan, stored, now)
        try:
            await self._send(limit, loan, steps, present, now)
        finally:
            await self.journal.try_to_save()

    async def _send(
        self,
        limit: Limit,
        loan: Override,
        steps: Sequence[ModeStep],
        present: Values,
        now: float,
    ) -> None:
        recent = self._recent[limit.key]
        recent.before, recent.returned = present, None
        due = set(differing(limit, steps, present))
        for index in sorted(due | {loan.main} if limit.lapses_after else due):
            step = steps[index]
            recent.written_at, recent.unread = now, True
            refusal = None
            try:
                actual = await write_and_read_back(limit, step)
            except NoAnswerError:
                raise
            except StewardError as error:
                refusal, actual = error, present[index]
            recent.unread = False
            if refusal or not same(limit, actual, step.value):
                if actual is not None:
                    loan.changes[index].ours = [loan.changes[index].wanted, actual]
                # A device that is busy for the first time is asked at the next poll.
                first = limit.key not in self.journal.records.misses
                weight = 0 if first and isinstance(refusal, BusyError) else 1
                missed = self._missed(limit, step.value, actual, now, weight)
                raise refusal or missed
        self._confirm(limit, loan)


def _is_renewal(earlier: Override, loan: Override) -> bool:
    return not earlier.owed and earlier.limit.wanted == loan.limit.wanted
