"""The script of a soak run: faults at random, and at last a release of everything."""

from collections import defaultdict
from math import ceil
from random import Random
from unittest.mock import patch

from custom_components.battery_steward import coordinator
from tools.simulator import DAY

from .disk import corrupt
from .growth import keeps_growing, memory_held, peaks
from .record import Rule
from .world import World
from .write_judge import RESTORE_RETRY

_RESTARTS = ("restart", "kill", "kill while saving", "kill at a write", "corrupt file")
_STEPS_BETWEEN_RESTARTS = 100
_STEPS_BETWEEN_OTHER_FAULTS = 300
_STEPS_DOWN = (0, 0, 0, 1, 2, 12)
_STEPS_LASTING = (1, 3, 12, 48)
_CLOCK_ERRORS = (-400 * DAY, -2 * DAY, -3600, -90, 90, 3600, 2 * DAY, 400 * DAY)
_WEIGHINGS = 18
# Curves fill up over the first year, so a rise up to this is no leak.
_LEARNED_BYTES_A_MODULE = 25_000


class Soak:
    """A soak run. Its last third has no restart or reload, which would hide a leak."""

    def __init__(self, days: float, rate: float, *, weigh: bool) -> None:
        self._days, self._rate, self._weigh = days, rate, weigh
        self.sizes: dict[str, list[int]] = defaultdict(list)
        """Samples of the memory, and of each kind of file."""
        self._serials: dict[str, set[str]] = defaultdict(set)
        """Each bank's modules so far. What was learned of one that left is kept."""
        self._down = self._clock_wrong = self._disk_full = 0
        self._corrupting = False

    async def __call__(self, world: World) -> None:
        """Run. Polls under a closed gate come no sooner than the others.

        At their real rate, a year would take hours. The sequences keep that rate.
        """
        with patch.object(coordinator, "_LONGEST_INTERVAL_UNDER_A_GATE", world.step):
            await self._run(world)

    async def _run(self, world: World) -> None:
        self._world, self._random = world, Random(world.seed)
        steps = max(round(self._days * DAY / world.step), 3 * _WEIGHINGS)
        for site in world.sites:
            await site.owner.do("choose_mode", "storage")
        for index in range(steps):
            unbroken = index >= steps * 2 // 3
            await self._step(self._rate, may_restart=not unbroken)
            if self._weigh and index % (steps // 3 // _WEIGHINGS) == 0:
                self._weigh_now(memory_too=unbroken)
        if self._weigh:
            self._judge_growth()
        await self._release_all()

    def _weigh_now(self, *, memory_too: bool) -> None:
        host = self._world.host
        for kind, size in host.disk.sizes(
            host.hass.config_entries.async_entry_ids()
        ).items():
            self.sizes[kind].append(size)
        if memory_too:
            self.sizes["memory"].append(memory_held())

    def _judge_growth(self) -> None:
        modules = max(map(len, self._serials.values()))
        for kind, sizes in self.sizes.items():
            room = modules * _LEARNED_BYTES_A_MODULE if kind == "learning" else 0
            if keeps_growing(sizes) and max(sizes) > room:
                rule = Rule.MEMORY if kind == "memory" else Rule.STORAGE
                self._world.record.violation(rule, "host", f"{kind}: {peaks(sizes)}")

    async def _step(self, rate: float, *, may_restart: bool) -> None:
        world, host, random = self._world, self._world.host, self._random
        await world.wait()
        self._step_clock_and_disk(rate)
        if not may_restart:
            host.jobs_until_kill, host.kill_at_write, self._down = None, False, 0
        elif host.alive and random.random() < rate / _STEPS_BETWEEN_RESTARTS:
            await self._bring_down(random.choice(_RESTARTS))
        if not host.started:
            self._down -= 1
            if self._down < 0:
                self._corrupt()
                await world.start()
        for site in world.sites:
            await site.troubles.step(rate)
            self._serials[site.plant.name] |= {
                m.serial for m in site.plant.bank.modules
            }
            await site.owner.step(rate, may_unload=may_restart)

    def _fault(self, name: str, detail: object = "") -> None:
        self._world.record.count("Faults of the host", name)
        self._world.record.tell("host", f"{name} {detail}")

    async def _bring_down(self, how: str) -> None:
        host = self._world.host
        self._fault(how)
        self._down = self._random.choice(_STEPS_DOWN)
        self._corrupting = how == "corrupt file"
        if how == "kill while saving":
            host.jobs_until_kill = self._random.randrange(8)
        elif how == "kill at a write":
            host.kill_at_write = True
        else:
            if how != "restart":
                host.kill()
            await self._world.stop()

    def _corrupt(self) -> None:
        """Spoil any files but the last whole copy of the journal."""
        if not self._corrupting:
            return
        self._corrupting, disk, random = False, self._world.host.disk, self._random
        journals = disk.journals()
        files = [f for f in disk.ours() if f not in journals and random.random() < 0.2]
        if len(disk.whole_journals()) > 1:
            files.append(random.choice(journals))
        for file in files:
            corrupt(file, random)
        names = " ".join(file.name for file in files)
        self._world.record.tell("host", f"corrupt: {names}")

    def _step_clock_and_disk(self, rate: float) -> None:
        world, random = self._world, self._random
        self._clock_wrong -= 1
        self._disk_full -= 1
        if self._clock_wrong == 0:
            world.record.tell("host", "the clock is right")
            world.host.clock.set_wrong_by(0)
        if self._disk_full == 0:
            world.record.tell("host", "the disk has room")
        if random.random() < rate / _STEPS_BETWEEN_OTHER_FAULTS:
            self._clock_wrong = random.choice(_STEPS_LASTING)
            world.host.clock.set_wrong_by(error := random.choice(_CLOCK_ERRORS))
            self._fault("wrong clock", error)
        if random.random() < rate / _STEPS_BETWEEN_OTHER_FAULTS:
            self._disk_full = random.choice(_STEPS_LASTING)
            self._fault("full disk")
        world.host.disk.full = self._disk_full > 0

    async def _release_all(self) -> None:
        world = self._world
        world.host.disk.full = False
        for site in world.sites:
            await site.troubles.end_all()
            await site.owner.do("release")
        for _ in range(ceil(RESTORE_RETRY / world.step) + 4):
            await world.wait()
            if all(site.settings.is_restored for site in world.sites):
                return
        for site in world.sites:
            site.settings.expect_restored()
