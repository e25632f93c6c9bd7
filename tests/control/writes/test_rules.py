"""The rules for writing, on a SunSpec bank whose owner has set a limit of 95."""

import json

import pytest
from homeassistant.config_entries import ConfigEntryDisabler
from homeassistant.exceptions import ServiceValidationError

from tests.rig import refused

DAY = 86400


async def test_set_up_and_observing_write_nothing(home, steward, sim):
    await steward.action("compute_storage_soc")
    await steward.set("required_energy", 3)
    await steward.poll(5, DAY)
    await steward.action("release_charge_limit")
    await home.restart()
    await home.hass.config_entries.async_remove(steward.entry.entry_id)
    assert sim.writes == []


async def test_a_computed_target_is_written_and_reported(steward, sim):
    computed = await steward.action("compute_storage_soc", required_energy=6)
    applied = await steward.action("apply_storage_soc", required_energy=6)
    limit = computed["target_soc"]
    assert applied == computed | {
        "applied_limit": limit,
        "mechanism": "soc_limit",
        "confirmed": True,
    }
    assert sim.bank.soc_limit == steward["charge_limit"] == limit
    assert (steward["care_mode"], steward["care_status"]) == ("manual", "holding")


async def test_the_owners_setting_is_on_disk_before_the_first_write(home, steward, sim):
    seen = []
    sim.before_write = lambda _: seen.append(json.dumps(home.storage))
    await steward.set("soc_ceiling", 60)
    assert '"owner": 95' in seen[0]


async def _release(home, steward):
    response = await steward.action("release_charge_limit")
    assert response["restored"] == [
        {"limit": "soc", "value": 95, "changed_by_others": False}
    ]


async def _observe(home, steward):
    await steward.set("care_mode", "observe")


async def _disable(home, steward):
    await home.hass.config_entries.async_set_disabled_by(
        steward.entry.entry_id, ConfigEntryDisabler.USER
    )


async def _remove(home, steward):
    await home.hass.config_entries.async_remove(steward.entry.entry_id)


async def _choose_no_limit(home, steward):
    await steward.options("charge_limit", limit_source="none")


WAYS_BACK = (_release, _observe, _disable, _remove, _choose_no_limit)


@pytest.mark.parametrize("crash", [False, True])
@pytest.mark.parametrize("let_go", WAYS_BACK)
async def test_the_owners_setting_comes_back(home, steward, sim, let_go, crash):
    await steward.set("soc_ceiling", 70)
    await steward.set("soc_ceiling", 60)
    if crash:
        await home.restart(kill=True)
    assert sim.bank.soc_limit == 60
    await let_go(home, steward)
    await home.hass.async_block_till_done(wait_background_tasks=True)
    assert sim.bank.soc_limit == 95
    assert "restore_owed" not in home.issues


async def test_an_soc_limit_stays_over_a_restart_without_a_write(home, steward, sim):
    await steward.set("soc_ceiling", 60)
    await home.restart()
    await steward.poll(3)
    assert (len(sim.writes), steward["care_status"]) == (1, "holding")


async def test_a_change_by_somebody_else_stands(home, steward, sim):
    await steward.set("care_mode", "storage")
    await steward.poll()
    sim.bank.soc_limit = 85
    await steward.poll(3)
    assert (steward["care_mode"], steward["care_status"]) == ("observe", "overridden")
    assert home.issues["overridden"].translation_placeholders["actual"] == "85"
    await home.repair("overridden")
    await steward.action("release_charge_limit")
    assert (sim.bank.soc_limit, len(sim.writes)) == (85, 1)
    assert (steward["care_status"], home.issues) == ("observing", {})


async def test_the_owner_going_back_to_their_own_value_is_a_change(steward, sim):
    await steward.set("soc_ceiling", 60)
    await steward.poll(seconds=3600)
    sim.bank.soc_limit = 95
    await steward.poll(2)
    assert (steward["care_status"], len(sim.writes)) == ("overridden", 1)


async def test_a_change_that_no_poll_has_seen_stands_at_release(steward, sim):
    await steward.set("soc_ceiling", 60)
    sim.bank.soc_limit = 85
    response = await steward.action("release_charge_limit")
    assert response["restored"][0]["changed_by_others"]
    assert sim.bank.soc_limit == 85


async def test_after_a_change_a_new_command_takes_it_for_the_owners(steward, sim):
    await steward.set("soc_ceiling", 60)
    sim.bank.soc_limit = 85
    await steward.set("soc_ceiling", 70)
    assert sim.bank.soc_limit == 70
    await steward.action("release_charge_limit")
    assert sim.bank.soc_limit == 85


async def test_a_value_that_blocks_charging_is_saved_only_by_asking(home, steward, sim):
    sim.bank.soc_limit = 0
    with refused("owner_value_needed"):
        await steward.set("care_mode", "storage")
    assert (sim.writes, steward["care_status"]) == ([], "owner_value_needed")
    for careless in (None, 0, 950):
        assert (await home.repair("owner_value_needed", value=careless))["errors"]
    assert sim.writes == []
    await home.repair("owner_value_needed", value=90)
    assert sim.bank.soc_limit == steward["storage_soc_target"]
    await steward.action("release_charge_limit")
    assert (sim.bank.soc_limit, home.issues) == (90, {})


@pytest.mark.parametrize(
    ("fields", "key"),
    [
        ({"target_soc": 39}, "outside_own_limits"),
        ({"target_soc": 91}, "outside_own_limits"),
        ({"target_soc": 101}, "field_out_of_range"),
        ({"soh": 0}, "field_out_of_range"),
        ({"required_energy": -1}, "field_out_of_range"),
    ],
)
async def test_a_value_out_of_range_writes_nothing(steward, sim, fields, key):
    await steward.options("care", lowest_limit=40, highest_limit=90)
    with refused(key, ServiceValidationError):
        await steward.action("apply_storage_soc", **fields)
    assert (sim.writes, steward["care_mode"]) == ([], "observe")


async def test_narrowing_the_limits_moves_a_held_ceiling(steward, sim):
    await steward.set("soc_ceiling", 90)
    await steward.options("care", highest_limit=80)
    assert sim.bank.soc_limit == 80


async def test_nothing_is_written_to_a_device_that_is_offline(steward, sim):
    await sim.stop()
    with refused("cannot_connect"):
        await steward.action("apply_storage_soc", target_soc=60)
    with refused("cannot_connect"):
        await steward.set("soc_ceiling", 60)
    await sim.start()
    await steward.poll(2)
    assert (sim.writes, steward["care_mode"]) == ([], "observe")


async def test_nothing_is_written_on_implausible_data(steward, sim):
    for battery in (sim.bank, *sim.bank.modules):
        battery.reported["soc"] = 250
    with refused("no_fresh_data"):
        await steward.action("apply_storage_soc", target_soc=60)
    await steward.set("care_mode", "storage")
    assert (sim.writes, steward["care_status"]) == ([], "no_data")


async def test_nothing_is_written_to_another_device(home, steward, sim):
    await steward.set("soc_ceiling", 60)
    sim.bank.serial = "SOMEBODY-ELSES"
    with refused("other_device"):
        await steward.action("apply_storage_soc", target_soc=70)
    with refused("restore_owed"):
        await steward.action("release_charge_limit")
    await steward.poll(12)
    assert len(sim.writes) == 1
    assert home.issues.keys() == {"other_device", "restore_owed"}


async def test_equal_values_are_not_written(steward, sim):
    await steward.set("soc_ceiling", 95)
    await steward.action("release_charge_limit")
    assert sim.writes == []
    for _ in range(3):
        await steward.set("soc_ceiling", 60)
    assert len(sim.writes) == 1


async def test_the_budget_survives_a_restart_and_spares_the_restore(home, steward, sim):
    for target in range(50, 62):
        await steward.set("soc_ceiling", target)
    await home.restart(kill=True)
    with refused("budget_spent"):
        await steward.set("soc_ceiling", 80)
    assert (len(sim.writes), steward["soc_ceiling"]) == (12, 61)
    await steward.action("release_charge_limit")
    assert sim.bank.soc_limit == 95

    with refused("budget_spent"):
        await steward.set("care_mode", "storage")
    assert steward["care_status"] == "budget_spent"
    assert "budget_spent" in home.issues
    await steward.poll(seconds=DAY)
    assert (steward["care_status"], home.issues) == ("holding", {})


@pytest.mark.parametrize("way", ["put the clock back", "add the battery again"])
async def test_the_budget_cannot_be_got_round(home, steward, sim, way):
    await steward.options("connection", write_budget=1)
    await steward.set("soc_ceiling", 60)
    if way == "put the clock back":
        home.clock.advance(-3 * DAY)
    else:
        await _remove(home, steward)
        steward = await home.add(sim, {"write_budget": 1})
    with refused("budget_spent"):
        await steward.set("soc_ceiling", 70)


async def test_a_ceiling_below_the_soc_touches_only_the_limit(steward, sim):
    sim.bank.soc = 90
    await steward.set("soc_ceiling", 50)
    await steward.poll(20, 600)
    await steward.action("release_charge_limit")
    assert {w.address for w in sim.writes} == {sim.units[1].address(802, "SocRsvMax")}
    assert sim.bank.soc == pytest.approx(90, abs=0.5)


async def test_a_full_disk_stops_a_write_but_no_restore(home, steward, sim, disk):
    disk.full = True
    with refused("journal_unwritable"):
        await steward.set("soc_ceiling", 60)
    assert sim.writes == []
    disk.full = False
    await steward.set("soc_ceiling", 60)
    disk.full = True
    with refused("journal_unwritable"):
        await steward.set("soc_ceiling", 70)
    await steward.action("release_charge_limit")
    assert sim.bank.soc_limit == 95


async def test_a_full_disk_is_tried_seldom_and_used_again(home, steward, sim, disk):
    disk.full = True
    with refused("journal_unwritable"):
        await steward.set("care_mode", "storage")
    await steward.poll(20)
    assert "journal_unwritable" in home.issues
    assert disk.refusals < 10
    disk.full = False
    await steward.poll(20)
    assert (sim.bank.soc_limit, home.issues) == (steward["storage_soc_target"], {})
