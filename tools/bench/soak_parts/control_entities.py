"""The entities of another integration, through which a `Control` is reached."""

import asyncio
from collections.abc import Callable
from math import inf
from typing import Any, override

from homeassistant.components.number import NumberEntity
from homeassistant.components.select import SelectEntity
from homeassistant.components.switch import SwitchEntity
from homeassistant.helpers.entity import Entity
from homeassistant.helpers.entity_component import DATA_INSTANCES
from homeassistant.setup import async_setup_component

from .controls import Control, Fault, Value
from .host import Host

# As in Home Assistant's update coordinator.
_SECONDS_BETWEEN_REQUESTS = 10


class _ControlEntity(Entity):
    """An entity that reads its device at intervals and on request."""

    _attr_should_poll = False

    def __init__(
        self, host: Host, control: Control, catch_up: Callable[[], None]
    ) -> None:
        self.entity_id = self._attr_unique_id = control.entity_id
        self._host, self._control, self._catch_up = host, control, catch_up
        self._timer: asyncio.TimerHandle | None = None
        self._requested_at, self._is_requested = -inf, False

    @property
    @override
    def available(self) -> bool:
        return self._control.faults.get(Fault.GOES_AWAY, "unknown") == "unknown"

    @override
    async def async_added_to_hass(self) -> None:
        self._control.on_change = self.async_write_ha_state
        self._read()

    @override
    async def async_will_remove_from_hass(self) -> None:
        self._control.on_change = lambda: None
        if self._timer:
            self._timer.cancel()

    async def async_update(self) -> None:
        """Read at once, or when the pause since the last request is over."""
        if self._control.habits.reads_on_request:
            now, self._is_requested = self.hass.loop.time(), True
            if now >= self._requested_at + _SECONDS_BETWEEN_REQUESTS:
                self._requested_at = now
                self._read()
            elif now >= self._requested_at:
                self._requested_at += _SECONDS_BETWEEN_REQUESTS
                self._read_in(self._requested_at - now)

    def _read(self) -> None:
        self._catch_up()
        if self._is_requested:
            self._control.read_on_request_at = self.hass.loop.time()
            self._is_requested = False
        self._control.read()
        self._read_in(self._control.habits.reads_every)

    def _read_in(self, seconds: float) -> None:
        if self._timer:
            self._timer.cancel()
        self._timer = self.hass.loop.call_later(seconds, self._read)

    def _write(self, value: Value) -> None:
        if self._host.alive:
            self._catch_up()
            self._control.write(value, self.hass.loop.time())


class _Number(_ControlEntity, NumberEntity):
    def _in_unit(self, value: Value) -> float:
        return round(float(value) / self._control.unit[1], 6)

    @property
    @override
    def native_value(self) -> float | None:
        shown = self._control.shown
        return None if shown is None else self._in_unit(shown)

    @property
    @override
    def native_min_value(self) -> float:
        return self._in_unit(self._control.low)

    @property
    @override
    def native_max_value(self) -> float:
        return self._in_unit(self._control.maximum)

    @property
    @override
    def native_step(self) -> float:
        return self._in_unit(self._control.step)

    @property
    @override
    def native_unit_of_measurement(self) -> str:
        return self._control.unit[0]

    @override
    async def async_set_native_value(self, value: float) -> None:
        self._write(round(value * self._control.unit[1], 6))


class _Select(_ControlEntity, SelectEntity):
    @property
    @override
    def options(self) -> list[str]:
        return list(self._control.options)

    @property
    @override
    def current_option(self) -> str | None:
        shown = self._control.shown
        return None if shown is None else str(shown)

    @override
    async def async_select_option(self, option: str) -> None:
        self._write(option)


class _Switch(_ControlEntity, SwitchEntity):
    @property
    @override
    def is_on(self) -> bool | None:
        shown = self._control.shown
        return None if shown is None else shown == "on"

    @override
    async def async_turn_on(self, **kwargs: Any) -> None:
        self._write("on")

    @override
    async def async_turn_off(self, **kwargs: Any) -> None:
        self._write("off")


_ENTITIES = {"number": _Number, "select": _Select, "switch": _Switch}


async def publish(host: Host, control: Control, catch_up: Callable[[], None]) -> None:
    """Add, update or remove a control's entity, as its faults require."""
    hass, domain = host.hass, control.entity_id.partition(".")[0]
    for needed in ("homeassistant", domain):
        await async_setup_component(hass, needed, {})
    component = hass.data[DATA_INSTANCES][domain]
    entity = component.get_entity(control.entity_id)
    if control.faults.get(Fault.GOES_AWAY) == "removed":
        if entity:
            await entity.async_remove()
    elif entity:
        entity.async_write_ha_state()
    else:
        await component.async_add_entities([_ENTITIES[domain](host, control, catch_up)])
