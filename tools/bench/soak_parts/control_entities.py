"""The entities of another integration, through which a `Control` is reached."""

import asyncio
import logging
from collections.abc import Callable
from typing import Any, override

from homeassistant.components.number import NumberEntity
from homeassistant.components.select import SelectEntity
from homeassistant.components.switch import SwitchEntity
from homeassistant.helpers.entity_component import DATA_INSTANCES
from homeassistant.helpers.update_coordinator import (
    CoordinatorEntity,
    DataUpdateCoordinator,
)
from homeassistant.setup import async_setup_component

from .controls import Control, Fault, Value
from .host import Host

_LOGGER = logging.getLogger(__name__)


class _ControlEntity(CoordinatorEntity[DataUpdateCoordinator[None]]):
    """An entity that reads its device at intervals, and through a real coordinator."""

    def __init__(
        self, host: Host, control: Control, catch_up: Callable[[], None]
    ) -> None:
        super().__init__(
            DataUpdateCoordinator(
                host.hass,
                _LOGGER,
                config_entry=None,
                name=control.name,
                update_method=self._read_on_request,
            )
        )
        self.entity_id = self._attr_unique_id = control.entity_id
        self._host, self._control, self._catch_up = host, control, catch_up
        self._timer: asyncio.TimerHandle | None = None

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
        await self.coordinator.async_shutdown()
        if self._timer:
            self._timer.cancel()

    async def _read_on_request(self) -> None:
        if self._control.habits.reads_on_request:
            self._control.read_on_request_at = self.hass.loop.time()
            self._read()

    def _read(self) -> None:
        self._catch_up()
        self._control.read()
        if self._timer:
            self._timer.cancel()
        seconds = self._control.habits.reads_every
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


class _Throttled(_ControlEntity):
    """An entity with an update of its own, so that no caller gets past the pause."""

    @override
    async def async_update(self) -> None:
        await self.coordinator.async_request_refresh()


_ENTITIES = {"number": _Number, "select": _Select, "switch": _Switch}
_THROTTLED = {
    domain: type(kind.__name__, (_Throttled, kind), {})
    for domain, kind in _ENTITIES.items()
}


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
        kinds = _THROTTLED if control.habits.throttles else _ENTITIES
        await component.async_add_entities([kinds[domain](host, control, catch_up)])
