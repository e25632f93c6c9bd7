"""The websocket commands that feed the card and the panel. They only read."""

from typing import Any

import voluptuous as vol
from homeassistant.auth.permissions.const import POLICY_READ
from homeassistant.components.websocket_api import async_register_command
from homeassistant.components.websocket_api.connection import ActiveConnection
from homeassistant.components.websocket_api.const import ERR_NOT_FOUND
from homeassistant.components.websocket_api.decorators import (
    async_response,
    websocket_command,
)
from homeassistant.const import ATTR_CONFIG_ENTRY_ID
from homeassistant.core import HomeAssistant, callback
from homeassistant.exceptions import Unauthorized
from homeassistant.generated.languages import LANGUAGES
from homeassistant.helpers import entity_registry as er

from ..const import DOMAIN
from ..models import StewardConfigEntry
from .curves import curves
from .overview import async_overview, listed


@callback
def async_register_commands(hass: HomeAssistant) -> None:
    """Register the commands, which works before the websocket API is set up too."""
    for command in (_batteries, _overview, _curves):
        async_register_command(hass, command)


@websocket_command({vol.Required("type"): f"{DOMAIN}/batteries"})
@callback
def _batteries(
    hass: HomeAssistant, connection: ActiveConnection, message: dict[str, Any]
) -> None:
    entries = hass.config_entries.async_entries(
        DOMAIN, include_ignore=False, include_disabled=False
    )
    connection.send_result(
        message["id"],
        [listed(hass, e) for e in entries if _may_read(hass, connection, e)],
    )


@websocket_command(
    {
        vol.Required("type"): f"{DOMAIN}/overview",
        vol.Optional(ATTR_CONFIG_ENTRY_ID): str,
        vol.Optional("language"): str,
        vol.Optional("cells", default=False): bool,
    }
)
@async_response
async def _overview(
    hass: HomeAssistant, connection: ActiveConnection, message: dict[str, Any]
) -> None:
    if entry := _chosen_entry(hass, connection, message):
        # A language names a file, and each one that is asked for stays cached.
        if (language := message.get("language")) not in LANGUAGES:
            language = hass.config.language
        answer = await async_overview(hass, entry, language, cells=message["cells"])
        connection.send_result(
            message["id"], answer | {"can_control": connection.user.is_admin}
        )


@websocket_command(
    {
        vol.Required("type"): f"{DOMAIN}/curves",
        vol.Optional(ATTR_CONFIG_ENTRY_ID): str,
        vol.Optional("module"): str,
    }
)
@callback
def _curves(
    hass: HomeAssistant, connection: ActiveConnection, message: dict[str, Any]
) -> None:
    if entry := _chosen_entry(hass, connection, message):
        connection.send_result(message["id"], curves(entry, message.get("module")))


def _chosen_entry(
    hass: HomeAssistant, connection: ActiveConnection, message: dict[str, Any]
) -> StewardConfigEntry | None:
    """Give the entry that is asked for, or else the first, or send why not."""
    entries = hass.config_entries.async_entries(DOMAIN, include_ignore=False)
    if not entries:
        connection.send_error(message["id"], "no_battery", "No battery is set up")
        return None
    if ATTR_CONFIG_ENTRY_ID in message:
        entries = [e for e in entries if e.entry_id == message[ATTR_CONFIG_ENTRY_ID]]
    if not entries:
        connection.send_error(message["id"], ERR_NOT_FOUND, "There is no such battery")
        return None
    readable = [entry for entry in entries if _may_read(hass, connection, entry)]
    if not readable:
        raise Unauthorized(config_entry_id=entries[0].entry_id, permission=POLICY_READ)
    return min(readable, key=lambda entry: entry.disabled_by is not None)


def _may_read(
    hass: HomeAssistant, connection: ActiveConnection, entry: StewardConfigEntry
) -> bool:
    """Say whether the user may read every entity of the battery."""
    permissions = connection.user.permissions
    if permissions.access_all_entities(POLICY_READ):
        return True
    entities = er.async_entries_for_config_entry(er.async_get(hass), entry.entry_id)
    return bool(entities) and all(
        permissions.check_entity(entity.entity_id, POLICY_READ) for entity in entities
    )
