"""The steps of a trial against another integration's controls, and its last checks."""

import asyncio

from tools.bench.soak_parts.controls import Fault
from tools.bench.soak_parts.controls_judge import RECOVERY, SETTLING
from tools.bench.soak_parts.world import open_world
from tools.bench.soak_parts.write_judge import RESTORE_RETRY

POLL = 60
TARGET, UNDER, OVER = 60, 20, 85


class Trial:
    """One battery, at first over its target. Each public method is one step."""

    def __init__(self, world, habits):
        self.world = world
        (self.site,) = world.sites
        self.plant, self.judge = self.site.plant, self.site.settings
        self.plant.bank.household = None
        self.plant.bank.soc = OVER
        self._habits = habits

    async def prepare(self):
        for control in self.plant.controls:
            control.habits = self._habits
        await self.world.wait(2)

    def _control(self, index):
        return self.plant.controls[index % len(self.plant.controls)]

    async def wait(self, seconds):
        await asyncio.sleep(seconds % POLL)
        await self.world.wait(seconds // POLL)
        if not self.world.host.started:
            await self.world.start()

    async def soc(self, percent):
        self.world.record.tell(self.plant.name, f"the SOC is {percent}")
        self.plant.catch_up()
        self.plant.bank.soc = percent

    async def sun(self, watts):
        self.world.record.tell(self.plant.name, f"the surplus is {watts} W")
        self.plant.catch_up()
        self.plant.bank.demand = -watts

    async def soc_reads(self, value, seconds):
        self.world.record.tell(self.plant.name, f"the SOC reads {value}")
        self.plant.bank.reported["soc"] = value
        self.plant.troubles["false-soc"] = 0
        await self.wait(seconds)
        del self.plant.bank.reported["soc"], self.plant.troubles["false-soc"]

    async def begin(self, index, fault, strength):
        if self._control(index).can_have(Fault(fault)):
            await self.judge.set_fault(self._control(index), Fault(fault), strength)

    async def end(self, index, fault):
        await self.judge.set_fault(self._control(index), Fault(fault), None)

    async def passing(self, index, fault, strength, seconds):
        await self.begin(index, fault, strength)
        await self.wait(seconds)
        await self.end(index, fault)

    async def mend(self):
        await self.site.troubles.end_all()

    async def owner(self, deed, *arguments):
        entry = self.plant.entry
        if entry is None or entry.disabled_by:
            await self.site.owner.do("come_back")
        await self.site.owner.do(deed, *arguments)

    async def app(self, index, choice):
        control = self._control(index)
        self.judge.change(control, control.choices[choice % len(control.choices)])

    async def restart(self, how, seconds_down):
        if how == "kill":
            self.world.host.kill()
        await self.world.stop()
        await self.world.wait(seconds_down // POLL)
        await self.world.start()

    async def kill_at_next_write(self):
        self.world.host.kill_at_write = True

    async def _wait_until(self, is_right, seconds):
        """Wait until something has been right for as long as a late write can take."""
        right_for = 0
        while right_for < SETTLING and (seconds > 0 or right_for) and not self.report():
            await self.wait(POLL)
            right_for = right_for + POLL if is_right() else 0
            seconds -= POLL

    async def finish(self):
        """End the faults. The battery can charge, and a release restores all."""
        self.world.host.kill_at_write = False
        await self.mend()
        await self.soc(UNDER)
        await self.sun(0)
        await self._wait_until(lambda: not self.judge.is_blocked, 2 * RECOVERY)
        await self.site.owner.do("release")
        await self._wait_until(lambda: self.judge.is_restored, RESTORE_RETRY + SETTLING)
        self.judge.expect_restored()

    def report(self):
        """Give the first violation with the events before it, or nothing."""
        for violation in self.world.record.violations:
            return "\n".join([violation.rule.value, *violation.story, violation.what])
        return ""


def play(wiring, habits, steps):
    """Run a sequence of steps and the last checks, and give the trial."""
    with open_world([wiring], seed=1, step=POLL) as (world, run):
        trial = Trial(world, habits)
        for name, *arguments in [("prepare",), *steps, ("finish",)]:
            run(getattr(trial, name)(*arguments))
    return trial
