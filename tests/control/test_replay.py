"""The replay's battery, policies and money, against figures worked by hand."""

from dataclasses import replace
from random import Random

import pytest

from custom_components.battery_steward.battery.ageing_fits import (
    JUDGES,
    lfp_gasper,
    lfp_naumann,
    points_lost,
)
from custom_components.battery_steward.battery.chemistry import Chemistry
from custom_components.battery_steward.battery.outlook import Flow
from custom_components.battery_steward.control.care_state import CareRules
from custom_components.battery_steward.control.ceiling import CeilingRules
from custom_components.battery_steward.control.replay import (
    Case,
    Comparison,
    Policy,
    Tariff,
    replay,
)


def day(load, sun=4):
    return [Flow(load, sun * (8 <= hour < 16)) for hour in range(24)]


def case(*days, **more):
    flows = [flow for each in days for flow in each]
    return Case(flows=flows, rated_energy=10, soh=100, **more)


def compare(home, policy):
    return Comparison(home, replay(home, Policy.NONE), replay(home, policy))


def test_a_fixed_ceiling_costs_what_it_withholds_from_a_hungry_house():
    fixed = compare(case(day(1)), Policy.FIXED_80)
    assert fixed.baseline.discharged == pytest.approx(365 * 9.5 * 0.95)
    assert fixed.extra_grid_energy == pytest.approx(365 * 2 * 0.95)
    assert fixed.net_a_year(3, Tariff()) == pytest.approx(
        400 * 10 * (3 / 30) / 10 - 365 * (0.30 * 2 * 0.95 - 0.08 * 2 / 0.95)
    )
    assert sum(fixed.outcome.hours_at) == pytest.approx(8760)
    assert not any(fixed.outcome.hours_at[81:])
    assert fixed.outcome.writes == 0


def test_the_reserve_and_the_charging_power_bound_it():
    kept = replay(case(day(1), reserve_soc=40), Policy.NONE)
    assert kept.discharged == pytest.approx(365 * 6 * 0.95)
    slow = replay(case(day(1), charge_power=0.5), Policy.NONE)
    assert slow.charged == pytest.approx(365 * 8 * 0.5)


def test_foresight_saves_capacity_at_no_cost():
    best = compare(case(day(0.2), day(0.2, sun=0), day(0.4)), Policy.FORESIGHT)
    assert best.extra_grid_energy == pytest.approx(0, abs=1e-6)
    assert best.gain(Chemistry.NMC) > 2


def test_late_charging_adds_to_daily_mode_for_two_writes_a_day():
    home = case(*[day(0.3)] * 15)
    daily, late = (compare(home, p) for p in (Policy.DAILY, Policy.DAILY_LATE))
    assert late.gain(Chemistry.LFP) > daily.gain(Chemistry.LFP) + 0.1 > 1
    assert late.extra_grid_energy < 1
    assert daily.outcome.writes / 365 < 0.3 < late.outcome.writes / 365 <= 2
    assert 13 < late.outcome.longest_without_full < 15


def test_the_allowance_limits_what_sudden_clouds_cost():
    """Each morning is clear and tells nothing. With no allowance this costs 11 %."""
    random, load = Random(1), 0.6
    days = [day(load, sun=5) for _ in range(90)]
    for hours in days:
        clouds = random.randrange(10, 24)
        hours[clouds:] = [Flow(load, flow.solar / 8) for flow in hours[clouds:]]
    late = compare(case(*days), Policy.DAILY_LATE)
    assert late.extra_grid_energy < 0.06 * load * 8760
    assert late.gain(Chemistry.LFP) > 0.8


def test_a_gate_costs_a_write_to_close_and_one_to_open():
    rules = CareRules(ceiling=CeilingRules(gate=True))
    outcome = replay(case(*[day(0.3)] * 15, rules=rules), Policy.DAILY)
    assert outcome.writes / 365 == pytest.approx(2 * 14 / 15, abs=0.15)


def test_only_a_forecast_tells_the_planner_of_a_dark_day():
    home = case(*[day(0.25)] * 19, day(0.25, sun=0), *[day(0.25)] * 20)
    told = replace(home, forecast=[flow.solar for flow in home.flows])
    blind, warned = (compare(each, Policy.DAILY_LATE) for each in (home, told))
    assert warned.extra_grid_energy < blind.extra_grid_energy / 2


@pytest.mark.parametrize("fit", [lfp_gasper, lfp_naumann, *JUDGES[Chemistry.LMO]])
def test_hours_at_each_soc_age_a_battery_as_their_sequence_does(fit):
    loss = 0
    for _ in range(3650):
        loss = fit(fit(loss, 1, 298.15, 0.25), 0.3, 298.15, 0.75)
    hours = [{100: 6, 30: 18}.get(soc, 0) for soc in range(101)]
    assert points_lost(fit, hours, 25) == pytest.approx(100 * loss, abs=0.02)
