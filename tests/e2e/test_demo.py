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


async def test_once_prints_the_table_and_leaves_nothing_behind(tmp_path):
    environment = os.environ | {"TMPDIR": str(tmp_path)}
    output = await run(DEMO, "--once", "--port", "0", env=environment)

    assert len(re.findall(r"\d+ % +\d+ % +-?\d+ W +-?\d+ W", output)) == 4
    assert re.search(r"Parallel status: +ready", output)
    target = re.search(r"Storage target: +(\d+) %", output)[1]
    assert re.search(rf"Charge limit: +{target} %, read back", output)
    assert not list(tmp_path.iterdir())


async def test_it_opens_on_a_living_card_and_stops_on_ctrl_c(chromium, tmp_path):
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
            flow = page.locator("battery-steward-card .flow")
            await expect(flow).to_contain_text("Charging")
            await expect(flow).not_to_have_text(await flow.inner_text())
    finally:
        os.killpg(demo.pid, signal.SIGINT)
        await demo.communicate()

    assert demo.returncode == 0
    assert not list(tmp_path.iterdir())
