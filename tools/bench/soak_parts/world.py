"""One host, its banks and their judges, moved on a step at a time."""

import asyncio
import gc
import logging
import random
import tempfile
from collections.abc import Awaitable, Callable, Sequence
from contextlib import AsyncExitStack
from pathlib import Path
from random import Random

from homeassistant.core import State

from .control_troubles import ControlTroubles
from .controls_judge import ControlsJudge
from .host import Host
from .modbus_plants import MODBUS_PLANTS
from .owner import Owner
from .plants import Plant
from .readings_judge import ReadingsJudge
from .record import CrashHandler, Record
from .sensor_plants import sensor_plant
from .settings_judge import SettingsJudge
from .timeline import SkippingLoop
from .troubles import ModbusTroubles, Troubles
from .wirings import WIRINGS
from .write_judge import WriteJudge

BANKS = (*MODBUS_PLANTS, *WIRINGS)

# Most of a run's time would otherwise go into waiting for the disk.
_MEMORY_DISK = Path("/dev/shm")


class Site:
    """One battery with its owner, its faults and its judges."""

    plant: Plant
    settings: WriteJudge
    troubles: Troubles

    def __init__(
        self, host: Host, name: str, record: Record, seed: int, step: float
    ) -> None:
        faults_random = Random(f"{seed}/{name}")
        owners_random = Random(faults_random.random())
        if name in WIRINGS:
            self.plant = sensors = sensor_plant(name, host, seed, step)
            self.settings = judge = ControlsJudge(host, sensors, record, step)
            self.troubles = ControlTroubles(host, sensors, record, faults_random, judge)
        else:
            self.plant = device = MODBUS_PLANTS[name](host, seed, step)
            self.settings = SettingsJudge(host, device, record, step)
            self.troubles = ModbusTroubles(host, device, record, faults_random, step)
        self.owner = Owner(host, self.plant, self.settings, record, owners_random, step)
        self.readings = ReadingsJudge(host, self.plant, record, step)


class World:
    """One host and its sites. Home Assistant's own timers do the polling."""

    def __init__(
        self, host: Host, banks: Sequence[str], seed: int, step: float
    ) -> None:
        self.host, self.seed, self.step = host, seed, step
        self.record = Record(host.loop.time)
        self.sites = [
            Site(host, name, self.record, seed + i, step)
            for i, name in enumerate(banks)
        ]
        host.on_state = self._on_state

    def _on_state(self, state: State) -> None:
        if state.attributes.get("state_class") == "total_increasing":
            for site in self.sites:
                site.readings.take(state)

    async def wait(self, steps: int = 1) -> None:
        """Let steps pass, and judge how things stand after each."""
        for _ in range(steps):
            await asyncio.sleep(self.step)
            if self.host.started and not self.host.alive:
                await self.stop()
            for site in self.sites:
                plant = site.plant
                plant.catch_up()
                plant.requests.clear()
                plant.writes.clear()
                plant.connections[:] = [c for c in plant.connections if c.open]
                site.settings.look()
                site.readings.look()

    async def start(self) -> None:
        """Start Home Assistant."""
        self.record.tell("host", "starts")
        await self.host.start([site.plant.appear for site in self.sites])

    async def stop(self) -> None:
        """Stop Home Assistant, which has to open the gates unless it is killed."""
        host = self.host
        self.record.tell("host", "stops" if host.alive else "was killed")
        host.jobs_until_kill, host.kill_at_write = None, False
        for site in self.sites:
            site.settings.before_stop()
        await host.stop()
        for site in self.sites:
            site.plant.drop_connections()
            site.readings.note_trouble()
            site.settings.after_stop()


def run_world(
    script: Callable[[World], Awaitable[None]],
    banks: Sequence[str],
    *,
    seed: int,
    step: float,
) -> World:
    """Set the banks up through the config flow, and run a script on them."""

    async def main(host: Host) -> World:
        world = World(host, banks, seed, step)
        async with AsyncExitStack() as stack:
            logging.root.addHandler(crashes := CrashHandler(world.record))
            stack.callback(logging.root.removeHandler, crashes)
            for site in world.sites:
                if site.plant.name in MODBUS_PLANTS:
                    await stack.enter_async_context(site.plant)
            # What is there already need not be searched for garbage again and again.
            gc.freeze()
            stack.callback(gc.unfreeze)
            await world.start()
            for site in world.sites:
                await site.owner.do("come_back")
                if not site.plant.loaded:
                    raise RuntimeError(f"The bank {site.plant.name} was not set up.")
            await script(world)
            if host.started:
                await world.stop()
        return world

    loop = SkippingLoop()
    parent = _MEMORY_DISK if _MEMORY_DISK.is_dir() else None
    with (
        tempfile.TemporaryDirectory(prefix="battery-steward-", dir=parent) as folder,
        asyncio.Runner(loop_factory=lambda: loop) as runner,
    ):
        host = Host(loop, Path(folder))
        # Home Assistant staggers its polls and retries at random.
        random.seed(seed)
        with host.clock.in_use():
            return runner.run(main(host))
