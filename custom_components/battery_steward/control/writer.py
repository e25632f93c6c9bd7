"""The only class that writes to a device or to another integration's entity."""

import asyncio
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace

from ..battery.units import DAY
from ..devices.limit import Limit, LimitKind, ModeStep
from ..errors import BadRequestError, NoAnswerError, StewardError
from . import steps as steps_module
from .adaptation import adapt
from .journal import Journal, Miss, Written
from .misses import Misses
from .override import Override, WriteState
from .ownership import changes_for, yield_to_others
from .recent import Recent
from .restore import Restoration, Restored, has_come_back, is_due
from .sending import Sending
from .steps import Values, believable, differing, read_all, same, steps_of
from .write_state import WriteFinding, advance, carry_over, due_steps

DEFAULT_BUDGET = 12


@dataclass
class GuardedWriter:
    """The writer of one bank. It journals a change, sends it, and follows it up.

    Its caller answers for fresh battery data and for the owner's limits.
    """

    journal: Journal
    entry_id: str
    title: str = ""
    budget: int = DEFAULT_BUDGET

    @property
    def overrides(self) -> dict[str, Override]:
        """Give this bank's overrides, by their limit's key."""
        overrides = self.journal.records.overrides
        return {
            k: override
            for k, override in overrides.items()
            if override.entry_id == self.entry_id
        }

    @property
    def misses(self) -> Misses:
        """Give the failed writes."""
        return Misses(self.journal.records.misses)

    def held(self, limit: Limit) -> Override | None:
        """Give the override of a limit that we hold and are not restoring."""
        override = self.overrides.get(limit.key)
        return None if override is None or override.owed else override

    def state_of(self, limit: Limit) -> WriteState | None:
        """Give the state of the last write to a limit that we hold."""
        return self._recent(limit).state if self.held(limit) else None

    def is_in_doubt(self, limit: Limit) -> bool:
        """Say whether a held limit shows another's value that may yet pass."""
        return bool(self.held(limit)) and self._recent(limit).odd_since is not None

    def mark_for_restore(self, chosen: Callable[[Override], bool]) -> None:
        """Mark some of this bank's overrides as due to be restored."""
        self.journal.mark_for_restore(
            lambda override: override.entry_id == self.entry_id and chosen(override)
        )

    def follow(self, limits: Iterable[Limit]) -> None:
        """Note where this bank's limits are now, since a device can move."""
        overrides = self.overrides
        for limit in limits:
            if override := overrides.get(limit.key):
                override.origin, override.title = dict(limit.origin), self.title

    async def write(self, limit: Limit, value: float, now: float) -> None:
        """Send a value to a limit. Raise if it is refused, but not if it is pending."""
        low, high = limit.minimum, limit.maximum
        if not low <= value <= high:
            raise BadRequestError("outside_range", value=value, low=low, high=high)
        steps = steps_of(limit, value)
        async with self.journal.turns[limit.device]:
            override = self.held(limit)
            if override and limit.kind is LimitKind.SET_POINT:
                # Renewed on every poll, which has checked the device's identity.
                present = [await step.setting.read() for step in steps]
                due = due_steps(limit, steps, override, present)
                await self._sending(limit, override, now).send_all(steps, due, present)
            else:
                await self._write(limit, steps, now)

    async def watch(self, limit: Limit, now: float) -> float | None:
        """Read a held ceiling, renew it if it lapses, and raise if it is lost."""
        async with self.journal.turns[limit.device]:
            if (override := self._override_of(limit)) is None:
                return None
            steps, recent = steps_of(limit, override.limit.wanted), self._recent(limit)
            await recent.refresh(limit, now)
            present = [await step.setting.read() for step in steps]
            if differing(limit, steps, present):
                present = await read_all(steps)
            actual = believable(limit, present[override.main])
            unreadable = actual is None and not limit.behind_mode
            if unreadable and limit.lag:
                recent.is_lastingly_blank(now)
            else:
                recent.blank_since = None
            if recent.is_passing_zero(limit, override, actual, now) or unreadable:
                return None
            try:
                finding, index = advance(limit, override, recent, present, now)
                if finding is WriteFinding.SHOWN or not differing(
                    limit, steps, present
                ):
                    self.misses.by_key.pop(limit.key, None)
                if finding is WriteFinding.DUE:
                    await self._write(limit, steps, now)
                else:
                    sending = self._sending(limit, override, now)
                    await sending.raise_if_lost(finding, index, present)
            finally:
                await self.journal.try_to_save()
            renewed = finding is WriteFinding.DUE and not limit.lag
            return override.limit.wanted if renewed else actual

    async def restore(
        self, limit: Limit, now: float, *, insist: bool = False
    ) -> Restored | None:
        """Restore a limit. None means that it is not due, or is still on its way."""
        async with self.journal.turns[limit.device]:
            override = self._override_of(limit)
            if override is None or not (
                override.owed or override.entry_id == self.entry_id
            ):
                return None
            due = insist or is_due(override, limit, now)
            # An entity costs nothing to read, and may show the last attempt by now.
            if not (due or limit.lag):
                return None
            restored = await self.restore_override(
                self.journal, limit, override, self._recent(limit), now, may_send=due
            )
            is_open = limit.key in self.journal.records.overrides
            waiting = is_open and override.restore_state is not WriteState.CONFIRMED
            return None if waiting else restored

    @staticmethod
    async def restore_override(
        journal: Journal,
        limit: Limit,
        loan: Override,
        recent: Recent,
        now: float,
        *,
        may_send: bool = True,
    ) -> Restored:
        """Undo an override's changes. The caller holds the device's turn."""
        send = GuardedWriter.write_and_read_back
        return await Restoration(
            journal, limit, loan, recent, now, send, may_send
        ).run()

    async def look_back(self, limit: Limit, now: float) -> None:
        """Owe a restore again if one of our values shows after an override's end."""
        records = self.journal.records
        async with self.journal.turns[limit.device]:
            recent = records.recent.get(limit.key)
            if recent is None or (override := recent.returned) is None:
                return
            try:
                adapt(limit, override)
            except StewardError:
                # The limit is another by now, so its values say nothing about ours.
                del records.recent[limit.key]
                return
            recent.skip_unwatched_time(now)
            age = recent.age(now)
            # An entity gets a last look, as ours may have come while we were stopped.
            watched = age < recent.kept_for + (DAY if limit.lag else 0)
            if watched and await has_come_back(limit, override, recent, now):
                records.overrides[limit.key], recent.returned = override, None
            elif age >= recent.kept_for:
                del records.recent[limit.key]
            await self.journal.try_to_save()

    def note_charging(self, limit: Limit) -> None:
        """Shorten the watch on a gate that we left, since it is evidently open."""
        if recent := self.journal.records.recent.get(limit.key):
            recent.kept_for = min(recent.kept_for, DAY)

    async def forget(self, key: str) -> None:
        """Drop an override and write nothing, because another has taken over."""
        self.journal.records.overrides.pop(key, None)
        self.journal.records.recent.pop(key, None)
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

    @staticmethod
    async def write_and_read_back(limit: Limit, step: ModeStep) -> float | None:
        """Write one setting that is already journalled, and give what it then shows."""
        try:
            await step.setting.write(step.value)
        except NoAnswerError:
            # Perhaps only the reply was lost.
            if not limit.lag and same(limit, await step.setting.read(), step.value):
                return step.value
            raise
        actual = await step.setting.read()
        for pause in () if limit.lag else steps_module.READ_BACK_PAUSES:
            if same(limit, actual, step.value):
                break
            await asyncio.sleep(pause)
            actual = await step.setting.read()
        return actual

    def _recent(self, limit: Limit) -> Recent:
        return self.journal.records.recent.setdefault(limit.key, Recent(lag=limit.lag))

    def _override_of(self, limit: Limit) -> Override | None:
        if override := self.journal.records.overrides.get(limit.key):
            adapt(limit, override)
        return override

    def _sending(self, limit: Limit, override: Override, now: float) -> Sending:
        recent, send = self._recent(limit), self.write_and_read_back
        return Sending(self.journal, limit, override, recent, now, send)

    async def _write(self, limit: Limit, steps: Sequence[ModeStep], now: float) -> None:
        if objection := self.misses.objection(limit.key, now):
            raise objection
        earlier = self._override_of(limit)
        held = earlier if earlier and not earlier.owed else None
        if held and held.entry_id != self.entry_id:
            raise StewardError("limit_in_use", title=held.title)
        await limit.verify()
        recent = self._recent(limit)
        await recent.refresh(limit, now, force=True)
        present = await read_all(steps)
        if earlier and recent.is_passing_zero(
            limit, earlier, present[earlier.main], now
        ):
            raise StewardError("limit_unreadable")
        override = self._next_override(
            limit, steps, present, earlier or recent.returned
        )
        if held:
            unread, recent.unread = recent.awaits_read_back(now), False
            yield_to_others(limit, held, present, recent.fallback(now), unread=unread)
        await self._check(limit, held, now)
        carry_over(limit, override, earlier or recent.returned, recent, now)
        due = due_steps(limit, steps, override, present)
        stored = 0 if limit.volatile else len(due)
        devices = {limit.device, *limit.shares_budget_with}
        spent = sum(self.journal.spent(device, now) for device in devices)
        if stored and spent + stored > self.budget:
            raise StewardError("budget_spent", budget=self.budget)
        if limit.volatile and held and held.limit.wanted == override.limit.wanted:
            # A new entry for each renewal would wear the disk.
            await self.journal.save()
            await self._sending(limit, held, now).send_all(steps, due, present)
            return
        for index in due:
            override.changes[index].unseen, override.changes[index].sent = True, None
        pending = replace(recent, state=WriteState.PENDING, returned=None)
        pending.written_at = now if due else recent.written_at
        await self.journal.take(limit.key, override, stored, now, pending)
        try:
            await self._sending(limit, override, now).send_all(steps, due, present)
        finally:
            await self.journal.try_to_save()

    def _next_override(
        self,
        limit: Limit,
        steps: Sequence[ModeStep],
        present: Values,
        earlier: Override | None,
    ) -> Override:
        if earlier:
            adapt(limit, earlier)
        declared = self.journal.records.declared.get(limit.key)
        return Override(
            entry_id=self.entry_id,
            title=self.title,
            device=limit.device,
            kind=limit.kind,
            origin=dict(limit.origin),
            changes=changes_for(limit, steps, present, earlier, declared),
            main=len(limit.first),
            unit=limit.unit,
            maximum=limit.maximum if limit.unit else None,
        )

    async def _check(self, limit: Limit, held: Override | None, now: float) -> None:
        """Raise if the limit must not be in force, and then end any hold on it."""
        try:
            if limit.check:
                await limit.check()
        except StewardError as error:
            if held is None or isinstance(error, NoAnswerError):
                raise
            wanted = held.limit.wanted
            miss = Miss(count=1, at=now, requested=wanted, actual=None)
            raise await self._sending(limit, held, now).refuse(
                held.main, miss, error
            ) from None


class WriterUser:
    """The base of a dataclass that is handed its bank's writer as `door`."""

    door: GuardedWriter

    @property
    def writer(self) -> GuardedWriter:
        """Give the bank's writer."""
        return self.door
