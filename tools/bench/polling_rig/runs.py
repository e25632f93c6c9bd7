"""Measure one reader in its own Home Assistant."""

import asyncio
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path

from tools.hass import HassError
from tools.hass.instance import PYTHON

from .device import POLL_SECONDS, Device, charging_bank
from .house import ProbedInstance

# Home Assistant reloads an entry this long after an entity was enabled.
_RELOAD_SECONDS = 35

type Steps = Sequence[tuple[float, str]]
"""Seconds and names of steps of the event loop, the longest first."""


@dataclass
class Figures:
    """One reader's results. Totals are for one cycle, and times are seconds."""

    modules: int
    entities: int = 0
    with_statistics: int = 0
    requests: float = 0
    cpu: float = 0
    rows: float = 0
    rows_by_key: Counter[str] = field(default_factory=Counter)
    longest_steps: Steps = ()
    longest_collection: float = 0
    longest_set_up_steps: Steps = ()
    imported: list[str] = field(default_factory=list)
    memory: int | None = None


@dataclass
class Run:
    """A reader, its device and what was found."""

    name: str
    hass: ProbedInstance
    device: Device
    figures: Figures = field(init=False)
    _entry_id: str = ""

    def __post_init__(self) -> None:
        self.figures = Figures(len(self.device.bank.modules))

    async def add_bank(self, *, every_entity: bool = False) -> None:
        """Set the integration up for the first time, as an owner would."""
        hass = self.hass
        before = set(await hass.probe("modules"))
        await hass.probe("watch_loop")
        self._entry_id = await hass.owner.add_bank(self.device.port)
        self.figures.longest_set_up_steps = await hass.probe("longest_steps")
        await self.device.after_polls(2)
        self.figures.imported = sorted(set(await hass.probe("modules")) - before)
        if every_entity:
            for entities in (await hass.owner.entity_ids(self._entry_id)).values():
                for entity_id in entities:
                    await hass.owner.command(
                        "config/entity_registry/update",
                        entity_id=entity_id,
                        disabled_by=None,
                    )
            await asyncio.sleep(_RELOAD_SECONDS)

    async def watch_loop(self, cycles: int) -> None:
        """Time each step. This costs CPU, so it has its own cycles."""
        await self.device.after_polls(1)
        await self.hass.probe("watch_loop")
        await self.device.after_polls(cycles)
        self.figures.longest_steps = await self.hass.probe("longest_steps")
        self.figures.longest_collection = await self.hass.probe("longest_collection")

    async def count(self, cycles: int) -> None:
        """Count requests, CPU and rows over whole cycles."""
        hass, figures = self.hass, self.figures
        first = await self.device.after_polls(1)
        cpu = await hass.probe("cpu")
        rows, by_entity = hass.rows(), hass.rows_by_entity()
        figures.requests = (await self.device.after_polls(cycles) - first) / cycles
        figures.cpu = (await hass.probe("cpu") - cpu) / cycles
        figures.rows = (hass.rows() - rows).total() / cycles
        by_entity = hass.rows_by_entity() - by_entity

        keys = {
            entity["entity_id"]: entity["translation_key"]
            or entity["unique_id"].split("_")[0]
            for entity in await hass.owner.command("config/entity_registry/list")
            if entity["platform"] in ("battery_steward", "modbus")
        }
        states = [
            s for s in await hass.owner.get("/api/states") if s["entity_id"] in keys
        ]
        if not states or all(state["state"] == "unavailable" for state in states):
            raise HassError(f"{self.name} shows nothing:\n{hass.log()[-3000:]}")
        figures.entities = len(states)
        figures.with_statistics = sum("state_class" in s["attributes"] for s in states)
        for entity_id, key in keys.items():
            figures.rows_by_key[key] += by_entity[entity_id]

    async def profile(self, cycles: int, file: Path) -> None:
        """Save a cProfile of some cycles."""
        await self.hass.probe("start_profile")
        await self.device.after_polls(cycles)
        await self.hass.probe("save_profile", str(file))

    async def import_cost(self) -> str:
        """Say what it takes to import those of our modules that set-up did."""
        ours = "custom_components.battery_steward"
        process = await asyncio.create_subprocess_exec(
            *(PYTHON, "-m", f"{__package__}.imports"),
            *(name for name in self.figures.imported if name.startswith(ours)),
            stdout=asyncio.subprocess.PIPE,
        )
        return (await process.communicate())[0].decode().strip()

    async def weigh(self) -> None:
        """Find the memory that a second, equal bank takes, with the code loaded."""
        bank = charging_bank(self.figures.modules)
        bank.serial = "SIM-BANK-2"
        async with Device(bank) as second:
            await self.hass.probe("trace_memory")
            await self.hass.owner.add_bank(second.port)
            await second.after_polls(3)
            await asyncio.sleep(POLL_SECONDS / 2)
            self.figures.memory = await self.hass.probe("traced_memory")


async def refusal(hass: ProbedInstance, modules: int) -> str:
    """Say how set-up ends for a bank of this size."""
    async with Device(charging_bank(modules)) as device:
        try:
            await hass.owner.add_bank(device.port)
        except HassError as error:
            return f"refused after {len(device.requests)} requests. {error}"
    return "NOT refused"
