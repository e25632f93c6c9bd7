"""Poll a SunSpec bank beside Home Assistant's YAML modbus integration.

Each reader has a real Home Assistant to itself. All run at the same time, so
that a busy machine weighs on them alike.
"""

import argparse
import asyncio
import sys
from contextlib import AsyncExitStack
from pathlib import Path

from .polling_rig.device import POLL_SECONDS, Device, charging_bank, keep_changing
from .polling_rig.house import probed_hass
from .polling_rig.report import report
from .polling_rig.runs import Run, idle_load, refusal

_TOO_MANY = 257


def _say(what: str) -> None:
    print(what, file=sys.stderr, flush=True)


async def _compare(cycles: int, profiles: Path | None) -> None:
    small, large = charging_bank(16), charging_bank(160)
    async with AsyncExitStack() as stack:
        enter = stack.enter_async_context
        for bank in (small, large):
            stack.callback(asyncio.create_task(keep_changing(bank)).cancel)
        _say("Starting five Home Assistants")
        idle = await enter(probed_hass())
        device = await enter(Device(small))
        peer = Run(
            "YAML modbus", await enter(probed_hass(modbus=device.as_yaml())), device
        )
        ours, enabled, larger = [
            Run(name, await enter(probed_hass()), await enter(Device(bank)))
            for name, bank in (
                ("Battery Steward", small),
                ("Every entity enabled", small),
                ("Ten times the modules", large),
            )
        ]
        runs = (peer, ours, enabled, larger)
        await asyncio.gather(
            ours.add_bank(), enabled.add_bank(every_entity=True), larger.add_bank()
        )

        _say(f"Timing the event loop for {cycles} cycles of {POLL_SECONDS} s")
        await asyncio.gather(*(run.watch_loop(cycles) for run in runs))
        _say("Counting CPU, requests and rows for as many")
        load, _ = await asyncio.gather(
            idle_load(idle, cycles * POLL_SECONDS),
            asyncio.gather(*(run.count(cycles) for run in runs)),
        )
        if profiles:
            await asyncio.gather(
                ours.profile(cycles, profiles / "polling_16.prof"),
                larger.profile(cycles, profiles / "polling_160.prof"),
            )
        _say("Weighing memory")
        complaints = [line for run in runs for line in run.hass.complaints()]
        await asyncio.gather(ours.weigh(), larger.weigh())

        print(*report(runs, load, cycles), sep="\n")
        print(f"\nImported by set-up: {await ours.import_cost()}")
        print(f"A bank of {_TOO_MANY} modules: {await refusal(idle, _TOO_MANY)}")
        print(
            f"Warnings and errors in the logs: {len(complaints)}", *complaints, sep="\n"
        )


def main() -> None:
    """Run the benchmark."""
    parser = argparse.ArgumentParser(prog="scripts/bench polling", description=__doc__)
    parser.add_argument("--cycles", type=int, default=30, help="for each measurement")
    parser.add_argument("--profiles", type=Path, help="a folder for cProfile's files")
    options = parser.parse_args()
    if options.cycles < 1:
        parser.error("--cycles has to be 1 or more")
    if options.profiles:
        options.profiles.mkdir(parents=True, exist_ok=True)
    asyncio.run(
        _compare(options.cycles, options.profiles and options.profiles.resolve())
    )


if __name__ == "__main__":
    main()
