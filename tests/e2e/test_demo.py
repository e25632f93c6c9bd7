"""scripts/demo, run as a person would."""

import asyncio
import os
import re
import signal

from playwright.async_api import expect

from tools.hass import Client
from tools.hass.browser import open_frontend
from tools.release import CHECKOUT

from .programs import run

DEMO = CHECKOUT / "scripts" / "demo"
SECTIONS = [
    "Your battery needs attention now",
    "Capacity",
    "Modules and cells",
    "What care is worth",
    "Charge limit",
]


async def test_once_prints_the_table_and_leaves_nothing_behind(tmp_path):
    environment = os.environ | {"TMPDIR": str(tmp_path)}
    output = await run(DEMO, "--once", "--port", "0", env=environment)

    assert len(re.findall(r"\d+ % +\d+ % +-?\d+ W +-?\d+ W", output)) == 4
    assert re.search(r"Parallel status: +ready", output)
    target = re.search(r"Storage target: +(\d+) %", output)[1]
    assert re.search(rf"Charge limit: +{target} %, read back", output)
    assert not list(tmp_path.iterdir())


async def test_it_opens_on_the_checkup_and_stops_on_ctrl_c(chromium, tmp_path):
    demo = await asyncio.create_subprocess_exec(
        *(DEMO, "--port", "0"),
        env=os.environ | {"TMPDIR": str(tmp_path)},
        stdout=asyncio.subprocess.PIPE,
        process_group=0,
    )
    try:
        output = await demo.stdout.readuntil(b"Ctrl-C")
        address = re.search(r"http://127\.0\.0\.1:\d+", output.decode())[0]
        async with open_frontend(Client(address), storage_state=None) as page:
            await page.goto("/")
            panel = page.locator("battery-steward-panel")
            await expect(panel.locator("h2")).to_have_text(SECTIONS)
            await expect(panel.locator(".finding")).to_contain_text("Module 3")
            bad_cell = panel.locator(".cells div", has=page.locator(".bad"))
            await expect(bad_cell).to_have_attribute("title", re.compile("Cell 7: 3"))
            months = panel.get_by_role("slider")
            latest = await months.get_attribute("aria-valuetext")
            assert re.search(r"20\d\d: 19\.\d\s±\s\d\.\d\skWh", latest)
            await months.press("PageDown")
            await expect(months).not_to_have_attribute("aria-valuetext", latest)
            await expect(panel.locator(".policies tbody")).to_have_count(3)
            pdf = await page.pdf(format="A4")
            assert len(re.findall(rb"/Type /Page\b", pdf)) == 1

            await page.goto("/dashboard-battery")
            card = page.locator("battery-steward-card")
            await expect(card.locator(".health")).to_contain_text("Module 3")
            await expect(card.locator(".worth")).to_contain_text("worth")
            flow = card.locator(".flow")
            await expect(flow).to_contain_text("Charging")
            await expect(flow).not_to_have_text(await flow.inner_text())
    finally:
        os.killpg(demo.pid, signal.SIGINT)
        await demo.communicate()

    assert demo.returncode == 0
    assert not list(tmp_path.iterdir())
