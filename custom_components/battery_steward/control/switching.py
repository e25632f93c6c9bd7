"""The execution of a connection plan, one confirmed step at a time."""

import asyncio
from collections.abc import Awaitable, Callable, Mapping
from dataclasses import dataclass, field

from ..battery.connection_plan import Pole, Step, Switch
from ..battery.planning import Arrangement, ConnectionPlanner, Plan
from ..battery.snapshot import Bank
from ..devices.limit import Limit
from ..errors import BadRequestError, StewardError
from .writer import GuardedWriter, WriterUser

# A contactor with a precharge takes a few seconds.
CONFIRM_PAUSES: tuple[float, ...] = (0.1, 0.2, 0.2, 0.5, *(1.0,) * 9)

_SIGNS = {Pole.POSITIVE_BUS: "+", Pole.NEGATIVE_BUS: "-", Pole.NEXT_MODULE: "link"}


class StoppedError(StewardError):
    """A plan that was begun and not finished. Nothing is switched back."""

    def __init__(
        self, cause: StewardError, at: Step, done: list[Step], closed: frozenset[Switch]
    ) -> None:
        super().__init__(
            "plan_stopped_closing" if at.close else "plan_stopped_opening",
            switch=label(at.switch),
            done=len(done),
            closed=", ".join(map(label, sorted(closed))) or "-",
        )
        self.cause = cause


def label(switch: Switch) -> str:
    """Name a switch in a way that needs no translation."""
    return f"{switch.module} ({_SIGNS[switch.pole]})"


@dataclass
class Switchgear(WriterUser):
    """A bank's contactors. Nothing but `carry_out` ever switches them."""

    door: GuardedWriter
    measure: Callable[[], Awaitable[Bank]]
    """Reads the bank afresh, or raises."""
    clock: Callable[[], float]
    _unconfirmed: set[Switch] = field(default_factory=set)
    """Told to close, and never seen to. Such a one may yet do so."""
    _busy: bool = False

    async def carry_out(
        self,
        arrangement: Arrangement,
        planner: ConnectionPlanner,
        contactors: Mapping[Switch, Limit],
    ) -> Plan:
        """Plan from a fresh measurement, and switch. Raise on the first doubt."""
        # Queued, a second plan would run at a moment that nobody chose.
        if self._busy:
            raise BadRequestError("plan_running")
        self._busy = True
        try:
            closed = await _closed(contactors)
            doubtful = self._unconfirmed & contactors.keys()
            plan = planner.plan(arrangement, await self.measure(), closed, doubtful)
            done: list[Step] = []
            for step in plan.steps:
                try:
                    await self._check(step, plan, planner, contactors, closed)
                    await self._switch(step, contactors[step.switch])
                except StewardError as error:
                    raise StoppedError(error, step, done, closed) from error
                closed = step.applied_to(closed)
                done.append(step)
            return plan
        finally:
            self._busy = False

    async def _check(
        self,
        step: Step,
        plan: Plan,
        planner: ConnectionPlanner,
        contactors: Mapping[Switch, Limit],
        closed: frozenset[Switch],
    ) -> None:
        """Make sure that nothing has changed since the plan was made."""
        bank = await self.measure()
        planner.require_idle(bank)
        if not step.close:
            return
        planner.confirm(plan, bank, closed, step.switch)
        if moved := closed ^ await _closed(contactors):
            raise StewardError("switch_moved", switch=label(min(moved)))

    async def _switch(self, step: Step, contactor: Limit) -> None:
        if step.close:
            self._unconfirmed.add(step.switch)
        await self.writer.switch(contactor, self.clock(), close=step.close)
        pauses = iter(CONFIRM_PAUSES)
        while await contactor.setting.read() != int(step.close):
            if (pause := next(pauses, None)) is None:
                raise StewardError("switch_not_confirmed")
            await asyncio.sleep(pause)
        self._unconfirmed.discard(step.switch)


async def _closed(contactors: Mapping[Switch, Limit]) -> frozenset[Switch]:
    closed = set()
    for switch, contactor in contactors.items():
        state = await contactor.setting.read()
        if state not in (0, 1):
            raise StewardError("switch_state_unknown", switch=label(switch))
        if state:
            closed.add(switch)
    return frozenset(closed)
