"""The demo's past, and the check-up that follows from it and from the bad cell."""

from typing import Any

from tools.hass import Client, eventually
from tools.hass.history import import_history
from tools.simulator import SimBank

_CAPACITY_AT_FIRST = 1.04


async def add_history(owner: Client, bank: SimBank) -> None:
    """Import the statistics that an inverter's integration would have recorded."""
    kwh = sum(module.rated_energy * module.soh / 100 for module in bank.modules)
    await import_history(
        owner, kwh=kwh, kwh_at_first=_CAPACITY_AT_FIRST * kwh, soc=bank.bms_soc
    )


async def await_checkup(owner: Client, entry_id: str) -> str:
    """Wait until the report has a finding and the months, and give it in short."""

    async def complete() -> Any:
        report = await owner.action("get_report", entry_id)
        return report["findings"] and report["capacity"] and report

    report = await eventually(complete, "the check-up")
    measured = report["measured_capacity"]
    return "\n".join(
        [
            f"Health:           {report['health']}",
            *(f"Finding:          {found['message']}" for found in report["findings"]),
            f"Capacity:         {measured['kwh']:.1f} +/- {measured['uncertainty']:.1f}"
            f" kWh, with {len(report['capacity'])} months of history",
        ]
    )
