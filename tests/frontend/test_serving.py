"""How the card and the panel reach the browser."""

import re
from urllib.parse import urljoin

from homeassistant.components import frontend
from homeassistant.config_entries import ConfigEntryDisabler
from homeassistant.setup import async_setup_component

from custom_components.battery_steward.frontend import CARD_FILES, PANEL_FILES
from tools.simulator import SunSpecUnit, still_bank


def panel(hass):
    return hass.data[frontend.DATA_PANELS].get("battery-steward")


async def test_a_bank_works_with_no_frontend(hass, steward):
    assert {"frontend", "http"}.isdisjoint(hass.config.components)
    assert steward["care_status"] == "observing"


async def test_a_later_frontend_gets_card_and_panel_and_all_they_import(
    hass, steward, hass_client_no_auth
):
    assert await async_setup_component(hass, "frontend", {})
    await hass.async_block_till_done()
    browser = await hass_client_no_auth()

    waiting, served = set(hass.data[frontend.DATA_EXTRA_MODULE_URL].urls), set()
    waiting.add(panel(hass).config["_panel_custom"]["module_url"])
    while waiting:
        served.add(url := waiting.pop())
        response = await browser.get(url)
        assert response.content_type == "text/javascript", url
        imports = re.findall(r'(?:from |import\()"(.+?)"', await response.text())
        waiting |= {urljoin(url, name) for name in imports} - served

    files = [*CARD_FILES.iterdir(), *PANEL_FILES.iterdir()]
    assert {tuple(url.split("/")[-2:]) for url in served} == {
        file.parts[-2:] for file in files
    }


async def test_the_panel_stays_until_the_last_battery_goes(hass, home, steward, sim):
    assert await async_setup_component(hass, "frontend", {})
    other = await home.add(await home.serve(SunSpecUnit(still_bank(serial="OTHER"))))
    entries, entry_id = hass.config_entries, steward.entry.entry_id

    async def shown_after(change):
        await change
        await hass.async_block_till_done()
        return panel(hass) is not None

    assert not panel(hass).require_admin
    assert await shown_after(entries.async_remove(other.entry.entry_id))
    disable = entries.async_set_disabled_by
    assert not await shown_after(disable(entry_id, ConfigEntryDisabler.USER))
    await sim.stop()
    assert await shown_after(disable(entry_id, None))
    assert not await shown_after(entries.async_remove(entry_id))


async def test_a_dashboard_at_the_panels_address_is_left_alone(hass, home, sim, caplog):
    assert await async_setup_component(hass, "frontend", {})
    frontend.async_register_built_in_panel(
        hass, "lovelace", frontend_url_path="battery-steward"
    )
    steward = await home.add(sim)
    await hass.config_entries.async_remove(steward.entry.entry_id)
    await hass.async_block_till_done()

    assert panel(hass).component_name == "lovelace"
    assert "There is no panel" in caplog.text
