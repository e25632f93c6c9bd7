"""What the card is told."""

import json

import pytest
from homeassistant.config_entries import ConfigEntryDisabler
from homeassistant.helpers import device_registry as dr
from homeassistant.helpers import entity_registry as er
from homeassistant.setup import async_setup_component

from tests.runtime.test_estimation import FIXTURE as LEARNED
from tests.runtime.test_estimation import add as add_optimistic_bank
from tests.runtime.test_estimation import go_to, restart_with
from tools.simulator import SunSpecUnit, still_bank


def column(overview, key):
    return [module.get(key) for module in overview["modules"]]


async def test_the_overview_agrees_with_the_entities(steward, sim, ask):
    await steward.set("care_mode", "storage")
    sim.bank.demand = 2000
    await steward.poll()
    overview = await ask("overview")

    assert overview["online"]
    assert overview["can_control"]
    assert overview["entities"]["care_mode"] == steward.entity_id("care_mode")
    for key in ("soc", "soh", "power", "temperature", "usable_capacity"):
        assert overview["bank"][key] == pytest.approx(steward[key], abs=0.1)
    care = overview["care"]
    assert (care["mode"], care["status"]) == ("storage", "holding")
    assert care["floor"] <= care["target"] == care["limit"] == sim.bank.soc_limit
    assert overview["parallel"] == {"status": "ready", "cause": None}
    assert column(overview, "entity_id") == steward.entity_ids("module_soc")
    assert column(overview, "soh") == [98, 96, 94, 92]
    targets = steward.values("module_balancing_target")
    assert column(overview, "target_power") == pytest.approx(targets, abs=1)


async def test_a_module_that_may_not_join_is_over_its_allowance(steward, sim, ask):
    sim.bank.modules[3].connected = False
    sim.bank.modules[3].voltage = 55.5
    await steward.poll()
    overview = await ask("overview")

    assert overview["parallel"] == {"status": "partial", "cause": "voltage_difference"}
    assert column(overview, "excluded") == [False, False, False, True]
    last = overview["modules"][3]
    assert last["isolated"]
    assert last["circulating"] > last["allowance"] > 0


async def test_what_a_battery_does_not_give_is_unknown(home, ask):
    bank = still_bank([50])
    for part in (bank, *bank.modules):
        part.reported.update(soh=None, temperature=None)
    await home.add(await home.serve(SunSpecUnit(bank, models=(802,))))
    overview = await ask("overview")

    assert overview["bank"]["soh"] is overview["bank"]["temperature"] is None
    assert column(overview, "soh") == column(overview, "target_power") == [None]


async def test_one_sensor_with_no_rating_has_no_target_and_no_curves(hass, home, ask):
    hass.states.async_set("sensor.level", "40", {"unit_of_measurement": "%"})
    steward = await home.add_entities(soc="sensor.level")
    await home.unload_all()
    home.storage.clear()
    await steward.store_options(rated_energy=None, guessed_energy=None)
    overview = await ask("overview")

    assert overview["bank"]["soc"] == 40
    assert overview["parallel"] is None
    assert "target" not in overview["care"]
    assert await ask("curves") == {"ageing": None, "ocv": None}


async def test_a_module_without_an_soc_shows_our_estimate(steward, sim, ask):
    sim.bank.modules[0].reported["soc"] = None
    await steward.poll(2)
    overview = await ask("overview")

    assert column(overview, "soc_estimated") == [True, None, None, None]
    # At rest on LFP's plateau, and with no SOC to start from, it is a rough one.
    assert overview["modules"][0]["soc"] == pytest.approx(48, abs=20)


async def test_a_silent_module_has_no_values(steward, sim, ask):
    readings = ("soc", "voltage", "current", "cell_voltage", "max_cell_voltage")
    sim.bank.modules[1].reported.update(dict.fromkeys(readings))
    await steward.poll(2)
    overview = await ask("overview")

    assert column(overview, "online") == [True, False, True, True]
    assert column(overview, "soh") == [98, None, 94, 92]


async def test_a_confirmed_estimate_comes_before_a_bms_that_claims_full_health(
    home, ask
):
    sim, steward = await add_optimistic_bank(home, socs=(100, 100))
    await restart_with(steward, json.loads(LEARNED.read_bytes()))
    await go_to(steward, sim.bank, 40)
    overview = await ask("overview")

    assert column(overview, "soh") == [100, 100]
    assert all(30 < least < 75 for least in column(overview, "soh_at_least"))
    assert 30 < overview["bank"]["soh_at_least"] < 75

    for soc in (100, 3) * 3 + (100,):
        await go_to(steward, sim.bank, soc)
    overview = await ask("overview")

    assert column(overview, "soh") == pytest.approx([90, 75], abs=3)
    assert column(overview, "soh_estimated") == [True, True]
    assert column(overview, "soh_at_least") == [None, None]
    assert overview["bank"]["soh_estimated"]
    ocv = (await ask("curves"))["ocv"]
    assert min(len(ocv["raw"]), len(ocv["corrected"])) > 50


async def test_the_owners_names_count_and_disabled_entities_do_not(hass, steward, ask):
    entities, devices = er.async_get(hass), dr.async_get(hass)
    module_soc = steward.entity_ids("module_soc")[0]
    for entity_id, name in ((steward.entity_id("soc"), "Cellar"), (module_soc, "Top")):
        device_id = entities.async_get(entity_id).device_id
        devices.async_update_device(device_id, name_by_user=name)
        entities.async_update_entity(
            entity_id, disabled_by=er.RegistryEntryDisabler.USER
        )
    overview = await ask("overview")

    assert overview["name"] == "Cellar"
    assert column(overview, "name_by_user") == ["Top", None, None, None]
    assert "soc" not in overview["entities"]
    assert overview["modules"][0]["entity_id"] not in (None, module_soc)


async def test_offline_it_keeps_the_last_values_or_says_why_it_has_none(
    hass, steward, sim, ask
):
    await sim.stop()
    await steward.poll()
    overview = await ask("overview")
    assert not overview["online"]
    assert overview["bank"]["soc"] == pytest.approx(50, abs=0.1)

    await steward.reload()
    assert (await ask("overview"))["state"] == "waiting"
    await hass.config_entries.async_set_disabled_by(
        steward.entry.entry_id, ConfigEntryDisabler.USER
    )
    assert (await ask("overview"))["state"] == "disabled"
    assert await ask("curves") == {"ageing": None, "ocv": None}


async def test_a_bank_that_starts_asleep_has_its_ageing_curve(home, steward, sim, ask):
    await steward.set("care_mode", "storage")
    await sim.stop()
    await home.restart()

    assert (await ask("overview"))["state"] == "waiting"
    curves = await ask("curves")
    assert curves["ageing"]
    assert curves["ocv"] is None


async def test_the_ageing_curve_is_the_one_that_the_target_rests_on(steward, ask):
    ageing = (await ask("curves"))["ageing"]
    care = (await ask("overview"))["care"]
    rates = dict(ageing["points"])

    assert ageing["temperature"] == 25
    assert list(rates) == list(range(101))
    bearable = rates[care["floor"]] + 0.01
    assert rates[care["target"]] <= bearable < rates[care["target"] + 1]


async def test_one_modules_ocv_curve_is_sent_at_a_time(steward, ask):
    ids = column(await ask("overview"), "id")
    ocv = (await ask("curves", module=ids[2]))["ocv"]

    assert (ocv["module"], ocv["modules"]) == (ids[2], ids)
    assert (ocv["source"], ocv["raw"], ocv["corrected"]) == ("built_in", None, None)
    assert dict(ocv["in_use"])[50] == pytest.approx(3.3, abs=0.02)
    assert (await ask("curves", module="gone"))["ocv"]["module"] == ids[0]


@pytest.mark.parametrize("command", ["overview", "curves"])
async def test_a_battery_that_is_not_there_is_an_error(hass, home, sim, ask, command):
    await async_setup_component(hass, "battery_steward", {})
    assert await ask(command) == "no_battery"
    await home.add(sim)
    assert await ask(command, config_entry_id="gone") == "not_found"
    assert await ask(command, config_entry_id=5) == "invalid_format"


async def test_the_default_battery_is_the_first_that_is_enabled(
    hass, home, steward, ask
):
    bank = still_bank([70, 70], serial="SECOND")
    second = await home.add(await home.serve(SunSpecUnit(bank)))
    assert len((await ask("overview"))["modules"]) == 4
    chosen = await ask("overview", config_entry_id=second.entry.entry_id)
    assert chosen["bank"]["soc"] == 70

    await hass.config_entries.async_set_disabled_by(
        steward.entry.entry_id, ConfigEntryDisabler.USER
    )
    assert await ask("overview") == chosen


async def test_a_user_sees_no_more_than_the_entities_allow(
    hass, steward, ask, hass_read_only_user, hass_read_only_access_token
):
    token = hass_read_only_access_token
    assert (await ask("overview", token))["can_control"] is False

    def allow(**entities):
        hass_read_only_user.mock_policy({"entities": entities})

    allow(entity_ids={steward.entity_id("soc"): True})
    assert await ask("overview", token) == "unauthorized"
    assert await ask("curves", token) == "unauthorized"
    allow(entity_ids=dict.fromkeys(er.async_get(hass).entities, True))
    assert (await ask("overview", token))["online"]
