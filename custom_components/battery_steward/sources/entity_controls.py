"""Other integrations' number and switch entities, as settings that can be written."""

import asyncio
import math
from contextlib import suppress
from dataclasses import dataclass

import voluptuous as vol
from homeassistant.const import (
    ATTR_ASSUMED_STATE,
    ATTR_ENTITY_ID,
    SERVICE_TURN_OFF,
    SERVICE_TURN_ON,
    STATE_OFF,
    STATE_ON,
    STATE_UNAVAILABLE,
)
from homeassistant.core import (
    Event,
    EventStateChangedData,
    HomeAssistant,
    callback,
    split_entity_id,
)
from homeassistant.exceptions import ServiceValidationError
from homeassistant.helpers.event import async_track_state_change_event

from ..battery.units import rounded, unsigned_zero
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
        return None if value is None else unsigned_zero(value * self.scale)

    async def write(self, value: float) -> None:
        """Set the value, and give the entity a moment to show it."""
        native = rounded(value / self.scale)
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
            async with asyncio.timeout(_SECONDS_TO_WRITE):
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
