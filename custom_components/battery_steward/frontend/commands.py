"""The websocket commands that feed the card. They only read."""

from collections.abc import Callable
from typing import Any

import voluptuous as vol
from homeassistant.auth.permissions.const import POLICY_READ
from homeassistant.components.websocket_api import async_register_command
from homeassistant.components.websocket_api.connection import ActiveConnection
from homeassistant.components.websocket_api.const import ERR_NOT_FOUND
from homeassistant.components.websocket_api.decorators import websocket_command
from homeassistant.const import ATTR_CONFIG_ENTRY_ID
from homeassistant.core import HomeAssistant, callback
from homeassistant.exceptions import Unauthorized
from homeassistant.helpers import entity_registry as er

from ..const import DOMAIN
from ..models import StewardConfigEntry
from .curves import curves
from .overview import overview

type _Answer = Callable[[StewardConfigEntry], dict[str, Any]]


@callback
def async_register_commands(hass: HomeAssistant) -> None:
    """Register the commands, which works before the websocket API is set up too."""
    async_register_command(hass, _overview)
    async_register_command(hass, _curves)


@websocket_command(
    {
        vol.Required("type"): f"{DOMAIN}/overview",
        vol.Optional(ATTR_CONFIG_ENTRY_ID): str,
    }
)
@callback
def _overview(
    hass: HomeAssistant, connection: ActiveConnection, message: dict[str, Any]
) -> None:
    extra = {"can_control": connection.user.is_admin}
    _reply(hass, connection, message, lambda entry: overview(hass, entry) | extra)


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
    _reply(
        hass, connection, message, lambda entry: curves(entry, message.get("module"))
    )


def _reply(
    hass: HomeAssistant,
    connection: ActiveConnection,
    message: dict[str, Any],
    answer: _Answer,
) -> None:
    entries = hass.config_entries.async_entries(DOMAIN, include_ignore=False)
    if not entries:
        connection.send_error(message["id"], "no_battery", "No battery is set up")
        return
    if ATTR_CONFIG_ENTRY_ID in message:
        entries = [e for e in entries if e.entry_id == message[ATTR_CONFIG_ENTRY_ID]]
    if not entries:
        connection.send_error(message["id"], ERR_NOT_FOUND, "There is no such battery")
        return
    entry = min(entries, key=lambda entry: entry.disabled_by is not None)
    _require_reader(hass, connection, entry)
    connection.send_result(message["id"], answer(entry))


def _require_reader(
    hass: HomeAssistant, connection: ActiveConnection, entry: StewardConfigEntry
) -> None:
    """Show nobody more than the battery's entities would."""
    permissions = connection.user.permissions
    if permissions.access_all_entities(POLICY_READ):
        return
    entities = er.async_entries_for_config_entry(er.async_get(hass), entry.entry_id)
    if not entities or not all(
        permissions.check_entity(entity.entity_id, POLICY_READ) for entity in entities
    ):
        raise Unauthorized(config_entry_id=entry.entry_id, permission=POLICY_READ)
