"""The listener that follows an entity in use when the owner gives it a new id."""

from homeassistant.config_entries import ConfigEntry
from homeassistant.core import Event, HomeAssistant, callback
from homeassistant.helpers import entity_registry as er

from ..const import DOMAIN
from ..control.journal import Journal, renamed


@callback
def async_follow_renames(hass: HomeAssistant, journal: Journal) -> None:
    """Keep entries and the journal pointing at their entities."""

    @callback
    def is_rename(data: er.EventEntityRegistryUpdatedData) -> bool:
        return "old_entity_id" in data

    async def on_rename(event: Event[er.EventEntityRegistryUpdatedData]) -> None:
        old, new = str(event.data.get("old_entity_id")), event.data["entity_id"]
        users = [
            entry
            for entry in hass.config_entries.async_entries(DOMAIN)
            if _rewrite(hass, entry, old, new) and not entry.disabled_by
        ]
        journal.rename(old, new)
        await journal.try_to_save()
        for entry in users:
            hass.config_entries.async_schedule_reload(entry.entry_id)

    hass.bus.async_listen(er.EVENT_ENTITY_REGISTRY_UPDATED, on_rename, is_rename)


def _rewrite(hass: HomeAssistant, entry: ConfigEntry, old: str, new: str) -> bool:
    return hass.config_entries.async_update_entry(
        entry,
        data=renamed(dict(entry.data), old, new),
        options=renamed(dict(entry.options), old, new),
    )
