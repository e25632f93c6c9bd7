"""The ways of setting a ceiling that are compared. Each gives its stored writes."""

import asyncio
import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from custom_components.battery_steward.battery.ageing_models import built_in_table
from custom_components.battery_steward.control.care_state import (
    CareMode,
    CareRules,
    CareState,
    PollContext,
)
from custom_components.battery_steward.control.controller import CeilingController
from custom_components.battery_steward.control.journal import Journal, JournalData
from custom_components.battery_steward.control.planner import CeilingPlanner
from custom_components.battery_steward.control.writer import GuardedWriter
from custom_components.battery_steward.devices.limit import Limit, LimitKind
from tools.simulator import DAY

from .plant import CUTOFF, STEP, Plant, Weather

_STEPS_A_DAY = DAY // STEP
_FIRST_DAY = 20000
_POLL_INTERVAL = 10


def fixed(plant: Plant, weather: Weather, limit: int) -> int:
    """Leave one limit in place."""
    plant.limit = limit
    for demand, temperature in zip(weather.demands, weather.temperatures, strict=True):
        plant.run(demand, temperature, STEP)
    return 0


def foresight(plant: Plant, weather: Weather) -> int:
    """Set each midnight the lowest limit that costs no grid energy.

    It keeps no reserve and makes no full charges.
    """
    demands, writes = weather.demands, 0
    usable = plant.rated_energy * (1 - CUTOFF / 100)
    needed = [0.0] * (len(demands) + 1)
    for step in reversed(range(len(demands))):
        drawn = plant.stored_power(demands[step]) * STEP / 3600
        needed[step] = min(max(needed[step + 1] + drawn, 0), usable)
    for step, demand in enumerate(demands):
        if step % _STEPS_A_DAY == 0:
            today = range(step, step + _STEPS_A_DAY)
            most = max((needed[s + 1] for s in today if demands[s] < 0), default=0)
            limit = min(math.ceil(CUTOFF + 100 * most / plant.capacity), 100)
            writes += limit != plant.limit
            plant.limit = limit
        plant.run(demand, weather.temperatures[step], STEP)
    return writes


@dataclass
class _Register:
    """A stored setting of the plant, from 0 to 100."""

    act: Callable[[float], None]
    value: float = 100
    writes: int = 0

    async def read(self) -> float:
        return self.value

    async def write(self, value: float) -> None:
        self.value, self.writes = value, self.writes + 1
        self.act(value)


async def _same_device() -> None:
    """The plant is never swapped."""


async def _saved(_: dict[str, Any]) -> bool:
    return True


def steward(
    plant: Plant, weather: Weather, rules: CareRules, required_energy: float | None
) -> int:
    """Run the integration's own control code in `daily` mode.

    With the gate allowed, the device has a charge current and no SOC limit.
    """
    if rules.ceiling.gate:
        kind = LimitKind.GATE
        register = _Register(lambda value: setattr(plant, "gate_open", value > 0))
    else:
        kind = LimitKind.SOC
        register = _Register(lambda value: setattr(plant, "limit", value))
    limit = Limit(
        kind=kind, setting=register, minimum=0, maximum=100, verify=_same_device
    )
    state = CareState(mode=CareMode.DAILY, required_energy=required_energy)
    care = CeilingController(
        GuardedWriter(Journal(JournalData(), _saved), "bank"),
        CeilingPlanner(state, rules, built_in_table(rules.chemistry)),
    )
    asyncio.run(_poll_for_years(care, limit, plant, weather))
    return register.writes


async def _poll_for_years(
    care: CeilingController, limit: Limit, plant: Plant, weather: Weather
) -> None:
    for step, demand in enumerate(weather.demands):
        temperature, left = weather.temperatures[step], float(STEP)
        while left:
            now = _FIRST_DAY * DAY + (step + 1) * STEP - left
            moment = PollContext(now=now, day=int(now // DAY), lift=False)
            await care.poll(plant.snapshot(temperature), [limit], moment)
            seconds = min(_seconds_to_gate(care, plant, demand), left)
            plant.run(demand, temperature, seconds)
            left -= seconds


def _seconds_to_gate(care: CeilingController, plant: Plant, demand: float) -> float:
    """A gate depends on prompt polls, so add the one that would see it due to close."""
    ceiling = care.planner.ceiling
    if care.planner.rules.ceiling.gate and ceiling and plant.gate_open and demand < 0:
        seconds = plant.seconds_to(ceiling - 0.5, demand)
        return STEP if seconds is None else seconds + _POLL_INTERVAL
    return STEP
