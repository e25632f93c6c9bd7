"""Discovery flows for the batteries that are not set up yet."""

from collections.abc import Iterable
from functools import partial
from hashlib import sha256

from homeassistant.config_entries import (
    SIGNAL_CONFIG_ENTRY_CHANGED,
    SOURCE_INTEGRATION_DISCOVERY,
    ConfigEntry,
    ConfigEntryChange,
    ConfigEntryState,
)
from homeassistant.core import HomeAssistant, callback
from homeassistant.helpers import discovery_flow
from homeassistant.helpers import entity_registry as er
from homeassistant.helpers.dispatcher import async_dispatcher_connect
from homeassistant.helpers.start import async_at_started

from ..const import DOMAIN
from ..sources.energy_preferences import PREFERENCES_CHANGED
from ..sources.recognition.batteries import KnownBattery
from ..sources.recognition.candidates import async_candidates
from ..sources.recognition.table import async_load_table
from ..sources.states import number_in


def key_of(hass: HomeAssistant, battery: KnownBattery) -> str:
    """Give a battery's unique id, which survives a rename and hides its serial."""
    entity = er.async_get(hass).async_get(battery.soc_entity)
    text = f"{entity.platform} {entity.unique_id}" if entity else battery.soc_entity
    return sha256(text.encode()).hexdigest()[:16]


def shows_charge(hass: HomeAssistant, battery: KnownBattery) -> bool:
    """Tell a battery from a hybrid inverter that has none, whose SOC stays at 0."""
    return battery.row is None or number_in(hass.states.get(battery.soc_entity)) != 0


@callback
def async_offer(hass: HomeAssistant, batteries: Iterable[KnownBattery]) -> None:
    """Show batteries as discovered. One that is shown or ignored is not shown again."""
    for battery in filter(partial(shows_charge, hass), batteries):
        discovery_flow.async_create_flow(
            hass,
            DOMAIN,
            {"source": SOURCE_INTEGRATION_DISCOVERY},
            {"key": key_of(hass, battery)},
        )


async def _async_scan(hass: HomeAssistant) -> None:
    """Offer the candidates, and withdraw the offers of those that are none now."""
    candidates = await async_candidates(hass)
    keys: set[str | None] = {key_of(hass, battery) for battery in candidates}
    # A flow whose entry exists is about to finish, and aborting it would fail it.
    keys.update(entry.unique_id for entry in hass.config_entries.async_entries(DOMAIN))
    flows = hass.config_entries.flow
    for flow in flows.async_progress_by_handler(
        DOMAIN, match_context={"source": SOURCE_INTEGRATION_DISCOVERY}
    ):
        if flow["context"].get("unique_id") not in keys:
            flows.async_abort(flow["flow_id"])
    async_offer(hass, candidates)


@callback
def async_start_discovery(hass: HomeAssistant) -> None:
    """Scan once Home Assistant has started, and when entries or preferences change."""

    async def start(hass: HomeAssistant) -> None:
        domains = {DOMAIN}.union(*(row.domains for row in await async_load_table(hass)))

        @callback
        def on_change(change: ConfigEntryChange, entry: ConfigEntry) -> None:
            # An entry of ours that was just deleted is not offered again at once.
            gone = change is ConfigEntryChange.REMOVED and entry.domain != DOMAIN
            if entry.domain in domains and (
                gone or entry.state is ConfigEntryState.LOADED
            ):
                hass.async_create_task(_async_scan(hass))

        async_dispatcher_connect(hass, SIGNAL_CONFIG_ENTRY_CHANGED, on_change)
        async_dispatcher_connect(hass, PREFERENCES_CHANGED, partial(_async_scan, hass))
        await _async_scan(hass)

    async_at_started(hass, start)
