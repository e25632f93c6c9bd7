"""What the card shows at a glance. None stands for unknown."""

from collections import defaultdict
from typing import Any

from homeassistant.config_entries import ConfigEntryState
from homeassistant.core import HomeAssistant
from homeassistant.helpers import device_registry as dr
from homeassistant.helpers import entity_registry as er
from homeassistant.util import dt as dt_util

from ..battery.parallel import ParallelStatus
from ..battery.snapshot import Module
from ..battery.storage_target import whole_percent
from ..control.care_state import InputSource
from ..entity import module_id_of
from ..models import RuntimeData, StewardConfigEntry
from ..runtime.poll import Poll
from ..sensor.care import next_full_charge

_STATES = {
    ConfigEntryState.SETUP_ERROR: "failed",
    ConfigEntryState.MIGRATION_ERROR: "failed",
    ConfigEntryState.FAILED_UNLOAD: "failed",
    ConfigEntryState.SETUP_RETRY: "waiting",
    ConfigEntryState.LOADED: "waiting",
}


class _Registered:
    """The owner's names and the enabled entities, by module id; None is the bank."""

    def __init__(self, hass: HomeAssistant, entry: StewardConfigEntry) -> None:
        devices = dr.async_entries_for_config_entry(dr.async_get(hass), entry.entry_id)
        owners = {device.id: module_id_of(entry, device) for device in devices}
        self.names = {owners[device.id]: device.name_by_user for device in devices}
        self.entities = defaultdict[str | None, dict[str, str]](dict)
        for entity in er.async_entries_for_config_entry(
            er.async_get(hass), entry.entry_id
        ):
            key, device_id = entity.translation_key, entity.device_id
            if key and device_id in owners and not entity.disabled:
                self.entities[owners[device_id]][key] = entity.entity_id


def overview(hass: HomeAssistant, entry: StewardConfigEntry) -> dict[str, Any]:
    """Describe a bank as of its last good poll, or say why there has been none."""
    registered = _Registered(hass, entry)
    name = registered.names.get(None) or entry.title
    loaded = entry.state is ConfigEntryState.LOADED
    if not loaded or (poll := entry.runtime_data.poll) is None:
        state = (
            "disabled" if entry.disabled_by else _STATES.get(entry.state, "starting")
        )
        return {"name": name, "state": state, "online": False}
    runtime = entry.runtime_data
    return {
        "name": name,
        "state": "loaded",
        "online": runtime.coordinator.last_update_success,
        "entities": registered.entities[None],
        "bank": _bank(runtime, poll),
        "care": _care(runtime),
        "parallel": _parallel(poll),
        "modules": [
            _module(runtime, poll, module, registered)
            for module in poll.modules.values()
        ],
    }


def _bank(runtime: RuntimeData, poll: Poll) -> dict[str, Any]:
    bank = poll.bank
    soh, source = runtime.care.planner.soh(bank.soh)
    return {
        "soc": bank.soc,
        "soh": None if source is InputSource.ASSUMED else soh,
        "soh_estimated": source is InputSource.ESTIMATE,
        "power": bank.power,
        "temperature": bank.temperature,
        "usable_capacity": bank.rated_energy and bank.rated_energy * soh / 100,
    }


def _care(runtime: RuntimeData) -> dict[str, Any]:
    care = runtime.care
    until = care.state.lifted_until
    described: dict[str, Any] = {
        "mode": care.state.mode,
        "status": care.status,
        "limit": care.held.actual,
        "ceiling": care.planner.usual_ceiling,
        "required_energy": care.planner.required_energy,
        "next_full_charge": next_full_charge(runtime),
        "lifted_until": until and dt_util.utc_from_timestamp(until),
    }
    if decision := care.state.decision:
        described |= {
            "target": decision.target.soc,
            "floor": whole_percent(decision.target.floor),
            "need_met": decision.target.need_met,
            "reason": decision.target.reason,
            "needed_energy": decision.inputs.need.required_energy,
            "temperature": decision.inputs.need.temperature,
        }
    return described


def _parallel(poll: Poll) -> dict[str, Any] | None:
    advice = poll.advice
    if advice.parallel_status is ParallelStatus.NOT_PARALLEL or len(poll.modules) < 2:
        return None
    cause = advice.verdict.cause if advice.verdict else None
    return {"status": advice.parallel_status, "cause": cause}


def _module(
    runtime: RuntimeData, poll: Poll, module: Module, registered: _Registered
) -> dict[str, Any]:
    advice, name = poll.advice, module.name
    entities = registered.entities[module.id]
    described: dict[str, Any] = {
        "id": module.id,
        "name": name,
        "name_by_user": registered.names.get(module.id),
        "entity_id": entities.get("module_soc") or next(iter(entities.values()), None),
        "online": module.online,
    }
    if not module.online:
        return described
    described |= {
        "soc": module.soc,
        "soh": module.soh,
        "temperature": module.temperature,
        "power": module.power,
        "isolated": name in advice.isolated,
    }
    # As in the target: the device's word for SOC, but our own evidence for SOH.
    if estimate := runtime.analysis.estimation.estimate(module.id):
        if module.soc is None and estimate.soc is not None:
            described |= {"soc": estimate.soc, "soc_estimated": True}
        if estimate.soh is not None:
            described |= {"soh": estimate.soh, "soh_estimated": True}
    if advice.balance and module.soc is not None and len(poll.modules) > 1:
        described["target_power"] = advice.balance.targets.get(name)
    if verdict := advice.verdict:
        described |= {
            "circulating": verdict.currents.get(name),
            "allowance": verdict.allowances.get(name),
            "excluded": name in verdict.excluded,
        }
    return described
