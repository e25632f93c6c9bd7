"""Add a battery, apply a storage target, and report what came of it."""

from dataclasses import dataclass
from typing import Any

from tools.hass import Client, HassError
from tools.simulator import Simulator

_COLUMNS = {
    "Charge level": ("module_soc", "%"),
    "Health": ("module_soh", "%"),
    "Power": ("module_power", "W"),
    "Balancing target": ("module_balancing_target", "W"),
}


@dataclass(frozen=True)
class Outcome:
    """The readings and the charge limit after the main job."""

    entry_id: str
    modules: dict[str, list[float]]
    parallel_status: str
    target: dict[str, Any]
    limit_before: float
    limit_after: float

    def __str__(self) -> str:
        units = [unit for _, unit in _COLUMNS.values()]
        rows = [["", *_COLUMNS]] + [
            [name, *(f"{v:.0f} {unit}" for v, unit in zip(values, units, strict=True))]
            for name, values in self.modules.items()
        ]
        widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
        target = self.target
        return "\n".join(
            [
                *("   ".join(map(str.rjust, row, widths, strict=True)) for row in rows),
                "",
                "Negative power is charging.",
                f"Parallel status:  {self.parallel_status}",
                f"Storage target:   {target['target_soc']} %"
                f" (floor {target['floor_soc']:.1f} %, SOH {target['soh']:.0f} %,"
                f" {target['temperature']:.0f} C)",
                f"Charge limit:     {self.limit_after:g} %, read back from the battery"
                f" (it was {self.limit_before:g} %)",
            ]
        )


async def do_main_job(owner: Client, simulator: Simulator, **answers: Any) -> Outcome:
    """Do what an owner would, and raise unless the battery took the limit."""
    limit_before = simulator.bank.soc_limit
    entry_id = await owner.add_bank(simulator.port, **answers)
    computed = await owner.action("compute_storage_soc", entry_id)
    await owner.action("apply_storage_soc", entry_id)
    if (limit := simulator.bank.soc_limit) != computed["target_soc"]:
        raise HassError(f"The battery's limit is {limit}, not {computed['target_soc']}")

    entities = await owner.entity_ids(entry_id)
    states = {s["entity_id"]: s["state"] for s in await owner.get("/api/states")}
    names = (await owner.action("compute_balancing_targets", entry_id))["targets"]
    return Outcome(
        entry_id=entry_id,
        modules={
            name: [float(states[entities[key][index]]) for key, _ in _COLUMNS.values()]
            for index, name in enumerate(names)
        },
        parallel_status=states[entities["parallel_status"][0]],
        target=computed,
        limit_before=limit_before,
        limit_after=limit,
    )
