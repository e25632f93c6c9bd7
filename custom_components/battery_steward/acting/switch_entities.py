"""A contactor that is another integration's switch entity."""

import asyncio
from dataclasses import dataclass

from homeassistant.const import (
    ATTR_ASSUMED_STATE,
    ATTR_ENTITY_ID,
    SERVICE_TURN_OFF,
    SERVICE_TURN_ON,
    STATE_OFF,
    STATE_ON,
)
from homeassistant.core import HomeAssistant, split_entity_id

from ..devices.limit import Limit, LimitKind
from ..errors import NoAnswerError

_SECONDS_TO_SWITCH = 30


@dataclass(frozen=True)
class _SwitchSetting:
    hass: HomeAssistant
    entity_id: str

    async def verify(self) -> None:
        if await self.read() is None:
            raise NoAnswerError("entity_unavailable", entity_id=self.entity_id)

    async def read(self) -> float | None:
        state = self.hass.states.get(self.entity_id)
        # An assumed state only repeats the command, so it confirms nothing.
        if state is None or state.attributes.get(ATTR_ASSUMED_STATE):
            return None
        return {STATE_ON: 1, STATE_OFF: 0}.get(state.state)

    async def write(self, value: float) -> None:
        try:
            async with asyncio.timeout(_SECONDS_TO_SWITCH):
                await self.hass.services.async_call(
                    split_entity_id(self.entity_id)[0],
                    SERVICE_TURN_ON if value else SERVICE_TURN_OFF,
                    {ATTR_ENTITY_ID: self.entity_id},
                    blocking=True,
                )
        except Exception as error:
            # Other integrations let their libraries' own errors through.
            raise NoAnswerError("entity_failed", entity_id=self.entity_id) from error


def switch_contactor(hass: HomeAssistant, entity_id: str) -> Limit:
    """Describe an entity that is on while its contactor is closed."""
    setting = _SwitchSetting(hass, entity_id)
    return Limit(
        kind=LimitKind.CONTACTOR,
        setting=setting,
        minimum=0,
        maximum=1,
        verify=setting.verify,
        volatile=True,
        device=entity_id,
    )
