"""The options, and banks that span several addresses."""

from datetime import timedelta

import pytest

from tools.simulator import SunSpecUnit, still_bank

FORMS = ("battery", "care", "charge_limit", "full_charge", "connection")


async def _second_address(home, steward, serial, socs):
    bank = still_bank(socs, serial=serial, limit=90)
    for index, module in enumerate(bank.modules):
        module.serial = f"{serial}-{index}"
    sim = await home.serve(SunSpecUnit(bank))
    return sim, await steward.options("add_address", host=sim.host, port=sim.port)


async def test_sending_each_form_unchanged_changes_no_setting(steward):
    await steward.store_options(lowest_limit=40, gate=True, rated_energy=12)
    before = steward.entry.runtime_data.options
    for form in FORMS:
        assert (await steward.options(form))["type"] == "create_entry"
    assert steward.entry.runtime_data.options == before


async def test_the_poll_interval_is_ten_seconds_unless_changed(steward):
    assert steward.entry.runtime_data.coordinator.update_interval == timedelta(
        seconds=10
    )
    await steward.options("connection", poll_interval=30)
    assert steward.entry.runtime_data.coordinator.update_interval == timedelta(
        seconds=30
    )


async def test_entered_figures_replace_the_devices_until_cleared(hass, steward):
    own = steward["usable_capacity"]
    hass.states.async_set("sensor.cellar", "50", {"unit_of_measurement": "°F"})
    await steward.options(
        "battery", rated_energy=10, cutoff_soc=10, ambient_sensor="sensor.cellar"
    )
    result = await steward.action("compute_storage_soc", required_energy=0, margin=0)
    assert (result["floor_soc"], result["temperature"]) == (10, 10)
    assert steward["usable_capacity"] == 9.5
    await steward.options("battery", rated_energy=None, ambient_sensor=None)
    assert steward["usable_capacity"] == own
    assert steward.attributes("storage_soc_target")["temperature_source"] == "device"


@pytest.mark.parametrize(
    ("answers", "errors"),
    [
        ({"lowest_limit": 80, "highest_limit": 70}, {"lowest_limit": "above_highest"}),
        ({"lift_entity": "sensor.sun"}, {"lift_entity": "threshold_needed"}),
    ],
)
async def test_contradictions_are_refused(steward, answers, errors):
    assert (await steward.options("care", **answers))["errors"] == errors


async def test_each_address_adds_its_modules_and_its_limit(home, steward, sim):
    first = steward.entity_ids("module_soc")
    second, _ = await _second_address(home, steward, "SECOND", [20, 20])
    assert steward.entity_ids("module_soc")[:4] == first
    assert steward.values("module_soc") == [48, 50, 50, 52, 20, 20]
    await steward.set("soc_ceiling", 60)
    assert (sim.bank.soc_limit, second.bank.soc_limit) == (60, 60)
    assert (await home.try_adding(second))["reason"] == "already_configured"

    await second.stop()
    await steward.poll()
    assert steward.values("module_soc") == [48, 50, 50, 52, *["unavailable"] * 2]


async def test_a_removed_address_gets_its_setting_back(home, steward, sim):
    second, _ = await _second_address(home, steward, "SECOND", [20])
    await _second_address(home, steward, "THIRD", [30])
    await steward.set("soc_ceiling", 60)
    gone = steward.entry.options["addresses"][0]["identity"]
    await steward.options("remove_address", addresses=[gone])
    await home.hass.async_block_till_done(wait_background_tasks=True)
    assert (sim.bank.soc_limit, second.bank.soc_limit) == (60, 90)
    assert steward.values("module_soc")[4:] == ["unavailable", 30]


async def test_an_address_is_added_once(steward, sim):
    step = await steward.options("add_address", host=sim.host)
    assert "already part of" in step["description_placeholders"]["reason"]


async def test_the_frontends_own_flow_takes_over_from_a_repairs(steward, hass):
    flows, entry_id = hass.config_entries.options, steward.entry.entry_id
    await flows.async_init(entry_id, context={"source": "repair"})
    steps = [(await flows.async_init(entry_id))["step_id"] for _ in range(2)]
    assert steps == ["charge_limit", "init"]
