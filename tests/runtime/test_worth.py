"""What care makes of a real recorder's statistics: the need, and what it is worth."""

import threading

import pytest
from homeassistant.components.energy.data import async_get_manager

from custom_components.battery_steward.battery.history import Hour
from custom_components.battery_steward.battery.units import HOUR
from custom_components.battery_steward.runtime import worth
from tests.runtime.past import KWH
from tools.hass.history import energy_sources
from tools.history import home_polls, hours_of
from tools.simulator import Household

POLICIES = {"fixed_80", "daily", "daily_late"}
NO_PRICES = {"number_energy_price": None, "number_energy_price_export": None}


@pytest.fixture
def lived(past, home, sim):
    """Add the simulated bank to a home that has used so many kWh a day."""

    async def add(load, days=16, sources=3, grid=None, **options):
        house = Household(solar_peak=12000, daily_load=load)
        now = home.clock.at.timestamp()
        await past.record(hours_of(home_polls(now, days, KWH, house=house)))
        battery, solar, meter = energy_sources("inverter")
        await past.prefer(*(battery, solar, meter | (grid or {}))[:sources])
        past.show(50)
        steward = await home.add(sim, options)
        await settled(steward)
        return steward

    return add


async def settled(steward):
    for _ in range(2):
        await steward.hass.async_block_till_done(wait_background_tasks=True)
        await steward.poll()


def measured_for_the_floor(steward):
    return steward.entry.runtime_data.care.state.decision.inputs.need.measured_capacity


def assumed(report):
    assumptions = report["care_basis"]["assumptions"]
    return {name for name, each in assumptions.items() if each["assumed"]}


async def test_a_roomy_battery_gets_a_ceiling_and_a_reason_on_day_one(lived, sim):
    steward = await lived(8, chemistry="nmc")
    told = steward.attributes("storage_soc_target")
    assert told["required_energy_source"] == "history"
    assert steward["required_energy"] == told["required_energy"] < 7
    # Its shallow cycles give a capacity that is too uncertain for the floor.
    assert steward["measured_capacity"] is not None
    assert measured_for_the_floor(steward) is None
    await steward.set("care_mode", "daily")
    assert (steward["care_status"], sim.bank.soc_limit < 50) == ("holding", True)

    report = await steward.action("get_report")
    assert report["care"].keys() == POLICIES
    assert report["recommended_mode"] == "daily"
    daily = report["care"]["daily"]
    assert daily["gain"] > report["care"]["fixed_80"]["gain"] > 0
    low, high = daily["net_a_year_range"]
    assert 10 < low <= daily["net_a_year"] <= high > low
    assert report["care_basis"]["caveats"] == ["short_history", "one_season"]
    assert assumed(report) == {"replacement_price"}


async def test_for_a_battery_that_is_emptied_each_night_it_is_not_worth_it(lived):
    steward = await lived(55)
    assert measured_for_the_floor(steward) == pytest.approx(KWH, rel=0.02)
    report = await steward.action("get_report")
    assert report["recommended_mode"] == "observe"
    assert report["care_basis"]["recommended_policy"] is None
    assert report["care"]["fixed_80"]["net_a_year"] < 0
    assert report["care"]["fixed_80"]["extra_grid_energy"] > 100


async def test_it_is_worked_out_once_off_the_loop_and_again_for_a_new_need(
    lived, monkeypatch
):
    threads, replay = [], worth.replay

    def watched(case, policy):
        threads.append(threading.current_thread())
        return replay(case, policy)

    monkeypatch.setattr(worth, "replay", watched)
    steward = await lived(8)
    before, replays = await steward.action("get_report"), len(threads)
    await steward.poll(3, 1500)
    await settled(steward)
    assert (await steward.action("get_report"))["care"] == before["care"]
    assert len(threads) == replays
    await steward.set("required_energy", 17)
    after = await steward.action("get_report")
    assert after["care"]["daily"]["gain"] < before["care"]["daily"]["gain"] / 2
    assert threading.current_thread() not in threads


async def test_a_battery_alone_in_the_dashboard_is_judged_by_its_own_flows(lived):
    report = await (await lived(8, sources=1)).action("get_report")
    assert "battery_only" in report["care_basis"]["caveats"]
    assert report["care"]["daily"]["gain"] > 1
    assert assumed(report) == {"import_price", "export_price", "replacement_price"}


async def test_a_battery_alone_that_is_full_every_day_gains_from_a_limit(
    past,
    home,
    sim,
):
    def hour(start):
        """Give 1 kWh in each of six hours, take it back without loss, and stay full."""
        of_day, point = start // HOUR % 24, 100 / KWH
        depth = [min(at, max(12 - at, 0)) * point for at in (of_day, of_day + 1)]
        return Hour(
            start=start,
            soc=100 - sum(depth) / 2,
            soc_min=100 - max(depth),
            soc_max=100 - min(depth),
            discharged=float(of_day < 6),
            charged=float(6 <= of_day < 12),
        )

    now = int(home.clock.at.timestamp())
    await past.record([hour(at) for at in range(now - 40 * 24 * HOUR, now, HOUR)])
    await past.prefer(energy_sources("inverter")[0])
    past.show(50)
    steward = await home.add(sim)
    await settled(steward)
    assert (await steward.action("get_report"))["care"]["fixed_80"]["gain"] > 1


async def test_a_few_days_tell_nothing(lived):
    steward = await lived(8, days=4)
    report = await steward.action("get_report")
    assert (report["care"], report["recommended_mode"]) == ({}, None)
    assert report["care_basis"]["caveats"] == ["no_history"]
    assert steward.attributes("storage_soc_target")["required_energy_source"] == "guess"


@pytest.mark.parametrize(
    ("currency", "buy", "replacement", "expected"),
    [
        ("USD", 0.15, 700, ("USD", 0.15, 0.08, 700)),
        ("SEK", 3, None, ("SEK", 3, 0.8, 4000)),
        ("SEK", None, 4000, ("SEK", 3, 0.8, 4000)),
        ("JPY", None, None, ("EUR", 0.3, 0.08, 400)),
    ],
)
async def test_what_is_assumed_fits_the_homes_currency(
    home, sim, currency, buy, replacement, expected
):
    home.hass.config.currency = currency
    grid = energy_sources("inverter")[2] | NO_PRICES | {"number_energy_price": buy}
    await (await async_get_manager(home.hass)).async_update({"energy_sources": [grid]})
    steward = await home.add(sim, {"replacement_price": replacement})
    await settled(steward)
    basis = (await steward.action("get_report"))["care_basis"]
    prices = [each["value"] for each in basis["assumptions"].values()][:3]
    assert (basis["currency"], *prices) == expected
