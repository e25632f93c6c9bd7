"""Which of the recorder's batteries are a bank's past."""

from dataclasses import replace

import pytest
from pytest_homeassistant_custom_component.common import MockConfigEntry

from custom_components.battery_steward.battery.units import DAY, HOUR
from tests.flows.registries import add_found, fake, fake_case
from tests.rig import DOMAIN
from tools.hass.history import energy_sources

from .past import ABOUT_KWH, KWH, read

BATTERY = ("soc", "charged", "discharged")


def _days(history):
    known = [h for h in history.hours if h.soc is not None and h.discharged is not None]
    return round(len(known) / 24)


async def _sunsynk(past, serial, hours):
    """Add an integration that the table knows, with its statistics."""
    other = fake(
        past.hass,
        "sunsynk",
        f"""
        sensor {serial}_battery_state_of_charge 50 %
        sensor {serial}_battery_power 0 W
        sensor {serial}_battery_charge_total 900 kWh
        sensor {serial}_battery_discharge_total 800 kWh
        """,
    )
    soc, _, charged, discharged = other.entity_ids.values()
    await past.record_as(hours, soc=soc, charged=charged, discharged=discharged)
    return other


async def test_two_integrations_of_one_battery_make_one_past(past, home, sim):
    hours = past.hours(days=10)
    past.register("former", serial=sim.bank.serial)
    await past.record(hours[:120], "former", only=BATTERY)
    await past.prefer(energy_sources("former")[0])
    await _sunsynk(past, sim.bank.serial, hours[120:])
    steward = await home.add(sim)
    assert (_days(await read(steward)), steward["measured_capacity"]) == (10, ABOUT_KWH)


async def test_two_unequal_towers_at_our_address_are_added_up(past, home, sim):
    for name in ("large", "small"):
        past.register(name, host=sim.host, port=sim.port)
    await past.prefer(
        await past.battery("large", kwh=14), await past.battery("small", kwh=5)
    )
    steward = await home.add(sim)
    await read(steward)
    assert steward["measured_capacity"] == ABOUT_KWH
    await past.record_ours(steward, past.hours()[-48:])
    history = await read(steward, HOUR)
    assert (_days(history), steward["measured_capacity"]) == (5, ABOUT_KWH)


async def test_our_own_hours_tell_the_bank_from_its_twin(past, home, sim):
    await past.prefer(await past.battery("left", kwh=17), await past.battery("right"))
    steward = await home.add(sim)
    assert (await read(steward)).capacity is None
    await past.record_ours(steward, past.hours()[-30:])
    history = await read(steward, HOUR)
    assert (_days(history), steward["measured_capacity"]) == (5, ABOUT_KWH)


async def test_the_past_stays_when_the_dashboard_gets_our_own_sensors(past, home, sim):
    hours = past.hours()
    await _sunsynk(past, sim.bank.serial, hours)
    await past.record(hours, only=("solar", "import", "export"))
    steward = await home.add(sim)
    await past.record_ours(steward, hours[-6:])
    ours = {
        "type": "battery",
        "stat_soc": steward.entity_id("soc"),
        "stat_energy_to": steward.entity_id("energy_charged"),
        "stat_energy_from": steward.entity_id("energy_discharged"),
    }
    await past.prefer(ours, *energy_sources("inverter")[1:])
    history = await read(steward, HOUR)
    assert steward["measured_capacity"] == ABOUT_KWH
    loads = [hour.load for hour in history.hours[1:]]
    assert loads == pytest.approx([hour.load for hour in hours[1:]], abs=1e-6)


async def test_a_battery_that_another_entry_reads_is_not_this_banks(past, home, sim):
    await past.prefer(await past.battery())
    await home.add_entities(soc="sensor.inverter_soc")
    assert (await read(await home.add(sim))).capacity is None


async def test_a_damaged_entry_costs_no_other_its_past(past, home, sim):
    await past.prefer(await past.battery())
    steward = await home.add(sim)
    await read(steward)
    MockConfigEntry(domain=DOMAIN, data={"port": "none"}).add_to_hass(home.hass)
    await steward.reload()
    await read(steward)
    assert steward["measured_capacity"] == ABOUT_KWH


async def test_a_lone_charge_level_takes_the_dashboards_only_meters(past, home):
    source = await past.battery()
    await past.prefer({**source, "stat_soc": None})
    steward = await home.add_entities(soc="sensor.inverter_soc")
    await read(steward)
    assert steward["measured_capacity"] == ABOUT_KWH


async def test_the_true_charge_level_replaces_a_rescaled_one(past, home, hass, sim):
    other, hours = fake_case(hass, "modbus Sungrow"), past.hours()
    meters = {
        "charged": other["sg_total_battery_charge"],
        "discharged": other["sg_total_battery_discharge"],
    }
    await past.record_as(hours, soc=other["sg_battery_level_nom"], **meters)
    halved = [replace(h, soc=h.soc / 2, soc_min=None, soc_max=None) for h in hours]
    await past.record_as(halved, soc=other["sg_battery_level"])
    other.set("sg_battery_level_nom", 50)
    await past.prefer(
        {
            "type": "battery",
            "stat_soc": other["sg_battery_level"],
            "stat_energy_to": meters["charged"],
            "stat_energy_from": meters["discharged"],
        }
    )
    steward = await home.add(sim)
    await read(steward)
    assert steward["measured_capacity"] == ABOUT_KWH


async def test_a_bank_of_modules_has_the_past_of_all_of_them(past, home, hass):
    other = fake_case(hass, "solaredge_modbus_multi")
    for module in ("B1", "B2"):
        await past.record_as(
            past.hours(KWH / 2),
            soc=other[f"SE10K_7E1_{module}_battery_soe"],
            charged=other[f"SE10K_7E1_{module}_energy_import"],
            discharged=other[f"SE10K_7E1_{module}_energy_export"],
        )
    steward = await add_found(home)
    await read(steward)
    assert steward["measured_capacity"] == ABOUT_KWH


@pytest.mark.parametrize(("unit", "factor"), [("MWh", 0.001), ("Wh", 1000)])
async def test_meters_in_other_units_are_converted(past, home, sim, unit, factor):
    def converted(key, metadata, rows):
        if key == "soc":
            return rows
        metadata["unit_of_measurement"] = unit
        return [row | {"sum": factor * row["sum"]} for row in rows]

    await past.record(past.hours(), only=BATTERY, change=converted)
    past.show(50)
    await past.prefer(energy_sources("inverter")[0])
    steward = await home.add(sim)
    await read(steward)
    assert steward["measured_capacity"] == ABOUT_KWH


async def test_a_record_that_ended_long_ago_and_has_no_link_is_not_taken(
    past, home, sim
):
    hours = [replace(h, start=h.start - 60 * DAY) for h in past.hours()]
    await past.record(hours, only=BATTERY)
    await past.prefer(energy_sources("inverter")[0])
    assert (await read(await home.add(sim))).capacity is None
