"""Devices and base entities for a bank and its modules."""

import asyncio
from collections.abc import AsyncIterator, Iterator
from contextlib import asynccontextmanager
from typing import override

from homeassistant.config_entries import ConfigEntry
from homeassistant.core import HomeAssistant, callback
from homeassistant.exceptions import Unauthorized
from homeassistant.helpers import device_registry as dr
from homeassistant.helpers.entity import EntityDescription
from homeassistant.helpers.update_coordinator import CoordinatorEntity

from .battery.snapshot import Module
from .const import DOMAIN
from .control.controller import CeilingController
from .coordinator import StewardCoordinator
from .helpers import translating_errors
from .models import RuntimeData, StewardConfigEntry

_NUMBERED = "Module "


def identifier_of(entry: ConfigEntry, module_id: str | None = None) -> str:
    """Name the device of a bank or of a module. Unique ids begin with this."""
    return entry.entry_id if module_id is None else f"{entry.entry_id}_{module_id}"


def module_id_of(entry: ConfigEntry, device: dr.AnyDeviceEntry) -> str | None:
    """Say which module a device is, unless it is the bank."""
    prefix = identifier_of(entry, "")
    names = (name for _, name in device.identifiers if name.startswith(prefix))
    return next((name.removeprefix(prefix) for name in names), None)


class DeviceRegistrar:
    """The keeper of a bank's and its modules' entries in the device registry."""

    def __init__(self, hass: HomeAssistant, entry: StewardConfigEntry) -> None:
        self._hass, self._entry = hass, entry
        self._registered: object = None

    @callback
    def update(self) -> None:
        """Register whatever has changed."""
        for _ in self._register_each():
            pass

    async def async_update(self) -> None:
        """Do the same, and let the event loop run between the modules."""
        for _ in self._register_each():
            await asyncio.sleep(0)

    def _register_each(self) -> Iterator[None]:
        entry, runtime = self._entry, self._entry.runtime_data
        nameplate = runtime.source.nameplate
        modules = list(runtime.poll.modules.values()) if runtime.poll else []
        present = nameplate, [(module.id, module.name) for module in modules]
        if present == self._registered:
            return
        self._registered = present
        registry = dr.async_get(self._hass)
        bank = registry.async_get_or_create(
            config_entry_id=entry.entry_id,
            identifiers={(DOMAIN, identifier_of(entry))},
            name=entry.title,
        )
        if runtime.poll:
            registry.async_update_device(
                bank.id,
                manufacturer=nameplate.manufacturer,
                model=nameplate.model,
                sw_version=nameplate.firmware,
                serial_number=nameplate.serial,
            )
        for module in modules:
            numbered = module.name.startswith(_NUMBERED)
            registry.async_get_or_create(
                config_entry_id=entry.entry_id,
                identifiers={(DOMAIN, identifier_of(entry, module.id))},
                translation_key="numbered_module" if numbered else "named_module",
                translation_placeholders={
                    "bank": entry.title,
                    "module": module.name.removeprefix(_NUMBERED),
                },
                manufacturer=nameplate.manufacturer,
                serial_number=module.serial,
                via_device_id=bank.id,
            )
            yield


class StewardEntity(CoordinatorEntity[StewardCoordinator]):
    """An entity of the bank, or of one of its modules."""

    _attr_has_entity_name = True

    def __init__(
        self,
        runtime: RuntimeData,
        description: EntityDescription,
        module_id: str | None = None,
    ) -> None:
        super().__init__(runtime.coordinator)
        self.runtime = runtime
        self.entity_description = description
        self._module_id = module_id
        identifier = identifier_of(runtime.coordinator.config_entry, module_id)
        self._attr_translation_key = description.key
        self._attr_unique_id = f"{identifier}_{description.key}"
        self._attr_device_info = dr.DeviceInfo(identifiers={(DOMAIN, identifier)})

    @property
    def module(self) -> Module | None:
        """Give the entity's module, while it answers."""
        poll = self.runtime.poll
        module = poll.modules.get(self._module_id or "") if poll else None
        return module if module and module.online else None

    @property
    @override
    def available(self) -> bool:
        return super().available and bool(self._module_id is None or self.module)


class CareEntity(StewardEntity):
    """An entity of our own state, which is available while the battery sleeps."""

    @property
    @override
    def available(self) -> bool:
        return True

    @asynccontextmanager
    async def command(
        self, *, poll: bool = True
    ) -> AsyncIterator[tuple[CeilingController, float]]:
        """Give the controller. It can write to the battery, so only to admins."""
        context = self._context
        if context and context.user_id:
            user = await self.hass.auth.async_get_user(context.user_id)
            if user is None or not user.is_admin:
                raise Unauthorized(context=context, entity_id=self.entity_id)
        if poll:
            await self.coordinator.async_refresh()
        with translating_errors():
            async with self.coordinator.command() as command:
                yield command
