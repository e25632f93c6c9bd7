"""A bank's past from a real recorder, and its capacity from polls without one."""

import json
from dataclasses import replace
from pathlib import Path

import pytest
from sqlalchemy.exc import OperationalError

from custom_components.battery_steward.battery.discharges import Cycles
from custom_components.battery_steward.battery.history import Prices
from custom_components.battery_steward.battery.units import HOUR
from custom_components.battery_steward.sources import statistics
from custom_components.battery_steward.storage.coding import from_dict, to_dict
from tests.flows.registries import add_found
from tools.hass.history import energy_sources

from .past import ABOUT_KWH, read


async def _of_sensors(home, **more):
    home.hass.states.async_set("sensor.inverter_power", 0, {"unit_of_measurement": "W"})
    return await home.add_entities(soc="sensor.inverter_soc", **more)


async def test_a_bank_of_sensors_knows_its_home_on_day_one(past, home):
    hours = past.hours(days=34)
    await past.record(hours)
    await past.prefer(*energy_sources("inverter"))
    past.show(50)
    steward = await _of_sensors(home)
    history = await read(steward)

    assert steward["measured_capacity"] == ABOUT_KWH
    assert 0.3 < steward.attributes("measured_capacity")["uncertainty"] < 1.3
    assert [m.month for m in history.monthly_capacity] == ["2026-04", "2026-05"]
    assert history.prices == Prices(buy=0.3, sell=0.08)
    for name in ("start", "soc", "soc_min", "charged", "discharged", "load", "solar"):
        ours, true = (
            [getattr(h, name) for h in hs[1:]] for hs in (history.hours, hours)
        )
        assert ours == pytest.approx(true, abs=1e-6)


async def test_a_small_battery_that_is_found_is_not_judged_by_a_guessed_size(
    past, home
):
    past.register("inverter")
    await past.record(past.hours(5, days=12), only=("soc", "charged", "discharged"))
    await past.prefer(energy_sources("inverter")[0])
    past.show(50)
    steward = await add_found(home)
    await read(steward, 20)
    await steward.poll(6)

    report = await steward.action("get_report")
    assert (report["findings"], report["rated_energy"]) == ([], None)
    assert steward["measured_capacity"] == pytest.approx(5, rel=0.02)
    assert steward.attributes("required_energy")["source"] == "history"


@pytest.mark.parametrize("sign", [1, -1])
async def test_mean_power_does_without_meters_and_preferences(past, home, sign):
    def in_kilowatts(key, metadata, rows):
        if key != "power":
            return rows
        metadata["unit_of_measurement"] = "kW"
        return [row | {"mean": sign * row["mean"] / 1000} for row in rows]

    await past.record(past.hours(), only=("soc", "power"), change=in_kilowatts)
    past.show(50)
    steward = await _of_sensors(
        home, power="sensor.inverter_power", charging_positive=sign < 0
    )
    history = await read(steward)
    assert steward["measured_capacity"] == ABOUT_KWH
    assert {hour.load for hour in history.hours} == {None}


async def test_gaps_resets_and_a_sleeping_inverter_spoil_no_hour(past, home):
    hours = past.hours(days=12)

    def spoil(key, _, rows):
        if key == "solar":
            return [row for row, hour in zip(rows, hours, strict=True) if hour.solar]
        if key == "discharged":
            for start, step in ((100, -rows[99]["sum"]), (200, 5000)):
                rows[start:] = [r | {"sum": r["sum"] + step} for r in rows[start:]]
        return rows[:40] + rows[70:]

    await past.record(hours, change=spoil)
    await past.prefer(*energy_sources("inverter"))
    past.show(50)
    steward = await _of_sensors(home)
    history = await read(steward)
    assert steward["measured_capacity"] == ABOUT_KWH
    true = {hour.start: hour.load for hour in hours}
    loads = {hour.start: hour.load for hour in history.hours if hour.load is not None}
    assert len(loads) > len(hours) - 60
    assert loads == pytest.approx({start: true[start] for start in loads})


async def test_a_modbus_bank_takes_the_past_of_its_soc_and_size(past, home, sim):
    await past.prefer(
        await past.battery("garage", kwh=17, soc=71),
        await past.battery("balcony", kwh=4, soc=50),
        await past.battery("inverter", soc=51),
    )
    steward = await home.add(sim)
    await read(steward)
    assert steward["measured_capacity"] == ABOUT_KWH


async def test_of_twins_it_takes_neither(past, home, sim):
    await past.prefer(await past.battery("left"), await past.battery("right"))
    history = await read(await home.add(sim))
    assert history.capacity is None
    assert {hour.soc for hour in history.hours} <= {None}


@pytest.mark.parametrize("link", ["serial", "address"])
async def test_a_serial_or_an_address_tells_twins_apart(past, home, sim, link):
    ours = {"serial": sim.bank.serial} if link == "serial" else {}
    ours |= {"host": sim.host, "port": sim.port} if link == "address" else {}
    past.register("left", serial="ANOTHER", host=sim.host, port=1)
    past.register("right", **ours)
    await past.prefer(await past.battery("left", kwh=17), await past.battery("right"))
    steward = await home.add(sim)
    await read(steward)
    assert steward["measured_capacity"] == ABOUT_KWH


async def test_an_integration_that_was_switched_off_keeps_its_past(past, home, sim):
    past.register("inverter", serial=sim.bank.serial)
    hours = [replace(h, start=h.start - 60 * 24 * HOUR) for h in past.hours()]
    await past.record(hours, only=("soc", "charged", "discharged"))
    # Without its SOC, as in preferences from before that could be named.
    await past.prefer({**energy_sources("inverter")[0], "stat_soc": None})
    steward = await home.add(sim)
    await read(steward)
    assert steward["measured_capacity"] == ABOUT_KWH


async def test_two_towers_of_one_bank_are_added_up(past, home, sim):
    await past.prefer(*[await past.battery(name, kwh=9.5) for name in ("one", "two")])
    steward = await home.add(sim)
    await read(steward)
    assert steward["measured_capacity"] == ABOUT_KWH


async def test_being_full_together_proves_nothing(past, home, sim):
    sim.bank.soc = 100
    await past.prefer(await past.battery(soc=100))
    steward = await home.add(sim)
    assert (await read(steward)).capacity is None
    sim.bank.soc = 96
    past.show(96)
    await read(steward, 30)
    assert steward["measured_capacity"] == ABOUT_KWH


async def test_a_match_is_dropped_once_our_own_hours_differ(past, home, sim):
    await past.prefer(await past.battery())
    steward = await home.add(sim)
    assert (await read(steward)).capacity
    past.show(80)
    assert (await read(steward, HOUR)).capacity

    def as_ours(_, metadata, rows):
        metadata["statistic_id"] = steward.entity_id("soc")
        return rows

    other = [replace(hour, soc=hour.soc / 2) for hour in past.hours()[-6:]]
    await past.record(other, only=("soc",), change=as_ours)
    assert (await read(steward, HOUR)).capacity is None
    assert steward["measured_capacity"] == "unknown"


async def test_our_own_statistics_serve_and_new_hours_arrive(past, home, steward):
    hours = past.hours()
    await past.record_ours(steward, hours[:-3])
    before = (await read(steward, 30)).hours
    assert steward["measured_capacity"] == ABOUT_KWH
    await past.record_ours(steward, hours)
    after = (await read(steward, HOUR)).hours
    assert (after[:-3], after[-1].start) == (before, hours[-1].start)


async def test_preferences_that_are_saved_later_count_at_once(past, home, sim):
    source = await past.battery()
    steward = await home.add(sim)
    assert (await read(steward)).capacity is None
    await past.prefer(source)
    await read(steward, 1)
    assert steward["measured_capacity"] == ABOUT_KWH


async def test_a_changing_price_is_what_was_paid_or_else_todays(past, home, sim, hass):
    def as_cost(_, metadata, rows):
        metadata |= {
            "statistic_id": "sensor.cost",
            "unit_of_measurement": "EUR",
            "unit_class": None,
        }
        return [row | {"sum": 0.25 * row["sum"]} for row in rows]

    hours = past.hours()
    await past.record(hours, only=("import", "export"))
    await past.record(hours, only=("export",), change=as_cost)
    hass.states.async_set("sensor.price", 410, {"unit_of_measurement": "EUR/MWh"})
    await past.prefer(
        {
            "type": "grid",
            "stat_energy_from": "sensor.inverter_import",
            "stat_energy_to": "sensor.inverter_export",
            "entity_energy_price": "sensor.price",
            "entity_energy_price_export": "sensor.price",
            "stat_compensation": "sensor.cost",
        }
    )
    prices = (await read(await home.add(sim))).prices
    assert (prices.buy, prices.sell) == pytest.approx((0.41, 0.25))


async def test_a_failing_database_is_logged_once_and_costs_nothing(
    past, home, sim, monkeypatch, caplog
):
    await past.prefer(await past.battery())
    steward = await home.add(sim)
    await read(steward)

    def fail(*_, **__):
        raise OperationalError("SELECT", (), Exception("database is locked"))

    monkeypatch.setattr(statistics, "get_metadata", fail)
    for _ in range(2):
        await read(steward, HOUR)
    assert steward["measured_capacity"] == ABOUT_KWH
    assert caplog.text.count("Cannot read the long-term statistics") == 1


async def test_polls_alone_give_a_capacity_that_survives_a_restart(home, sim):
    sim.bank.soc = 90
    steward = await home.add(sim, {"poll_interval": 100})
    assert steward["measured_capacity"] == "unknown"
    sim.bank.demand = 5000
    await steward.poll(34, seconds=290)
    delivered = 5000 * 34 * 290 / HOUR / 1000
    truth = 100 * delivered / (90 - sim.bank.soc)
    assert steward["measured_capacity"] == pytest.approx(truth, rel=0.02)

    measured = steward["measured_capacity"]
    await home.restart()
    assert steward["measured_capacity"] == measured
    await home.hass.config_entries.async_remove(steward.entry.entry_id)
    assert not [key for key in home.storage if "discharges" in key]


def test_the_first_stored_format_opens_whole():
    file = Path(__file__).parents[1] / "fixtures" / "discharges_v1.json"
    data = json.loads(file.read_text())["data"]
    del data["revision"]
    assert to_dict(from_dict(Cycles, data)).items() >= data.items()
    data["pieces"][0]["points"] = 0
    with pytest.raises(ValueError, match="without a fall"):
        from_dict(Cycles, data)
