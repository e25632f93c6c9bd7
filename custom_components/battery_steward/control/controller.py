"""The controller that decides on one bank's ceiling, holds it, and reports on it."""

import math
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace

from ..battery.overshoot import Overshoot
from ..battery.snapshot import Bank
from ..devices.limit import LONGEST_LAG, Limit, LimitKind
from ..errors import BadRequestError, StewardError
from .care_state import CareMode, CareState, PollContext
from .ceiling import Ceiling, CeilingStatus, Mechanism, check_reach, is_ceiling
from .failures import NotTakenError, OverriddenError
from .full_charge import FullChargeEvent
from .override import Override, WriteState
from .planner import CeilingPlanner
from .soc_trust import SocTrust
from .status import CareStatus, first_of, status_of
from .steps import same
from .writer import GuardedWriter, WriterUser

__all__ = ["CareStatus", "CeilingController", "finite"]


@dataclass
class CeilingController(WriterUser):
    """The decider and holder of a ceiling at each poll. Calls must not overlap."""

    door: GuardedWriter
    planner: CeilingPlanner
    tell: Callable[[FullChargeEvent], None] = lambda event: None
    held: CeilingStatus = field(default_factory=CeilingStatus)
    limits: Sequence[Limit] = ()
    bank: Bank | None = None
    """The last believed snapshot. None while the battery does not answer."""

    def __post_init__(self) -> None:
        self._ceiling = Ceiling(self.writer, self.planner.rules.ceiling)
        self._overshoot = Overshoot()
        self._latest_soc: float | None = None
        self._trust = SocTrust()
        self._interrupted: tuple[CareMode, Override, float] | None = None

    @property
    def state(self) -> CareState:
        """Give what has to be stored."""
        return self.planner.state

    @property
    def doubts_soc(self) -> bool:
        """Say whether the last poll had a jump of the SOC that is not yet repeated."""
        return self._trust.is_doubting

    @property
    def wants_fresh_readings(self) -> bool:
        """Say whether a gate is about to be given up on readings that may be stale."""
        return self._ceiling.judge.is_near_verdict

    def suspend_gates(self, *, suspended: bool) -> None:
        """Keep the gates open while polls go wrong, or allow them again."""
        self._ceiling.gates_suspended = suspended

    async def poll(
        self, bank: Bank | None, limits: Sequence[Limit], moment: PollContext
    ) -> None:
        """Act on one poll, a failed one too. Any exception opens the gates."""
        self.limits = [limit for limit in limits if is_ceiling(limit)]
        try:
            self._latest_soc = bank.soc if bank else None
            gated = self.held.mechanism is Mechanism.GATE
            self.bank = self._trust.choose(bank, self.limits, moment.now, gated=gated)
            if bank and bank is self.bank and not self.doubts_soc:
                event = self.planner.observe(bank, moment, self.held.requested)
                if event:
                    self.tell(event)
            await self._resume_if_ours_is_back(moment.now)
            await self._hold(moment.now)
        except Exception:
            await self.open_gates(moment.now)
            raise

    async def open_gates(self, now: float) -> None:
        """Open every gate, without the planner, after a poll that went wrong."""
        self.bank = None
        self.held = replace(self.held, gate_closed=False)
        self.writer.mark_for_restore(lambda held: held.kind is LimitKind.GATE)
        for limit in self.limits:
            # The first fault is the one to report, and must not keep a gate closed.
            with suppress(Exception):
                await self.writer.look_back(limit, now)
            with suppress(Exception):
                if not self.writer.held(limit):
                    await self._ceiling.restore([limit], now, [], insist=False)

    async def apply(self, target: int, now: float, *, exact: bool) -> CeilingStatus:
        """Hold a target from now on, or raise."""
        rules = self.planner.rules.ceiling
        if not rules.lowest <= target <= rules.highest:
            raise BadRequestError(
                "outside_own_limits", value=target, low=rules.lowest, high=rules.highest
            )
        if self.bank is None or self.bank.soc is None:
            raise StewardError("no_fresh_data")
        reserve = self._ceiling.reserve = self.planner.reserve
        if target < reserve:
            raise BadRequestError("below_reserve", value=target, reserve=reserve)
        check_reach(self.limits, target, self._ceiling.bounds, exact=exact)
        state = self.state
        before = state.mode, state.manual_target
        state.mode, state.manual_target = CareMode.MANUAL, target
        self._end_exceptions()
        try:
            return await self._carry_out(now)
        except StewardError as error:
            # What may have reached the device stays ours to watch and to restore.
            begun = isinstance(error, NotTakenError) or self._is_journalled()
            if not (begun or self._overdue):
                state.mode, state.manual_target = before
                await self._hold(now)
            raise

    async def set_mode(self, mode: CareMode, now: float) -> CeilingStatus:
        """Change the mode and act on it. The mode stands even if that fails."""
        state = self.state
        if mode is CareMode.MANUAL and self.held.requested is not None:
            state.manual_target = self.planner.usual_ceiling
        state.mode = mode
        if mode is CareMode.OBSERVE:
            self._end_exceptions()
            # A fault of the planner must not stand between the owner and their value.
            with suppress(Exception):
                self.planner.decide()
        else:
            self.planner.decide()
        return await self._carry_out(now)

    async def set_required_energy(self, energy: float, now: float) -> None:
        """Decide again for a new need."""
        self.state.required_energy = finite(energy)
        self.planner.decide()
        await self._hold(now)

    async def start_full_charge(self, now: float) -> None:
        """Lift the ceiling until every module has been full for a while."""
        if self.planner.usual_ceiling is None:
            raise BadRequestError("no_ceiling_to_lift")
        self.state.full_charge.start(now)
        self.tell(FullChargeEvent.STARTED)
        await self._carry_out(now)

    async def lift(self, seconds: float, now: float) -> CeilingStatus:
        """Let the battery fill up for a while, and then go on as before."""
        self.state.lifted_until = now + seconds if finite(seconds) else None
        return await self._carry_out(now)

    async def try_again(self, now: float) -> None:
        """Write again what did not take or had no effect, because the owner says so."""
        await self._carry_out(now)

    async def restore_owed(self, now: float) -> None:
        """Make a last attempt at what is owed, as before a stop."""
        for limit in self.limits:
            with suppress(StewardError):
                await self.writer.look_back(limit, now)
        owed = [limit for limit in self.limits if not self.writer.held(limit)]
        await self._ceiling.restore(owed, now, [], insist=True)

    async def _resume_if_ours_is_back(self, now: float) -> None:
        """Go on in the earlier mode if the change that ended it was a false reading."""
        if self._interrupted is None:
            return
        mode, ended, since = self._interrupted
        if abs(now - since) > LONGEST_LAG or not self.state.overridden:
            self._interrupted = None
            return
        for limit in self.limits:
            with suppress(StewardError):
                is_it = (limit.device, limit.kind) == (ended.device, ended.kind)
                if is_it and same(
                    limit, await limit.setting.read(), ended.limit.wanted
                ):
                    self.state.mode, self.state.overridden = mode, None

    def _end_exceptions(self) -> None:
        self.state.full_charge.cancel()
        self.state.lifted_until = None

    def _is_journalled(self) -> bool:
        """Say whether a write of the requested ceiling has begun."""
        held = (held for held in self.writer.overrides.values() if not held.owed)
        return self.held.requested in {override.limit.wanted for override in held}

    async def _carry_out(self, now: float) -> CeilingStatus:
        """Act on a command of the owner's, and raise its first problem."""
        self.state.overridden = None
        await self._hold(now, insist=True)
        problem = next(iter(self.held.problems), None)
        # A restore that has gone as far as the range allows is no failure.
        failed = self._overdue - {WriteState.CONFIRMED}
        if self.state.mode is CareMode.OBSERVE and failed:
            if isinstance(problem, NotTakenError):
                raise problem
            raise StewardError("restore_owed") from problem
        if problem:
            raise problem
        return self.held

    @property
    def _overdue(self) -> set[WriteState | None]:
        """Give the states of the restores that are owed and not on their way."""
        overrides = filter(is_ceiling, self.writer.overrides.values())
        return {held.restore_state for held in overrides if held.is_overdue}

    @property
    def _target(self) -> int | None:
        """Give the planner's ceiling, if one can be held above the reserve."""
        if self.state.mode is CareMode.OBSERVE or self._reserve_is_too_high:
            return None
        return self.planner.ceiling

    @property
    def _reserve_is_too_high(self) -> bool:
        return self._ceiling.reserve > self.planner.rules.ceiling.highest

    async def _hold(self, now: float, *, insist: bool = False) -> None:
        if self.state.mode is not CareMode.OBSERVE:
            self._ceiling.reserve = self.planner.reserve
        if (target := self._target) is None:
            self.writer.mark_for_restore(is_ceiling)
        held = await self._ceiling.hold(
            self.limits, self.bank, target, now, insist=insist
        )
        if held.mechanism is not self.held.mechanism:
            self._overshoot = Overshoot()
        self.held = held
        for problem in held.problems:
            if isinstance(problem, OverriddenError):
                ended = problem.ended
                self._interrupted = (
                    None if ended is None else (self.state.mode, ended, now)
                )
                self.state.mode = CareMode.OBSERVE
                self.state.overridden = problem.placeholders
                self._end_exceptions()
        confirmed = None if held.problems or held.pending else held.requested
        self._overshoot.observe(self._latest_soc, confirmed)

    @property
    def problem(self) -> StewardError | None:
        """Give what keeps the ceiling from being held, if anything does."""
        if self.state.mode is not CareMode.OBSERVE and self.bank is not None:
            rules = self._ceiling.bounds
            if self._reserve_is_too_high:
                return BadRequestError(
                    "reserve_above_limit", reserve=rules.lowest, high=rules.highest
                )
            try:
                # Before there is a target, a usable limit is still called for.
                target = self._target or min(rules.highest, 99)
                check_reach(self.limits, target, rules, exact=False)
            except BadRequestError as error:
                return error
        return next(iter(self.held.problems), None)

    @property
    def status(self) -> CareStatus:
        """Give the one thing that the owner most needs to know."""
        held = self.held
        if self._overdue - {WriteState.CONFIRMED}:
            return CareStatus.RESTORE_OWED
        if self.state.mode is CareMode.OBSERVE:
            return first_of(
                (self.state.overridden, CareStatus.OVERRIDDEN),
                (self._overdue, CareStatus.RESTORE_OWED),
                (held.pending, CareStatus.PENDING),
                otherwise=CareStatus.OBSERVING,
            )
        if self.bank is None or self.bank.soc is None:
            return CareStatus.NO_DATA
        if problem := self.problem:
            return status_of(problem)
        planner, target = self.planner, self._target
        return first_of(
            (self._overdue, CareStatus.RESTORE_OWED),
            (held.faulty_gates, CareStatus.NOT_HELD),
            (held.pending or held.unproven, CareStatus.PENDING),
            (planner.learning, CareStatus.LEARNING),
            (target is None, CareStatus.NO_CEILING),
            (self.state.full_charge.active, CareStatus.FULL_CHARGE),
            (planner.lifted, CareStatus.LIFTED),
            (self._overshoot.climbing, CareStatus.NOT_HELD),
            (held.gate_closed, CareStatus.GATE_CLOSED),
            (self._is_out_of_reach(target), CareStatus.LIMITED_BY_DEVICE),
            otherwise=CareStatus.HOLDING,
        )

    def _is_out_of_reach(self, target: int | None) -> bool:
        requested = self.held.requested
        if target is None or requested is None:
            return False
        return requested > target and any(
            limit.minimum == requested for limit in self.limits
        )


def finite(value: float) -> float:
    """Give a number back, or raise if it is not finite."""
    if not math.isfinite(value):
        raise BadRequestError("not_finite")
    return value
