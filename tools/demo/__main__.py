"""Start a simulated battery and a real Home Assistant that looks after it."""

import argparse
import asyncio
import signal
import sys

import aiohttp
from homeassistant.const import RESTART_EXIT_CODE

from tools.hass import HassError, Instance, running_hass
from tools.simulator import Simulator, SunSpecUnit

from .battery import demo_bank
from .checkup import add_history, await_checkup
from .dashboards import add_dashboards
from .main_job import do_main_job

# It listens on loopback only, so whoever reaches it is let in without a password.
_NO_PASSWORD = {
    "type": "trusted_networks",
    "trusted_networks": ["127.0.0.1"],
    "allow_bypass_login": True,
}
CONFIGURATION = {
    "homeassistant": {"auth_providers": [_NO_PASSWORD, {"type": "homeassistant"}]},
    "energy": {},
    "logbook": {},
}


async def _demo(arguments: argparse.Namespace) -> None:
    print("Starting a simulated battery and Home Assistant ...", flush=True)
    bank = demo_bank()
    # A fast battery would leave the charge level by which its history is recognised.
    first_speed = min(arguments.speed, 1)
    async with (
        Simulator(SunSpecUnit(bank, cells=True), speed=first_speed) as simulator,
        running_hass(configuration=CONFIGURATION, port=arguments.port) as hass,
    ):
        outcome = await do_main_job(hass.owner, simulator, name="Home battery")
        path = await add_dashboards(hass.owner)
        print(f"\n{outcome}\n", flush=True)
        if not arguments.once:
            print("Importing a history, and waiting for the check-up ...", flush=True)
            await add_history(hass.owner, bank)
            print(f"\n{await await_checkup(hass.owner, outcome.entry_id)}\n")
            simulator.speed = arguments.speed
        if complaints := hass.complaints():
            raise HassError("Home Assistant logged:\n" + "".join(complaints))
        print(f"Battery:          Modbus TCP, 127.0.0.1 port {simulator.port}")
        print(f"Home Assistant:   {hass.url}{path}", flush=True)
        if not arguments.once:
            print("\nOpen that address. Ctrl-C stops the demo and deletes its data.")
            sys.stdout.flush()
            await _stay_up(hass)


async def _stay_up(hass: Instance) -> None:
    while (code := await hass.ended()) == RESTART_EXIT_CODE:
        await hass.start()
    if code:
        raise HassError(f"Home Assistant ended:\n{hass.log()[-3000:]}")


async def _until_signalled(arguments: argparse.Namespace) -> int:
    demo = asyncio.create_task(_demo(arguments))
    for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
        asyncio.get_running_loop().add_signal_handler(number, demo.cancel)
    try:
        await demo
    except asyncio.CancelledError:
        return 1 if arguments.once else 0
    except (HassError, OSError, aiohttp.ClientError) as error:
        print(f"The demo failed: {error}", file=sys.stderr)
        return 1
    return 0


def main() -> int:
    """Run the demo, and give its exit status."""
    parser = argparse.ArgumentParser(prog="scripts/demo", description=__doc__)
    parser.add_argument(
        "--once", action="store_true", help="exit after the table, non-zero on failure"
    )
    parser.add_argument(
        "--port", type=int, default=8123, help="default 8123, or a free one if taken"
    )
    parser.add_argument(
        "--speed",
        type=float,
        default=1,
        help="simulated seconds a second; estimates are right only at 1, the default",
    )
    arguments = parser.parse_args()
    if not 0 <= arguments.port <= 65535:
        parser.error("--port must be from 0 to 65535")
    if not 0 <= arguments.speed <= 3600:
        parser.error("--speed must be from 0 to 3600")
    return asyncio.run(_until_signalled(arguments))


if __name__ == "__main__":
    sys.exit(main())
