"""Devices and base entities for a bank and its modules."""

from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from typing import override

from homeassistant.core import callback
from homeassistant.exceptions import Unauthorized
from homeassistant.helpers import device_registry as dr
from homeassistant.helpers.entity import EntityDescription
from homeassistant.helpers.update_coordinator import CoordinatorEntity

from .battery.snapshot import Module
from .const import DOMAIN
from .control.care import Care
from .coordinator import StewardConfigEntry, StewardCoordinator
from .translated import translating_errors

_NUMBERED = "Module "


def identifier_of(entry: StewardConfigEntry, module_id: str | None = None) -> str:
    """Name the device of a bank or of a module. Unique ids begin with this."""
    return entry.entry_id if module_id is None else f"{entry.entry_id}_{module_id}"


def module_id_of(entry: StewardConfigEntry, device: dr.AnyDeviceEntry) -> str | None:
    """Say which module a device is, unless it is the bank."""
    prefix = identifier_of(entry, "")
    names = (name for _, name in device.identifiers if name.startswith(prefix))
    return next((name.removeprefix(prefix) for name in names), None)


class DeviceKeeper:
    """Registers the bank and its modules, and follows their names and firmware."""

    def __init__(self, coordinator: StewardCoordinator) -> None:
        self._coordinator = coordinator
        self._registered: object = None

    @callback
    def update(self) -> None:
        """Register whatever has changed."""
        coordinator = self._coordinator
        entry, nameplate = coordinator.config_entry, coordinator.source.nameplate
        modules = list(coordinator.data.modules.values()) if coordinator.data else []
        present = nameplate, [(module.id, module.name) for module in modules]
        if present == self._registered:
            return
        self._registered = present
        registry = dr.async_get(coordinator.hass)
        bank = registry.async_get_or_create(
            config_entry_id=entry.entry_id,
            identifiers={(DOMAIN, identifier_of(entry))},
            name=entry.title,
        )
        if coordinator.data:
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


class StewardEntity(CoordinatorEntity[StewardCoordinator]):
    """An entity of the bank, or of one of its modules."""

    _attr_has_entity_name = True

    def __init__(
        self,
        coordinator: StewardCoordinator,
        description: EntityDescription,
        module_id: str | None = None,
    ) -> None:
        super().__init__(coordinator)
        self.entity_description = description
        self._module_id = module_id
        identifier = identifier_of(coordinator.config_entry, module_id)
        self._attr_translation_key = description.key
        self._attr_unique_id = f"{identifier}_{description.key}"
        self._attr_device_info = dr.DeviceInfo(identifiers={(DOMAIN, identifier)})

    @property
    def module(self) -> Module | None:
        """Give the entity's module, while it answers."""
        poll = self.coordinator.data
        module = poll.modules.get(self._module_id or "") if poll else None
        return module if module and module.online else None

    @property
    @override
    def available(self) -> bool:
        return super().available and bool(self._module_id is None or self.module)


class CareEntity(StewardEntity):
    """Shows or sets what we hold ourselves, and so works while the battery sleeps."""

    @property
    @override
    def available(self) -> bool:
        return True

    @asynccontextmanager
    async def order(self, *, poll: bool = True) -> AsyncIterator[tuple[Care, float]]:
        """Give an order. It can write to the battery, so it takes an administrator."""
        context = self._context
        if context and context.user_id:
            user = await self.hass.auth.async_get_user(context.user_id)
            if user is None or not user.is_admin:
                raise Unauthorized(context=context, entity_id=self.entity_id)
        if poll:
            await self.coordinator.async_refresh()
        with translating_errors():
            async with self.coordinator.order() as order:
                yield order
