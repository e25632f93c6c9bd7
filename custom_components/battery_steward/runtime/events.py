"""The events that automations can listen for."""

from dataclasses import dataclass, field
from typing import Any

from homeassistant.config_entries import ConfigEntry
from homeassistant.const import ATTR_CONFIG_ENTRY_ID, ATTR_DEVICE_ID
from homeassistant.core import HomeAssistant
from homeassistant.helpers import device_registry as dr

from ..const import DOMAIN, EVENT
from ..control.controller import CeilingController


@dataclass
class EventEmitter:
    """The source of one bank's events."""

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

    def fire_changes(self, care: CeilingController) -> None:
        """Fire an event for each change since the last call. The first fires none."""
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
