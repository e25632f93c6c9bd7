"""The step `found`: which batteries it offers, and what its one form sets up."""

import pytest
from homeassistant.components.energy.data import async_get_manager
from homeassistant.config_entries import ConfigEntryDisabler, ConfigEntryState
from homeassistant.helpers import entity_registry as er
from pytest_homeassistant_custom_component.common import (
    MockConfigEntry,
    async_mock_service,
)

from tests.rig import DOMAIN, send, walk
from tools.peers.fronius import running_fronius
from tools.peers.solaredge import SolarEdge

from .registries import (
    CASES,
    add_found,
    discoveries,
    fake,
    fake_case,
    menu,
    set_energy_batteries,
    snapshot,
)

UNKNOWN_INVERTER = """
    sensor level 55 % class=battery
    sensor flow 1.2 kW class=power
    sensor from_sun 700 kWh class=energy
    sensor from_grid 200 kWh class=energy
    sensor out 800 kWh class=energy
    number max_soc 100 %
    number charge_limit 5000 W
"""
PHONE = "sensor phone_battery_level 80 % class=battery"
CAR = """
    sensor vin1_battery_soc 80 % class=battery
    sensor vin1_battery_power 7 kW class=power
    sensor vin1_odometer 12000 km class=distance
"""


async def _offered(hass):
    return "found" in (await menu(hass))["menu_options"]


def _e3dc(hass, serial):
    return fake(hass, "e3dc", CASES["e3dc"]["entities"].replace("S10-1", serial))


async def test_phones_cars_and_unknown_devices_are_no_candidates(home, hass):
    phone, car = fake(hass, "mobile_app", PHONE), fake(hass, "mqtt", CAR)
    fake(hass, "unheard_of", UNKNOWN_INVERTER)
    fake(hass, "tesla_fleet", "sensor 5YJ3-charge_state_battery_level 80 %")
    assert not await _offered(hass)
    await set_energy_batteries(
        hass,
        {"stat_soc": phone["phone_battery_level"]},
        {"stat_soc": car["vin1_battery_soc"]},
        {"stat_soc": "cloud:level", "stat_energy_to": "cloud:in"},
        {"stat_soc": "sensor.deleted"},
    )
    assert not await _offered(hass)


async def test_a_disabled_integration_or_another_makers_plugin_is_none(home, hass):
    _e3dc(hass, "A").entry.disabled_by = ConfigEntryDisabler.USER
    fake_case(hass, "solax_modbus", plugin="growatt")
    assert not await _offered(hass)


@pytest.mark.parametrize("names_the_soc", [True, False])
async def test_the_energy_dashboard_gives_sign_size_and_meters_but_no_control(
    home, hass, names_the_soc
):
    other = fake(hass, "unheard_of", UNKNOWN_INVERTER)
    source = {
        "name": "Cellar",
        "capacity": 13.5,
        "power_config": {"stat_rate_inverted": other["flow"]},
        "stat_energy_from_solar": other["from_sun"],
        "stat_energy_from_grid": other["from_grid"],
        "stat_energy_from": other["out"],
    }
    await set_energy_batteries(
        hass, source | ({"stat_soc": other["level"]} if names_the_soc else {})
    )
    steward = await add_found(home)
    shown = [steward[k] for k in ("soc", "power", "energy_charged", "usable_capacity")]
    assert (steward.entry.title, shown) == ("Cellar", [55, -1200, 900, 13.5])
    assert steward.entry.options == {"chemistry": "lfp", "rated_energy": 13.5}
    assert not await _offered(hass)


@pytest.mark.parametrize(
    ("key", "power"), [("stat_rate", -1200), ("stat_rate_inverted", 1200)]
)
@pytest.mark.parametrize(
    ("name", "sensor"),
    [("tesla_fleet", "1689-battery_power"), ("e3dc", "S10-1_battery_power")],
)
async def test_the_owners_sign_settles_or_overrules_the_tables(
    home, hass, name, sensor, key, power
):
    other = fake_case(hass, name)
    await set_energy_batteries(hass, {"power_config": {key: other[sensor]}})
    assert (await add_found(home))["power"] == power
    assert not await _offered(hass)


async def test_a_rescaled_soc_in_the_energy_dashboard_is_not_used(home, hass):
    other = fake_case(hass, "modbus Sungrow")
    await set_energy_batteries(hass, {"stat_soc": other["sg_battery_level"]})
    assert (await add_found(home))["soc"] == 55
    assert not await _offered(hass)


async def test_our_own_sensors_in_the_energy_dashboard_are_no_candidate(steward, hass):
    await set_energy_batteries(hass, {"stat_soc": steward.entity_id("soc")})
    assert not await _offered(hass)


async def test_a_battery_that_was_added_by_hand_is_no_candidate(home, hass, sim):
    await home.add_entities(soc=_e3dc(hass, "A")["A_battery_soc"])
    _e3dc(hass, sim.bank.serial)
    fake_case(hass, "fronius", host=f"http://{sim.host}/")
    fake_case(hass, "huawei_solar", host=sim.host, port=sim.port + 1)
    await home.add(sim)
    assert (await menu(hass))["description_placeholders"] == {"name": "Huawei battery"}


async def test_the_gate_is_off_until_the_owner_who_was_told_its_effects_agrees(
    home, hass
):
    calls = [
        async_mock_service(hass, *action)
        for action in (("number", "set_value"), ("select", "select_option"))
    ]
    other = fake_case(hass, "solaredge_modbus", type="serial")
    form = await home.start_flow("found")
    assert form["data_schema"]({})["gate"] is False
    assert "remote control" in form["description_placeholders"]["gate"]
    steward = await add_found(home, gate=True)
    await steward.poll(3)
    options = steward.entry.options
    assert (options["gate"], options["gate_entity"]) == (
        True,
        other["7E1_charge_limit"],
    )
    assert calls == [[], []]


@pytest.mark.parametrize("enable", [True, False])
async def test_disabled_entities_are_enabled_only_if_the_owner_agrees(
    home, hass, enable
):
    other, registry = fake_case(hass, "marstek_modbus"), er.async_get(hass)
    form = await home.start_flow("found")
    assert "charging_cutoff_capacity" in form["description_placeholders"]["disabled"]
    assert registry.async_get(other["01J_max_charge_power"]).disabled
    steward = await add_found(home, enable_entities=enable)
    assert registry.async_get(other["01J_max_charge_power"]).disabled != enable
    assert registry.async_get(other["01J_charge_to_soc"]).disabled
    assert ("soc_limit_entity" in steward.entry.options) == enable


async def test_a_reading_that_the_owner_has_disabled_stays_so(home, hass):
    entity_id = _e3dc(hass, "A")["A_full_charge_energy"]
    er.async_get(hass).async_update_entity(
        entity_id, disabled_by=er.RegistryEntryDisabler.USER
    )
    assert (
        "enable_entities" not in (await home.start_flow("found"))["data_schema"].schema
    )


async def test_a_gate_that_could_not_be_undone_or_lacks_a_mode_is_not_offered(
    home, hass
):
    fake_case(hass, "victron").set("100_settings_ess_maxchargecurrent", -1)
    switch = fake_case(hass, "fronius")["123-modbus-battery_charge_power_limit_enabled"]
    er.async_get(hass).async_remove(switch)
    for _ in range(2):
        assert "gate_entity" not in (await add_found(home)).entry.options


async def test_what_two_batteries_of_one_entry_share_is_left_out(home, hass):
    fronius = fake_case(hass, "fronius")
    fronius.add("fronius", "sensor P031-state_of_charge 70 % on=net/second")
    fronius.reload()
    stewards = [await add_found(home), await add_found(home)]
    assert [s["soc"] for s in stewards] == [55, 70]
    assert [s.entry.title for s in stewards] == ["Fronius battery", "Fronius battery 2"]
    for steward in stewards:
        assert (await snapshot(steward)).power is None
        assert "gate_entity" not in steward.entry.options


async def test_packs_go_to_the_device_that_they_are_reached_through(home, hass):
    zendure = fake_case(hass, "zendure_ha")
    zendure.add("zendure_ha", "sensor y1 70 % tk=electric_level on=hub")
    for pack, soc in (("q1", 69), ("q2", 71)):
        zendure.add("zendure_ha", f"sensor {pack} {soc} % tk=soc_level on=hub/{pack}")
    zendure.reload()
    stewards = [await add_found(home), await add_found(home)]
    assert [s.values("module_soc") for s in stewards] == [[69, 71], [55]]


async def test_our_profile_reads_over_the_other_integrations_link(home, hass):
    sim = await home.serve(SolarEdge(soc=70))
    fake_case(
        hass, "solaredge_modbus", type="tcp", host="LocalHost", port=sim.port, unit_id=1
    )
    form = await home.start_flow("found")
    assert list(form["data_schema"].schema) == ["name", "chemistry", "gate"]
    assert "remote control" in form["description_placeholders"]["gate"]
    steward = await add_found(home, gate=True)
    data = steward.entry.data
    assert (data["profile"], data["host"], steward["soc"]) == (
        "solaredge",
        "LocalHost",
        70,
    )
    assert (steward.entry.options, sim.writes) == (
        {"chemistry": "lfp", "gate": True},
        [],
    )
    assert not await _offered(hass)


@pytest.mark.parametrize("host", ["LocalHost", "http://LocalHost:8080/"])
async def test_fronius_is_read_by_its_sensors_and_paused_over_its_link(
    home, hass, host
):
    async with running_fronius() as inverter:
        fake_case(hass, "fronius", host=host, modbus_port=inverter.modbus.port)
        steward = await add_found(home, gate=True)
        assert steward.entry.options["limit_device"]["host"] == "localhost"
        assert (steward["temperature"], inverter.modbus.writes) == (21, [])
        await steward.action("apply_storage_soc", target_soc=50)
        assert inverter.charge_limit == (0, True)
        assert not await _offered(hass)
        await hass.config_entries.async_remove(steward.entry.entry_id)
        assert inverter.charge_limit == (100, False)


@pytest.mark.parametrize("silent", [False, True])
async def test_the_sensors_are_used_if_the_link_does_not_answer(home, hass, silent):
    sim = await home.serve({9: SolarEdge(soc=70)})
    if not silent:
        await sim.stop()
    fake_case(hass, "solaredge_modbus", host=sim.host, port=sim.port, unit_id=1)
    assert (await add_found(home))["soc"] == 55


async def test_further_batteries_are_discovered_once_and_can_be_ignored(home, hass):
    others = [_e3dc(hass, serial) for serial in "ABC"]
    await add_found(home)
    flows = hass.config_entries.flow
    second, third = await discoveries(hass)
    assert second["context"]["title_placeholders"] == {"name": "E3/DC battery 2"}
    ignore = {"unique_id": third["context"]["unique_id"], "title": "C"}
    await flows.async_init(DOMAIN, context={"source": "ignore"}, data=ignore)
    step = await walk(flows, await flows.async_configure(second["flow_id"]))
    assert step["data"]["sensors"]["soc"] == others[1]["B_battery_soc"]
    assert await discoveries(hass) == []
    # Ignoring hides the discovery, but the owner can still ask for it.
    assert (await add_found(home))["soc"] == 55


async def test_a_battery_that_comes_later_is_discovered_until_it_is_added(
    home, hass, steward
):
    other = _e3dc(hass, "A")
    other.entry.mock_state(hass, ConfigEntryState.LOADED)
    assert len(await discoveries(hass)) == 1
    await home.add_entities(soc=other["A_battery_soc"])
    assert await discoveries(hass) == []
    other.entry.mock_state(hass, ConfigEntryState.NOT_LOADED)


async def test_an_inverter_without_a_battery_comes_last_and_is_not_discovered(
    home, hass
):
    _e3dc(hass, "A").set("A_battery_soc", 0)
    _e3dc(hass, "B")
    assert (await add_found(home))["soc"] == 55
    assert await discoveries(hass) == []
    assert await _offered(hass)


async def test_batteries_without_a_device_are_named_after_their_sensors(home, hass):
    names = {"a": "Cellar battery level", "b": "garage SOC", "c": "State of charge"}
    for key, name in names.items():
        hass.states.async_set(f"sensor.{key}", 50, {"friendly_name": name})
    await set_energy_batteries(hass, *({"stat_soc": f"sensor.{key}"} for key in names))
    titles = [(await add_found(home)).entry.title for _ in names]
    assert titles == ["Cellar battery", "Garage battery", "Battery"]


async def test_a_battery_that_is_put_into_the_energy_dashboard_is_discovered(
    steward, hass
):
    other = fake(hass, "unheard_of", UNKNOWN_INVERTER)
    assert await discoveries(hass) == []
    source = {"type": "battery", "stat_soc": other["level"]}
    await (await async_get_manager(hass)).async_update({"energy_sources": [source]})
    assert len(await discoveries(hass)) == 1


async def test_a_discovery_goes_with_its_integration(home, hass):
    others = [_e3dc(hass, serial) for serial in "AB"]
    await add_found(home)
    assert len(await discoveries(hass)) == 1
    await hass.config_entries.async_remove(others[1].entry.entry_id)
    assert await discoveries(hass) == []


async def test_two_open_forms_give_one_entry(home, hass):
    _e3dc(hass, "A")
    late = await menu(hass)
    await add_found(home)
    step = await hass.config_entries.flow.async_configure(
        late["flow_id"], {"next_step_id": "found"}
    )
    assert step["reason"] == "already_configured"


async def test_a_damaged_entry_does_not_block_the_menu(home, hass):
    MockConfigEntry(domain=DOMAIN, data={"port": "none"}).add_to_hass(hass)
    _e3dc(hass, "A")
    assert await _offered(hass)


async def test_a_name_stays_text(home, hass):
    other = _e3dc(hass, "A")
    await set_energy_batteries(
        hass, {"stat_soc": other["A_battery_soc"], "name": "<b>[x](y)"}
    )
    assert not {*"<["} & {*(await menu(hass))["description_placeholders"]["name"]}


@pytest.mark.parametrize("name", ["sofar", "solaredge_modbus_multi", "solarman"])
async def test_reconfiguring_keeps_what_the_forms_have_no_field_for(home, hass, name):
    fake_case(hass, name)
    steward = await add_found(home)
    before, flows = dict(steward.entry.data), hass.config_entries.flow
    step = await steward.start_reconfiguring()
    while step["type"] == "form":
        step = await send(flows, step)
    assert (step["reason"], steward.entry.data) == ("reconfigure_successful", before)
