"""Diagnostics: a bank's state and raw registers, which the simulator can replay."""

from dataclasses import asdict
from typing import Any

from homeassistant.components.diagnostics import async_redact_data
from homeassistant.config_entries import ConfigEntryState
from homeassistant.core import HomeAssistant

from .battery.snapshot import Bank
from .devices.limit import Limit
from .models import RuntimeData, StewardConfigEntry
from .storage.coding import to_dict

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


def _of_running(runtime: RuntimeData) -> dict[str, Any]:
    care, records = runtime.care, runtime.care.writer.journal.records
    bank: Bank | None = runtime.poll.bank if runtime.poll else None
    captures = [{"units": bus.capture()} for bus in runtime.source.links.buses.values()]
    return {
        "failure": runtime.coordinator.failure and runtime.coordinator.failure.key,
        "nameplate": asdict(runtime.source.nameplate),
        "bank": bank and to_dict(bank),
        "care": {"status": care.status.value, **to_dict(care.state)},
        "energy": dict(runtime.store.data.energy.totals),
        "limits": [_of_limit(runtime, limit) for limit in runtime.source.limits],
        "writes": [
            to_dict(written)
            for written in records.log.get(runtime.care.writer.entry_id, ())
        ],
        "learning": runtime.analysis.estimation.diagnostics(),
        "capture": captures[0] if captures else None,
        "further_captures": captures[1:],
    }


def _of_limit(runtime: RuntimeData, limit: Limit) -> dict[str, Any]:
    records = runtime.care.writer.journal.records
    held, miss = records.overrides.get(limit.key), records.misses.get(limit.key)
    return {
        "kind": limit.kind.value,
        "range": [limit.minimum, limit.maximum],
        "step": limit.step,
        "volatile": limit.volatile,
        "lapses_after": limit.lapses_after,
        "loan": held and to_dict(held),
        "miss": miss and to_dict(miss),
        "stored_writes_in_24_hours": len(records.spent.get(limit.device, ())),
    }
