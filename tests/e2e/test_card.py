"""The card, in the real frontend."""

import json
import re

import pytest
from playwright.async_api import expect

from tests.runtime.test_estimation import FIXTURE as LEARNED
from tools.hass import eventually
from tools.simulator import still_bank

CARD = {"type": "custom:battery-steward-card"}
MARKUP = "<img src=x onerror=alert(1)>"
PHONE = {"viewport": {"width": 360, "height": 740}, "color_scheme": "dark"}

# Gives the texts that stick out of their own box or out of the card.
OVERFLOWING = """card => {
  const edge = card.getBoundingClientRect();
  const parts = ".labels span, .modes button, .value, .note, .facts, .tick, .chip";
  return [...card.shadowRoot.querySelectorAll(parts)].filter(part => {
    const box = part.getBoundingClientRect();
    return part.scrollWidth > part.clientWidth + 1
      || box.left < edge.left || box.right > edge.right;
  }).map(part => part.textContent);
}"""


@pytest.fixture
def show(owner, browse, request):
    """Open a dashboard that holds one card, and give the card."""

    async def open_card(config=None, **options):
        name = re.sub("[^a-z]+", " ", request.node.name)
        path = await owner.add_dashboard(name, CARD | (config or {}))
        return (await browse(path, **options)).locator("battery-steward-card")

    return open_card


async def poll(owner, entry_id):
    soc = (await owner.entity_ids(entry_id))["soc"]
    await owner.call("homeassistant.update_entity", entity_id=soc)


async def limit_becomes(simulator, limit):
    async def reached():
        return simulator.bank.soc_limit == limit

    await eventually(reached, f"the limit to become {limit}")


async def test_it_shows_the_bank_and_follows_it(owner, serve, show):
    bank = still_bank([40, 50, 60], sohs=[98, 95, 90], voltages=[53] * 3, limit=95)
    entry_id = await owner.add_bank((await serve(bank)).port)
    target = await owner.action("compute_storage_soc", entry_id)
    card = await show()

    await expect(card.locator(".hero .soc")).to_have_text("50%")
    await expect(card.locator(".labels .limit")).to_have_text("Charge limit 95 %")
    await expect(card.locator(".labels .target")).to_have_text(
        f"Recommended charge limit {target['target_soc']} % (a guess)"
    )
    await expect(card.locator(".why")).to_contain_text("Only observing")
    await expect(card.locator("tbody tr").last).to_contain_text(
        re.compile(r"90\s%\s*25\s°C\s*60\s%")
    )
    await expect(card.locator(".health")).to_have_text("Your battery is well")
    advice = card.get_by_text(re.compile("Circulating|aim |in parallel"))
    await expect(advice).to_have_count(0)
    await card.get_by_role("button", name="Details").click()
    await expect(card.locator(".verdict")).to_contain_text("Fit to run in parallel")
    await expect(card.locator(".sharing")).to_contain_text("aim ")
    await card.get_by_role("button", name="Details").click()

    bank.modules[2].connected = False
    bank.modules[2].voltage = 55.5
    await poll(owner, entry_id)
    await expect(card.locator(".verdict")).to_contain_text(
        re.compile(r"Leave out .*3\.")
    )
    await expect(card.locator(".everyday")).to_contain_text("Circulating")

    await card.locator(".hero .soc").click()
    await expect(card.page.locator("ha-more-info-info")).to_be_visible()


async def test_it_works_by_keyboard(owner, serve, show):
    simulator = await serve(still_bank(limit=95))
    entry_id = await owner.add_bank(simulator.port)
    target = (await owner.action("compute_storage_soc", entry_id))["target_soc"]
    card = await show()
    keys = card.page.keyboard

    await card.get_by_role("button", name="Observe").focus()
    for _ in range(3):
        await keys.press("Tab")
    assert simulator.writes == []
    await keys.press("Enter")
    await limit_becomes(simulator, target)
    storage = card.get_by_role("button", name="Storage", pressed=True)
    await expect(storage).to_be_focused()

    await card.get_by_role("button", name="curves").press("Space")
    ageing = card.get_by_role("slider", name="What does this charge limit save me?")
    await expect(ageing).to_have_attribute("aria-valuenow", str(target))
    await keys.press("Tab")
    await keys.press("ArrowRight")
    await expect(ageing).to_have_attribute("aria-valuenow", str(target + 1))
    await expect(ageing).to_have_attribute(
        "aria-valuetext", re.compile(rf"At {target + 1}\s% .* ages \d+\s% less")
    )
    await expect(card.get_by_role("slider", name="Resting voltage")).to_be_visible()


async def test_it_shows_what_was_learned_and_explains_each_state(
    real_hass, owner, serve, show
):
    entry_id = await owner.add_bank((await serve(still_bank([100, 100]))).port)
    await owner.command("config_entries/disable", entry_id=entry_id, disabled_by="user")
    key = f"battery_steward.{entry_id}.learning"
    stored = {"version": 1, "key": key, "data": json.loads(LEARNED.read_bytes())}
    for name in (key, f"{key}.copy"):
        (real_hass.folder / ".storage" / name).write_text(json.dumps(stored))
    card = await show()
    await expect(card.locator(".notice")).to_contain_text("disabled")
    await owner.command("config_entries/disable", entry_id=entry_id, disabled_by=None)

    # A capacity from the first release is not shown until new cycles confirm it.
    health = card.locator("tbody tr").last.get_by_role("img", name="Health")
    await expect(health).to_have_attribute(
        "title", re.compile("as the battery reports")
    )
    await card.get_by_role("button", name="curves").click()
    await expect(card.locator(".legend").last).to_contain_text("corrected")
    raw = card.locator("path.raw")
    first_modules = await raw.get_attribute("d")
    await card.get_by_role("combobox").select_option("Module 2")
    await expect(raw).not_to_have_attribute("d", first_modules)

    why = card.locator(".why")
    await card.get_by_role("button", name="Manual").click()
    await expect(why).to_contain_text("Choose a charge limit")
    await card.get_by_role("button", name="Storage").click()
    await expect(why).to_contain_text("above its charge limit")


async def test_it_fills_up_for_tonight_and_shows_a_repair(owner, serve, show):
    simulator = await serve(still_bank(limit=95))
    entry_id = await owner.add_bank(simulator.port)
    await owner.action("apply_storage_soc", entry_id, target_soc=60)
    card = await show(timezone_id=(await owner.get("/api/config"))["time_zone"])

    await card.get_by_role("button", name="Fill up for tonight").click()
    await expect(card.locator(".why")).to_contain_text(
        re.compile(r"fill up to 100\s% until .* 0?6:0\d")
    )
    assert simulator.bank.soc_limit == 100
    await card.get_by_role("button", name="Back to the usual").click()
    await limit_becomes(simulator, 60)

    simulator.bank.soc_limit = 80

    async def repair_shown():
        await poll(owner, entry_id)
        return await card.locator(".repair").count()

    await eventually(repair_shown, "the repair")
    await card.get_by_role("link", name="changed by something else").click()
    await expect(card.page).to_have_url(re.compile("/config/repairs"))


async def test_markup_in_a_name_shows_as_text(owner, serve, show):
    bank = still_bank()
    bank.modules[1].serial = MARKUP
    simulator = await serve(bank)
    simulator.units[1].values["Md"] = MARKUP
    entry_id = await owner.add_bank(simulator.port)
    card = await show()
    await card.get_by_role("button", name="curves").click()
    await expect(card.locator("h2")).to_contain_text(MARKUP)

    module = (await owner.entity_ids(entry_id))["module_soc"][0]
    entity = await owner.command("config/entity_registry/get", entity_id=module)
    await owner.command(
        "config/device_registry/update",
        device_id=entity["device_id"],
        name_by_user=MARKUP,
    )
    await expect(card.locator(".name").first).to_have_text(MARKUP)
    await expect(card.locator("option").first).to_have_text(MARKUP)
    await expect(card.locator("img")).to_have_count(0)


async def test_32_modules_fit_a_phone_in_german(owner, serve, show):
    socs = [50] * 32
    socs[20] = 12
    simulator = await serve(still_bank(socs, voltages=[53] * 32, demand=-40_000))
    simulator.advance(1)
    await owner.add_bank(simulator.port)
    card = await show(locale="de-DE", **PHONE)

    await expect(card.locator("tbody tr")).to_have_count(6)
    await expect(card.locator("tbody tr").last).to_contain_text("12 %")
    await expect(card.locator(".flow")).to_have_text(re.compile(r"Lädt mit \d+,\d\skW"))
    await card.get_by_role("button", name="Alle 32 Module").click()
    await expect(card.locator("tbody tr")).to_have_count(32)
    await card.get_by_role("button", name="Kurven").click()
    await expect(card.locator(".plot")).to_have_count(2)
    assert await card.evaluate(OVERFLOWING) == []


async def test_what_is_missing_is_left_out_and_offline_is_said(
    owner, serve, show, expected_complaints
):
    expected_complaints.append("Error fetching")
    bank = still_bank([50])
    for part in (bank, *bank.modules):
        part.reported.update(soh=None, temperature=None)
    simulator = await serve(bank, models=(802,))
    entry_id = await owner.add_bank(simulator.port)
    card = await show(**PHONE)

    await expect(card.locator(".hero .soc")).to_have_text("50%")
    await expect(card.get_by_title("Health")).to_have_count(0)
    await expect(card.locator(".verdict")).to_have_count(0)
    assert not re.search(
        "NaN|null|undefined", await card.locator("ha-card").inner_text()
    )

    await simulator.stop()
    await poll(owner, entry_id)
    await expect(card.locator(".chip")).to_have_text("Offline")
    await expect(card.get_by_role("button", name="Storage")).to_be_disabled()

    await simulator.start()
    await owner.post(f"/api/config/config_entries/entry/{entry_id}/reload")
    await expect(card.get_by_role("button", name="Storage")).to_be_enabled()

    await owner.request("DELETE", f"/api/config/config_entries/entry/{entry_id}")
    await expect(card.locator(".notice")).to_contain_text("No battery yet")


async def test_a_guest_sees_the_chosen_bank_without_controls(owner, serve, show):
    await owner.add_bank((await serve(still_bank([20, 20]))).port)
    second = await owner.add_bank((await serve(still_bank([70, 70]))).port)
    config = {"config_entry_id": second, "title": "Cellar", "show_controls": False}
    card = await show(config, user=await owner.add_user())

    await expect(card.locator("h2")).to_have_text("Cellar")
    await expect(card.locator(".hero .soc")).to_have_text("70%")
    await expect(card.locator(".care")).to_contain_text("Observe")
    await expect(card.locator(".care button")).to_have_count(0)
    await card.get_by_role("button", name="curves").click()
    await expect(card.locator(".plot")).to_have_count(2)
