"""From nothing to a battery that is looked after, with mouse and keyboard alone."""

from playwright.async_api import expect

from tools.simulator import still_bank

from .test_card import limit_becomes


async def add_the_battery(page, simulator):
    await page.get_by_role("button", name="Add integration").click()
    brands = page.locator("dialog-add-integration")
    await brands.get_by_role("textbox").fill("Battery Steward")
    await brands.get_by_role("button", name="Battery Steward").click()

    flow = page.locator("dialog-data-entry-flow")
    await flow.get_by_role("button", name="Modbus").click()
    await flow.get_by_role("textbox", name="Host").fill(simulator.host)
    await flow.get_by_role("spinbutton", name="Port").fill(str(simulator.port))
    await flow.get_by_role("button", name="Submit").click()
    await flow.get_by_role("textbox", name="Name").fill("Cellar")
    await flow.get_by_role("button", name="Submit").click()
    await flow.get_by_role("button", name="finish").click()
    await page.wait_for_url("**/integration/battery_steward*")


async def add_the_card(page):
    await page.get_by_role("button", name="Edit dashboard").click()
    await page.get_by_role("button", name="Add card").click()
    await page.get_by_role("tab", name="By card").click()
    picker = page.locator("hui-card-picker")
    await picker.get_by_role("textbox").first.fill("steward")
    await expect(picker.get_by_text("Community cards")).to_have_count(0)
    await expect(picker.locator("battery-steward-card h2")).to_have_text("Cellar")
    await (
        picker.locator(".card", has_text="Battery Steward").locator(".overlay").click()
    )

    editor = page.locator("hui-dialog-edit-card")
    await editor.get_by_role("textbox", name="Title").fill("Downstairs")
    await expect(editor.locator("battery-steward-card h2")).to_have_text("Downstairs")
    await editor.get_by_role("button", name="Storage").click()
    await editor.get_by_role("button", name="Save").click()
    await expect(editor.locator("battery-steward-card")).to_have_count(0)
    await page.get_by_role("button", name="Done").click()


async def test_an_owner_adds_the_battery_and_the_card_and_sets_a_mode(
    owner, serve, browse
):
    simulator = await serve(still_bank(limit=95))
    dashboard = await owner.add_dashboard("First use")
    page = await browse("/config/integrations/dashboard")

    await add_the_battery(page, simulator)
    # The frontend looks for new cards only when a page loads.
    await page.goto(dashboard)
    await add_the_card(page)
    card = page.locator("battery-steward-card")
    await expect(card.locator("h2")).to_have_text("Downstairs")
    await expect(page.locator("hui-card-edit-mode")).to_have_count(0)
    assert simulator.writes == []

    target = int((await card.locator(".labels .target b").inner_text()).split()[0])
    await card.get_by_role("button", name="Storage").click()
    await limit_becomes(simulator, target)
    await expect(card.locator(".why")).to_contain_text(f"Charging stops at {target} %")

    await card.get_by_role("button", name="Observe").click()
    await limit_becomes(simulator, 95)
    await expect(card.locator(".labels .limit")).to_have_text("Charge limit 95 %")
