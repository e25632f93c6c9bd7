"""Which ceiling each care mode wants, and why."""

from dataclasses import dataclass, field, replace
from math import isclose
from typing import Any

from ..battery.ageing import AgeingTable
from ..battery.believed_soh import SOH_STEP
from ..battery.fullness import Fullness, soc_spread
from ..battery.snapshot import Bank
from ..battery.storage_target import Reason, StorageNeed, storage_target
from .care_state import (
    CareMode,
    CareRules,
    CareState,
    Decision,
    Inputs,
    InputSource,
    PollContext,
)
from .full_charge import FullChargeEvent, comes_down

_ASSUMED_SOH = 100
_ASSUMED_TEMPERATURE = 25
# A target this close to the one that is held is not worth a write.
_DEAD_BAND = 3
_LONGEST_POLL_GAP = 3 * 3600
_WANDER = 0.01
_SETTINGS = ("rated_energy", "cutoff_soc", "reserve_soc")


@dataclass
class CeilingPlanner:
    """Follows the battery from poll to poll, and decides once a day."""

    state: CareState
    rules: CareRules
    table: AgeingTable
    _bank: Bank | None = None
    _moment: PollContext | None = None
    _live_soh: float | None = None
    _fullness: Fullness = field(default_factory=Fullness)

    def observe(
        self, bank: Bank, moment: PollContext, ceiling: float | None
    ) -> FullChargeEvent | None:
        """Take one poll. `ceiling` is the one that we were holding."""
        state = self.state
        seconds = self._follow_clock(moment.now)
        state.ambient = state.ambient.including(moment.day, moment.ambient, seconds)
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
        # After a restart nothing is held yet, but the device still has our ceiling.
        state.demand.observe(bank, moment.day, seconds, ceiling or self.ceiling)
        self.decide()
        return self._follow_full_charge(bank, moment.now)

    def _follow_clock(self, now: float) -> float:
        """Give the seconds that this poll stands for."""
        state = self.state
        gap, state.polled_at = now - (state.polled_at or now), now
        if gap < 0:
            # The clock was put back. What had an hour to run still has an hour.
            state.full_charge.shift(gap)
            state.lift.shift(gap)
            state.lifted_until = state.lifted_until and state.lifted_until + gap
        return min(max(gap, 1), _LONGEST_POLL_GAP)

    def _follow_full_charge(self, bank: Bank, now: float) -> FullChargeEvent | None:
        charge, rules, usual = self.state.full_charge, self.rules, self.usual_ceiling
        if usual is None:
            charge.cancel()
        full = self._fullness.observe(bank, rules.chemistry, self._top)
        spread = soc_spread(bank)
        event = charge.observe(now, rules.full_charge, full=full, spread=spread)
        due = self.next_full_charge
        if charge.active or usual is None or due is None or now < due:
            return event
        # After a time-out, wait until it is our ceiling that stops the charge.
        if bank.soc is None or (charge.given_up_at and bank.soc < usual - 1):
            return None
        charge.start(now)
        return FullChargeEvent.STARTED

    def soh(self, live: float | None = None) -> tuple[float, InputSource]:
        """Give the best SOH that is known, and where it is from."""
        if self._moment and self._moment.estimated_soh is not None:
            return self._moment.estimated_soh, InputSource.ESTIMATE
        if (soh := live or self.state.soh.value) is not None:
            return soh, InputSource.DEVICE
        return _ASSUMED_SOH, InputSource.ASSUMED

    def _temperature(self) -> tuple[float, InputSource]:
        if (mean := self.state.ambient.mean) is not None:
            return mean, InputSource.AMBIENT
        if (mean := self.state.own_temperature.mean) is not None:
            return mean, InputSource.DEVICE
        return _ASSUMED_TEMPERATURE, InputSource.ASSUMED

    @property
    def _rated_energy(self) -> float | None:
        """Give the bank's, unless it has only wandered from the one decided by."""
        rated = self._bank.rated_energy if self._bank else None
        if rated is None or self.state.decision is None:
            return rated
        before = self.state.decision.inputs.need.rated_energy
        return before if isclose(rated, before, rel_tol=_WANDER) else rated

    @property
    def required_energy(self) -> float | None:
        """Give the owner's figure, or else half the rated energy."""
        if self.state.required_energy is not None:
            return self.state.required_energy
        rated = self._rated_energy
        return None if rated is None else round(rated / 2, 2)

    def inputs(self, *, live: bool = False) -> Inputs | None:
        """Gather a target's inputs. With `live`, the last SOH counts unconfirmed."""
        bank, required, rules = self._bank, self.required_energy, self.rules
        rated = self._rated_energy
        if bank is None or rated is None or required is None:
            return None
        daily = self.state.mode is CareMode.DAILY
        drawn = (self.state.demand.need or 0) if daily else 0
        soh, soh_source = self.soh(self._live_soh if live else None)
        temperature, temperature_source = self._temperature()
        return Inputs(
            need=StorageNeed(
                required_energy=round(max(required, drawn), 2),
                rated_energy=rated,
                soh=round(soh, 1),
                temperature=round(temperature, 1),
                cutoff_soc=bank.cutoff_soc or 0,
                reserve_soc=bank.reserve_soc or 0,
                on_top_of_reserve=daily,
                margin=rules.margin,
                tolerance=rules.tolerance,
                method=rules.method,
                lowest_limit=rules.ceiling.lowest,
                highest_limit=rules.ceiling.highest,
            ),
            need_source=InputSource.HISTORY if drawn > required else InputSource.OWNER,
            soh_source=soh_source,
            temperature_source=temperature_source,
        )

    def decide(self, *, afresh: bool = False) -> None:
        """Decide on a new day, or when more than the temperature has changed."""
        inputs, earlier = self.inputs(), self.state.decision
        if inputs is None or self._moment is None:
            return
        previous = None
        if earlier and earlier.table == self.table.mark and not afresh:
            if earlier.day == self._moment.day and _stands(earlier.inputs, inputs):
                return
            if _same_wishes(earlier.inputs, inputs):
                previous = earlier.target.soc
        target = storage_target(inputs.need, self.table, previous)
        if (
            previous is not None
            and 0 < abs(previous - target.soc) < _DEAD_BAND
            and target.lowest_acceptable <= previous <= inputs.need.highest_limit
        ):
            target = replace(target, soc=previous, reason=Reason.UNCHANGED)
        self.state.decision = Decision(
            day=self._moment.day, inputs=inputs, target=target, table=self.table.mark
        )

    @property
    def _top(self) -> int:
        allowed = self.rules.full_charge.above_highest_limit
        return 100 if allowed else self.rules.ceiling.highest

    @property
    def next_full_charge(self) -> float | None:
        """Give the time of the next full charge, where a ceiling calls for one."""
        withheld = self._top - (self.usual_ceiling or 100)
        if withheld <= 0 or not comes_down(withheld, self.state.demand.daily_use):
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
    def usual_ceiling(self) -> int | None:
        """Give the mode's own ceiling, apart from full charges and lifts."""
        state, rules = self.state, self.rules.ceiling
        if state.mode is CareMode.OBSERVE or self.learning:
            return None
        if state.mode is CareMode.MANUAL:
            target = state.manual_target
        else:
            target = state.decision.target.soc if state.decision else None
        # The owner may have narrowed the limits since.
        return target and min(max(target, rules.lowest), rules.highest)

    @property
    def ceiling(self) -> int | None:
        """Give the SOC to hold now, or None to leave the owner's setting."""
        ceiling = self.usual_ceiling
        if ceiling is not None and self.state.full_charge.active:
            return self._top
        return self.rules.ceiling.highest if ceiling and self.lifted else ceiling


def _same_wishes(earlier: Inputs, inputs: Inputs) -> bool:
    """Say whether only the world has changed, and nothing that the owner set."""
    was, need = earlier.need, inputs.need
    by_history = InputSource.HISTORY in (earlier.need_source, inputs.need_source)
    return was == replace(
        need,
        soh=was.soh,
        temperature=was.temperature,
        rated_energy=was.rated_energy,
        required_energy=was.required_energy if by_history else need.required_energy,
    )


def _stands(earlier: Inputs, inputs: Inputs) -> bool:
    """Say whether today's decision still holds. Readings that wander do not end it."""
    was, need = earlier.need, inputs.need
    if earlier.soh_source is inputs.soh_source:
        same_health = abs(need.soh - was.soh) < SOH_STEP
    else:
        # An estimate can be missing for a while, as when a module is silent.
        same_health = earlier.soh_source is InputSource.ESTIMATE
    return (
        same_health
        and earlier.temperature_source is inputs.temperature_source
        and need.rated_energy == was.rated_energy
        and need.required_energy == was.required_energy
        and _same_wishes(earlier, inputs)
    )
