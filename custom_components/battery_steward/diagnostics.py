"""A download that shows what went wrong, and that the simulator can replay."""

from dataclasses import asdict
from typing import Any

from homeassistant.components.diagnostics import async_redact_data
from homeassistant.config_entries import ConfigEntryState
from homeassistant.core import HomeAssistant

from .battery.snapshot import Bank
from .coordinator import StewardConfigEntry, StewardCoordinator
from .devices.limit import Limit
from .records import stored

# A module's id can be its serial, and the owner's title can be anything.
_PRIVATE = {"host", "serial", "identity", "device", "id", "module", "title"}


async def async_get_config_entry_diagnostics(
    hass: HomeAssistant, entry: StewardConfigEntry
) -> dict[str, Any]:
    """Describe a bank, with no host and no serial."""
    report: dict[str, Any] = {"data": dict(entry.data), "options": dict(entry.options)}
    if entry.state is ConfigEntryState.LOADED:
        report |= _of_running(entry.runtime_data)
    return async_redact_data(report, _PRIVATE)


def _of_running(coordinator: StewardCoordinator) -> dict[str, Any]:
    care, records = coordinator.care, coordinator.door.journal.records
    bank: Bank | None = coordinator.data.bank if coordinator.data else None
    captures = [
        {"units": bus.capture()} for bus in coordinator.source.links.buses.values()
    ]
    return {
        "failure": coordinator.failure and coordinator.failure.key,
        "nameplate": asdict(coordinator.source.nameplate),
        "bank": bank and stored(bank),
        "care": {"status": care.status.value, **stored(care.state)},
        "energy": dict(coordinator.memory.data.energy.totals),
        "limits": [_of_limit(coordinator, limit) for limit in coordinator.limits],
        "writes": [
            stored(written)
            for written in records.log.get(coordinator.door.entry_id, ())
        ],
        "learning": coordinator.learning.diagnostics(),
        "capture": captures[0] if captures else None,
        "further_captures": captures[1:],
    }


def _of_limit(coordinator: StewardCoordinator, limit: Limit) -> dict[str, Any]:
    records = coordinator.door.journal.records
    loan, miss = records.loans.get(limit.key), records.misses.get(limit.key)
    return {
        "kind": limit.kind.value,
        "range": [limit.minimum, limit.maximum],
        "step": limit.step,
        "volatile": limit.volatile,
        "lapses_after": limit.lapses_after,
        "loan": loan and stored(loan),
        "miss": miss and stored(miss),
        "stored_writes_in_24_hours": len(records.spent.get(limit.device, ())),
    }
