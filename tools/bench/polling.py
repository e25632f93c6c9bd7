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
from .polling_rig.runs import Run, refusal

_MODULES = 16
_TOO_MANY = 257
_PEER, _OURS = "YAML modbus", "Battery Steward"
_ENABLED, _LARGE = "Every entity enabled", "Ten times the modules"
_PARTS = {"small": (_PEER, _OURS), "large": (_LARGE,)}


def _say(what: str) -> None:
    print(what, file=sys.stderr, flush=True)


async def _start(stack: AsyncExitStack, only: str | None) -> dict[str, Run]:
    """Start a Home Assistant and a server for each reader."""
    banks = {size: charging_bank(size) for size in (_MODULES, 10 * _MODULES)}
    for bank in banks.values():
        stack.callback(asyncio.create_task(keep_changing(bank)).cancel)
    runs = {}
    for name in _PARTS[only] if only else (_PEER, _OURS, _ENABLED, _LARGE):
        size = 10 * _MODULES if name == _LARGE else _MODULES
        device = await stack.enter_async_context(Device(banks[size]))
        sections = {"modbus": device.as_yaml()} if name == _PEER else {}
        hass = await stack.enter_async_context(probed_hass(**sections))
        runs[name] = Run(name, hass, device)
    return runs


async def _compare(cycles: int, profiles: Path | None, only: str | None) -> None:
    async with AsyncExitStack() as stack:
        _say("Starting a Home Assistant for each reader")
        named = await _start(stack, only)
        runs = list(named.values())
        ours = [run for run in runs if run.name != _PEER]
        plain = [run for run in ours if run.name != _ENABLED]
        await asyncio.gather(
            *(run.add_bank(every_entity=run.name == _ENABLED) for run in ours)
        )

        _say(f"Timing the event loop for {cycles} cycles of {POLL_SECONDS} s")
        await asyncio.gather(*(run.watch_loop(cycles) for run in runs))
        _say("Counting CPU, requests and rows for as many")
        await asyncio.gather(*(run.count(cycles) for run in runs))
        if profiles:
            await asyncio.gather(
                *(
                    run.profile(
                        cycles, profiles / f"polling_{run.figures.modules}.prof"
                    )
                    for run in plain
                )
            )
        complaints = [line for run in runs for line in run.hass.complaints()]
        if not only:
            _say("Weighing memory")
            await asyncio.gather(*(run.weigh() for run in plain))

        print(*report(runs, cycles), sep="\n")
        if not only:
            print(f"\nImported by set-up: {await named[_OURS].import_cost()}")
            outcome = await refusal(named[_OURS].hass, _TOO_MANY)
            print(f"A bank of {_TOO_MANY} modules: {outcome}")
        print(
            f"Warnings and errors in the logs: {len(complaints)}", *complaints, sep="\n"
        )


def main() -> None:
    """Run the benchmark."""
    parser = argparse.ArgumentParser(prog="scripts/bench polling", description=__doc__)
    parser.add_argument("--cycles", type=int, default=30, help="for each measurement")
    parser.add_argument("--profiles", type=Path, help="a folder for cProfile's files")
    parser.add_argument(
        "--only", choices=_PARTS, help="the peer and 16 modules, or 160 modules"
    )
    options = parser.parse_args()
    if options.cycles < 1:
        parser.error("--cycles has to be 1 or more")
    if options.profiles:
        options.profiles.mkdir(parents=True, exist_ok=True)
    profiles = options.profiles and options.profiles.resolve()
    asyncio.run(_compare(options.cycles, profiles, options.only))


if __name__ == "__main__":
    main()
