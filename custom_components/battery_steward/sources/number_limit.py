"""A limit that is another integration's number entity."""

import asyncio
import math
from contextlib import suppress
from dataclasses import dataclass

import voluptuous as vol
from homeassistant.const import ATTR_ENTITY_ID, STATE_UNAVAILABLE
from homeassistant.core import (
    Event,
    EventStateChangedData,
    HomeAssistant,
    callback,
    split_entity_id,
)
from homeassistant.exceptions import ServiceValidationError
from homeassistant.helpers.event import async_track_state_change_event

from ..devices.limit import Limit, LimitKind
from ..errors import NoAnswerError, StewardError
from .states import number_in

# Many integrations show a new value only after their next poll of the device.
SECONDS_TO_SHOW = 5.0
_SECONDS_TO_WRITE = 30


@dataclass(frozen=True)
class NumberSetting:
    """Reads an entity's state, and writes through its action."""

    hass: HomeAssistant
    entity_id: str
    scale: float = 1
    """What one of the entity's units is in ours."""

    async def verify(self) -> None:
        """Raise unless the entity is there."""
        state = self.hass.states.get(self.entity_id)
        if state is None or state.state == STATE_UNAVAILABLE:
            raise NoAnswerError("entity_unavailable", entity_id=self.entity_id)

    async def read(self) -> float | None:
        """Give the entity's value."""
        await self.verify()
        value = number_in(self.hass.states.get(self.entity_id))
        return None if value is None else value * self.scale + 0.0

    async def write(self, value: float) -> None:
        """Set the value, and give the entity a moment to show it."""
        native = round(value / self.scale, 6) + 0.0
        changed = asyncio.Event()

        @callback
        def on_change(event: Event[EventStateChangedData]) -> None:
            changed.set()

        stop = async_track_state_change_event(self.hass, self.entity_id, on_change)
        try:
            await self._call(native)
            shown = number_in(self.hass.states.get(self.entity_id))
            if shown is None or not math.isclose(shown, native):
                with suppress(TimeoutError):
                    await asyncio.wait_for(changed.wait(), SECONDS_TO_SHOW)
        finally:
            stop()

    async def _call(self, value: float) -> None:
        try:
            async with asyncio.timeout(_SECONDS_TO_WRITE):
                await self.hass.services.async_call(
                    split_entity_id(self.entity_id)[0],
                    "set_value",
                    {ATTR_ENTITY_ID: self.entity_id, "value": value},
                    blocking=True,
                )
        except (ServiceValidationError, vol.Invalid) as error:
            raise StewardError(
                "entity_refused", entity_id=self.entity_id, value=value
            ) from error
        except Exception as error:
            # Other integrations let their libraries' own errors through.
            raise NoAnswerError("entity_failed", entity_id=self.entity_id) from error


def number_limit(
    hass: HomeAssistant, entity_id: str, kind: LimitKind, scale: float = 1
) -> Limit:
    """Describe an entity as a limit, with the range that it has now."""
    state = hass.states.get(entity_id)
    if state is None:
        raise NoAnswerError("entity_unavailable", entity_id=entity_id)
    ends = [state.attributes.get("min", 0), state.attributes.get("max", 100)]
    low, high = sorted(end * scale for end in ends)
    if kind is not LimitKind.SET_POINT:
        # Below zero, a charge limit can mean "no limit" or even "discharge".
        low = max(low, 0)
    setting = NumberSetting(hass, entity_id, scale)
    return Limit(
        kind=kind,
        setting=setting,
        minimum=low,
        maximum=min(high, 100) if kind is LimitKind.SOC else high,
        step=abs((state.attributes.get("step") or 1) * scale),
        verify=setting.verify,
        volatile=kind is LimitKind.SET_POINT,
        device=entity_id,
        origin={"type": "number", "entity_id": entity_id, "kind": kind, "scale": scale},
    )
