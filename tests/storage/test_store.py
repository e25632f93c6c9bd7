"""Stored files that are damaged, or that are not ours to read."""

import pytest

JOURNAL = "battery_steward.journal"


@pytest.mark.parametrize("file", [JOURNAL, f"{JOURNAL}.copy"])
@pytest.mark.parametrize(
    "damage",
    [
        lambda data: data.clear(),
        lambda data: data.update(loans=7),
        lambda data: data.update(spent={"device": "never"}),
        lambda data: data.update(declared={"limit": "high"}),
        lambda data: data.update(loans={}, revision=0),
    ],
)
async def test_one_damaged_journal_loses_nothing(home, steward, sim, file, damage):
    await steward.set("soc_ceiling", 60)
    await home.kill()
    damage(home.storage[file]["data"])
    await home.start()
    assert home.storage[JOURNAL]["data"] == home.storage[f"{JOURNAL}.copy"]["data"]
    await steward.action("release_charge_limit")
    assert sim.bank.soc_limit == 95


async def test_a_newer_releases_journal_is_left_alone(home, steward, sim):
    await steward.set("soc_ceiling", 60)
    await home.kill()
    home.storage[JOURNAL]["version"] = 99
    await home.start()
    assert steward.entry.error_reason_translation_key == "stored_by_newer_release"
    assert (home.storage[JOURNAL]["version"], len(sim.writes)) == (99, 1)


async def test_a_bank_that_has_forgotten_its_mode_lets_go(home, steward, sim):
    await steward.set("soc_ceiling", 60)
    await home.kill()
    for key in [key for key in home.storage if steward.entry.entry_id in key]:
        del home.storage[key]
    await home.start()
    assert (steward["care_mode"], sim.bank.soc_limit) == ("observe", 95)


async def test_removing_a_bank_removes_its_files(home, steward):
    await steward.set("soc_ceiling", 60)
    await steward.poll(3)
    await home.hass.config_entries.async_remove(steward.entry.entry_id)
    ours = {k: v for k, v in home.storage.items() if k.startswith("battery_steward")}
    assert steward.entry.entry_id not in str(ours)
