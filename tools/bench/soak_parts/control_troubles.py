"""Seeded faults of a battery's sensors, and of another integration's controls."""

from random import Random
from typing import override

from .controls import STRENGTHS, Control, Fault, Habits
from .controls_judge import ControlsJudge
from .host import Host
from .record import Record
from .sensor_plants import SensorPlant
from .troubles import STEPS_LASTING, Troubles

_STEPS_BETWEEN = 60
_OF_SENSORS = (
    *("counter-zero", "counter-reset", "counter-step", "sentinels", "sentinels"),
    "soc-correction",
)


class ControlTroubles(Troubles):
    """The faults of a battery that is known through entities. They may overlap."""

    groups = ((_OF_SENSORS, 70),)

    def __init__(
        self,
        host: Host,
        plant: SensorPlant,
        record: Record,
        random: Random,
        judge: ControlsJudge,
    ) -> None:
        super().__init__(host, plant, record, random)
        self._judge, self._controls = judge, plant.controls
        self._steps_left: dict[tuple[Control, Fault], int] = {}
        self._choose_habits()

    def _choose_habits(self) -> None:
        habits = Habits(
            echoes=self._random.random() < 0.7,
            reads_every=self._random.choice((300, 900)),
            reads_on_request=self._random.random() < 0.7,
            throttles=self._random.random() < 0.5,
        )
        for control in self._controls:
            control.habits = habits

    @override
    async def step(self, rate: float) -> None:
        await super().step(rate)
        for key in list(self._steps_left):
            self._steps_left[key] -= 1
            if not self._steps_left[key]:
                del self._steps_left[key]
                await self._judge.set_fault(*key, None)
        random = self._random
        if random.random() < rate / _STEPS_BETWEEN:
            control, fault = random.choice(self._controls), random.choice(list(Fault))
            if control.can_have(fault):
                self._steps_left[control, fault] = random.choice(STEPS_LASTING)
                strength = random.choice(STRENGTHS[fault])
                await self._judge.set_fault(control, fault, strength)

    @override
    async def end_all(self) -> None:
        await super().end_all()
        self._steps_left.clear()
        for control in self._controls:
            for fault in list(control.faults):
                await self._judge.set_fault(control, fault, None)
