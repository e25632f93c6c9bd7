"""What the panel is told besides the card's figures."""

from homeassistant.helpers import entity_registry as er
from homeassistant.helpers import issue_registry as ir

from tools.simulator import SunSpecUnit, still_bank


async def test_findings_are_in_the_viewers_language_and_cells_come_on_request(
    home, ask
):
    bank = still_bank()
    bank.modules[2].cell_offsets[7] = -0.4
    steward = await home.add(await home.serve(SunSpecUnit(bank, cells=True)))
    await steward.poll(20)

    overview = await ask("overview", language="de", cells=True)
    [finding] = overview["report"]["findings"]
    module = overview["modules"][2]
    assert (finding["module"], finding["cell"]) == (module["name"], 7)
    assert "Zelle 7" in finding["message"]
    assert module["cell_voltages"][6] == min(module["cell_voltages"]) < 3
    assert (await ask("batteries"))[0]["health"] == steward["health"] == "act"

    overview = await ask("overview", language="no such language")
    assert "cell 7" in overview["report"]["findings"][0]["message"].lower()
    assert "cell_voltages" not in overview["modules"][2]


async def test_a_battery_shows_its_own_repairs_until_they_are_ignored(
    hass, home, steward, sim, ask
):
    other = await home.add(await home.serve(SunSpecUnit(still_bank(serial="OTHER"))))
    await steward.set("care_mode", "storage")
    sim.bank.soc_limit = 85
    await steward.poll(20)

    [english] = (await ask("overview", language="en"))["repairs"]
    [german] = (await ask("overview", language="de"))["repairs"]
    assert "changed by something else" in english["title"]
    assert steward.entry.title in german["title"] != english["title"]
    assert not (await ask("overview", config_entry_id=other.entry.entry_id))["repairs"]

    issue = home.issues["overridden"]
    ir.async_ignore_issue(hass, issue.domain, issue.issue_id, True)
    assert (await ask("overview"))["repairs"] == []


async def test_a_need_is_a_guess_until_the_owner_sets_it(steward, ask):
    care = (await ask("overview"))["care"]
    assert (care["required_guessed"], care["need_guessed"]) == (True, True)

    await steward.set("required_energy", 6)
    care = (await ask("overview"))["care"]
    assert (care["required_guessed"], care["need_guessed"]) == (False, False)


async def test_a_user_is_offered_only_the_batteries_that_they_may_read(
    hass, home, steward, ask, hass_read_only_user, hass_read_only_access_token
):
    other = await home.add(await home.serve(SunSpecUnit(still_bank(serial="OTHER"))))
    entry_id, token = other.entry.entry_id, hass_read_only_access_token
    assert len(await ask("batteries", token)) == 2

    entities = er.async_entries_for_config_entry(er.async_get(hass), entry_id)
    allowed = {entity.entity_id: True for entity in entities}
    hass_read_only_user.mock_policy({"entities": {"entity_ids": allowed}})

    [listed] = await ask("batteries", token)
    assert listed["config_entry_id"] == entry_id
    assert (await ask("overview", token))["config_entry_id"] == entry_id
