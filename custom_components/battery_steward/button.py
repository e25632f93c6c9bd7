"""The button that starts a full charge."""

from typing import override

from homeassistant.components.button import ButtonEntity, ButtonEntityDescription
from homeassistant.core import HomeAssistant
from homeassistant.helpers.entity_platform import AddConfigEntryEntitiesCallback

from .entity import CareEntity
from .models import StewardConfigEntry

PARALLEL_UPDATES = 1

_FULL_CHARGE = ButtonEntityDescription(key="full_charge")


async def async_setup_entry(
    hass: HomeAssistant,
    entry: StewardConfigEntry,
    async_add_entities: AddConfigEntryEntitiesCallback,
) -> None:
    """Add the bank's button."""
    async_add_entities([FullChargeButton(entry.runtime_data, _FULL_CHARGE)])


class FullChargeButton(CareEntity, ButtonEntity):
    """A button that lifts the ceiling until every module has been full for a while."""

    @override
    async def async_press(self) -> None:
        async with self.command() as (care, now):
            await care.start_full_charge(now)
