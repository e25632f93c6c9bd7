"""The holding of an SOC, with an SOC limit, a gate, or both."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from enum import StrEnum

from ..battery.snapshot import Bank
from ..devices.limit import Limit, LimitKind
from ..errors import StewardError
from .effect import PowerFlow, flow_of
from .failures import OverriddenError
from .journal import LimitFault
from .judge import LimitJudge, readings_at
from .override import Override, WriteState
from .reach import (
    DEFAULT_HYSTERESIS,
    CeilingRules,
    ConverterPlan,
    check_reach,
    plans_for,
)
from .restore import Restored
from .steps import believable, same
from .writer import GuardedWriter, WriterUser

__all__ = [
    "DEFAULT_HYSTERESIS",
    "Ceiling",
    "CeilingRules",
    "CeilingStatus",
    "Mechanism",
    "check_reach",
    "is_ceiling",
]

# One garbled reply is not worth the two writes of opening and closing again.
_POLLS_TO_LOSE_SOC = 2
_POLLS_BETWEEN_LOOKS = 3


class Mechanism(StrEnum):
    """The kind of limit that stops the charge."""

    SOC_LIMIT = "soc_limit"
    GATE = "gate"


@dataclass(frozen=True, kw_only=True)
class CeilingStatus:
    """The state of a bank's limits after a poll."""

    requested: float | None = None
    """The ceiling that was aimed at, once the device's range is allowed for."""
    actual: float | None = None
    """The SOC at which charging stops, as far as the device confirms it."""
    register: float | None = None
    mechanism: Mechanism | None = None
    gate_closed: bool = False
    restored: tuple[Restored, ...] = ()
    problems: tuple[StewardError, ...] = ()
    pending: bool = False
    """Whether a write has yet to show."""
    unproven: bool = False
    """Whether the battery has yet to show that the gate works."""
    faulty_gates: tuple[tuple[Limit, LimitFault], ...] = ()
    """The gates that were given back, because of what the battery did under them."""


def is_ceiling(loan: Override | Limit) -> bool:
    """Say whether this is an SOC limit or a gate."""
    return loan.kind in (LimitKind.SOC, LimitKind.GATE)


def _soc_at(limit: Limit, bank: Bank | None) -> float | None:
    return readings_at(limit, bank).soc if bank else None


@dataclass
class Ceiling(WriterUser):
    """The step of each poll that brings a bank's limits into line with a target."""

    door: GuardedWriter
    rules: CeilingRules
    reserve: int = 0
    """The SOC under which nothing may stop the charge."""
    gates_suspended: bool = False
    _registers: dict[str, float | None] = field(default_factory=dict)
    _polls_without_soc: dict[str, int] = field(default_factory=dict)
    _polls: int = 0
    _failing: set[str] = field(default_factory=set)

    def __post_init__(self) -> None:
        self.judge = LimitJudge(self.writer)

    @property
    def bounds(self) -> CeilingRules:
        """Give the rules, with the reserve as part of the lowest limit."""
        return replace(self.rules, lowest=max(self.rules.lowest, self.reserve))

    async def hold(
        self,
        limits: Sequence[Limit],
        bank: Bank | None,
        target: float | None,
        now: float,
        *,
        insist: bool = False,
    ) -> CeilingStatus:
        """Hold a target, or none. `insist` is for a command of the owner's."""
        self._polls += 1
        self._give_up_unreachable_gates(limits)
        self.writer.journal.prune(now)
        for limit in limits:
            with suppress(StewardError):
                await self.writer.look_back(limit, now)
            if bank and flow_of(readings_at(limit, bank), limit) is PowerFlow.CHARGING:
                self.writer.note_charging(limit)
            lost = self._polls_without_soc.get(limit.key, 0) + 1
            self._polls_without_soc[limit.key] = lost * (_soc_at(limit, bank) is None)
            if insist:
                self.writer.misses.by_key.pop(limit.key, None)
                if limit.kind is LimitKind.GATE or target is None:
                    self.judge.clear(limit)
        status = await self._align(limits, bank, target, now, insist=insist)
        if bank and self.judge.observe(limits, bank, now, self._failing):
            status = await self._align(limits, bank, target, now, insist=False)
            self.judge.observe(limits, bank, now, self._failing)
        gates = [limit for limit in limits if limit.kind is LimitKind.GATE]
        charging = any(map(self.judge.is_charging, gates))
        return replace(
            status,
            gate_closed=status.gate_closed and not charging,
            unproven=charging or any(map(self.judge.is_testing, gates)),
        )

    async def _align(
        self,
        limits: Sequence[Limit],
        bank: Bank | None,
        target: float | None,
        now: float,
        *,
        insist: bool,
    ) -> CeilingStatus:
        plans, faulty = [], []
        if target is not None:
            for plan in plans_for(limits, target, self.bounds, self.judge.fault):
                if plan.gate and (fault := self.judge.fault(plan.gate)):
                    faulty.append((plan.gate, fault))
                    plans.append(replace(plan, gate=None))
                else:
                    plans.append(plan)
        wanted = self._wanted(plans, bank, target or 0)
        problems: list[StewardError] = []
        # Without an SOC the data is not to be trusted, so things stay as they are.
        usable = [x for x in limits if x.key in wanted and _soc_at(x, bank) is not None]
        try:
            await self._keep_all(usable, wanted, now, problems, insist=insist)
        except OverriddenError as error:
            problems, plans, wanted = [error], [], {}
        unused = [x for x in limits if x.key not in wanted]
        restored = await self.restore(unused, now, problems, insist=insist)
        # A command that fails to take a limit would otherwise cost a restore each time.
        untaken = [x for x in limits if x.key in wanted and not self.writer.held(x)]
        restored += await self.restore(untaken, now, problems, insist=False)
        due = insist or self._polls % _POLLS_BETWEEN_LOOKS == 1
        for limit in limits:
            if bank and (due or limit.lag) and not self.writer.held(limit):
                await self._look(limit)
        status = self._report(limits, plans, target, problems)
        return replace(status, restored=tuple(restored), faulty_gates=tuple(faulty))

    def _give_up_unreachable_gates(self, limits: Sequence[Limit]) -> None:
        """After a crash, a gate can be closed on a device that gives us no battery."""
        if self._polls >= _POLLS_TO_LOSE_SOC:
            known = {limit.key for limit in limits}
            for key, held in self.writer.overrides.items():
                held.owed |= held.kind is LimitKind.GATE and key not in known

    def _wanted(
        self, plans: Sequence[ConverterPlan], bank: Bank | None, target: float
    ) -> dict[str, float]:
        wanted = {}
        for plan in plans:
            if plan.register and plan.value is not None:
                wanted[plan.register.key] = plan.value
            if plan.gate and self._is_to_be_closed(plan.gate, bank, target):
                wanted[plan.gate.key] = plan.gate.minimum
        return wanted

    def _is_to_be_closed(self, gate: Limit, bank: Bank | None, target: float) -> bool:
        soc, closed = _soc_at(gate, bank), self.writer.held(gate) is not None
        if self.gates_suspended or self.judge.is_testing(gate):
            return False
        if soc is None:
            return closed and self._polls_without_soc[gate.key] < _POLLS_TO_LOSE_SOC
        stays = closed and soc > target - self.rules.hysteresis and soc >= self.reserve
        return soc >= target or stays

    async def _keep_all(
        self,
        limits: Sequence[Limit],
        wanted: Mapping[str, float],
        now: float,
        problems: list[StewardError],
        *,
        insist: bool,
    ) -> None:
        """Write and watch limits. Of those that are new, all are taken or none."""
        writer = self.writer

        def is_refused(limit: Limit) -> bool:
            # The gate stands in for an SOC limit that has been found not to work.
            return limit.key in writer.misses.by_key and not self.judge.fault(limit)

        self._failing.clear()
        new = [limit for limit in limits if not writer.held(limit)]
        for limit in sorted(limits, key=is_refused, reverse=True):
            if limit in new and any(map(is_refused, limits)) and not is_refused(limit):
                continue
            try:
                await self._keep(limit, wanted[limit.key], now, insist=insist)
            except OverriddenError:
                raise
            except StewardError as error:
                problems.append(error)
                self._failing.add(limit.key)
                await self._look(limit)
                held = writer.held(limit)
                # A low limit must not stay for want of a write: it is restored.
                spent = error.key == "budget_spent" and not insist
                if held and spent and wanted[limit.key] > held.limit.wanted:
                    held.owed = True
        if any(map(is_refused, limits)):
            for limit in new:
                if (held := writer.held(limit)) and not is_refused(limit):
                    held.owed = True

    async def _keep(
        self, limit: Limit, value: float, now: float, *, insist: bool
    ) -> None:
        writer = self.writer
        if (held := writer.held(limit)) and not insist:
            self._registers[limit.key] = await writer.watch(limit, now)
            is_refused = writer.state_of(limit) is WriteState.REFUSED
            if is_refused and (objection := writer.misses.objection(limit.key, now)):
                raise objection
            if same(limit, held.limit.wanted, value) or writer.is_in_doubt(limit):
                return
        try:
            await writer.write(limit, value, now)
        except OverriddenError:
            if not insist:
                raise
            # The command is newer than that change, which becomes the value to restore.
            await writer.write(limit, value, now)
        self._registers[limit.key] = value
        if writer.state_of(limit) is WriteState.PENDING:
            await self._look(limit)

    async def restore(
        self,
        limits: Sequence[Limit],
        now: float,
        problems: list[StewardError],
        *,
        insist: bool,
    ) -> list[Restored]:
        """Restore those of these limits that we hold, noting what fails."""
        restored = []
        # Gates first: a closed one does the most harm.
        for limit in sorted(limits, key=lambda limit: limit.kind is LimitKind.SOC):
            if limit.key not in self.writer.overrides:
                continue
            try:
                if result := await self.writer.restore(limit, now, insist=insist):
                    self._registers[limit.key] = result.value
                    restored.append(result)
            except StewardError as error:
                problems.append(error)
        return restored

    async def _look(self, limit: Limit) -> None:
        if limit.kind is LimitKind.SOC:
            try:
                value = believable(limit, await limit.setting.read())
            except StewardError:
                value = None
            self._registers[limit.key] = value

    def _report(
        self,
        limits: Sequence[Limit],
        plans: Sequence[ConverterPlan],
        target: float | None,
        problems: Sequence[StewardError],
    ) -> CeilingStatus:
        read = [self._registers.get(x.key) for x in limits if x.kind is LimitKind.SOC]
        known = [value for value in read if value is not None]
        register = max(known) if known and len(known) == len(read) else None
        stops = [target if plan.gate else plan.value for plan in plans]
        gates = [plan.gate for plan in plans if plan.gate]
        requested = max((stop or 100 for stop in stops), default=None)
        mechanism = Mechanism.GATE if gates else None
        if not gates and any(stops):
            mechanism = Mechanism.SOC_LIMIT
        states = {limit.key: self.writer.state_of(limit) for limit in limits}
        gate_states = {states[gate.key] for gate in gates}
        gates_work = not problems and gate_states <= {None, WriteState.CONFIRMED}
        actual = register if read or not limits else 100
        restoring = any(
            held.owed and not held.is_overdue for held in self.writer.overrides.values()
        )
        return CeilingStatus(
            requested=requested if mechanism else None,
            actual=requested if gates and gates_work else actual,
            register=register,
            mechanism=mechanism,
            gate_closed=gates_work and WriteState.CONFIRMED in gate_states,
            problems=tuple(problems),
            pending=restoring or WriteState.PENDING in states.values(),
        )
