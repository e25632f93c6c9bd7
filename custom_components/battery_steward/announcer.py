"""Events for automations, whenever care changes course."""

from dataclasses import dataclass, field
from typing import Any

from homeassistant.config_entries import ConfigEntry
from homeassistant.const import ATTR_CONFIG_ENTRY_ID, ATTR_DEVICE_ID
from homeassistant.core import HomeAssistant
from homeassistant.helpers import device_registry as dr

from .const import DOMAIN, EVENT
from .control.care import Care


@dataclass
class Announcer:
    """Tells of changes only, and so of nothing at start-up."""

    hass: HomeAssistant
    entry: ConfigEntry
    _last: dict[str, Any] = field(default_factory=dict)

    def fire(self, kind: str, **data: Any) -> None:
        """Fire one event."""
        entry_id = self.entry.entry_id
        device = dr.async_get(self.hass).async_get_device_by_identifier(
            (DOMAIN, entry_id), entry_id
        )
        self.hass.bus.async_fire(
            EVENT,
            {
                ATTR_CONFIG_ENTRY_ID: entry_id,
                ATTR_DEVICE_ID: device.id if device else None,
                "type": str(kind),
                **data,
            },
        )

    def follow(self, care: Care) -> None:
        """Fire an event for each thing that differs from last time."""
        decision = care.state.decision
        present = {
            "mode_changed": care.state.mode.value,
            "target_changed": decision.target.soc if decision else None,
            "ceiling_changed": care.held.requested,
            "status_changed": care.status.value,
        }
        for kind, value in present.items():
            if (before := self._last.get(kind, value)) != value:
                self.fire(kind, old=before, new=value)
        self._last = present
