"""Three unequal simulated units over a week of sun and load, under each way to split.

Our split runs through the product's dispatch. The two simpler ways see the same
readings, and also pass on what a unit cannot carry.
"""

import argparse
import asyncio
import math
from collections.abc import Awaitable, Callable, Sequence
from dataclasses import dataclass, field
from statistics import fmean

from custom_components.battery_steward.battery.balancing import BalancingRules
from custom_components.battery_steward.control.dispatch import Dispatch
from tools.simulator import DAY, Household, SimModule

from .balancing_units import CUTOFF, Units, writer_in_memory

type Command = Callable[[float], Awaitable[None]]
type Strategy = Callable[[Units], Command]

POLL = 10
_CLOSE = 2
_HEAVY_LOAD = 4000
# A swing: a unit's part of the total jumps by this much, and back within this time.
_JUMP = 0.1
_SOON = 300
_LEAST_POWER = 50


def unequal_units() -> Units:
    """Build a new, a worn and a small unit, at very different states."""
    return Units(
        [
            SimModule(soc=85, soh=100),
            SimModule(soc=50, soh=85, resistance=0.028),
            SimModule(soc=25, soh=92, rated_capacity=50, resistance=0.04),
        ],
        ratings=(2500, 2500, 1200),
    )


def _room(units: Units, power: float) -> dict[str, float]:
    """Give the ratings of the units that do not read empty, or full."""
    return {
        name: units.ratings[name]
        for name, module in units.modules.items()
        if (soc := module.reading("soc")) is not None
        and (soc > CUTOFF if power > 0 else soc < 100)
    }


def _in_turn(*, equally: bool) -> Strategy:
    def strategy(units: Units) -> Command:
        async def command(power: float) -> None:
            room, way, left = _room(units, power), math.copysign(1, power), abs(power)
            socs = {n: m.reading("soc") or 0 for n, m in units.modules.items()}
            order = sorted(room, key=lambda n: room[n] if equally else -way * socs[n])
            for module in units.modules.values():
                module.remote_control, module.set_point = True, 0
            for done, name in enumerate(order):
                share = min(left / (len(order) - done) if equally else left, room[name])
                units.modules[name].set_point = way * share
                left -= share

        return command

    return strategy


def method_2(rules: BalancingRules, *, cutoff_known: bool = True) -> Strategy:
    """Give the product's way to split."""

    def strategy(units: Units) -> Command:
        dispatch = Dispatch(writer_in_memory(), rules)

        async def command(power: float) -> None:
            bank, now = units.snapshot(cutoff_known=cutoff_known), units.bank.time
            dispatch.observe(bank, units.set_points, now)
            await dispatch.run(bank, units.set_points, power, None, now)

        return command

    return strategy


STRATEGIES = {
    "Balancing": method_2(BalancingRules()),
    "Balancing, cut-off unknown": method_2(BalancingRules(), cutoff_known=False),
    "Balancing, not steadied": method_2(BalancingRules(soc_step=0)),
    "Equal split": _in_turn(equally=True),
    "Fullest first": _in_turn(equally=False),
}


@dataclass
class Week:
    """What one run showed."""

    hours_to_level: float = math.inf
    polls_level: int = 0
    polls: int = 0
    discharged: float = 0
    missed: float = 0
    asked: float = 0
    swings: int = 0
    _parts: dict[str, float] = field(default_factory=dict)
    _jumps: dict[str, tuple[float, float]] = field(default_factory=dict)

    @property
    def error(self) -> float:
        """The error in total power where the units could carry it, in percent."""
        return 100 * self.missed / self.asked

    def count_swings(self, units: Units, power: float, now: float) -> None:
        """Count the set points that jump back to where they have just come from."""
        for name, module in units.modules.items():
            # With the sign, so that a change of direction is one jump and no swing.
            part = module.set_point / abs(power)
            jump = part - self._parts.get(name, part)
            self._parts[name] = part
            if abs(jump) >= _JUMP:
                at, last = self._jumps.get(name, (-math.inf, 0))
                self.swings += now - at <= _SOON and jump * last < 0
                self._jumps[name] = (now, jump)


async def week(strategy: Strategy, seed: int, days: float = 7) -> Week:
    """Run the units through sun and load, from midnight."""
    units, result = unequal_units(), Week()
    house, command = Household(seed, solar_peak=6000, daily_load=14), strategy(units)
    for poll in range(int(days * DAY / POLL)):
        power = house.demand(units.bank.time)
        can_carry = _LEAST_POWER <= abs(power) <= sum(_room(units, power).values())
        await command(power)
        units.bank.step(POLL)
        socs = [module.soc for module in units.modules.values()]
        if max(socs) - min(socs) <= _CLOSE:
            result.hours_to_level = min(result.hours_to_level, (poll + 1) * POLL / 3600)
            result.polls_level += 1
        result.polls += 1
        result.discharged += max(units.power, 0) * POLL / 3.6e6
        if can_carry:
            result.asked += abs(power)
            result.missed += abs(units.power - power)
            result.count_swings(units, power, poll * POLL)
    return result


async def usable_energy(strategy: Strategy) -> float:
    """Give the kWh of a load that no unit can carry alone, until it is not met."""
    units, energy, short_polls = unequal_units(), 0.0, 0
    command = strategy(units)
    while short_polls < 60 / POLL:
        await command(_HEAVY_LOAD)
        units.bank.step(POLL)
        met = units.power > 0.99 * _HEAVY_LOAD
        energy += met * units.power * POLL / 3.6e6
        short_polls = 0 if met else short_polls + 1
    return energy


def _span(values: Sequence[float], digits: int) -> str:
    low, high = (
        f"{value:.{digits}f}" if value < math.inf else "never"
        for value in (min(values), max(values))
    )
    return low if low == high else f"{low} to {high}"


async def main() -> None:
    """Print the table."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "--weeks", type=int, default=3, help="each with its own weather"
    )
    parser.add_argument("--days", type=float, default=7)
    arguments = parser.parse_args()
    print(
        "| Split | Hours to come within 2 points | Time within 2 points, % "
        "| Usable at 4 kW, kWh | Discharged in a week, kWh | Error in total power, % "
        "| Swings in a week |\n|---|---|---|---|---|---|---|"
    )
    for title, strategy in STRATEGIES.items():
        weeks = [
            await week(strategy, n, arguments.days) for n in range(arguments.weeks)
        ]
        cells = (
            title,
            _span([w.hours_to_level for w in weeks], 1),
            _span([100 * w.polls_level / w.polls for w in weeks], 0),
            f"{await usable_energy(strategy):.2f}",
            f"{fmean(w.discharged for w in weeks):.1f}",
            _span([w.error for w in weeks], 2),
            _span([w.swings for w in weeks], 0),
        )
        print("|", " | ".join(cells), "|", flush=True)


if __name__ == "__main__":
    asyncio.run(main())
