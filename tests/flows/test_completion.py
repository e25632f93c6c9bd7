"""The sensors form: what it offers, and what it fills in from the device."""

import pytest
from homeassistant.const import EntityCategory
from homeassistant.helpers import entity_registry as er

from tests.rig import Steward, send

from .registries import fake, fake_case, snapshot

INVERTER = """
    sensor battery_level 55 % class=battery
    sensor battery_health 96 %
    sensor battery_power -1200 W class=power
    sensor battery_voltage 400 V class=voltage
    sensor battery_current 3 A class=current
    sensor battery_charged_today 2 kWh class=energy
    sensor battery_charged_total 900 kWh class=energy
    sensor battery_discharged_total 800 kWh class=energy
    sensor pv_power 4000 W class=power
    sensor grid_voltage 230 V class=voltage
    sensor temperature 48 °C class=temperature
    sensor humidity 40 % class=humidity
    number battery_max_soc 100 %
"""
PACK = """
    sensor soc 55 % class=battery
    sensor charge_power 1200 W class=power
    sensor discharge_power 0 W class=power
    sensor voltage 400 V class=voltage
    sensor cell_voltage 3.3 V class=voltage
    sensor temperature 21 °C class=temperature
"""
READINGS = ("soh", "power", "voltage", "current", "temperature", "energy_charged")


async def _readings(steward):
    bank = await snapshot(steward)
    return [getattr(bank, name) for name in READINGS]


async def test_only_sensors_that_fit_are_offered(home, hass, steward):
    other = fake(hass, "unheard_of", INVERTER)
    fake(hass, "mobile_app", "sensor phone 80 % class=battery")
    form = await home.start_flow("entities")
    offered = {
        str(field): set(kind.config.get("include_entities", ()))
        for field, kind in form["data_schema"].schema.items()
    }
    assert offered["power"] == {other["battery_power"], other["pv_power"]}
    percentages = ("battery_level", "battery_health", "battery_max_soc")
    assert offered["soc"] == {other[name] for name in percentages}


@pytest.mark.parametrize(
    ("entities", "soc", "expected"),
    [
        (INVERTER, "battery_level", [96, -1200, 400, -3, None, 900]),
        (PACK, "soc", [None, -1200, 400, None, 21, None]),
    ],
    ids=["inverter", "pack"],
)
async def test_readings_are_filled_in_from_the_device_but_no_control(
    home, hass, entities, soc, expected
):
    steward = await home.add_entities(soc=fake(hass, "unheard_of", entities)[soc])
    assert await _readings(steward) == expected
    assert "soc_limit_entity" not in steward.entry.options


async def test_the_owner_can_correct_what_was_filled_in(home, hass):
    other, flows = fake(hass, "unheard_of", INVERTER), hass.config_entries.flow
    step = await send(
        flows, await home.start_flow("entities"), soc=other["battery_level"]
    )
    wrong = await send(flows, step, voltage=other["pv_power"])
    assert wrong["errors"] == {"voltage": "wrong_unit"}
    step = await send(flows, wrong, voltage=None, soh=None, charging_positive=True)
    steward = Steward(home, step["result"])
    assert await _readings(steward) == [None, 1200, None, 3, None, 900]
    assert steward.entry.options.keys() == {"chemistry", "guessed_energy"}


async def test_a_known_integration_brings_its_sign_reserve_and_limit(home, hass):
    other = fake_case(hass, "huawei_solar")
    steward = await home.add_entities(soc=other["HV21_storage_state_of_capacity"])
    assert await _readings(steward) == [None, -1200, 400, -3, None, 900]
    assert (await snapshot(steward)).cutoff_soc == 10
    limit = other["HV21_storage_charging_cutoff_capacity"]
    assert steward.entry.options["soc_limit_entity"] == limit


async def test_what_the_owner_picked_stays_with_its_sign(home, hass):
    other = fake_case(hass, "huawei_solar")
    hass.states.async_set("sensor.mine", -500, {"unit_of_measurement": "W"})
    steward = await home.add_entities(
        soc=other["HV21_storage_state_of_capacity"], power="sensor.mine"
    )
    assert (await _readings(steward))[1:4] == [-500, 400, -3]


async def test_one_module_of_a_known_battery_stays_one_module(home, hass):
    other = fake_case(hass, "solaredge_modbus_multi")
    steward = await home.add_entities(soc=other["SE10K_7E1_B2_battery_soe"])
    assert (steward.values("module_soc"), steward["power"]) == ([56], -500)


async def test_a_door_sensors_battery_is_not_on_offer(home, hass):
    door = fake(hass, "zha", "sensor door 80 % class=battery")
    pack = fake(
        hass, "ble", "sensor pack 80 % class=battery\nsensor i 3 A class=current"
    )
    for entity_id in (door["door"], pack["pack"]):
        er.async_get(hass).async_update_entity(
            entity_id, entity_category=EntityCategory.DIAGNOSTIC
        )
    picker = (await home.start_flow("entities"))["data_schema"].schema["soc"]
    assert picker.config["include_entities"] == [pack["pack"]]
