"""The sentences of the form `found`: what was found, and what holding it changes."""

from collections.abc import Sequence

from homeassistant.core import HomeAssistant
from homeassistant.helpers import entity_registry as er

from ..battery.snapshot import Bank
from ..devices.limit import LimitKind
from ..helpers import plain, sentence
from ..sources.recognition.batteries import KnownBattery
from ..sources.recognition.controls import KnownControl
from .search import FoundDevice

_MOST_NAMES = 6


def disabled_entities(
    hass: HomeAssistant, battery: KnownBattery
) -> list[er.RegistryEntry]:
    """Give the battery's entities that would have to be enabled, controls first."""
    entities = map(er.async_get(hass).async_get, battery.entity_ids)
    disabled = [entity for entity in entities if entity and entity.disabled]
    return sorted(disabled, key=lambda entity: entity.domain == "sensor")


def _name(hass: HomeAssistant, entity_id: str) -> str:
    entity = er.async_get(hass).async_get(entity_id)
    name = entity and (entity.name or entity.original_name)
    return plain(name or entity_id)


def _listed(hass: HomeAssistant, entities: Sequence[er.RegistryEntry]) -> str:
    names = list(dict.fromkeys(_name(hass, entity.entity_id) for entity in entities))
    more = ["\N{HORIZONTAL ELLIPSIS}"] if len(names) > _MOST_NAMES else []
    return ", ".join(names[:_MOST_NAMES] + more)


def _source(hass: HomeAssistant, battery: KnownBattery, *, shared: bool) -> str:
    if battery.row is None:
        return sentence(hass, "found_in_energy")
    key = "found_on_shared_link" if shared else "found_in_integration"
    return sentence(hass, key, integration=battery.row.name)


def _state(hass: HomeAssistant, bank: Bank | None) -> str:
    if bank is None or bank.soc is None:
        return sentence(hass, "found_no_reading")
    if bank.rated_energy is None:
        return sentence(hass, "found_level", soc=round(bank.soc))
    size = f"{bank.rated_energy:.1f}"
    if hass.config.language.startswith("de"):
        size = size.replace(".", ",")
    return sentence(hass, "found_level_and_size", soc=round(bank.soc), size=size)


def _limit(hass: HomeAssistant, limit: KnownControl | None, *, has_gate: bool) -> str:
    if limit is None:
        return sentence(hass, "found_by_pausing" if has_gate else "found_watch_only")
    said = sentence(hass, "found_limit_entity", entity=_name(hass, limit.entity_id))
    state = hass.states.get(limit.entity_id)
    lowest = state.attributes.get("min") if state else None
    if isinstance(lowest, int | float) and lowest > 30:
        key = "found_lowest_or_pause" if has_gate else "found_lowest"
        said += " " + sentence(hass, key, low=f"{lowest:g}")
    return said


def _gate(hass: HomeAssistant, battery: KnownBattery, *, shared: bool) -> str:
    """Say what pausing sets, and what else that changes."""
    if battery.gate and not shared:
        entity = _name(hass, battery.gate.entity_id)
        said = sentence(hass, "gate_sets_entity", entity=entity)
    else:
        said = sentence(hass, "gate_sets_power")
    keys = battery.row.gate if battery.row else None
    effect = keys.effect if keys and keys.effect else "none"
    return f"{said} {sentence(hass, f'gate_effect_{effect}')}"


def describe(
    hass: HomeAssistant,
    name: str,
    battery: KnownBattery,
    bank: Bank | None,
    device: FoundDevice | None,
) -> dict[str, str]:
    """Give the form's placeholders. `device` is the battery on the shared link."""
    shared = device is not None
    if device:
        has_gate = any(limit.kind is LimitKind.GATE for limit in device.ceilings)
    else:
        has_gate = battery.gate is not None
    return {
        "name": plain(name),
        "source": _source(hass, battery, shared=shared),
        "state": _state(hass, bank),
        "limit": _limit(hass, None if shared else battery.soc_limit, has_gate=has_gate),
        "disabled": "" if shared else _listed(hass, disabled_entities(hass, battery)),
        "gate": _gate(hass, battery, shared=shared) if has_gate else "",
    }
