"""The judge of what is done to another integration's controls."""

from dataclasses import dataclass
from math import inf, isclose
from random import Random
from typing import override

from .controls import Control, Fault, Value
from .host import Host
from .record import Record, Rule
from .sensor_plants import CLOSED_WATTS, SensorPlant
from .write_judge import RESTORE_RETRY, WriteJudge

SETTLING = 20 * 60
"""An entity can take 15 minutes to show the truth, and then has to be looked at."""
RECOVERY = 3600
"""How long after its last fault a control may still keep the battery from charging."""

# With these, a write may not work, or the need for one may not show.
_IN_THE_WAY = {Fault.DROPS, Fault.RAISES, Fault.CLAMPS, Fault.LIES, Fault.GOES_AWAY}
_HYSTERESIS = 5
_CHARGING_WATTS = 500
_LEAST_USABLE_SHARE = 0.05
_SECONDS_TO_GIVE_BACK = 300
# A value is read shortly before the write that replaces it.
_SECONDS_FROM_READ_TO_WRITE = 60


def _same(one: Value, other: Value) -> bool:
    if isinstance(one, str) or isinstance(other, str):
        return one == other
    return isclose(one, other, abs_tol=1e-6)


@dataclass
class _Ownership:
    """What is known of the owner's value of one control."""

    values: list[Value]
    """Each value that can fairly be taken for the owner's."""
    earlier: list[Value]
    """Those from before a change that was made while nothing was held."""
    holding: bool = False
    """Whether the last write was no restore."""
    calm_since: float = -inf
    """Since when nothing was written, and all could be seen."""
    changed_at: float | None = None
    """When the owner made a change that cannot be taken for one of ours."""
    overrides: bool = False
    """Whether that change replaced a value of ours."""
    stands_since: float = inf
    lie: tuple[float, Value] = (-inf, 0)


class ControlsJudge(WriteJudge):
    """The judge of each call of a control's action, and of the battery each step."""

    def __init__(
        self, host: Host, plant: SensorPlant, record: Record, step: float
    ) -> None:
        super().__init__(host, plant, record)
        self._plant, self._step = plant, step
        self._owners = {c: _Ownership([c.usual], []) for c in plant.controls}
        self._hindered_at = self._narrow_at = self._released_at = -inf
        self._has_to_open = False
        self._since: dict[str, float] = {}
        for control in plant.controls:
            control.on_write = self._judge_write

    @property
    def _now(self) -> float:
        return self._host.loop.time()

    @property
    def _faults(self) -> set[Fault]:
        return {fault for control in self._plant.controls for fault in control.faults}

    def _is_owners(self, control: Control, value: Value) -> bool:
        return any(_same(value, each) for each in self._owners[control].values)

    def _is_restore(self, control: Control, value: Value) -> bool:
        """Say whether a value is the owner's, or as near as the range allows."""
        known = self._owners[control]
        if self._is_owners(control, value):
            return True
        return not control.options and any(
            control.maximum - 1 <= float(value) <= control.maximum < float(owners)
            for owners in known.values
        )

    def _judge_write(self, control: Control, value: Value) -> None:
        plant, known = self._plant, self._owners[control]
        what = f"{control.name} {control.held} -> {value}"
        self._record.tell(plant.name, what)
        restore = self._is_restore(control, value)
        self._record.count("Writes", "restores" if restore else "stored")
        self._note_faults()
        if not restore:
            if not control.ours(value):
                self._broken(Rule.LIMITS, f"{what} is not one of {known.values}")
            if self._released_at > plant.ordered_at:
                self._broken(Rule.LIMITS, f"{what} after a release")
            if plant.ordered_at < known.stands_since < inf:
                self._broken(Rule.OWNER, f"{what} undoes a lasting change")
            # The values of a limit and of its modes are read together.
            for each, its in self._owners.items():
                self._allow_for_what_shows(each)
                its.calm_since = self._now
        if (kept := control.kept_of(value)) is not None:
            self._judge_budget(what, restore=restore)
            self._allow_for_a_hidden_clamp(control, value, kept)
        known.calm_since, known.holding, known.earlier = self._now, not restore, []
        known.changed_at, known.stands_since = None, inf
        if self._host.kill_at_write:
            self._host.kill()

    def _allow_for_what_shows(self, control: Control) -> None:
        """Allow for what even a fresh read before this write could not have told."""
        known = self._owners[control]
        since = self._now - _SECONDS_FROM_READ_TO_WRITE - self._step
        lied_at, lie = known.lie
        if lied_at >= since and lie != 0 and lie not in known.values:
            known.values.append(lie)
        if not control.is_fresh and control.read_on_request_at >= since:
            known.values += known.earlier

    def _allow_for_a_hidden_clamp(
        self, control: Control, value: Value, kept: Value
    ) -> None:
        """Allow for a clamp that shows so late that it looks like the owner's doing."""
        habits = control.habits
        hidden = habits.echoes and (habits.throttles or not habits.reads_on_request)
        # Nobody sets a gate that all but blocks the charge, so that clamp can be told.
        usable = control.role == "soc" or (
            kept != value and float(kept) > _LEAST_USABLE_SHARE * control.high
        )
        if usable and hidden and kept != value:
            self._record.count("Undecidable", "a clamped write behind an echo")
            self._owners[control].values.append(kept)

    async def set_fault(
        self, control: Control, fault: Fault, strength: Value | None
    ) -> None:
        """Begin a fault of a control, or with None end it."""
        if strength is not None:
            self._record.count("Faults of controls", fault)
        self._record.tell(self._name, f"{control.name} {fault}: {strength}")
        self._note_faults()
        await self._plant.set_fault(control, fault, strength)
        self._note_faults()

    def _note_faults(self) -> None:
        now = self._now
        if not self._host.alive or self._faults & _IN_THE_WAY:
            self._hindered_at = now
        if Fault.NARROWS in self._faults:
            self._narrow_at = now
        for control, known in self._owners.items():
            if Fault.LIES in control.faults and (shown := control.shown) is not None:
                known.lie = now, shown
            if control.on_the_way or now == self._hindered_at:
                known.calm_since, known.changed_at = now, None

    @override
    def change_on_device(self, random: Random) -> None:
        control = random.choice(self._plant.controls)
        self.change(control, random.choice(control.choices))

    def change(self, control: Control, value: Value) -> None:
        """Set a value in the maker's app, and note whether it can be noticed."""
        known = self._owners[control]
        self._plant.catch_up()
        self._note_faults()
        if _same(value, control.held):
            return
        self._record.tell(self._name, f"{control.name} is now {value} on the device")
        idle = not known.holding and self._is_owners(control, control.held)
        known.overrides = known.holding and control.ours(control.held)
        known.values.append(value)
        known.stands_since = inf
        control.set_on_device(value)
        if self._now - known.calm_since < SETTLING + 2 * self._step:
            known.calm_since, known.changed_at = self._now, None
        elif idle and control.habits.reads_on_request:
            known.earlier += known.values
            known.values = [value]
        else:
            known.changed_at, known.holding = self._now, not idle

    def _follow_changes(self) -> None:
        """Take a change that has lasted for the owner's only value."""
        soc = self._plant.bank.reading("soc")
        for control, known in self._owners.items():
            # A change as the gate is due to open is one to a gate that is not held.
            if control.role != "soc" and (soc or 0) < self._plant.targets[1]:
                known.overrides = False
            since = known.changed_at
            wait = control.habits.reads_every + SETTLING + 2 * self._step
            if since is not None and self._now - since > wait:
                known.values, known.holding = [control.held], False
                known.changed_at = None
                known.stands_since = since if known.overrides else inf

    def _lasts(self, name: str, wrong: bool, patience: float, hindered: float) -> bool:
        """Say, once, that something has been wrong for too long."""
        if not wrong:
            self._since.pop(name, None)
            return False
        due = max(self._since.setdefault(name, self._now) + patience, hindered)
        if self._now <= due + 4 * self._step:
            return False
        self._since[name] = inf
        return True

    @override
    def look(self) -> None:
        self._note_faults()
        self._follow_changes()
        released = self._host.alive and self._plant.released
        # Care that stopped over a false reading may go on when the reading ends.
        ordered = released and self._plant.is_release_ordered
        self._released_at = self._now if ordered else -inf
        self._judge_charging()
        self._judge_status()
        hindered = max(self._hindered_at, self._narrow_at) + RESTORE_RETRY + SETTLING
        for control in self._plant.controls:
            taken = released and not self._is_owners(control, control.last_value)
            if self._lasts(control.name, taken, SETTLING, hindered):
                self._not_back(Rule.OWNER, control)

    @property
    def is_blocked(self) -> bool:
        """Whether the settings keep the battery from charging when they should not."""
        plant, soc = self._plant, self._plant.bank.reading("soc")
        on_the_way = any(control.on_the_way for control in plant.controls)
        wanted = soc is None or soc < plant.targets[0] - _HYSTERESIS - 1
        closed = plant.in_force("gate") < CLOSED_WATTS and not on_the_way
        return closed and (wanted or (self._host.alive and plant.released))

    def _judge_charging(self) -> None:
        hindered = self._hindered_at + RECOVERY
        if self._lasts("blocked", self.is_blocked, SETTLING, hindered):
            soc = self._plant.bank.reading("soc")
            self._broken(Rule.GATE, f"it cannot charge at an SOC of {soc}")

    def _judge_status(self) -> None:
        plant = self._plant
        charging = -(plant.bank.reading("power") or 0) > _CHARGING_WATTS
        paused = plant.loaded and plant.shown("sensor", "care_status") == "gate_closed"
        if self._lasts("paused", charging and paused, 0, -inf):
            self._broken(Rule.STATUS, f"paused at {plant.bank.power:.0f} W")
        gates = [c for c in plant.controls if c.role == "gate"]
        closed = plant.in_force("gate") < CLOSED_WATTS and all(
            gate.shown == gate.held and not gate.on_the_way for gate in gates
        )
        hindered = self._hindered_at + RECOVERY
        if self._lasts("futile", charging and closed, _SECONDS_TO_GIVE_BACK, hindered):
            self._broken(Rule.STATUS, "a gate with no effect is not given back")

    @property
    @override
    def is_restored(self) -> bool:
        return all(
            self._is_owners(control, control.held) and not control.on_the_way
            for control in self._plant.controls
        )

    @override
    def expect_restored(self) -> None:
        for control in self._plant.controls:
            if not self._is_owners(control, control.last_value):
                self._not_back(Rule.OWNER, control)

    @override
    def before_stop(self) -> None:
        self._note_faults()
        self._has_to_open = self._now - self._hindered_at > SETTLING

    @override
    def after_stop(self) -> None:
        self._note_faults()
        for control in self._plant.controls:
            closed = not self._is_restore(control, control.last_value)
            if self._has_to_open and control.role == "gate" and closed:
                self._not_back(Rule.GATE, control)

    def _not_back(self, rule: Rule, control: Control) -> None:
        owners = self._owners[control].values
        self._broken(rule, f"{control.name} is {control.last_value}, not in {owners}")
