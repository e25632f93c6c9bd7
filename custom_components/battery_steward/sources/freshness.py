"""The check that other integrations' sensors are fresh enough to switch by."""

import asyncio
from contextlib import suppress

from homeassistant.core import HomeAssistant
from homeassistant.helpers import entity_registry as er
from homeassistant.helpers.entity_component import async_update_entity

from ..errors import StewardError
from ..helpers import timestamp
from ..storage.sensors import BankSensors

OLDEST_SECONDS = 60
_SECONDS_TO_UPDATE = 15
_ELECTRICAL = ("voltage", "current", "power", "charge_power", "discharge_power")


async def async_require_fresh(hass: HomeAssistant, bank: BankSensors) -> None:
    """Ask the sensors to measure again, and raise for one that stays silent."""
    parts = [bank.sensors, *(module.sensors for module in bank.modules)]
    used = {part[name] for part in parts for name in _ELECTRICAL if name in part}
    registered = filter(er.async_get(hass).async_get, used)
    with suppress(TimeoutError):
        async with asyncio.timeout(_SECONDS_TO_UPDATE):
            await asyncio.gather(
                *(async_update_entity(hass, entity_id) for entity_id in registered),
                return_exceptions=True,
            )

    def fresh(entity_id: str) -> bool:
        state = hass.states.get(entity_id)
        heard = state.last_reported_timestamp if state else 0
        return timestamp() - heard <= OLDEST_SECONDS

    for part in parts:
        # A steady 0 A may not be reported again, so a sensor beside it vouches for it.
        alive = any(map(fresh, part.values()))
        for name in _ELECTRICAL:
            if name in part and not (fresh(part[name]) if name == "voltage" else alive):
                raise StewardError(
                    "plan_stale_sensor", entity_id=part[name], seconds=OLDEST_SECONDS
                )
