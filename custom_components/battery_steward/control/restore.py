"""The return of a limit to its owner. Neither the budget nor a full disk stops it."""

from collections.abc import Awaitable, Callable
from dataclasses import dataclass

from ..battery.units import DAY, HOUR
from ..devices.limit import LONGEST_LAG, Limit, LimitKind, ModeStep
from ..errors import BusyError, NoAnswerError, StewardError
from .failures import NotTakenError
from .journal import Journal, Written
from .override import Change, Override, WriteState
from .ownership import is_ours, shows_ours
from .recent import SETTLING_SECONDS, Recent
from .steps import (
    among,
    believable,
    looks_like_a_pause,
    nearest_allowed,
    read_all,
    read_surely,
    same,
    step_below,
    steps_of,
)

# By attempts so far. A device that ignores us must not have its flash worn out.
_WAITS = (0, 0, 60, 600, HOUR, 6 * HOUR)
_ATTEMPTS_FOR_A_MINUTE = 2
_LONGEST_VOLATILE_WAIT = 60
_MOST_HALVINGS = 3
_LONGEST_WATCH = 7 * DAY


@dataclass(frozen=True)
class Restored:
    """The value at which a limit was left."""

    kind: LimitKind
    value: float | None
    theirs: bool
    """Whether another had changed it, so that their value stands."""


def is_due(loan: Override, limit: Limit, now: float) -> bool:
    """Say whether it is time for another attempt."""
    owner = loan.limit.owner or 0
    if loan.restore_state is WriteState.CONFIRMED and (
        nearest_allowed(limit, owner) == owner
    ):
        return True
    wait = _WAITS[min(loan.restore_attempts, len(_WAITS) - 1)]
    if limit.volatile:
        wait = min(wait, _LONGEST_VOLATILE_WAIT)
    if limit.kind is LimitKind.GATE:
        wait = min(wait, HOUR)
    return abs(now - loan.attempted_at) >= wait


@dataclass
class Restoration:
    """One attempt to undo an override's changes, last first."""

    journal: Journal
    limit: Limit
    override: Override
    recent: Recent
    now: float
    send: Callable[[Limit, ModeStep], Awaitable[float | None]]
    may_send: bool = True
    _settling: bool = False
    _unread: bool = False
    _sent_any: bool = False
    _sent_limit: bool = False
    _waiting: bool = False
    _blank: bool = False
    _failure: StewardError | None = None

    async def run(self) -> Restored:
        """Restore what can be. The override stays owed unless all of it is back."""
        limit, override, recent = self.limit, self.override, self.recent
        override.owed = True
        self._settling = recent.is_settling(self.now)
        self._unread = recent.awaits_read_back(self.now)
        for change, before in zip(
            override.changes, recent.fallback(self.now), strict=False
        ):
            if before is not None and before not in change.ours:
                change.ours.append(before)
        await self.journal.try_to_save()
        try:
            await limit.verify()
            await recent.refresh(limit, self.now, force=override.restore_state is None)
            return await self._undo_all()
        except StewardError:
            override.restore_state = WriteState.REFUSED
            raise
        finally:
            if not self._blank:
                recent.blank_since = None
            await self.journal.try_to_save()

    async def _undo_all(self) -> Restored:
        limit, override = self.limit, self.override
        pairs = [*zip(steps_of(limit, 0), override.changes, strict=True)]
        values = [await self._undo(*pair) for pair in reversed(pairs)][::-1]
        for index in range(override.main + 1, len(pairs)):
            (step, change), value = pairs[index], values[index]
            if step.always and self._sent_limit and same(limit, value, change.wanted):
                await self._send(step, change, change.wanted, value)
        if self._failure:
            raise self._failure
        if self._sent_any and limit.lag and not self._waiting:
            # So soon, what shows may be no more than an echo.
            await self.recent.refresh(limit, self.now, force=True)
            fresh = await read_all(step for step, _ in pairs)
            self._waiting = any(
                same(limit, at, change.wanted) and not same(limit, at, value)
                for (_, change), value, at in zip(pairs, values, fresh, strict=True)
                if value is not None
            )
        left, owner = values[override.main], override.limit.owner
        short = not same(limit, left, owner) and is_ours(
            limit, override, override.limit, left
        )
        theirs = left is not None and not (short or same(limit, left, owner))
        if self._waiting:
            late = override.restore_state is WriteState.REFUSED or not self._is_awaited
            override.restore_state = WriteState.REFUSED if late else WriteState.PENDING
        elif short:
            override.restore_state = WriteState.CONFIRMED
        else:
            self._finish(theirs=theirs)
        return Restored(limit.kind, left, theirs)

    @property
    def _is_awaited(self) -> bool:
        """Say whether the last attempt's values can still arrive."""
        return abs(self.now - self.override.attempted_at) < self.limit.lag

    async def _undo(self, step: ModeStep, change: Change) -> float | None:
        """Put one setting back, and give the value that it shows."""
        limit, override = self.limit, self.override
        if change.owner is None or (present := await self._look(step, change)) is None:
            return None
        is_our_value = self._is_ours(change, present)
        if self._settling and not is_our_value and same(limit, present, change.found):
            # Ours may yet land on top of it.
            change.owner, change.owner_option = present, step.options.get(present)
        is_back = same(limit, present, change.owner)
        if not (is_back or is_our_value):
            return present
        if not (is_back or among(limit, present, change.ours)):
            change.ours.append(present)
        owner = change.owner
        goal = nearest_allowed(limit, owner) if change is override.limit else owner
        is_sent = same(limit, change.sent, goal)
        is_stale = is_back or same(limit, change.sent, change.wanted)
        may_hide_ours = is_stale and not is_sent and self._may_hide_ours(change)
        if (is_back or same(limit, present, goal)) and not may_hide_ours:
            return present
        if is_sent and not self._is_awaited:
            override.restore_state = WriteState.REFUSED
        if goal is None or not self.may_send or (is_sent and self._is_awaited):
            self._waiting = True
            return present
        return await self._send_or_less(step, change, goal, present)

    async def _send_or_less(
        self, step: ModeStep, change: Change, goal: float, present: float
    ) -> float | None:
        limit, override = self.limit, self.override
        left = await self._send(step, change, goal, present)
        if self._is_refused_while_closed(left):
            # A device's true range can be less than it tells, as with a module off.
            share = 2 ** min(override.restore_attempts - 1, _MOST_HALVINGS)
            lower = step_below(limit, goal / share)
            if lower > 0 and not looks_like_a_pause(limit, lower):
                return await self._send(step, change, lower, left)
        return left

    def _is_refused_while_closed(self, value: float | None) -> bool:
        """Say whether a gate with no mode to leave has refused its restore again."""
        limit, override = self.limit, self.override
        passing = NoAnswerError | BusyError | NotTakenError | None
        return (
            not isinstance(self._failure, passing)
            and limit.kind is LimitKind.GATE
            and not (limit.options or limit.first or limit.then)
            and override.restore_attempts > 1
            and same(limit, value, override.limit.wanted)
        )

    def _may_hide_ours(self, change: Change) -> bool:
        """Say whether an entity that shows a restored value may hold or get ours."""
        # A false reading of a gate would leave the battery unable to charge.
        doubted = self._settling or self.limit.kind is LimitKind.GATE
        was_sent = change.sent is not None
        return bool(self.limit.lag) and (change.unseen or (was_sent and doubted))

    async def _look(self, step: ModeStep, change: Change) -> float | None:
        """Read a setting. A later mode's entity may fail without the limit's."""
        try:
            return await self._read(step, change)
        except StewardError as error:
            is_later = any(change is mode for mode in self.override.later_modes)
            if not (self.limit.lag and is_later):
                raise
            self._failure = error
            return None

    async def _read(self, step: ModeStep, change: Change) -> float | None:
        limit = self.limit
        present, doubted = await read_surely(step.setting), False
        if change is self.override.limit:
            doubted = self.recent.is_passing_zero(
                limit, self.override, present, self.now
            )
            present = None if doubted else believable(limit, present)
        if present is not None or step.optional:
            return present
        if step.behind_mode:
            mode = limit.first[0]
            # Outside that mode it cannot be reached, and has no effect.
            if not same(limit, await mode.setting.read(), mode.value):
                return None
        elif limit.lag and not doubted:
            self._blank = True
            # Some entities have no value until they are set, so ours is still there.
            if self.recent.is_lastingly_blank(self.now):
                return change.wanted
        raise StewardError("limit_unreadable")

    def _is_ours(self, change: Change, present: float) -> bool:
        return (
            is_ours(self.limit, self.override, change, present)
            or self._unread
            # Set points change too often for each to be journalled.
            or self.limit.kind is LimitKind.SET_POINT
        )

    async def _send(
        self, step: ModeStep, change: Change, goal: float, present: float | None
    ) -> float | None:
        limit, override = self.limit, self.override
        if not among(limit, goal, [*change.ours, change.owner]):
            change.ours.append(goal)
        # With no change to be seen, ours may show yet.
        change.unseen |= bool(limit.lag) and same(limit, present, goal)
        await self._record(goal)
        try:
            actual = await self.send(limit, ModeStep(step.setting, goal))
        except StewardError as error:
            # A setting that is already right is sent only in case ours is on its way.
            if not same(limit, present, goal):
                self._fail(step, change, error)
            return present
        self._sent_limit |= change is override.limit
        if same(limit, present, change.wanted):
            # Ours was still in force, so the attempts that raised had not arrived.
            self.journal.refund(limit.device, override.unanswered)
            override.unanswered = 0
        if limit.lag:
            change.sent, change.concluded = goal, True
            self._waiting |= not same(limit, actual, goal)
        elif not same(limit, actual, goal):
            change.ours = [value for value in (present, actual) if value is not None]
            self._fail(step, change, NotTakenError("restore_not_taken", goal, actual))
        return actual

    def _fail(self, step: ModeStep, change: Change, error: StewardError) -> None:
        """Go on after a limit that fails, since leaving its modes also ends it."""
        limit, override = self.limit, self.override
        unanswered = isinstance(error, NoAnswerError)
        if unanswered and limit.kind is LimitKind.GATE:
            # A closed gate cannot wait, so the attempts do not slow down.
            repeated = override.restore_attempts > _ATTEMPTS_FOR_A_MINUTE
            override.restore_attempts = min(
                override.restore_attempts, _ATTEMPTS_FOR_A_MINUTE
            )
            override.unanswered += repeated and bool(limit.lag)
        is_mode = any(change is mode for mode in override.changes[: override.main])
        if is_mode or step.behind_mode or (unanswered and not limit.lag):
            raise error
        self._failure = error

    async def _record(self, value: float) -> None:
        limit, override = self.limit, self.override
        if not self._sent_any:
            self._sent_any = True
            override.restore_attempts += 1
            override.attempted_at = self.recent.written_at = self.now
            self.recent.before, self.recent.unread = (), False
            self.recent.lag = limit.lag
        self.journal.spend(limit.device, not limit.volatile, self.now)
        self.journal.note(
            override.entry_id,
            Written(at=self.now, kind=limit.kind, value=value, restore=True),
        )
        await self.journal.try_to_save()

    def _finish(self, *, theirs: bool) -> None:
        """End the override, but keep it while one of our values may show again."""
        limit, records = self.limit, self.journal.records
        del records.overrides[limit.key]
        records.recent.pop(limit.key, None)
        if limit.kind is LimitKind.SET_POINT:
            return
        records.recent[limit.key] = Recent(
            written_at=self.now,
            returned=self.override,
            lag=limit.lag,
            kept_for=self._time_to_watch(theirs=theirs),
            refreshed_at=self.now,
        )

    def _time_to_watch(self, *, theirs: bool) -> float:
        limit, change = self.limit, self.override.limit
        is_gate = limit.kind is LimitKind.GATE
        # A reading that ended the override in place of our restore may have been false.
        if limit.lag and (theirs or _was_not_undone(limit, change)):
            return _LONGEST_WATCH if is_gate else DAY
        if change.unseen:
            return (DAY if is_gate else HOUR) if limit.lag else LONGEST_LAG
        if limit.lag and any(_was_left(limit, each) for each in self.override.changes):
            return DAY
        if self._sent_limit or limit.lag:
            return max(limit.lag, SETTLING_SECONDS)
        return DAY if is_gate else HOUR


def _was_not_undone(limit: Limit, change: Change) -> bool:
    """Say whether an entity that we changed was never sent the owner's value."""
    is_ours_to_undo = change.owner not in (None, change.wanted)
    return is_ours_to_undo and not same(limit, change.sent, change.owner)


def _was_left(limit: Limit, change: Change) -> bool:
    """Say whether an entity that we changed was not seen to take our restore."""
    return change.unseen or _was_not_undone(limit, change)


async def has_come_back(
    limit: Limit, override: Override, recent: Recent, now: float
) -> bool:
    """Say whether a value of ours shows again, after the override has ended."""
    await recent.refresh(limit, now)
    present = await read_all(steps_of(limit, 0))
    age = recent.age(now)
    # With slow polls or a restart, the last look is the first to see behind an echo.
    is_last_look = bool(limit.lag) and recent.kept_for <= age < HOUR
    if age >= LONGEST_LAG and not is_last_look:
        # A mode that we did restore has our value by now only through another's
        # doing. The limit still counts: its restore may have been a mere echo, if
        # we were stopped before it could be read.
        present = [
            at
            if change is override.limit or (limit.lag and _was_left(limit, change))
            else None
            for change, at in zip(override.changes, present, strict=True)
        ]
    if not shows_ours(limit, override, present):
        return False
    for change, actual in zip(override.changes, present, strict=True):
        if change.unseen and same(limit, actual, change.wanted):
            # It came late, so the restore may have been dropped as an equal value.
            change.unseen, change.sent = False, None
    return True
