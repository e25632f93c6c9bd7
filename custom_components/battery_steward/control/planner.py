"""The ceiling that each care mode wants."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from math import isclose
from typing import Any

from ..battery.ageing import AgeingTable
from ..battery.fullness import Fullness, soc_spread
from ..battery.outlook import Outlook
from ..battery.snapshot import Bank
from ..battery.storage_target import StorageNeed, whole_percent
from ..battery.units import HOUR
from .care_state import CareMode, CareRules, CareState, Inputs, InputSource, PollContext
from .decision import next_decision, only_readings_changed
from .full_charge import FullChargeEvent, comes_down
from .inputs import finite, gather, least_energy, lowest_late
from .late_charge import LatePlan, LatePlanner, Morning, is_night, wear_of

_ASSUMED_SOH = 100
_LONGEST_POLL_GAP = 3 * HOUR
_SAME_RATED_ENERGY = 0.01
_SETTINGS = ("rated_energy", "cutoff_soc", "reserve_soc")
_HOURS_OF_A_NIGHT = 12
_NOTHING_KNOWN = Outlook()


@dataclass
class CeilingPlanner:
    """The planner of one bank's ceiling. It takes each poll, and writes nothing."""

    state: CareState
    rules: CareRules
    table: AgeingTable
    _bank: Bank | None = None
    _moment: PollContext | None = None
    _live_soh: float | None = None
    _fullness: Fullness = field(default_factory=Fullness)
    _late: LatePlanner = field(default_factory=LatePlanner)
    _worn: tuple[object, Sequence[float]] = (None, ())
    _adopted: object = None
    """The recorded hours that the demand was last filled in from."""

    def __post_init__(self) -> None:
        if self.state.keeps_guess is None:
            self.state.keeps_guess = self.state.polled_at is not None

    def observe(
        self, bank: Bank, moment: PollContext, ceiling: float | None
    ) -> FullChargeEvent | None:
        """Take one poll. `ceiling` is the one that we were holding."""
        state = self.state
        seconds = self._follow_clock(moment.now)
        ambient = finite(moment.ambient)
        state.ambient = state.ambient.including(moment.day, ambient, seconds)
        state.own_temperature = state.own_temperature.including(
            moment.day, bank.temperature, seconds
        )
        state.lift.observe(moment.lift, moment.now)
        if state.lifted_until is not None and moment.now >= state.lifted_until:
            state.lifted_until = None
        state.soh.observe(bank.soh)
        self._moment, self._live_soh = moment, bank.soh
        # A setting that one poll missed has not changed.
        known: dict[str, Any] = {
            name: getattr(self._bank, name, None)
            for name in _SETTINGS
            if getattr(bank, name) is None
        }
        self._bank = bank = replace(bank, soh=self.soh()[0], **known)
        self._follow_demand(bank, moment, seconds, ceiling)
        self.decide()
        return self._follow_full_charge(bank, moment.now, seconds)

    def _follow_clock(self, now: float) -> float:
        """Give the seconds that this poll stands for."""
        state = self.state
        gap, state.polled_at = now - (state.polled_at or now), now
        if gap < 0:
            # The clock was put back. What had an hour to run still has an hour.
            state.full_charge.shift(gap)
            state.lift.shift(gap)
            state.lifted_until = state.lifted_until and state.lifted_until + gap
            if state.late and state.late.until:
                state.late = replace(state.late, until=state.late.until + gap)
        return min(max(gap, 1), _LONGEST_POLL_GAP)

    def _follow_demand(
        self, bank: Bank, moment: PollContext, seconds: float, held: float | None
    ) -> None:
        self._follow_guessed_size()
        if measured := finite(moment.measured_capacity):
            bank = replace(bank, rated_energy=measured, soh=100)
        elif self.size_guessed:
            bank = replace(bank, rated_energy=self._rated_energy)
        # After a restart nothing is held yet, but the device still has our ceiling.
        ceiling = held or self.ceiling
        if ceiling and self.late_plan:
            # The morning's ceiling does not bound what the night is given.
            ceiling = max(ceiling, self.usual_ceiling or 0)
        self.state.demand.observe(bank, moment.day, seconds, ceiling)
        hours = moment.outlook and moment.outlook.hours
        if hours and hours is not self._adopted and bank.usable_capacity:
            self._adopted = hours
            self.state.demand.adopt(hours, bank, moment.day_of)

    def _follow_guessed_size(self) -> None:
        """Convert the kWh that were counted by a guess, once the size is another."""
        before = self.state.decision.inputs if self.state.decision else None
        if not (before and (before.size_guessed or self.size_guessed)):
            return
        if (now := self.inputs()) and now.need.rated_energy != before.need.rated_energy:
            self.state.demand.rescale(now.need.capacity / before.need.capacity)

    def _follow_full_charge(
        self, bank: Bank, now: float, seconds: float
    ) -> FullChargeEvent | None:
        charge, rules, usual = self.state.full_charge, self.rules, self.usual_ceiling
        # A house that has been left while it waited for sun would leave it full.
        waited = charge.scheduled and charge.is_overdue(now, rules.full_charge)
        if usual is None or (waited and not self._would_come_down):
            charge.cancel()
        if charge.active and bank.soc is not None:
            charge.follow_peak(bank.soc, now, seconds, self._top)
        full = self._fullness.observe(bank, rules.chemistry, self._top)
        spread = soc_spread(bank)
        event = charge.observe(now, rules.full_charge, full=full, spread=spread)
        due = charge.due_at(rules.full_charge)
        if charge.active or usual is None or due is None or now < due:
            return event
        if self.next_full_charge is None or self._has_waited_today:
            return event
        # After a time-out, wait until it is our ceiling that stops the charge.
        if bank.soc is None or (charge.given_up_at and bank.soc < usual - 1):
            return None
        charge.start(now, scheduled=True)
        return FullChargeEvent.STARTED

    def soh(self, live: float | None = None) -> tuple[float, InputSource]:
        """Give the best SOH that is known, and where it is from."""
        if self._moment and (estimate := finite(self._moment.estimated_soh)):
            return estimate, InputSource.ESTIMATE
        if (soh := finite(live or self.state.soh.value)) is not None:
            return soh, InputSource.DEVICE
        return _ASSUMED_SOH, InputSource.ASSUMED

    @property
    def _measured_capacity(self) -> float | None:
        return finite(self._moment.measured_capacity) if self._moment else None

    @property
    def _known_size(self) -> float | None:
        return (self._bank and self._bank.rated_energy) or self._measured_capacity

    @property
    def _guessed_size(self) -> float | None:
        moment, decision = self._moment, self.state.decision
        if moment is None or moment.guessed_capacity is None:
            return None
        if decision and moment.outlook is None:
            # After a restart, the history that gives a better size is not read yet.
            before = decision.inputs
            return before.need.rated_energy if before.size_guessed else None
        return moment.guessed_capacity

    @property
    def size_guessed(self) -> bool:
        """Say whether the kWh are worked out from a guess at the battery's size."""
        return self._known_size is None and self._guessed_size is not None

    @property
    def _rated_energy(self) -> float | None:
        """Give the bank's, unless it has only wandered from the one decided by."""
        rated = self._known_size or self._guessed_size
        if rated is None or self.state.decision is None:
            return rated
        before = self.state.decision.inputs.need.rated_energy
        return before if isclose(rated, before, rel_tol=_SAME_RATED_ENERGY) else rated

    @property
    def required_energy(self) -> float | None:
        """Give the owner's figure, or the house's need, or half the rated energy."""
        rated = self._rated_energy
        energy, source = least_energy(self.state, rated or 0)
        return None if source is InputSource.GUESS and rated is None else energy

    @property
    def required_energy_source(self) -> InputSource:
        """Say which of the three `required_energy` is."""
        return least_energy(self.state, 0)[1]

    def inputs(self, *, live: bool = False) -> Inputs | None:
        """Gather a target's inputs. With `live`, the last SOH counts unconfirmed."""
        bank, rated = self._bank, self._rated_energy
        if bank is None or rated is None:
            return None
        soh = self.soh(self._live_soh if live else None)
        measured = self._measured_capacity
        found = gather(
            self.state, self.rules, bank, soh, rated=rated, measured=measured
        )
        return replace(found, size_guessed=self.size_guessed)

    def decide(self, *, afresh: bool = False) -> None:
        """Bring the target and the late plan up to date. `afresh` forgets the last."""
        state, moment, inputs = self.state, self._moment, self.inputs()
        state.required_energy = finite(state.required_energy)
        if inputs is None or moment is None:
            return
        earlier = None if afresh else state.decision
        # Late charging sets the ceiling anew each morning, so a night's write is waste.
        if not (
            earlier
            and self.late_plan
            and is_night(moment.now, moment.utc_offset)
            and only_readings_changed(earlier, inputs, self.table)
        ):
            state.decision = next_decision(earlier, inputs, moment.day, self.table)
        if not self._charges_late:
            state.late, self._late = None, LatePlanner()
        elif state.decision and self._bank and (soc := self._bank.soc) is not None:
            need = state.decision.inputs.need
            morning = Morning(
                now=moment.now,
                utc_offset=moment.utc_offset,
                day=moment.day,
                soc=soc,
                capacity=need.capacity,
                bottom=need.bottom,
                lowest=lowest_late(state, need),
                usual=state.decision.target.soc,
                highest=need.highest_limit,
                usual_load=need.required_energy / _HOURS_OF_A_NIGHT,
                wear=self._wear(need),
            )
            outlook = moment.outlook or _NOTHING_KNOWN
            state.late = self._late.follow(state.late, morning, outlook)
            if state.late and state.full_charge.active:
                # There is nothing to wait for in a battery that has just been filled.
                until = min(state.late.until, moment.now)
                state.late = replace(state.late, until=until)

    def _wear(self, need: StorageNeed) -> Sequence[float]:
        """Give the ageing at each SOC, which is kept from poll to poll."""
        key = self.table.mark, need.soh, need.temperature
        if key != self._worn[0]:
            self._worn = key, wear_of(self.table, need.soh, need.temperature)
        return self._worn[1]

    @property
    def _charges_late(self) -> bool:
        daily = self.state.mode is CareMode.DAILY
        return self.rules.charge_late and daily and not self.learning

    @property
    def late_plan(self) -> LatePlan | None:
        """Give the day's plan of late charging, where that is in use."""
        return self.state.late if self._charges_late else None

    @property
    def _has_waited_today(self) -> bool:
        """Say whether late charging has spent the day's writes."""
        plan, moment = self.late_plan, self._moment
        return bool(plan and moment and plan.day == moment.day and plan.until)

    @property
    def waiting(self) -> bool:
        """Say whether late charging is keeping the ceiling low for now."""
        return (self.ceiling or 0) < (self.usual_ceiling or 0)

    @property
    def _top(self) -> int:
        allowed = self.rules.full_charge.above_highest_limit
        return 100 if allowed else self.rules.ceiling.highest

    @property
    def _would_come_down(self) -> bool:
        withheld = self._top - (self.usual_ceiling or 100)
        return comes_down(withheld, self.state.demand.daily_use)

    @property
    def next_full_charge(self) -> float | None:
        """Give the time of the next full charge, where a ceiling calls for one."""
        usual = self.usual_ceiling
        # A morning's ceiling can keep a battery from filling under any top.
        capped = usual is not None and (usual < self._top or self._charges_late)
        if not capped or not self._would_come_down:
            return None
        return self.state.full_charge.due_at(self.rules.full_charge)

    @property
    def learning(self) -> bool:
        """Say whether daily mode is still waiting for enough history."""
        return self.state.mode is CareMode.DAILY and self.state.demand.need is None

    @property
    def lifted(self) -> bool:
        """Say whether the owner's entity or action is lifting the ceiling."""
        state = self.state
        automatic = state.mode in (CareMode.DAILY, CareMode.STORAGE)
        return (automatic and state.lift.active) or state.lifted_until is not None

    @property
    def reserve(self) -> int:
        """Give the battery's reserve or cut-off, under which no ceiling goes."""
        decision = self.state.decision
        known = self._bank or (decision.inputs.need if decision else None)
        socs = (known.reserve_soc or 0, known.cutoff_soc or 0) if known else (0,)
        return whole_percent(max(socs))

    @property
    def usual_ceiling(self) -> int | None:
        """Give the mode's ceiling for the evening, without full charges and lifts."""
        state, rules = self.state, self.rules.ceiling
        if state.mode is CareMode.OBSERVE or self.learning:
            return None
        if state.mode is CareMode.MANUAL:
            target = state.manual_target
        else:
            target = state.decision.target.soc if state.decision else None
        if target is None:
            return None
        if plan := self.late_plan:
            target = max(target, plan.top)
        # The owner may have narrowed the limits, or raised the reserve, since.
        return max(min(max(target, rules.lowest), rules.highest), self.reserve)

    @property
    def ceiling(self) -> int | None:
        """Give the SOC to hold now, or None to leave the owner's setting."""
        state, usual = self.state, self.usual_ceiling
        if usual is None:
            return None
        if state.full_charge.active:
            return max(self._top, usual)
        if self.lifted:
            return max(self.rules.ceiling.highest, usual)
        plan = self.late_plan
        if plan and state.decision and (state.polled_at or 0) < plan.until:
            lowest = lowest_late(state, state.decision.inputs.need)
            return min(max(plan.low, lowest, self.reserve), usual)
        return usual
