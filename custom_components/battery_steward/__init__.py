"""Battery Steward looks after a home battery."""

import asyncio

from homeassistant.config_entries import ConfigEntry
from homeassistant.const import Platform
from homeassistant.core import HassJob, HomeAssistant
from homeassistant.exceptions import ConfigEntryError
from homeassistant.helpers import config_validation as cv
from homeassistant.helpers import device_registry as dr
from homeassistant.helpers.typing import ConfigType

from .compat import add_former_names
from .const import DOMAIN
from .control.care_state import CareMode
from .control.ceiling import is_ceiling
from .control.controller import CeilingController
from .control.journal import Journal
from .control.planner import CeilingPlanner
from .control.writer import GuardedWriter
from .coordinator import StewardCoordinator
from .entity import DeviceRegistrar, module_id_of
from .errors import StewardError
from .flows.discovery import async_start_discovery
from .frontend import async_setup_card
from .helpers import as_error
from .models import RuntimeData, StewardConfigEntry
from .runtime.advice import Advisor
from .runtime.analysis import Analysis
from .runtime.contactors import ContactorController
from .runtime.context import ContextReader
from .runtime.estimation import Estimation
from .runtime.events import EventEmitter
from .runtime.health import Health
from .runtime.history import History
from .runtime.issues import clear_issues
from .runtime.renames import async_follow_renames
from .runtime.report import Reporter
from .runtime.restores import async_get_restorer
from .runtime.worth import Worth
from .services import async_setup_services
from .sources.bank import BankSource
from .sources.forecast import SolarForecast
from .storage.ageing_table import async_load_table, async_remove_table
from .storage.bank_state import BankStore
from .storage.discharges import discharges_store
from .storage.learned import learned_store
from .storage.options import Options

CONFIG_SCHEMA = cv.config_entry_only_config_schema(DOMAIN)
PLATFORMS = (
    Platform.BINARY_SENSOR,
    Platform.BUTTON,
    Platform.NUMBER,
    Platform.SELECT,
    Platform.SENSOR,
)

add_former_names()


async def async_setup(hass: HomeAssistant, config: ConfigType) -> bool:
    """Register the actions and the card, and restore the settings of absent banks."""
    async_setup_services(hass)
    async_start_discovery(hass)
    await async_setup_card(hass)
    try:
        restorer = await async_get_restorer(hass)
    except StewardError:
        # Each entry will fail for the same reason, and show it.
        return True
    async_follow_renames(hass, restorer.journal)
    enabled = hass.config_entries.async_entries(DOMAIN, include_disabled=False)
    present = {entry.entry_id for entry in enabled}
    restorer.journal.mark_for_restore(lambda held: held.entry_id not in present)
    restorer.review()
    return True


async def async_setup_entry(hass: HomeAssistant, entry: StewardConfigEntry) -> bool:
    """Set up one bank."""
    try:
        restorer = await async_get_restorer(hass)
        try:
            runtime = await _async_create_runtime(hass, entry, restorer.journal)
        except StewardError:
            # Nobody would watch the ceiling, or open a gate.
            await restorer.async_release_bank(entry.entry_id)
            raise
    except StewardError as error:
        raise as_error(ConfigEntryError, error) from error
    coordinator = runtime.coordinator
    if _is_needed_offline(runtime):
        await coordinator.async_refresh()
    else:
        await coordinator.async_config_entry_first_refresh()
    entry.runtime_data = runtime
    # Stop events come too late: the shared link closes on them.
    entry.async_on_unload(hass.async_add_shutdown_job(HassJob(coordinator.async_stop)))
    registrar = DeviceRegistrar(hass, entry)
    await registrar.async_update()
    restorer.review()
    for listener in (
        registrar.update,
        restorer.review,
        runtime.reporter.worth.refresh_if_due,
    ):
        entry.async_on_unload(coordinator.async_add_listener(listener))
    history = runtime.analysis.history
    entry.async_on_unload(history.add_listener(coordinator.async_update_listeners))
    for platform in PLATFORMS:
        # Started together, they would all run in one long step of the event loop.
        await asyncio.sleep(0)
        await hass.config_entries.async_forward_entry_setups(entry, [platform])
    return True


async def _async_create_runtime(
    hass: HomeAssistant, entry: ConfigEntry, journal: Journal
) -> RuntimeData:
    """Load what is stored, and put the parts together. This asks no device anything."""
    options = Options.of(entry.options)
    store = BankStore(hass, entry.entry_id)
    await store.load(options.ambient_sensor)
    table = await async_load_table(hass, entry.entry_id, options.chemistry)
    source = BankSource(hass, entry, options)
    entry.async_on_unload(source.links.close)
    await source.open(store.data.rosters)
    estimation = Estimation(hass, entry, options.chemistry)
    await estimation.load()
    advisor = Advisor(hass, entry, options)
    history = History(hass, entry, options.chemistry)
    await history.load()
    health = Health(options.chemistry, estimation, history, store.data.care)
    analysis = Analysis(
        store.data.energy, estimation, advisor, history, health, options.poll_interval
    )

    writer = GuardedWriter(journal, entry.entry_id, entry.title, options.write_budget)
    in_use = source.ceiling_devices
    writer.mark_for_restore(lambda held: is_ceiling(held) and held.device not in in_use)
    rules = options.care_rules(polling=not entry.pref_disable_polling)
    planner = CeilingPlanner(store.data.care, rules, table)
    care = CeilingController(writer, planner, EventEmitter(hass, entry).fire)
    context = ContextReader(
        hass, options, estimation, history, SolarForecast(hass, entry)
    )
    coordinator = StewardCoordinator(
        hass, entry, options, source, store, analysis, context, care
    )
    contactors = ContactorController(
        hass, entry, options, source, writer, advisor, coordinator
    )
    worth = Worth(hass, entry, planner, history, options.replacement_price)
    reporter = Reporter(hass, entry, health, history, worth)
    return RuntimeData(
        coordinator, options, source, store, analysis, care, contactors, reporter
    )


def _is_needed_offline(runtime: RuntimeData) -> bool:
    """Say whether the owner must be able to release or change care without data."""
    return bool(
        runtime.care.writer.overrides
        or runtime.care.state.mode is not CareMode.OBSERVE
        # Other integrations' sensors may simply not have started yet.
        or not runtime.source.over_modbus
    )


async def async_unload_entry(hass: HomeAssistant, entry: StewardConfigEntry) -> bool:
    """Open any gate, and unload the bank."""
    await entry.runtime_data.coordinator.async_stop()
    (await async_get_restorer(hass)).review()
    clear_issues(hass, entry.entry_id)
    return await hass.config_entries.async_unload_platforms(entry, PLATFORMS)


async def async_remove_entry(hass: HomeAssistant, entry: ConfigEntry) -> None:
    """Restore the owner's settings, and delete all but unfinished restores."""
    restorer = await async_get_restorer(hass)
    await restorer.async_release_bank(entry.entry_id)
    restorer.journal.records.log.pop(entry.entry_id, None)
    await restorer.journal.try_to_save()
    clear_issues(hass, entry.entry_id)
    await BankStore(hass, entry.entry_id).remove()
    await async_remove_table(hass, entry.entry_id)
    await learned_store(hass, entry.entry_id).remove()
    await discharges_store(hass, entry.entry_id).remove()


async def async_remove_config_entry_device(
    hass: HomeAssistant, entry: StewardConfigEntry, device: dr.DeviceEntry
) -> bool:
    """Let the owner delete a module that has left the bank."""
    module_id = module_id_of(entry, device)
    if not module_id or entry not in hass.config_entries.async_loaded_entries(DOMAIN):
        return False
    return entry.runtime_data.coordinator.remove_module(module_id)
