"""A bank made of other integrations' sensors."""

import pytest
from homeassistant.helpers import entity_registry as er
from homeassistant.util import dt as dt_util

from tests.rig import Steward, refused, send, walk

SENSORS = {
    "soc": (40, "%"),
    "kilowatts": (1.5, "kW"),
    "fahrenheit": (68, "°F"),
    "watt_hours": (35600, "Wh"),
    "in": (300, "W"),
    "out": (0, "W"),
    "soc_a": (50, "%"),
    "soc_b": (25, "%"),
    "millivolts": (52400, "mV"),
}


@pytest.fixture(autouse=True)
def _sensors(hass):
    for name, (value, unit) in SENSORS.items():
        hass.states.async_set(f"sensor.{name}", value, {"unit_of_measurement": unit})


async def _add_two_modules(home):
    flows = home.hass.config_entries.flow
    step = await send(flows, await home.start_flow("entities"), add_modules=True)
    step = await send(
        flows,
        step,
        soc="sensor.soc_a",
        voltage="sensor.millivolts",
        rated_energy=15,
        add_another=True,
    )
    taken = await send(flows, step, name="Module 1", soc="sensor.soc_b")
    assert taken["errors"] == {"name": "name_taken"}
    step = await send(flows, taken, name="Garage", rated_energy=5)
    return Steward(home, (await send(flows, step))["result"])


async def test_units_and_signs_are_converted(home):
    steward = await home.add_entities(
        soc="sensor.soc",
        power="sensor.kilowatts",
        temperature="sensor.fahrenheit",
        energy_charged="sensor.watt_hours",
        charging_positive=True,
    )
    shown = [steward[key] for key in ("soc", "power", "temperature", "energy_charged")]
    assert shown == [40, -1500, 20, 35.6]
    assert steward.entity_ids("soh") == []
    assert steward.values("module_soc") == [40]


async def test_two_unsigned_powers_make_one(home):
    steward = await home.add_entities(
        soc="sensor.soc", charge_power="sensor.in", discharge_power="sensor.out"
    )
    assert steward["power"] == -300


@pytest.mark.parametrize(
    ("answers", "errors"),
    [
        ({}, {"soc": "soc_needed"}),
        ({"add_modules": True}, {"soc": "soc_needed"}),
        ({"soc": "sensor.kilowatts"}, {"soc": "wrong_unit"}),
        (
            {"soc": "sensor.soc", "charge_power": "sensor.in"},
            {"charge_power": "both_powers_needed"},
        ),
    ],
)
async def test_mistakes_are_named(home, answers, errors):
    form = await home.start_flow("entities")
    assert (await walk(home.hass.config_entries.flow, form, **answers))[
        "errors"
    ] == errors


async def test_the_same_sensors_are_set_up_once(home):
    await home.add_entities(soc="sensor.soc")
    form = await home.start_flow("entities")
    step = await walk(home.hass.config_entries.flow, form, soc="sensor.soc")
    assert step["reason"] == "already_configured"


async def test_modules_add_up_by_their_size(home):
    steward = await _add_two_modules(home)
    assert (steward["soc"], steward["required_energy"]) == (43.75, 10)
    assert {device.name for device in steward.devices} == {
        "Battery",
        "Battery module 1",
        "Battery Garage",
    }


async def test_reconfiguring_keeps_the_modules_that_stay(home, hass):
    steward = await _add_two_modules(home)
    flows = hass.config_entries.flow
    step = await send(flows, await steward.start_reconfiguring())
    step = await send(flows, step, soc=None, voltage=None)
    assert (await send(flows, step, soc="sensor.soc"))["type"] == "abort"
    assert steward.values("module_soc") == ["unavailable", 40]


async def test_a_renamed_sensor_is_followed(home, hass):
    registry = er.async_get(hass)
    hass.states.async_remove("sensor.soc_b")
    registry.async_get_or_create("sensor", "other", "b", suggested_object_id="soc_b")
    steward = await _add_two_modules(home)
    registry.async_update_entity("sensor.soc_b", new_entity_id="sensor.garage")
    hass.states.async_set("sensor.garage", "30")
    await hass.async_block_till_done()
    await steward.poll()
    assert steward.values("module_soc") == [50, 30]


async def test_sensors_may_start_later_and_fail(home, hass):
    steward = await home.add_entities(soc="sensor.late")
    hass.states.async_set("sensor.late", "70")
    await steward.poll()
    assert steward["soc"] == 70
    for state in ("unavailable", "nan", "full"):
        hass.states.async_set("sensor.late", state)
        await steward.poll()
        assert steward["soc"] == "unavailable"
    with refused("sensors_unavailable"):
        await steward.action("compute_storage_soc")


async def test_sensors_that_stop_reporting_can_count_as_lost(home, hass, clock):
    steward = await home.add_entities(soc="sensor.soc")
    clock.at = dt_util.utc_from_timestamp(
        hass.states.get("sensor.soc").last_reported_timestamp
    )
    await steward.options("connection", stale_after_minutes=5)
    await steward.poll(seconds=290)
    assert steward["soc"] == 40
    await steward.poll(seconds=20)
    assert steward["soc"] == "unavailable"


async def test_the_limit_is_a_number_entity_or_none(home, hass):
    without = await home.add_entities(soc="sensor.soc")
    with refused("no_charge_limit"):
        await without.action("apply_storage_soc")
    await without.options("charge_limit")
    assert without.entry.options["limit_source"] == "none"

    hass.states.async_set("number.limit", "90")
    steward = await home.add_entities(
        soc="sensor.soc_a", soc_limit_entity="number.limit"
    )
    assert steward["charge_limit"] == 90
