"""A short run of one battery behind another integration's controls, step by step."""

import asyncio
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

from .controls import Control, Fault, Habits, Value
from .controls_judge import RECOVERY, SETTLING, ControlsJudge
from .record import Rule, Violation
from .sensor_plants import SensorPlant
from .world import World, run_world
from .write_judge import RESTORE_RETRY

POLL = 60
TARGET, UNDER, OVER = 60, 20, 85

type Step = tuple[Any, ...]
"""The name of a method of `Trial`, and its arguments."""


class Trial:
    """One battery, at first at rest over its target. Each public method is a step."""

    def __init__(self, world: World) -> None:
        self._world = world
        (self._site,) = world.sites
        plant, judge = self._site.plant, self._site.settings
        assert isinstance(plant, SensorPlant)
        assert isinstance(judge, ControlsJudge)
        self._plant, self._judge = plant, judge
        plant.bank.household, plant.bank.soc = None, OVER

    def _control(self, index: int) -> Control:
        return self._plant.controls[index % len(self._plant.controls)]

    def _tell(self, what: str) -> None:
        self._plant.catch_up()
        self._world.record.tell(self._plant.name, what)

    @property
    def _writes(self) -> int:
        counts = self._world.record.counts
        return counts["Writes"].total() if "Writes" in counts else 0

    async def begin_with(self, habits: Habits) -> None:
        """Give the other integration its habits, and let it add its entities anew."""
        for control in self._plant.controls:
            control.habits = habits
            for how in ("removed", None):
                await self._plant.set_fault(control, Fault.GOES_AWAY, how)
        await self.wait(2 * POLL)

    async def wait(self, seconds: int) -> None:
        """Let time pass, and start Home Assistant again if it died meanwhile."""
        await asyncio.sleep(seconds % POLL)
        await self._world.wait(seconds // POLL)
        if not self._world.host.started:
            await self._world.start()

    async def soc(self, percent: float) -> None:
        """Move the battery's true SOC."""
        self._tell(f"the SOC is {percent}")
        self._plant.bank.soc = percent

    async def sun(self, watts: float) -> None:
        """Set the power that is left over for the battery."""
        self._tell(f"the surplus is {watts} W")
        self._plant.bank.demand = -watts

    async def soc_reads(self, value: float | None, seconds: int) -> None:
        """Let the sensor show a false SOC, or none, for a while."""
        self._tell(f"the SOC reads {value}")
        self._plant.bank.reported["soc"], self._plant.troubles["false-soc"] = value, 0
        await self.wait(seconds)
        del self._plant.bank.reported["soc"], self._plant.troubles["false-soc"]

    async def soc_glitch(self) -> None:
        """Show an SOC of 0 for one poll. A gate that was at rest has to stay closed."""
        plant, writes = self._plant, self._writes
        await self.wait(SETTLING)
        paused = plant.shown("sensor", "care_status") == "gate_closed"
        sound = not any(control.faults for control in plant.controls)
        at_rest = paused and sound and self._writes == writes and not plant.bank.demand
        await self.soc_reads(0, POLL)
        await self.wait(2 * POLL)
        if at_rest and self._writes > writes:
            self._world.record.violation(Rule.GLITCH, plant.name, "one poll read 0")

    async def begin(self, index: int, fault: str, strength: Value) -> None:
        """Begin a fault of a control."""
        if self._control(index).can_have(Fault(fault)):
            await self._judge.set_fault(self._control(index), Fault(fault), strength)

    async def passing(
        self, index: int, fault: str, strength: Value, seconds: int
    ) -> None:
        """Let a fault of a control last for a while."""
        await self.begin(index, fault, strength)
        await self.wait(seconds)
        await self._judge.set_fault(self._control(index), Fault(fault), None)

    async def mend(self) -> None:
        """End every fault."""
        await self._site.troubles.end_all()

    async def owner(self, action: str, *arguments: Any) -> None:
        """Let the owner act, after enabling or adding the entry if need be."""
        entry = self._plant.entry
        if entry is None or entry.disabled_by:
            await self._site.owner.do("come_back")
        await self._site.owner.do(action, *arguments)

    async def app(self, index: int, choice: int) -> None:
        """Let the owner change a setting in the maker's app."""
        control = self._control(index)
        self._judge.change(control, control.choices[choice % len(control.choices)])

    async def restart(self, how: str, seconds_down: int) -> None:
        """Stop or kill Home Assistant, and start it again."""
        if how == "kill":
            self._world.host.kill()
        await self._world.stop()
        await self._world.wait(seconds_down // POLL)
        await self._world.start()

    async def kill_at_next_write(self) -> None:
        """Kill Home Assistant as soon as it has sent a value."""
        self._world.host.kill_at_write = True

    async def expect(self, status: str, charging: bool) -> None:
        """Require a status, and that the battery does or does not charge."""
        self._plant.catch_up()
        found = self._plant.shown("sensor", "care_status"), self._plant.bank.power < -99
        if found != (status, charging):
            what = f"status and charging are {found}"
            self._world.record.violation(Rule.STATUS, self._plant.name, what)

    async def finish(self) -> None:
        """End the faults. The battery has to charge, and a release to restore all."""
        judge = self._judge
        self._world.host.kill_at_write = False
        await self.mend()
        await self.soc(UNDER)
        await self.sun(0)
        await self._wait_until(lambda: not judge.is_blocked, 2 * RECOVERY)
        await self._site.owner.do("release")
        await self._wait_until(lambda: judge.is_restored, RESTORE_RETRY + SETTLING)
        judge.expect_restored()

    async def _wait_until(self, is_right: Callable[[], bool], seconds: int) -> None:
        """Wait until something has been right for as long as a late write can take."""
        right_for = 0
        while not self._world.record.violations:
            await self.wait(POLL)
            right_for = right_for + POLL if is_right() else 0
            seconds -= POLL
            if right_for >= SETTLING or (seconds <= 0 and not right_for):
                return


@dataclass(frozen=True)
class Case:
    """A wiring, the habits of its integration, and what happens to it."""

    wiring: str
    habits: Habits
    steps: Sequence[Step]

    def run(self) -> Violation | None:
        """Take the steps and the last checks, and give the first violation."""

        async def script(world: World) -> None:
            trial = Trial(world)
            await trial.begin_with(self.habits)
            for name, *arguments in [*self.steps, ("finish",)]:
                if not world.record.violations:
                    await getattr(trial, name)(*arguments)

        world = run_world(script, [self.wiring], seed=1, step=POLL)
        return next(iter(world.record.violations), None)
