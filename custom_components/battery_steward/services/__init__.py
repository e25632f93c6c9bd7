"""The actions, one file for each subject."""

from functools import partial

import voluptuous as vol
from homeassistant.const import ATTR_CONFIG_ENTRY_ID
from homeassistant.core import HomeAssistant, ServiceCall, ServiceResponse, callback
from homeassistant.helpers import config_validation as cv
from homeassistant.helpers import service

from ..const import DOMAIN
from ..helpers import translating_errors
from . import ageing, balancing, care, connection, learning, report
from .action import Action

_SUBJECTS = (care, ageing, learning, balancing, connection, report)


async def _handle(action: Action, call: ServiceCall) -> ServiceResponse:
    entry = service.async_get_config_entry(
        call.hass, DOMAIN, call.data.get(ATTR_CONFIG_ENTRY_ID)
    )
    with translating_errors():
        response = await action.handler(entry.runtime_data, call.data)
    return response if call.return_response else None


@callback
def async_setup_services(hass: HomeAssistant) -> None:
    """Register every action. With one bank, its entry need not be named."""
    for action in (action for subject in _SUBJECTS for action in subject.ACTIONS):
        schema = vol.Schema(
            {vol.Optional(ATTR_CONFIG_ENTRY_ID): cv.string, **action.fields}
        )
        arguments = (
            DOMAIN,
            action.name,
            partial(_handle, action),
            schema,
            action.response,
        )
        if action.admin:
            service.async_register_admin_service(hass, *arguments)
        else:
            hass.services.async_register(*arguments)
