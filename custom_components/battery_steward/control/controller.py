"""Looks after one bank: plans a ceiling, holds it, and says how that is going."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from enum import StrEnum

from ..battery.overshoot import Overshoot
from ..battery.snapshot import Bank
from ..devices.limit import Limit
from ..errors import BadRequestError, StewardError
from .care_state import CareMode, CareState, PollContext
from .ceiling import Ceiling, CeilingStatus, check_reach, is_ceiling
from .failures import NotTakenError, OverriddenError
from .full_charge import FullChargeEvent
from .planner import CeilingPlanner
from .writer import GuardedWriter


class CareStatus(StrEnum):
    """What is happening."""

    OBSERVING = "observing"
    HOLDING = "holding"
    GATE_CLOSED = "gate_closed"
    LIMITED_BY_DEVICE = "limited_by_device"
    LEARNING = "learning"
    NO_CEILING = "no_ceiling"
    LIFTED = "lifted"
    FULL_CHARGE = "full_charge"
    NO_DATA = "no_data"
    NO_LIMIT = "no_limit"
    NOT_HELD = "not_held"
    WRITE_FAILED = "write_failed"
    BUDGET_SPENT = "budget_spent"
    OWNER_VALUE_NEEDED = "owner_value_needed"
    OVERRIDDEN = "overridden"
    RESTORE_OWED = "restore_owed"


_STATUS_OF_PROBLEM = {
    "budget_spent": CareStatus.BUDGET_SPENT,
    "owner_value_needed": CareStatus.OWNER_VALUE_NEEDED,
    "no_charge_limit": CareStatus.NO_LIMIT,
    "gate_not_enabled": CareStatus.NO_LIMIT,
    "outside_device_range": CareStatus.NO_LIMIT,
}


@dataclass
class CeilingController:
    """Decides on a ceiling at each poll and holds it. Calls must not overlap."""

    door: GuardedWriter
    planner: CeilingPlanner
    tell: Callable[[FullChargeEvent], None] = lambda event: None
    held: CeilingStatus = field(default_factory=CeilingStatus)
    limits: Sequence[Limit] = ()
    bank: Bank | None = None
    """None while the battery does not answer."""

    def __post_init__(self) -> None:
        self._ceiling = Ceiling(self.door, self.planner.rules.ceiling)
        self._overshoot = Overshoot()

    @property
    def state(self) -> CareState:
        """Give what has to be stored."""
        return self.planner.state

    async def poll(
        self, bank: Bank | None, limits: Sequence[Limit], moment: PollContext
    ) -> None:
        """Act on one poll, a failed one too."""
        self.bank, self.limits = bank, [limit for limit in limits if is_ceiling(limit)]
        if bank and (event := self.planner.observe(bank, moment, self.held.requested)):
            self.tell(event)
        await self._hold(moment.now)

    async def apply(self, target: int, now: float, *, exact: bool) -> CeilingStatus:
        """Hold a target from now on, or raise."""
        rules = self.planner.rules.ceiling
        if not rules.lowest <= target <= rules.highest:
            raise BadRequestError(
                "outside_own_limits", value=target, low=rules.lowest, high=rules.highest
            )
        self._check(target, exact=exact)
        state = self.state
        before = state.mode, state.manual_target
        state.mode, state.manual_target = CareMode.MANUAL, target
        self._end_exceptions()
        try:
            return await self._obey(now)
        except StewardError as error:
            # What may have reached the device stays ours to watch and to restore.
            if not (isinstance(error, NotTakenError) or self._is_journalled()):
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
        self.planner.decide()
        return await self._obey(now)

    async def set_required_energy(self, energy: float, now: float) -> None:
        """Decide again for a new need."""
        self.state.required_energy = energy
        self.planner.decide()
        await self._hold(now)

    async def start_full_charge(self, now: float) -> None:
        """Lift the ceiling until every module has been full for a while."""
        if self.planner.usual_ceiling is None:
            raise BadRequestError("no_ceiling_to_lift")
        self.state.full_charge.start(now)
        self.tell(FullChargeEvent.STARTED)
        await self._obey(now)

    async def lift(self, seconds: float, now: float) -> CeilingStatus:
        """Let the battery fill up for a while, and then go on as before."""
        self.state.lifted_until = now + seconds if seconds else None
        return await self._obey(now)

    async def try_again(self, now: float) -> None:
        """Write again what did not take, because the owner says so."""
        await self._obey(now)

    async def restore_owed(self, now: float) -> None:
        """Make a last attempt at what is owed, as before a stop."""
        loans = self.door.overrides
        owed = [lim for lim in self.limits if lim.key in loans and loans[lim.key].owed]
        await self._ceiling.restore(owed, now, [], insist=True)

    def _end_exceptions(self) -> None:
        self.state.full_charge.cancel()
        self.state.lifted_until = None

    def _check(self, target: int, *, exact: bool) -> None:
        if self.bank is None or self.bank.soc is None:
            raise StewardError("no_fresh_data")
        check_reach(self.limits, target, self.planner.rules.ceiling, exact=exact)

    def _is_journalled(self) -> bool:
        """Say whether a write of the requested ceiling has begun."""
        wanted = {loan.limit.wanted for loan in self.door.overrides.values()}
        return self.held.requested in wanted

    async def _obey(self, now: float) -> CeilingStatus:
        self.state.overridden = None
        await self._hold(now, insist=True)
        problem = next(iter(self.held.problems), None)
        if self.state.mode is CareMode.OBSERVE and self._owes:
            if isinstance(problem, NotTakenError):
                raise problem
            raise StewardError("restore_owed") from problem
        if problem:
            raise problem
        return self.held

    @property
    def _owes(self) -> bool:
        return any(
            loan.owed for loan in self.door.overrides.values() if is_ceiling(loan)
        )

    async def _hold(self, now: float, *, insist: bool = False) -> None:
        target = self.planner.ceiling
        if target is None:
            self.door.mark_for_restore(is_ceiling)
        self.held = held = await self._ceiling.hold(
            self.limits, self.bank, target, now, insist=insist
        )
        for problem in held.problems:
            if isinstance(problem, OverriddenError):
                self.state.mode = CareMode.OBSERVE
                self.state.overridden = problem.placeholders
                self._end_exceptions()
        confirmed = None if held.problems else held.requested
        self._overshoot.observe(self.bank.soc if self.bank else None, confirmed)

    @property
    def problem(self) -> StewardError | None:
        """Give what keeps the ceiling from being held, if anything does."""
        if (target := self.planner.ceiling) is not None and self.bank is not None:
            try:
                check_reach(
                    self.limits, target, self.planner.rules.ceiling, exact=False
                )
            except BadRequestError as error:
                return error
        return next(iter(self.held.problems), None)

    @property
    def status(self) -> CareStatus:
        """Give the one thing that the owner most needs to know."""
        if self._owes:
            return CareStatus.RESTORE_OWED
        if self.state.mode is CareMode.OBSERVE:
            overridden = self.state.overridden
            return CareStatus.OVERRIDDEN if overridden else CareStatus.OBSERVING
        if self.bank is None or self.bank.soc is None:
            return CareStatus.NO_DATA
        if problem := self.problem:
            return _STATUS_OF_PROBLEM.get(problem.key, CareStatus.WRITE_FAILED)
        planner, held = self.planner, self.held
        target = planner.ceiling
        candidates = (
            (planner.learning, CareStatus.LEARNING),
            (target is None, CareStatus.NO_CEILING),
            (self.state.full_charge.active, CareStatus.FULL_CHARGE),
            (planner.lifted, CareStatus.LIFTED),
            (self._overshoot.climbing, CareStatus.NOT_HELD),
            (held.gate_closed, CareStatus.GATE_CLOSED),
            (self._is_out_of_reach(target), CareStatus.LIMITED_BY_DEVICE),
        )
        return next((s for applies, s in candidates if applies), CareStatus.HOLDING)

    def _is_out_of_reach(self, target: int | None) -> bool:
        requested = self.held.requested
        if target is None or requested is None:
            return False
        return requested > target and any(
            limit.minimum == requested for limit in self.limits
        )
