"""Other integrations' numbers, selects and switches, as settings."""

import asyncio
import math
from abc import ABC, abstractmethod
from collections.abc import Awaitable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any, override

import voluptuous as vol
from homeassistant.const import (
    ATTR_ASSUMED_STATE,
    ATTR_ENTITY_ID,
    ATTR_OPTION,
    ATTR_UNIT_OF_MEASUREMENT,
    SERVICE_SELECT_OPTION,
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
    State,
    callback,
    split_entity_id,
)
from homeassistant.exceptions import ServiceValidationError
from homeassistant.helpers.entity_component import DATA_INSTANCES
from homeassistant.helpers.event import async_track_state_change_event
from homeassistant.helpers.update_coordinator import (
    CoordinatorEntity,
    DataUpdateCoordinator,
)

from ..battery.units import rounded, unsigned_zero
from ..const import DOMAIN, LOGGER
from ..devices.limit import unit_factor
from ..errors import NoAnswerError, StewardError
from .states import number_in

# Many integrations show a new value only after their next poll of the device.
SECONDS_TO_SHOW = 5.0
_SECONDS_TO_WRITE = 30
# A write that may be pending holds up a poll, or a stop, only briefly.
_SECONDS_TO_BE_PENDING = 3
_SECONDS_TO_REFRESH = 8


@dataclass(frozen=True)
class EntitySetting(ABC):
    """A setting that is read from an entity's state and written through its action."""

    hass: HomeAssistant
    entity_id: str
    may_be_pending: bool = field(default=False, kw_only=True)
    """Whether a slow action is left to finish by itself."""
    may_be_unavailable: bool = field(default=False, kw_only=True)
    """Whether an unavailable entity merely has no value."""

    @abstractmethod
    def _value_in(self, state: State) -> float | None:
        """Decode a state."""

    @abstractmethod
    def _action(self, value: float) -> tuple[str, dict[str, Any]]:
        """Give the name and the data of the action that sets a value."""

    @property
    def _state(self) -> State | None:
        state = self.hass.states.get(self.entity_id)
        return None if state is None or state.state == STATE_UNAVAILABLE else state

    async def verify(self) -> None:
        """Raise unless the entity is available."""
        if self._state is None:
            raise NoAnswerError("entity_unavailable", entity_id=self.entity_id)

    async def read(self) -> float | None:
        """Give the entity's value."""
        if not self.may_be_unavailable:
            await self.verify()
        return self._value_in(state) if (state := self._state) else None

    async def write(self, value: float) -> None:
        """Set the value, and give the entity a moment to show it."""
        changed = asyncio.Event()

        @callback
        def on_change(event: Event[EventStateChangedData]) -> None:
            changed.set()

        stop = async_track_state_change_event(self.hass, self.entity_id, on_change)
        try:
            if self.may_be_pending:
                await self._run_briefly(self._call(value), _SECONDS_TO_BE_PENDING)
            else:
                await self._call(value)
            shown = self._value_in(state) if (state := self._state) else None
            if shown is None or not math.isclose(shown, value):
                with suppress(TimeoutError):
                    await asyncio.wait_for(changed.wait(), self._seconds_to_show)
        finally:
            stop()

    @property
    def _seconds_to_show(self) -> float:
        return SECONDS_TO_SHOW / 5 if self.may_be_pending else SECONDS_TO_SHOW

    async def _call(self, value: float) -> None:
        service, data = self._action(value)
        try:
            async with asyncio.timeout(
                None if self.may_be_pending else _SECONDS_TO_WRITE
            ):
                await self.hass.services.async_call(
                    split_entity_id(self.entity_id)[0],
                    service,
                    {ATTR_ENTITY_ID: self.entity_id, **data},
                    blocking=True,
                )
        except (ServiceValidationError, vol.Invalid) as error:
            raise StewardError(
                "entity_refused",
                entity_id=self.entity_id,
                value=next(iter(data.values()), service),
            ) from error
        except Exception as error:
            # Other integrations let their libraries' own errors through.
            raise NoAnswerError("entity_failed", entity_id=self.entity_id) from error

    async def refresh(self) -> None:
        """Ask the entity's integration to read its device, and raise nothing."""
        try:
            await self._run_briefly(self._update(), _SECONDS_TO_REFRESH)
        except Exception as error:  # noqa: BLE001
            LOGGER.debug("Cannot refresh %s: %r", self.entity_id, error)

    async def _update(self) -> None:
        domain = split_entity_id(self.entity_id)[0]
        component = self.hass.data.get(DATA_INSTANCES, {}).get(domain)
        entity = component.get_entity(self.entity_id) if component else None
        if (
            isinstance(entity, CoordinatorEntity)
            and type(entity).async_update is CoordinatorEntity.async_update
            and isinstance(entity.coordinator, DataUpdateCoordinator)
        ):
            # The entity's own update is debounced, and may return with nothing read.
            await entity.coordinator.async_refresh()
        elif entity:
            await entity.async_update_ha_state(force_refresh=True)
        elif self.hass.services.has_service("homeassistant", "update_entity"):
            await self.hass.services.async_call(
                "homeassistant",
                "update_entity",
                {ATTR_ENTITY_ID: [self.entity_id]},
                blocking=True,
            )

    async def _run_briefly(self, work: Awaitable[None], seconds: float) -> None:
        """Wait a while for another integration's work, but never cancel it."""

        async def outcome() -> Exception | None:
            try:
                await work
            except Exception as error:  # noqa: BLE001
                return error
            return None

        name = f"{DOMAIN} {self.entity_id}"
        task = self.hass.async_create_background_task(outcome(), name)
        await asyncio.wait([task], timeout=seconds)
        if task.done() and not task.cancelled() and (error := task.result()):
            raise error


@dataclass(frozen=True)
class NumberSetting(EntitySetting):
    """A number entity, read and written in one unit whatever it shows."""

    scale: float = 1
    """What one `unit` is in our values."""
    unit: str | None = None

    def _factor(self, state: State | None) -> float:
        unit = state.attributes.get(ATTR_UNIT_OF_MEASUREMENT) if state else None
        if (factor := unit_factor(unit, self.unit)) is None:
            raise StewardError("unit_changed", old=self.unit, new=unit)
        return factor * self.scale

    @override
    def _value_in(self, state: State) -> float | None:
        value = number_in(state)
        return None if value is None else unsigned_zero(value * self._factor(state))

    @override
    def _action(self, value: float) -> tuple[str, dict[str, Any]]:
        return "set_value", {"value": rounded(value / self._factor(self._state))}


@dataclass(frozen=True)
class SelectSetting(EntitySetting):
    """A select entity, with a number for each of its options."""

    options: Mapping[float, str]

    @override
    def _value_in(self, state: State) -> float | None:
        found = (value for value, text in self.options.items() if text == state.state)
        return next(found, None)

    @override
    def _action(self, value: float) -> tuple[str, dict[str, Any]]:
        if value not in self.options:
            raise StewardError("option_gone", entity_id=self.entity_id)
        return SERVICE_SELECT_OPTION, {ATTR_OPTION: self.options[value]}


@dataclass(frozen=True)
class SwitchSetting(EntitySetting):
    """A switch entity, which is 1 while it is on."""

    @override
    def _value_in(self, state: State) -> float | None:
        return {STATE_ON: 1, STATE_OFF: 0}.get(state.state)

    @override
    def _action(self, value: float) -> tuple[str, dict[str, Any]]:
        return SERVICE_TURN_ON if value else SERVICE_TURN_OFF, {}


@dataclass(frozen=True)
class ContactorSetting(SwitchSetting):
    """A switch entity that is on while its contactor is closed."""

    @override
    def _value_in(self, state: State) -> float | None:
        # An assumed state only repeats the command, so it confirms nothing.
        assumed = state.attributes.get(ATTR_ASSUMED_STATE)
        return None if assumed else super()._value_in(state)

    @override
    async def verify(self) -> None:
        if await self.read() is None:
            raise NoAnswerError("entity_unavailable", entity_id=self.entity_id)

    @property
    @override
    def _seconds_to_show(self) -> float:
        # The switchgear waits for the confirmation itself.
        return 0
