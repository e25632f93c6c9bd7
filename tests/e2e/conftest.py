"""One real Home Assistant, shared by these tests. Each test brings its own battery."""

import asyncio
import shutil
from contextlib import AsyncExitStack
from itertools import count
from pathlib import Path

import pytest
import pytest_socket
from playwright.async_api import expect

from tools.hass import Instance
from tools.hass.browser import find_browser, open_frontend
from tools.hass.client import DOMAIN
from tools.simulator import Simulator, SunSpecUnit

from .programs import need

HELPER = Path(__file__).with_name("compile_statistics")
# The card picker shows Home Assistant's own picture cards with these.
SAMPLES = "https://demo.home-assistant.io/stub_config/"

_serials = count(1)
expect.set_options(timeout=60_000)


def pytest_collection_modifyitems(items):
    for item in items:
        if item.path.is_relative_to(Path(__file__).parent):
            item.add_marker(pytest.mark.timeout(600))


@pytest.fixture(scope="package")
def shared_instance(tmp_path_factory):
    pytest_socket.enable_socket()
    folder = tmp_path_factory.mktemp("hass")
    instance = Instance(folder, configuration={"energy": {}, HELPER.name: {}})
    shutil.copytree(HELPER, folder / "custom_components" / HELPER.name)
    asyncio.run(instance.start(), loop_factory=asyncio.SelectorEventLoop)
    yield instance
    instance.kill()


@pytest.fixture
def expected_complaints():
    """Parts of the warnings that a test means to cause."""
    return []


@pytest.fixture
async def real_hass(shared_instance, expected_complaints):
    """Fail the test if the integration caused any other warning or error."""
    if not shared_instance.running:
        await shared_instance.start()
    before = len(shared_instance.complaints())
    yield shared_instance
    assert [
        complaint
        for complaint in shared_instance.complaints()[before:]
        if not any(part in complaint for part in expected_complaints)
    ] == []


@pytest.fixture
def owner(real_hass):
    return real_hass.owner


@pytest.fixture
async def serve(owner):
    """Serve a bank. Every entry is removed afterwards, while its battery still runs."""
    async with AsyncExitStack() as stack:

        async def start(bank, **unit_options):
            # Home Assistant remembers removed devices, and what they were renamed to.
            bank.serial = f"BANK-{next(_serials)}"
            unit = SunSpecUnit(bank, **unit_options)
            return await stack.enter_async_context(Simulator(unit))

        yield start
        for entry in await owner.command("config_entries/get", domain=DOMAIN):
            path = f"/api/config/config_entries/entry/{entry['entry_id']}"
            await owner.request("DELETE", path)


@pytest.fixture
def chromium():
    need("chromium", find_browser())


@pytest.fixture
async def browse(chromium, owner, serve):
    """Open a page. A console error, or a request to elsewhere, fails the test."""
    errors = []

    def on_console(message):
        # Other integrations' logos are on the internet.
        if message.type == "error" and "/api/brands/" not in message.location["url"]:
            errors.append(message.text)

    def on_request(request):
        if not request.url.startswith((owner.url, "data:", "blob:", SAMPLES)):
            errors.append(request.url)

    async with AsyncExitStack() as stack:

        async def open_page(path, user=owner, **options):
            page = await stack.enter_async_context(open_frontend(user, **options))
            page.on("console", on_console)
            page.on("request", on_request)
            page.on("pageerror", lambda error: errors.append(error.stack or error))
            await page.route(f"{SAMPLES}*", lambda route: route.fulfill())
            await page.goto(path)
            return page

        yield open_page
        assert errors == []
