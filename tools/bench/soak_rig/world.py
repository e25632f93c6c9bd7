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

from .host import Host
from .owner import Owner
from .plants import PLANTS, Plant
from .readings_judge import ReadingsJudge
from .record import CrashHandler, Record, Rule
from .settings_judge import SettingsJudge
from .timeline import SkippingLoop
from .troubles import Troubles

# Most of a run's time would otherwise go into waiting for the disk.
_MEMORY_DISK = Path("/dev/shm")


class Site:
    """One battery, and all who have to do with it."""

    def __init__(
        self, host: Host, plant: Plant, record: Record, seed: int, step: float
    ) -> None:
        self.plant = plant
        dice = Random(f"{seed}/{plant.name}")
        self.owner = Owner(host, plant, record, Random(dice.random()), step)
        self.troubles = Troubles(host, plant, record, dice, step)
        self.settings = SettingsJudge(host, plant, record, step)
        self.readings = ReadingsJudge(host, plant, record, step)


class World:
    """Home Assistant's own timers do the polling."""

    def __init__(
        self, host: Host, banks: Sequence[str], seed: int, step: float
    ) -> None:
        self.host, self.seed, self.step = host, seed, step
        self.record = Record(host.loop.time)
        self.sites = [
            Site(host, PLANTS[name](host, seed + i, step), self.record, seed, step)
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
        await self.host.start()

    async def stop(self) -> None:
        """Stop Home Assistant, which has to open the gates unless it is killed."""
        host = self.host
        self.record.tell("host", "stops" if host.alive else "was killed")
        host.jobs_until_kill, host.kill_at_write = None, False
        gates = [site.settings.open_gates_expected() for site in self.sites]
        await host.stop()
        for site, expected in zip(self.sites, gates, strict=True):
            site.plant.drop_connections()
            site.readings.note_trouble()
            if not site.plant.troubles:
                site.settings.expect_back(Rule.GATE, expected)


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
