"""Readings of an unknown integration, guessed from the sensors of one device.

Only readings are guessed, and never a control.
"""

import re
from collections.abc import Mapping
from dataclasses import dataclass

from homeassistant.const import (
    ATTR_DEVICE_CLASS,
    ATTR_UNIT_OF_MEASUREMENT,
    EntityCategory,
)
from homeassistant.core import HomeAssistant, State
from homeassistant.helpers import entity_registry as er

from ...const import DOMAIN
from ..states import unit_fits

# A device that has one of these moves about, so its battery is no home's.
_PORTABLE_DOMAINS = ("device_tracker", "lawn_mower", "lock", "vacuum")
_PORTABLE_CLASSES = ("distance", "speed")
_PORTABLE_PLATFORMS = ("icloud", "ios", "mobile_app")
_FLOW_CLASSES = ("current", "energy", "energy_storage", "power")

_BATTERY = r"bat|akku|speicher|storage"
_INTO = r"(?<!dis)charg|\bin\b|input|import|(?<!ent)lad"
_OUT_OF = r"discharg|\bout\b|output|export|entlad"
_NEVER = (
    r"\b(ac|grid|netz|pv\d*|solar|load|house|home|inverter|max\w*|min\w*|limit|rated"
    r"|today|yesterday|daily|day|week\w*|month\w*|year\w*|heute|target|remaining)\b"
)


@dataclass(frozen=True)
class _Kind:
    """What the sensor of a quantity looks like. The patterns are for its name."""

    device_classes: tuple[str, ...]
    has: str = ""
    lacks: str = "$^"


_KINDS: Mapping[str, _Kind] = {
    "soc": _Kind(("battery",), lacks="soh|health"),
    "soh": _Kind(("battery",), has="soh|health|gesundheit"),
    "voltage": _Kind(("voltage",), lacks="cell|zell|charg"),
    "current": _Kind(("current",), lacks="charg|lad"),
    "power": _Kind(("power",), lacks=f"^(?!.*charge discharge).*({_INTO}|{_OUT_OF})"),
    "temperature": _Kind(("temperature",), lacks="ambient|mos|sink|internal"),
    "charge_power": _Kind(("power",), has=_INTO, lacks=_OUT_OF),
    "discharge_power": _Kind(("power",), has=_OUT_OF, lacks=_INTO),
    "energy_charged": _Kind(("energy",), has=_INTO, lacks=_OUT_OF),
    "energy_discharged": _Kind(("energy",), has=_OUT_OF, lacks=_INTO),
}


def _on_device_of(hass: HomeAssistant, entity_id: str) -> list[er.RegistryEntry]:
    registry = er.async_get(hass)
    entity = registry.async_get(entity_id)
    if entity is None or entity.device_id is None:
        return [entity] if entity else []
    return er.async_entries_for_device(
        registry, entity.device_id, include_disabled_entities=True
    )


def is_portable(hass: HomeAssistant, entity_id: str) -> bool:
    """Say whether a sensor is that of a phone, a car or the like."""
    return any(
        other.platform in _PORTABLE_PLATFORMS
        or other.domain in _PORTABLE_DOMAINS
        or other.original_device_class in _PORTABLE_CLASSES
        for other in _on_device_of(hass, entity_id)
    )


def is_gadgets(hass: HomeAssistant, entity_id: str) -> bool:
    """Say whether a sensor is the battery level of a door sensor or the like."""
    entity = er.async_get(hass).async_get(entity_id)
    return (
        entity is not None
        and entity.device_id is not None
        and entity.entity_category is EntityCategory.DIAGNOSTIC
        and entity.original_device_class == "battery"
        and not any(
            other.original_device_class in _FLOW_CLASSES
            for other in _on_device_of(hass, entity_id)
        )
    )


def is_ours(hass: HomeAssistant, entity_id: str) -> bool:
    """Say whether an entity is one of Battery Steward's own."""
    entity = er.async_get(hass).async_get(entity_id)
    return entity is not None and entity.platform == DOMAIN


def could_be(state: State, quantity: str) -> bool:
    """Say whether a sensor's unit and device class are those of a quantity."""
    device_class = state.attributes.get(ATTR_DEVICE_CLASS)
    if device_class is None and not state.attributes.get(ATTR_UNIT_OF_MEASUREMENT):
        return False
    classes = (None, *_KINDS[quantity].device_classes)
    return device_class in classes and unit_fits(state, quantity)


def _words(entity: er.RegistryEntry) -> list[str]:
    text = f"{entity.entity_id} {entity.translation_key} {entity.original_name}"
    return re.findall(r"[a-z0-9]+", text.lower())


def guess_readings(hass: HomeAssistant, entity_id: str) -> dict[str, str]:
    """Give the quantities that exactly one sensor on this entity's device can be."""
    sensors = [
        (entity, state)
        for entity in _on_device_of(hass, entity_id)
        if entity.domain == "sensor" and (state := hass.states.get(entity.entity_id))
    ]
    if not sensors:
        return {}
    # The device's name is in every entity id, and tells none of them apart.
    common = set.intersection(*(set(_words(entity)) for entity, _ in sensors))
    names = {
        entity.entity_id: " ".join(w for w in _words(entity) if w not in common)
        for entity, _ in sensors
    }
    # On an inverter, the battery's sensors say so in their names.
    labelled = sum(bool(re.search(_BATTERY, name)) for name in names.values()) > 1
    guessed = {}
    for quantity, kind in _KINDS.items():
        fitting = [
            state.entity_id
            for _, state in sensors
            if could_be(state, quantity)
            and re.search(kind.has, name := names[state.entity_id])
            and not re.search(f"{kind.lacks}|{_NEVER}", name)
        ]
        if quantity == "soc":
            # Without the device class, it could be any percentage.
            fitting = [
                s.entity_id
                for _, s in sensors
                if s.entity_id in fitting and ATTR_DEVICE_CLASS in s.attributes
            ]
        if len(fitting) > 1 or (labelled and quantity not in ("soc", "soh")):
            fitting = [id_ for id_ in fitting if re.search(_BATTERY, names[id_])]
        if len(fitting) == 1:
            guessed[quantity] = fitting[0]
    if "power" in guessed or not guessed.keys() >= {"charge_power", "discharge_power"}:
        guessed.pop("charge_power", None)
        guessed.pop("discharge_power", None)
    return guessed
