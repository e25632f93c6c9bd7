"""Serve a simulated battery on 127.0.0.1."""

import argparse
import asyncio
import re
import signal
import sys
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from math import inf
from pathlib import Path
from typing import NamedTuple

from .banks import home_bank
from .capture import capture_units
from .cells import LFP, NMC
from .household import DAY
from .injection import FAULTS, inject
from .simulator import Simulator
from .sunspec.definitions import MODELS
from .sunspec.unit import SunSpecUnit
from .unit import Unit

_SECONDS = r"\d+(?:\.\d+)?"
_PLAN = re.compile(
    rf"([a-z0-9-]+)(?:=(-?{_SECONDS}))?(?:@({_SECONDS})(?:\+({_SECONDS}))?)?"
)


class _Plan(NamedTuple):
    name: str
    number: float | None
    start: float
    duration: float


def _plan(text: str) -> _Plan:
    match = _PLAN.fullmatch(text)
    if not match or match[1] not in FAULTS:
        raise argparse.ArgumentTypeError(f"{text!r} is no fault; --help lists them")
    name, number, start, duration = match.groups()
    return _Plan(
        name,
        float(number) if number else None,
        float(start or 0),
        float(duration or inf),
    )


@dataclass(frozen=True)
class _Within:
    kind: type[int] | type[float]
    lowest: float
    highest: float

    def __call__(self, text: str) -> float:
        try:
            if self.lowest <= (number := self.kind(text)) <= self.highest:
                return number
        except ValueError:
            pass
        raise argparse.ArgumentTypeError(
            f"expected a number from {self.lowest} to {self.highest}"
        )


def _parser() -> argparse.ArgumentParser:
    faults = (
        f"  {name:23}{fault.meaning}" + (f" (N = {fault.usual})" if fault.usual else "")
        for name, fault in FAULTS.items()
    )
    parser = argparse.ArgumentParser(
        prog="scripts/simulate",
        description=__doc__,
        epilog="\n".join(["faults:", *faults]),
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    add = parser.add_argument
    add(
        "device",
        nargs="?",
        default="sunspec",
        help="sunspec (the default), a built-in profile, a profile's .yaml file, "
        "or the .json file of a capture or a diagnostics download",
    )
    add("--port", type=_Within(int, 0, 65535), default=5020, help="5020; 0 is any")
    add("--unit", type=_Within(int, 0, 255), default=1, help="the unit id, 1")
    add("--framing", choices=("tcp", "rtu_over_tcp"), default="tcp")
    add("--absent", choices=("refuse", "zero"), help="what unknown addresses do")
    add("--delay", type=_Within(float, 0, 60), default=0, help="seconds a request")
    add("--modules", type=_Within(int, 1, 1000), help="how many")
    add("--topology", choices=("parallel", "series", "independent"))
    add("--chemistry", choices=("lfp", "nmc"), default="lfp")
    add("--models", type=int, nargs="+", choices=MODELS[1:], help="SunSpec's")
    add("--soc", type=_Within(float, 0, 100), help="of every module at the start")
    add("--limit", type=_Within(float, 0, 100), default=100, help="the SOC limit")
    add("--power", type=_Within(float, -1e6, 1e6), help="fixed W, discharging positive")
    add("--day", type=_Within(int, 1, 365), default=121, help="of the year")
    add("--hour", type=_Within(float, 0, 24), default=9)
    add("--speed", type=_Within(float, 0.001, 86400), default=1, help="of the clock")
    add("--seed", type=int, default=0, help="for modules and weather")
    add(
        "--fault",
        type=_plan,
        action="append",
        default=[],
        metavar="NAME[=N][@START[+DURATION]]",
        help="times are real seconds; may be repeated",
    )
    return parser


def _units(options: argparse.Namespace) -> Mapping[int, Unit]:
    device, suffix = options.device, Path(options.device).suffix.lower()
    if suffix == ".json":
        if needy := [p.name for p in options.fault if FAULTS[p.name].needs_bank]:
            raise ValueError(f"A capture has no bank for {needy[0]} to act on.")
        return capture_units(device, options.absent or "zero")
    settings = {
        "seed": options.seed,
        "curve": NMC if options.chemistry == "nmc" else LFP,
        "soc_limit": options.limit,
        "time": (options.day - 1) * DAY + options.hour * 3600,
    }
    if options.topology:
        settings["topology"] = options.topology
    if options.power is not None:
        settings |= {"household": None, "demand": options.power}
    units: Mapping[int, Unit]
    if device == "sunspec":
        bank = home_bank(options.modules or 4, **settings)
        unit = (
            SunSpecUnit(bank, options.models) if options.models else SunSpecUnit(bank)
        )
        unit.absent = options.absent or "refuse"
        units = {options.unit: unit}
    else:
        # Only here, since it imports Home Assistant, which takes seconds.
        from .profile import profile_bank, profile_units

        profile = Path(device) if suffix else device
        bank = profile_bank(profile, options.modules, **settings)
        units = profile_units(profile, bank, options.unit, options.absent or "refuse")
    if options.soc is not None:
        bank.soc = options.soc
    bank.step()
    return units


async def _suffer(sim: Simulator, plan: _Plan) -> None:
    await asyncio.sleep(plan.start)
    async with inject(sim, plan.name, plan.number):
        print(f"{plan.name} begins", flush=True)
        await asyncio.sleep(plan.duration)
    print(f"{plan.name} ends", flush=True)


async def _serve(sim: Simulator, plans: Sequence[_Plan]) -> None:
    main_task = asyncio.current_task()
    assert main_task
    for number in (signal.SIGINT, signal.SIGTERM):
        asyncio.get_running_loop().add_signal_handler(number, main_task.cancel)
    sim.after_write = lambda write: print(
        f"unit {write.unit}: {write.address} = {list(write.values)}", flush=True
    )
    async with sim, asyncio.TaskGroup() as faults:
        ids = ", ".join(str(n) for n, unit in sim.units.items() if unit.present)
        print(f"Listening on {sim.host}:{sim.port}, unit ids {ids}", flush=True)
        for plan in plans:
            faults.create_task(_suffer(sim, plan))
        while True:
            await asyncio.sleep(60)
            # Only tests read the logs, and this may run for weeks.
            sim.requests.clear()
            sim.writes.clear()


def main(arguments: Sequence[str] | None = None) -> int:
    """Serve until interrupted."""
    options = _parser().parse_args(arguments)
    problems: Sequence[BaseException] = ()
    try:
        sim = Simulator(
            _units(options),
            port=options.port,
            framing=options.framing,
            delay=options.delay,
            speed=options.speed,
        )
        asyncio.run(_serve(sim, options.fault))
    except* asyncio.CancelledError:
        pass
    except* (OSError, ValueError) as group:
        problems = group.exceptions
    for problem in problems:
        print(f"Cannot simulate {options.device}: {problem}", file=sys.stderr)
    return int(bool(problems))
