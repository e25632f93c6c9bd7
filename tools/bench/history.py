"""The time that a real Home Assistant takes to read years of a battery's statistics."""

import argparse
import asyncio
import os
import time
from contextlib import suppress
from pathlib import Path

from tools.hass import Client, HassError, eventually, running_hass
from tools.hass.history import import_history
from tools.simulator import Simulator, SunSpecUnit, still_bank

_KWH = 19
_PATIENCE = 60


def _cpu_seconds(pid: int) -> float:
    fields = Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()
    return (int(fields[11]) + int(fields[12])) / os.sysconf("SC_CLK_TCK")


async def _capacity(api: Client, entity_id: str) -> float | None:
    with suppress(HassError, ValueError):
        return float(await api.state(entity_id))
    return None


async def _measure(days: int, times: int) -> None:
    async with (
        running_hass(configuration={"energy": {}}) as hass,
        Simulator(SunSpecUnit(still_bank())) as simulator,
    ):
        api = hass.owner
        await import_history(api, kwh=_KWH, soc=50, days=days)
        entry_id = await api.add_bank(simulator.port)
        (entity_id,) = (await api.entity_ids(entry_id))["measured_capacity"]
        print("| kWh | Seconds after a reload | Of CPU | Slowest answer, ms |")
        print("|---|---|---|---|")
        for _ in range(times):
            await eventually(lambda: _capacity(api, entity_id), "the capacity")
            await api.action("get_report", entry_id)
            cpu = _cpu_seconds(hass.pid)
            began, slowest, kwh = time.monotonic(), 0.0, None
            await api.post(f"/api/config/config_entries/entry/{entry_id}/reload")
            while not kwh and time.monotonic() < began + _PATIENCE:
                await asyncio.sleep(0.1)
                asked = time.monotonic()
                kwh = await _capacity(api, entity_id)
                slowest = max(slowest, time.monotonic() - asked)
            seconds, cpu = time.monotonic() - began, _cpu_seconds(hass.pid) - cpu
            print(f"| {kwh} | {seconds:.1f} | {cpu:.1f} | {1000 * slowest:.0f} |")
        print(*hass.complaints(), sep="\n", end="")


def main() -> None:
    """Print a row for each run."""
    parser = argparse.ArgumentParser(prog="scripts/bench history", description=__doc__)
    parser.add_argument("--days", type=int, default=3 * 365)
    parser.add_argument("--times", type=int, default=3)
    options = parser.parse_args()
    asyncio.run(_measure(options.days, options.times))


if __name__ == "__main__":
    main()
