"""Storage and daily mode, the lift and the full charge, over a socket."""

from datetime import UTC, datetime

import pytest
from pytest_homeassistant_custom_component.common import async_capture_events

from tools.simulator import SunSpecUnit, inject, still_bank

HOUR = 3600
OPTIONS = {"method": "capacity"}


@pytest.fixture
async def sim(home):
    """Serve two modules, of 10.5 kWh together, that are each at SOH 80."""
    bank = still_bank([50, 50], sohs=[80, 80], limit=95, longest_step=900)
    return await home.serve(SunSpecUnit(bank))


@pytest.fixture
async def steward(home, sim):
    """Give that bank in storage mode, where half its rated energy takes 66 %."""
    steward = await home.add(sim, OPTIONS)
    await steward.set("care_mode", "storage")
    assert sim.bank.soc_limit == 66
    return steward


@pytest.fixture
def full_charges(hass):
    events = async_capture_events(hass, "battery_steward_event")
    return lambda: [
        event.data["type"].removeprefix("full_charge_")
        for event in events
        if event.data["type"].startswith("full_charge_")
    ]


async def live(steward, sim, days, night=150):
    """From noon on: six hours of sun and eighteen of load, polled every three."""
    for _ in range(days):
        for sim.bank.demand in (-2000, *[night] * 6, -2000):
            await steward.poll(seconds=3 * HOUR)
    sim.bank.demand = 0


def report(sim, **readings):
    for battery in (sim.bank, *sim.bank.modules):
        battery.reported |= readings


async def test_storage_follows_yesterdays_temperature_by_the_local_day(home, sim):
    # Daylight saving ends in this night, so the next day has 25 hours.
    home.clock.at = datetime(2026, 11, 1, 6, tzinfo=UTC)
    fahrenheit = {"unit_of_measurement": "°F"}
    home.hass.states.async_set("sensor.garage", "68", fahrenheit)
    steward = await home.add(sim, OPTIONS | {"ambient_sensor": "sensor.garage"})
    await steward.set("care_mode", "storage")
    await steward.poll(seconds=HOUR)
    home.hass.states.async_set("sensor.garage", "32", fahrenheit)
    await steward.poll(24, HOUR)
    assert sim.bank.soc_limit == 66
    await steward.poll(seconds=HOUR)
    assert sim.bank.soc_limit == 73
    told = steward.attributes("storage_soc_target")
    assert (told["temperature"], told["temperature_source"]) == (0.8, "ambient_sensor")


async def test_daily_learns_for_a_week_and_raises_the_ceiling_when_empty(home, sim):
    steward = await home.add(sim, OPTIONS)
    await steward.set("required_energy", 1)
    await steward.set("care_mode", "daily")
    await live(steward, sim, 6)
    assert (steward["care_status"], sim.writes) == ("learning", [])
    await live(steward, sim, 3)
    # 18 hours of 150 W take 32 points.
    assert sim.bank.soc_limit == pytest.approx(32 + 3, abs=2)
    told = steward.attributes("storage_soc_target")
    assert told["required_energy_source"] == "history"
    sim.bank.demand = 2000
    await steward.poll(2, HOUR)
    assert sim.bank.soc_limit > 44


@pytest.mark.parametrize(
    ("options", "asking", "calm"),
    [
        ({}, "on", "off"),
        ({"lift_below": 5}, "2.5", "14"),
        ({"lift_above": 2}, "3", "1"),
    ],
)
async def test_an_entity_lifts_the_ceiling(hass, sim, steward, options, asking, calm):
    await steward.store_options(lift_entity="sensor.outlook", **options)
    for state, limit, status in (
        (asking, 100, "lifted"),
        ("unavailable", 100, "lifted"),
        (calm, 66, "holding"),
    ):
        hass.states.async_set("sensor.outlook", state)
        await steward.poll()
        assert (sim.bank.soc_limit, steward["care_status"]) == (limit, status)


async def test_another_chemistry_is_another_target_at_once(sim, steward):
    await steward.store_options(method="ageing")
    lfp = sim.bank.soc_limit
    await steward.store_options(chemistry="lmo")
    target = (await steward.action("compute_storage_soc"))["target_soc"]
    assert sim.bank.soc_limit == target != lfp


async def test_nonsense_soh_does_not_move_the_target(sim, steward):
    writes = len(sim.writes)
    for soh in (99, 0, 10, 13624) * 3:
        report(sim, soh=soh)
        await steward.poll(seconds=3 * HOUR)
        assert steward["storage_soc_target"] == 66
    assert len(sim.writes) == writes


@pytest.mark.parametrize("first", range(4))
async def test_nonsense_soh_as_the_first_polls(home, sim, first):
    nonsense = (99, 0, 10, 13624) * 3
    report(sim, soh=nonsense[first])
    steward = await home.add(sim, OPTIONS)
    await steward.set("care_mode", "storage")
    for soh in nonsense[first + 1 :]:
        report(sim, soh=soh)
        await steward.poll()
        assert steward["storage_soc_target"] == sim.bank.soc_limit
        assert sim.bank.soc_limit in (53, 54)
    assert steward.attributes("storage_soc_target")["soh"] == 99


async def test_full_is_not_100(home, sim, steward, full_charges):
    await steward.set("full_charge")
    async with inject(sim, "full-is-not-100"):
        await steward.poll(5, 600)
        assert (steward["soc"], sim.bank.soc_limit) == (60, 100)
        await steward.poll(2, 600)
        assert (full_charges(), sim.bank.soc_limit) == (["started", "finished"], 66)
        assert "soc_doubtful" in home.issues


@pytest.mark.parametrize("outcome", ["finished", "timed_out"])
async def test_drift_under_a_cap(home, sim, steward, full_charges, outcome):
    await live(steward, sim, 2)
    assert steward.attributes("storage_soc_target")["next_full_charge"].day == 15
    first, second = sim.bank.modules
    first.reported["soc"] = 99
    second.reported |= {"soc": 91, "max_cell_voltage": 3.34}
    await live(steward, sim, 2)
    assert (steward["care_status"], sim.bank.soc_limit) == ("full_charge", 100)
    if outcome == "finished":
        second.reported["soc"] = 100
        await steward.poll(2, HOUR)
    else:
        await live(steward, sim, 3)
    assert (full_charges(), sim.bank.soc_limit) == (["started", outcome], 66)
    assert ("full_charge_timed_out" in home.issues) == (outcome == "timed_out")


async def test_an_idle_backup_battery_is_not_left_full(sim, steward, full_charges):
    sim.bank.demand = -500
    await steward.poll(32, 12 * HOUR)
    assert (full_charges(), round(sim.bank.soc)) == ([], 66)
    assert steward.attributes("storage_soc_target")["next_full_charge"] is None


async def test_no_effect(home, sim, steward):
    sim.bank.soc = 90
    await steward.reload()
    for sim.bank.soc in (92, 95):
        assert steward["care_status"] == "holding"
        await steward.poll(seconds=600)
    assert (steward["care_status"], steward["charge_limit"]) == ("not_held", 66)
    assert "target_not_held" in home.issues
    sim.bank.soc = 66
    await steward.poll()
    assert (steward["care_status"], home.issues) == ("holding", {})
