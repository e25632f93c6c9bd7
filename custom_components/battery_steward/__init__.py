"""Battery Steward looks after a home battery."""

from homeassistant.config_entries import ConfigEntry
from homeassistant.const import Platform
from homeassistant.core import HassJob, HomeAssistant
from homeassistant.exceptions import ConfigEntryError
from homeassistant.helpers import config_validation as cv
from homeassistant.helpers import device_registry as dr
from homeassistant.helpers.typing import ConfigType

from . import learning
from .const import DOMAIN
from .control.care_state import CareMode
from .coordinator import StewardConfigEntry, StewardCoordinator
from .entity import DeviceKeeper, module_id_of
from .errors import StewardError
from .frontend import async_setup_card
from .imported_table import async_load_table, async_remove_table
from .issues import clear_issues
from .memory import Memory
from .renames import async_follow_renames
from .restorer import Restorer, async_get_restorer
from .services import async_setup_services
from .settings import Settings
from .translated import as_error

CONFIG_SCHEMA = cv.config_entry_only_config_schema(DOMAIN)
PLATFORMS = (
    Platform.BINARY_SENSOR,
    Platform.BUTTON,
    Platform.NUMBER,
    Platform.SELECT,
    Platform.SENSOR,
)


async def async_setup(hass: HomeAssistant, config: ConfigType) -> bool:
    """Register the actions and the card, and see to the debts of absent banks."""
    async_setup_services(hass)
    await async_setup_card(hass)
    try:
        restorer = await async_get_restorer(hass)
    except StewardError:
        # Each entry will fail for the same reason, and show it.
        return True
    async_follow_renames(hass, restorer.journal)
    enabled = hass.config_entries.async_entries(DOMAIN, include_disabled=False)
    present = {entry.entry_id for entry in enabled}
    restorer.journal.owe(lambda loan: loan.entry_id not in present)
    restorer.review()
    return True


async def async_setup_entry(hass: HomeAssistant, entry: StewardConfigEntry) -> bool:
    """Set up one bank."""
    try:
        restorer = await async_get_restorer(hass)
        coordinator = await _async_open(hass, entry, restorer)
    except StewardError as error:
        raise as_error(ConfigEntryError, error) from error
    if _is_needed_offline(coordinator):
        await coordinator.async_refresh()
    else:
        await coordinator.async_config_entry_first_refresh()
    entry.runtime_data = coordinator
    # Stop events come too late: the shared link closes on them.
    entry.async_on_unload(hass.async_add_shutdown_job(HassJob(coordinator.async_stop)))
    for follow in (DeviceKeeper(coordinator).update, restorer.review):
        follow()
        entry.async_on_unload(coordinator.async_add_listener(follow))
    await hass.config_entries.async_forward_entry_setups(entry, PLATFORMS)
    return True


async def _async_open(
    hass: HomeAssistant, entry: StewardConfigEntry, restorer: Restorer
) -> StewardCoordinator:
    settings = Settings.of(entry.options)
    try:
        memory = Memory(hass, entry.entry_id)
        await memory.load(settings.ambient_sensor)
        table = await async_load_table(hass, entry.entry_id, settings.chemistry)
        coordinator = StewardCoordinator(hass, entry, restorer.journal, memory, table)
        entry.async_on_unload(coordinator.source.links.close)
        await coordinator.async_open()
    except StewardError:
        # Nobody would watch the ceiling, or open a gate.
        await restorer.async_release_bank(entry.entry_id)
        raise
    return coordinator


def _is_needed_offline(coordinator: StewardCoordinator) -> bool:
    """Say whether the owner must be able to release or change care without data."""
    return bool(
        coordinator.door.loans
        or coordinator.care.state.mode is not CareMode.OBSERVE
        # Other integrations' sensors may simply not have started yet.
        or not coordinator.source.over_modbus
    )


async def async_unload_entry(hass: HomeAssistant, entry: StewardConfigEntry) -> bool:
    """Open any gate, and let go of the bank."""
    await entry.runtime_data.async_stop()
    (await async_get_restorer(hass)).review()
    clear_issues(hass, entry.entry_id)
    return await hass.config_entries.async_unload_platforms(entry, PLATFORMS)


async def async_remove_entry(hass: HomeAssistant, entry: ConfigEntry) -> None:
    """Give the owner's settings back, and forget all but what is still owed."""
    restorer = await async_get_restorer(hass)
    await restorer.async_release_bank(entry.entry_id)
    restorer.journal.records.log.pop(entry.entry_id, None)
    await restorer.journal.try_to_save()
    clear_issues(hass, entry.entry_id)
    await Memory(hass, entry.entry_id).remove()
    await async_remove_table(hass, entry.entry_id)
    await learning.remove(hass, entry.entry_id)


async def async_remove_config_entry_device(
    hass: HomeAssistant, entry: StewardConfigEntry, device: dr.DeviceEntry
) -> bool:
    """Let the owner delete a module that has left the bank."""
    module_id = module_id_of(entry, device)
    loaded = entry in hass.config_entries.async_loaded_entries(DOMAIN)
    return bool(module_id and loaded and entry.runtime_data.forget_module(module_id))
