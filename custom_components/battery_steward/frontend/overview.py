"""What the card and the panel show of a battery. None stands for unknown."""

from collections import defaultdict
from typing import Any

from homeassistant.config_entries import ConfigEntryState
from homeassistant.core import HomeAssistant
from homeassistant.helpers import device_registry as dr
from homeassistant.helpers import entity_registry as er
from homeassistant.util import dt as dt_util

from ..battery.health.cells import cell_spread, widest_cell_spread
from ..battery.parallel import ParallelStatus
from ..battery.snapshot import Module
from ..battery.storage_target import whole_percent
from ..control.care_state import InputSource
from ..entity import module_id_of
from ..models import RuntimeData, StewardConfigEntry
from ..runtime.poll import Poll
from ..sensor.care import next_full_charge
from .open_repairs import async_open_repairs

# By module id. None is the battery as a whole.
type _Devices = dict[str | None, dr.AnyDeviceEntry]

_STATES = {
    ConfigEntryState.SETUP_ERROR: "failed",
    ConfigEntryState.MIGRATION_ERROR: "failed",
    ConfigEntryState.FAILED_UNLOAD: "failed",
    ConfigEntryState.SETUP_RETRY: "waiting",
    ConfigEntryState.LOADED: "waiting",
}


def listed(hass: HomeAssistant, entry: StewardConfigEntry) -> dict[str, Any]:
    """Give a battery's line in the list of batteries."""
    loaded = entry.state is ConfigEntryState.LOADED
    return {
        "config_entry_id": entry.entry_id,
        "name": _name(entry, _devices(hass, entry)),
        "health": entry.runtime_data.analysis.health.verdict if loaded else None,
    }


async def async_overview(
    hass: HomeAssistant, entry: StewardConfigEntry, language: str, *, cells: bool
) -> dict[str, Any]:
    """Describe a battery as of its last good poll, or say why there has been none."""
    repairs = await async_open_repairs(hass, entry.entry_id, language)
    devices = _devices(hass, entry)
    described = {
        "config_entry_id": entry.entry_id,
        "name": _name(entry, devices),
        "repairs": repairs,
    }
    loaded = entry.state is ConfigEntryState.LOADED
    if not loaded or (poll := entry.runtime_data.poll) is None:
        state = (
            "disabled" if entry.disabled_by else _STATES.get(entry.state, "starting")
        )
        return described | {"state": state, "online": False}
    runtime, entities = entry.runtime_data, _entities(hass, entry, devices)
    nameplate = runtime.source.nameplate
    return described | {
        "state": "loaded",
        "online": runtime.coordinator.last_update_success,
        "device": {
            "manufacturer": nameplate.manufacturer,
            "model": nameplate.model,
            "serial": nameplate.serial,
            "firmware": nameplate.firmware,
        },
        "entities": entities[None],
        "bank": _bank(runtime, poll),
        "care": _care(runtime),
        "parallel": _parallel(poll),
        "balancing": runtime.coordinator.balancer.active,
        "modules": [
            _identity(module, devices.get(module.id), entities[module.id])
            | (_readings(runtime, poll, module) if module.online else {})
            | (_cells(module) if module.online and cells else {})
            for module in poll.modules.values()
        ],
        "report": await runtime.reporter.async_report(language, wait=False),
    }


def _devices(hass: HomeAssistant, entry: StewardConfigEntry) -> _Devices:
    devices = dr.async_entries_for_config_entry(dr.async_get(hass), entry.entry_id)
    return {module_id_of(entry, device): device for device in devices}


def _name(entry: StewardConfigEntry, devices: _Devices) -> str:
    return (devices[None].name_by_user if None in devices else None) or entry.title


def _entities(
    hass: HomeAssistant, entry: StewardConfigEntry, devices: _Devices
) -> dict[str | None, dict[str, str]]:
    """Give the ids of the enabled entities, by module id and translation key."""
    owners = {device.id: module_id for module_id, device in devices.items()}
    found = defaultdict[str | None, dict[str, str]](dict)
    for entity in er.async_entries_for_config_entry(er.async_get(hass), entry.entry_id):
        key, device_id = entity.translation_key, entity.device_id
        if key and device_id in owners and not entity.disabled:
            found[owners[device_id]][key] = entity.entity_id
    return found


def _bank(runtime: RuntimeData, poll: Poll) -> dict[str, Any]:
    bank = poll.bank
    soh, source = runtime.care.planner.soh(bank.soh)
    at_least = runtime.analysis.estimation.bank_soh_at_least(bank)
    return {
        "soc": bank.soc,
        "soh": None if source is InputSource.ASSUMED else soh,
        "soh_estimated": source is InputSource.ESTIMATE,
        "soh_at_least": None if source is InputSource.ESTIMATE else at_least,
        "cycles": bank.cycles,
        "cell_spread": widest_cell_spread(bank),
        "power": bank.power,
        "temperature": bank.temperature,
        "usable_capacity": bank.rated_energy and bank.rated_energy * soh / 100,
    }


def _care(runtime: RuntimeData) -> dict[str, Any]:
    care = runtime.care
    planner, until = care.planner, care.state.lifted_until
    source = planner.required_energy_source
    described: dict[str, Any] = {
        "mode": care.state.mode,
        "status": care.status,
        "limit": care.held.actual,
        "ceiling": planner.usual_ceiling,
        "has_limit": bool(care.limits),
        "can_lift": (planner.ceiling or 100) < planner.rules.ceiling.highest,
        "required_energy": planner.required_energy,
        "required_guessed": source is InputSource.GUESS
        or (source is InputSource.HISTORY and planner.size_guessed),
        "next_full_charge": next_full_charge(runtime),
        "lifted_until": until and dt_util.utc_from_timestamp(until),
    }
    if planner.waiting and (plan := planner.late_plan):
        described["late_until"] = dt_util.utc_from_timestamp(plan.until)
    if decision := care.state.decision:
        described |= {
            "target": decision.target.soc,
            "floor": whole_percent(decision.target.floor),
            "need_met": decision.target.need_met,
            "reason": decision.target.reason,
            "needed_energy": decision.inputs.need.required_energy,
            "need_guessed": decision.inputs.need_source is InputSource.GUESS
            or decision.inputs.size_guessed,
            "temperature": decision.inputs.need.temperature,
        }
    return described


def _parallel(poll: Poll) -> dict[str, Any] | None:
    advice = poll.advice
    if advice.parallel_status is ParallelStatus.NOT_PARALLEL or len(poll.modules) < 2:
        return None
    cause = advice.verdict.cause if advice.verdict else None
    return {"status": advice.parallel_status, "cause": cause}


def _identity(
    module: Module, device: dr.AnyDeviceEntry | None, entities: dict[str, str]
) -> dict[str, Any]:
    return {
        "id": module.id,
        "name": module.name,
        "name_by_user": device and device.name_by_user,
        "serial": module.serial,
        "entity_id": entities.get("module_soc") or next(iter(entities.values()), None),
        "online": module.online,
    }


def _cells(module: Module) -> dict[str, Any]:
    return {
        "cell_min": module.cell_voltage_min,
        "cell_max": module.cell_voltage_max,
        "cell_spread": cell_spread(module),
        "cell_voltages": module.cell_voltages,
        "cycles": module.cycles,
    }


def _readings(runtime: RuntimeData, poll: Poll, module: Module) -> dict[str, Any]:
    advice, name = poll.advice, module.name
    described: dict[str, Any] = {
        "soc": module.soc,
        "soh": module.soh,
        "temperature": module.temperature,
        "power": module.power,
        "isolated": name in advice.isolated,
    }
    # As for the charge limit, the device's SOC beats ours, and our SOH the device's.
    if estimate := runtime.analysis.estimation.estimate(module.id):
        if module.soc is None and estimate.soc is not None:
            described |= {"soc": estimate.soc, "soc_estimated": True}
        if estimate.soh_certain:
            described |= {
                "soh": estimate.soh,
                "soh_estimated": True,
                "soh_uncertainty": estimate.soh_uncertainty,
            }
        else:
            described["soh_at_least"] = estimate.soh_at_least
    if advice.balance and module.soc is not None and len(poll.modules) > 1:
        described["target_power"] = advice.balance.targets.get(name)
    if verdict := advice.verdict:
        described |= {
            "circulating": verdict.currents.get(name),
            "allowance": verdict.allowances.get(name),
            "excluded": name in verdict.excluded,
        }
    return described
