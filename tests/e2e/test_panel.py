"""The panel, in the real frontend. test_demo.py has it with history and a finding."""

import re

from playwright.async_api import expect

from tools.simulator import still_bank

from .test_card import MARKUP, PHONE, limit_becomes

# Gives the texts that stick out of their own box or out of the screen.
OVERFLOWING = """panel => {
  const parts = ".sheet, .tile, th, td, .labels span, .modes button, .tick, h1, h2";
  return [...panel.shadowRoot.querySelectorAll(parts)].filter(part =>
    part.scrollWidth > part.clientWidth + 1
      || part.getBoundingClientRect().right > document.documentElement.clientWidth
  ).map(part => part.textContent);
}"""


async def test_it_comes_and_goes_with_the_batteries_and_needs_no_reload(
    owner, serve, browse
):
    page = await browse("/profile")
    sidebar = page.locator("ha-sidebar")
    await expect(sidebar.get_by_text("Settings")).to_be_visible()
    await expect(sidebar.get_by_text("Battery Steward")).to_have_count(0)

    first = await owner.add_bank((await serve(still_bank([20, 20]))).port)
    await sidebar.get_by_role("link", name="Battery Steward").click()
    panel = page.locator("battery-steward-panel")
    await expect(panel.locator("h2").first).to_have_text("Your battery is well")

    simulator = await serve(still_bank([45, 45], limit=95))
    second = await owner.add_bank(simulator.port, name=MARKUP)
    target = (await owner.action("compute_storage_soc", second))["target_soc"]
    await panel.get_by_role("link", name=MARKUP).click()
    await expect(panel.locator(".tile").first).to_contain_text("45 %")
    await expect(panel.locator("img")).to_have_count(0)
    await page.set_viewport_size({"width": 300, "height": 740})
    await page.reload()
    await expect(panel.locator("nav [aria-current]")).to_be_in_viewport(ratio=0.9)
    await page.set_viewport_size({"width": 1280, "height": 740})
    await panel.get_by_role("button", name="Storage").click()
    await limit_becomes(simulator, target)

    # Home Assistant's frontend throws if the custom panel on screen is removed.
    await page.go_back()
    await page.go_back()
    await expect(panel).to_have_count(0)
    for entry_id in (first, second):
        await owner.request("DELETE", f"/api/config/config_entries/entry/{entry_id}")
    await expect(sidebar.get_by_text("Battery Steward")).to_have_count(0)


async def test_a_guest_reads_40_modules_on_a_phone_and_prints_them_all(
    owner, serve, browse
):
    bank = still_bank([50] * 40, voltages=[53] * 40)
    await owner.add_bank((await serve(bank, cells=True)).port)
    guest = await owner.add_user("Reader")
    page = await browse("/battery-steward", guest, locale="de-DE", **PHONE)
    panel = page.locator("battery-steward-panel")
    rows = panel.locator(".checkup tbody").filter(visible=True)

    await expect(rows).to_have_count(6)
    await expect(rows.first.locator(".cells div")).to_have_count(16)
    await expect(panel.locator("ha-menu-button ha-icon-button")).to_be_visible()
    await expect(panel.locator(".care")).to_contain_text("Beobachten")
    await expect(panel.locator(".care button")).to_have_count(0)
    assert await panel.evaluate(OVERFLOWING) == []

    await page.set_viewport_size({"width": 1000, "height": 740})
    await expect(page.locator("ha-sidebar")).to_be_visible()
    await page.emulate_media(media="print")
    await expect(page.locator("ha-sidebar")).to_be_hidden()
    await expect(rows).to_have_count(40)
    await expect(panel.locator("h2").first).to_have_css("color", "rgb(0, 0, 0)")
    printed = await panel.locator("main").inner_text()
    for text in ("keine zertifizierte", "Der schwerste Fund", "SIM-M040", bank.serial):
        assert text in printed
    assert not re.search("NaN|null|undefined", printed)
