"""The care mode."""

from typing import override

from homeassistant.components.select import SelectEntity, SelectEntityDescription
from homeassistant.core import HomeAssistant
from homeassistant.helpers.entity_platform import AddConfigEntryEntitiesCallback

from .control.care_state import CareMode
from .entity import CareEntity
from .models import StewardConfigEntry

PARALLEL_UPDATES = 1

_CARE_MODE = SelectEntityDescription(
    key="care_mode", options=[mode.value for mode in CareMode]
)


async def async_setup_entry(
    hass: HomeAssistant,
    entry: StewardConfigEntry,
    async_add_entities: AddConfigEntryEntitiesCallback,
) -> None:
    """Add the bank's care mode."""
    async_add_entities([CareModeSelect(entry.runtime_data, _CARE_MODE)])


class CareModeSelect(CareEntity, SelectEntity):
    """The choice of how the ceiling is decided."""

    @property
    @override
    def current_option(self) -> str:
        return self.runtime.care.state.mode.value

    @override
    async def async_select_option(self, option: str) -> None:
        mode = CareMode(option)
        async with self.command(poll=mode is not CareMode.OBSERVE) as (care, now):
            await care.set_mode(mode, now)
