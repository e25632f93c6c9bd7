"""How the card's files reach the browser."""

import re
from urllib.parse import urljoin

from homeassistant.components.frontend import DATA_EXTRA_MODULE_URL
from homeassistant.setup import async_setup_component

from custom_components.battery_steward.frontend import CARD_FILES


async def test_a_bank_works_with_no_frontend(hass, steward):
    assert {"frontend", "http"}.isdisjoint(hass.config.components)
    assert steward["care_status"] == "observing"


async def test_a_later_frontend_gets_the_card_and_all_it_imports(
    hass, steward, hass_client_no_auth
):
    assert await async_setup_component(hass, "frontend", {})
    await hass.async_block_till_done()
    browser = await hass_client_no_auth()

    waiting, served = set(hass.data[DATA_EXTRA_MODULE_URL].urls), set()
    while waiting:
        served.add(url := waiting.pop())
        response = await browser.get(url)
        assert response.content_type == "text/javascript", url
        imports = re.findall(r'(?:from |import\()"(.+?)"', await response.text())
        waiting |= {urljoin(url, name) for name in imports} - served

    names = {url.rpartition("/")[2] for url in served}
    assert names == {file.name for file in CARD_FILES.iterdir()}
