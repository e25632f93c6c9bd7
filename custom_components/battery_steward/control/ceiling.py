"""Hold a battery at an SOC, with its SOC register, a gate, or both."""

import math
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from enum import StrEnum

from ..battery.snapshot import Bank
from ..battery.storage_target import DEFAULT_HIGHEST_LIMIT, DEFAULT_LOWEST_LIMIT
from ..devices.limit import Limit, LimitKind
from ..errors import BadRequestError, StewardError
from .failures import OverriddenError
from .journal import Override
from .restore import Restored
from .steps import believable, same
from .writer import GuardedWriter

DEFAULT_HYSTERESIS = 5

# One garbled reply is not worth the two writes of opening and closing again.
_POLLS_TO_LOSE_SOC = 2
_POLLS_BETWEEN_LOOKS = 3


class Mechanism(StrEnum):
    """What stops the charge."""

    SOC_LIMIT = "soc_limit"
    GATE = "gate"


@dataclass(frozen=True, kw_only=True)
class CeilingRules:
    """What the owner allows."""

    lowest: int = DEFAULT_LOWEST_LIMIT
    highest: int = DEFAULT_HIGHEST_LIMIT
    gate: bool = False
    hysteresis: float = DEFAULT_HYSTERESIS


@dataclass(frozen=True, kw_only=True)
class CeilingStatus:
    """How things stand after a poll."""

    requested: float | None = None
    """The ceiling that was aimed at, once the device's range is allowed for."""
    actual: float | None = None
    """The SOC at which charging stops, as far as the device confirms it."""
    register: float | None = None
    mechanism: Mechanism | None = None
    gate_closed: bool = False
    restored: tuple[Restored, ...] = ()
    problems: tuple[StewardError, ...] = ()


@dataclass(frozen=True)
class _Plan:
    """How one converter is to hold a target."""

    register: Limit | None
    value: float | None
    gate: Limit | None


def is_ceiling(loan: Override | Limit) -> bool:
    """Say whether this is an SOC limit or a gate."""
    return loan.kind in (LimitKind.SOC, LimitKind.GATE)


def _register_value(limit: Limit, target: float, rules: CeilingRules) -> float | None:
    """Give the nearest value, upwards, that both the device and the owner allow."""
    steps = math.ceil(round(max(target - limit.minimum, 0) / limit.step, 6))
    value = min(limit.minimum + steps * limit.step, limit.maximum)
    highest = max(rules.highest, target)
    if value > highest:
        value -= limit.step
    allowed = max(rules.lowest, limit.minimum) <= value <= highest
    return round(value, 6) if allowed else None


def _plans(limits: Iterable[Limit], target: float, rules: CeilingRules) -> list[_Plan]:
    converters: dict[str | None, dict[LimitKind, Limit]] = {}
    for limit in limits:
        converters.setdefault(limit.module, {})[limit.kind] = limit
    plans = []
    for kinds in converters.values():
        register, gate = kinds.get(LimitKind.SOC), kinds.get(LimitKind.GATE)
        value = _register_value(register, target, rules) if register else None
        reached = register and value is not None and value - target < register.step
        needed = rules.gate and target < 100 and not reached
        plans.append(_Plan(register, value, gate if needed else None))
    return plans


def check_reach(
    limits: Sequence[Limit], target: float, rules: CeilingRules, *, exact: bool
) -> None:
    """Raise unless the limits can hold a target or, if not `exact`, come near it."""
    if not limits:
        raise BadRequestError("no_charge_limit")
    for plan in _plans(limits, target, rules):
        if plan.gate or (target >= 100 and plan.value is None):
            continue
        if plan.register is None:
            raise BadRequestError("gate_not_enabled")
        low, high = plan.register.minimum, plan.register.maximum
        if plan.value is None or (exact and not low <= target <= high):
            raise BadRequestError(
                "outside_device_range", value=target, low=low, high=high
            )


def _soc_at(limit: Limit, bank: Bank | None) -> float | None:
    if bank is None:
        return None
    for module in bank.modules:
        if module.address == limit.module:
            return module.soc
    return bank.soc


@dataclass
class Ceiling:
    """Brings the limits into line with a target, once a poll."""

    door: GuardedWriter
    rules: CeilingRules
    _registers: dict[str, float | None] = field(default_factory=dict)
    _polls_without_soc: dict[str, int] = field(default_factory=dict)
    _polls: int = 0

    async def hold(
        self,
        limits: Sequence[Limit],
        bank: Bank | None,
        target: float | None,
        now: float,
        *,
        insist: bool = False,
    ) -> CeilingStatus:
        """Hold a target, or none. `insist` is for what the owner has just ordered."""
        self._polls += 1
        for limit in limits:
            with suppress(StewardError):
                await self.door.look_back(limit, now)
        plans = [] if target is None else _plans(limits, target, self.rules)
        wanted = self._wanted(plans, bank, target or 0)
        self._give_up_unreachable_gates(limits)
        problems: list[StewardError] = []
        for limit in limits:
            if insist:
                self.door.journal.records.misses.pop(limit.key, None)
            # Without an SOC the data is not to be trusted, so things stay as they are.
            if limit.key in wanted and _soc_at(limit, bank) is not None:
                try:
                    await self._keep(limit, wanted[limit.key], now, insist=insist)
                except OverriddenError as error:
                    problems, plans, wanted = [error], [], {}
                    break
                except StewardError as error:
                    problems.append(error)
                    await self._look(limit)
        restored = await self.restore(
            [limit for limit in limits if limit.key not in wanted],
            now,
            problems,
            insist=insist,
        )
        if bank is not None:
            for limit in limits:
                due = insist or self._polls % _POLLS_BETWEEN_LOOKS == 1
                if due and not self.door.held(limit):
                    await self._look(limit)
        return self._report(limits, plans, target, restored, problems)

    def _give_up_unreachable_gates(self, limits: Sequence[Limit]) -> None:
        """After a crash, a gate can be closed on a device that gives us no battery."""
        if self._polls >= _POLLS_TO_LOSE_SOC:
            known = {limit.key for limit in limits}
            for key, loan in self.door.overrides.items():
                loan.owed |= loan.kind is LimitKind.GATE and key not in known

    def _wanted(
        self, plans: Sequence[_Plan], bank: Bank | None, target: float
    ) -> dict[str, float]:
        wanted = {}
        for plan in plans:
            if plan.register and plan.value is not None:
                wanted[plan.register.key] = plan.value
            if plan.gate and self._is_to_be_closed(plan.gate, bank, target):
                wanted[plan.gate.key] = plan.gate.minimum
        return wanted

    def _is_to_be_closed(self, gate: Limit, bank: Bank | None, target: float) -> bool:
        soc, closed = _soc_at(gate, bank), self.door.held(gate) is not None
        lost = 0 if soc is not None else self._polls_without_soc.get(gate.key, 0) + 1
        self._polls_without_soc[gate.key] = lost
        if soc is None:
            return closed and lost < _POLLS_TO_LOSE_SOC
        return soc >= target or (closed and soc > target - self.rules.hysteresis)

    async def _keep(
        self, limit: Limit, value: float, now: float, *, insist: bool
    ) -> None:
        loan = self.door.held(limit)
        if loan and not insist:
            self._registers[limit.key] = await self.door.watch(limit, now)
            if same(limit, loan.limit.wanted, value):
                return
        try:
            await self.door.write(limit, value, now)
        except OverriddenError:
            if not insist:
                raise
            # The order is newer than that change, which becomes the value to restore.
            await self.door.write(limit, value, now)
        self._registers[limit.key] = value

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
            if limit.key not in self.door.overrides:
                continue
            try:
                if result := await self.door.restore(limit, now, insist=insist):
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
        plans: Sequence[_Plan],
        target: float | None,
        restored: Sequence[Restored],
        problems: Sequence[StewardError],
    ) -> CeilingStatus:
        read = [
            self._registers.get(limit.key)
            for limit in limits
            if limit.kind is LimitKind.SOC
        ]
        known = [value for value in read if value is not None]
        register = max(known) if known and len(known) == len(read) else None
        stops = [target if plan.gate else plan.value for plan in plans]
        gates = [plan.gate for plan in plans if plan.gate]
        requested = max((stop or 100 for stop in stops), default=None)
        mechanism = Mechanism.GATE if gates else None
        if not gates and any(stops):
            mechanism = Mechanism.SOC_LIMIT
        actual = register if read or not limits else 100
        if gates and not problems:
            actual = requested
        return CeilingStatus(
            requested=requested if mechanism else None,
            actual=actual,
            register=register,
            mechanism=mechanism,
            gate_closed=not problems and any(self.door.held(gate) for gate in gates),
            restored=tuple(restored),
            problems=tuple(problems),
        )
