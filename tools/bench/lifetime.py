"""What care gains and costs, in measured homes or in a simulated one."""

import argparse
import json
import sys
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import batched
from pathlib import Path
from random import Random
from statistics import fmean

from custom_components.battery_steward.battery.ageing_fits import JUDGES, points_lost
from custom_components.battery_steward.battery.chemistry import Chemistry
from custom_components.battery_steward.battery.outlook import Flow
from custom_components.battery_steward.battery.units import DAY, HOUR, rounded
from custom_components.battery_steward.control.care_state import CareRules
from custom_components.battery_steward.control.ceiling import CeilingRules
from custom_components.battery_steward.control.replay import (
    Case,
    Comparison,
    Policy,
    Tariff,
    replay,
)
from tools.simulator import Household

from .lifetime_homes import HomeError, home_files, home_name, read_home

_CHEMISTRIES = (Chemistry.LFP, Chemistry.NMC)
_KWH_FOR_A_YEARLY_MWH = {"typical": 1.5, "large": 3}
_WARMER_THAN_ROOM = 3


@dataclass(frozen=True)
class Result:
    """One home's figures for one battery and policy."""

    home: str
    chemistry: Chemistry
    size: str
    policy: Policy
    comparison: Comparison
    gain: float

    @property
    def figures(self) -> dict[str, float]:
        """Give the figures that `--json` prints."""
        comparison = self.comparison
        return {
            "gain": self.gain,
            "extra_grid_percent": _extra_grid_percent(comparison),
            "net_a_year": comparison.net_a_year(self.gain, Tariff()),
            "writes_a_day": comparison.outcome.writes / 365,
        }


def _yearly_load(flows: Sequence[Flow]) -> float:
    return 365 * 24 * fmean(flow.load for flow in flows)


def _extra_grid_percent(comparison: Comparison) -> float:
    return 100 * comparison.extra_grid_energy / _yearly_load(comparison.case.flows)


def simulated_forecast(flows: Sequence[Flow], error: float, seed: int) -> list[float]:
    """Give the true sun, with each day wrong by a random share."""
    random = Random(seed)
    return [
        share * flow.solar
        for day in batched(flows, 24, strict=True)
        for share in [max(random.gauss(1, error / 100), 0)]
        for flow in day
    ]


def _case(
    flows: Sequence[Flow], kwh: float, chemistry: Chemistry, asked: argparse.Namespace
) -> Case:
    error = asked.forecast
    return Case(
        flows=flows,
        rated_energy=kwh,
        rules=CareRules(chemistry=chemistry, ceiling=CeilingRules(gate=asked.gate)),
        forecast=() if error is None else simulated_forecast(flows, error, asked.seed),
    )


def measure(
    home: str, flows: Sequence[Flow], asked: argparse.Namespace
) -> Iterator[Result]:
    """Replay one home with each battery under each policy."""
    for chemistry in asked.chemistries:
        for size, kwh in _KWH_FOR_A_YEARLY_MWH.items():
            case = _case(flows, kwh * _yearly_load(flows) / 1000, chemistry, asked)
            outcomes = {policy: replay(case, policy) for policy in Policy}
            for policy, outcome in outcomes.items():
                comparison = Comparison(case, outcomes[Policy.NONE], outcome)
                gain = comparison.gain(chemistry)
                yield Result(home, chemistry, size, policy, comparison, gain)


def _print_row(*cells: object) -> None:
    print("|", " | ".join(map(str, cells)), "|", flush=True)


def _print_header(*names: str) -> None:
    _print_row(*names)
    print("|---" * len(names) + "|")


def _print_means(results: Sequence[Result]) -> None:
    groups: dict[tuple[str, Chemistry, Policy], list[Result]] = {}
    for result in results:
        key = result.size, result.chemistry, result.policy
        groups.setdefault(key, []).append(result)
    print(f"Means over {len({result.home for result in results})} homes.\n")
    _print_header(
        "Battery",
        "Ceiling",
        "Points saved in ten years",
        "Share of foresight",
        "Extra grid energy, mean / worst",
        "Net a year",
        "Writes a day, mean / worst",
        "Most days added without a full charge",
        "Time-outs a year",
    )
    for (size, chemistry, policy), group in groups.items():
        gain, grid, net, writes = zip(*(r.figures.values() for r in group), strict=True)
        best = fmean(r.gain for r in groups[size, chemistry, Policy.FORESIGHT])
        pairs = [(r.comparison.outcome, r.comparison.baseline) for r in group]
        added = max(a.longest_without_full - b.longest_without_full for a, b in pairs)
        _print_row(
            f"{chemistry.upper()}, {size}",
            policy,
            f"{fmean(gain):.2f}",
            f"{100 * fmean(gain) / best:.0f} %" if best else "",
            f"{fmean(grid):.2f} / {max(grid):.2f} %",
            f"{fmean(net):z.0f}",
            f"{fmean(writes):.2f} / {max(writes):.2f}",
            f"{added:z.0f}",
            f"{fmean(outcome.timeouts for outcome, _ in pairs):.1f}",
        )


def _measured_homes(asked: argparse.Namespace) -> None:
    # All are read first, so that a bad file is told of at once.
    homes = [(home_name(path), read_home(path)) for path in home_files(asked.homes)]
    results = [result for home in homes for result in measure(*home, asked)]
    if not asked.json:
        _print_means(results)
        return
    rows = [
        {"home": r.home, "chemistry": r.chemistry, "size": r.size, "policy": r.policy}
        | {name: rounded(value, 3) for name, value in r.figures.items()}
        for r in results
    ]
    print(json.dumps(rows, indent=1))


def _compare_in_simulated_home(case: Case, years: int) -> None:
    chemistry = case.rules.chemistry
    gated = replace(case, rules=replace(case.rules, ceiling=CeilingRules(gate=True)))
    baseline = replay(case, Policy.NONE)
    for name, variant, policy in (
        ("none", case, Policy.NONE),
        ("fixed 80 %", case, Policy.FIXED_80),
        ("daily", case, Policy.DAILY),
        ("daily, by the gate", gated, Policy.DAILY),
        ("daily, no required energy", replace(case, required_energy=0), Policy.DAILY),
        ("daily, charging late", case, Policy.DAILY_LATE),
        ("perfect foresight", case, Policy.FORESIGHT),
    ):
        outcome, fits = replay(variant, policy), JUDGES[chemistry]
        comparison = Comparison(case, baseline, outcome)
        lost = [points_lost(f, outcome.hours_at, case.temperature, years) for f in fits]
        _print_row(
            f"{chemistry.upper()} {case.rated_energy:g} kWh",
            name,
            " / ".join(f"{points:.2f}" for points in lost),
            " / ".join(f"{comparison.gain_by(fit, years):.2f}" for fit in fits),
            f"{_extra_grid_percent(comparison):.2f} %",
            f"{outcome.writes / 365:.2f}",
        )


def _simulated_home(asked: argparse.Namespace) -> None:
    house = Household(asked.seed, 1000 * asked.solar, asked.load)
    times = range(HOUR // 4, 365 * asked.years * DAY, HOUR // 2)
    halves = [Flow(house.load(at) / 2000, house.solar(at) / 2000) for at in times]
    flows = [
        Flow(a.load + b.load, a.solar + b.solar)
        for a, b in batched(halves, 2, strict=True)
    ]
    temperature = house.mean_temperature + _WARMER_THAN_ROOM
    print(f"Calendar ageing in {asked.years} years. LFP: Gasper's fit / Naumann's.\n")
    _print_header(
        "Battery",
        "Ceiling",
        "Lost, points",
        "Gain, points",
        "Extra grid energy",
        "Writes a day",
    )
    for chemistry in asked.chemistries:
        for size in asked.sizes:
            case = replace(
                _case(flows, size, chemistry, asked), temperature=temperature
            )
            _compare_in_simulated_home(case, asked.years)


def main(arguments: Sequence[str] | None = None) -> None:
    """Print the figures."""
    parser = argparse.ArgumentParser(description=__doc__)
    add = parser.add_argument
    add("--homes", type=Path, metavar="FOLDER", help="of time,load_w,solar_w files")
    add("--json", action="store_true", help="print each home's figures, not the means")
    add(
        "--forecast",
        type=float,
        nargs="?",
        const=30,
        metavar="ERROR",
        help="simulate a solar forecast whose days are wrong by this %% (30)",
    )
    add("--gate", action="store_true", help="hold the ceiling by a gate")
    add(
        "--chemistries",
        type=Chemistry,
        nargs="+",
        choices=_CHEMISTRIES,
        default=_CHEMISTRIES,
    )
    add("--seed", type=int, default=0, help="of the weather, load and forecast")
    add = parser.add_argument_group("without --homes").add_argument
    add("--years", type=int, default=10)
    add("--solar", type=float, default=8, help="kW at the peak")
    add("--load", type=float, default=12, help="kWh a day")
    add("--sizes", type=float, nargs="+", default=(20, 7), help="kWh")
    asked = parser.parse_args(arguments)
    if asked.json and not asked.homes:
        parser.error("--json needs --homes")
    if not all(value > 0 for value in (asked.years, asked.load, *asked.sizes)):
        parser.error("--years, --load and --sizes have to be above 0")
    try:
        (_measured_homes if asked.homes else _simulated_home)(asked)
    except HomeError as error:
        sys.exit(str(error))


if __name__ == "__main__":
    main()
