"""Storage mode: one decision a day, from inputs that can be trusted."""

import math

import pytest

from custom_components.battery_steward.battery.storage_target import Method, Reason
from custom_components.battery_steward.control.care_state import (
    CareMode,
    CareState,
    InputSource,
)
from custom_components.battery_steward.control.ceiling import CeilingRules
from custom_components.battery_steward.storage.coding import from_dict, to_dict
from tests.control.seasons import DAY, HOUR, Home


@pytest.fixture
def home():
    return Home.under("storage")


def sources(home):
    inputs = home.state.decision.inputs
    return inputs.soh_source, inputs.temperature_source


def test_observing_computes_a_target_and_wants_no_ceiling():
    home = Home.under("observe")
    assert home.poll() is None
    assert home.state.decision.target.soc == 40


def test_without_a_rated_energy_there_is_no_target():
    home = Home.under("storage", required_energy=None)
    assert home.planner.required_energy is None
    assert home.poll(rated_energy=None) is None
    assert home.poll(rated_energy=12) == 50
    assert home.planner.required_energy == 6


def test_a_manual_target_is_kept_within_the_owners_limits():
    home = Home.under("manual", ceiling=CeilingRules(lowest=50, highest=90))
    assert home.poll() is None
    for home.state.manual_target, ceiling in ((40, 50), (70, 70), (95, 90)):
        assert home.poll() == ceiling


def test_the_best_source_of_each_input_is_used_as_soon_as_it_is_there(home):
    assert home.poll(soh=None, temperature=None) == 40
    assert sources(home) == (InputSource.ASSUMED, InputSource.ASSUMED)
    assert home.poll(soh=80, temperature=25) == 50
    assert sources(home) == (InputSource.DEVICE, InputSource.DEVICE)
    home.known |= {"estimated_soh": 62.5, "ambient": 0}
    assert home.poll() == 72
    assert sources(home) == (InputSource.ESTIMATE, InputSource.AMBIENT)


def test_an_estimate_that_goes_missing_stands_for_the_day(home):
    home.known["estimated_soh"] = 80
    home.poll()
    home.known["estimated_soh"] = None
    assert home.poll() == 50
    assert home.poll(DAY) == 40


@pytest.mark.parametrize("nonsense", [(99, None, None, None), (25, 99), (25, 25, None)])
def test_nonsense_soh_does_not_move_the_target(home, nonsense):
    home.poll(soh=80)
    assert {home.poll(HOUR, soh=soh) for soh in nonsense * 20} == {50}


def test_a_jump_in_soh_that_lasts_is_believed(home):
    home.poll()
    assert [home.poll(soh=80) for _ in range(3)] == [40, 40, 50]


def test_a_live_computation_takes_the_latest_soh_at_once(home):
    home.poll()
    home.poll(soh=80)
    assert home.planner.inputs(live=True).need.soh == 80


def test_the_temperature_is_yesterdays_mean_and_counts_once_a_day(home):
    home.poll(0, temperature=20)
    for hour in range(1, 24):
        assert home.poll(HOUR, temperature=-10 if hour < 12 else 10) == 40
    assert home.poll(HOUR, temperature=60) == 45
    assert home.state.decision.inputs.need.temperature == 0.4


def test_until_a_day_has_passed_it_is_the_mean_so_far(home):
    home.poll(22 * HOUR, temperature=10)
    home.poll(HOUR)
    home.poll(HOUR, temperature=20)
    assert home.state.decision.inputs.need.temperature == 15


def test_a_target_that_is_enough_does_not_follow_small_changes_down(home):
    assert home.poll(soh=96) == 42
    assert home.poll(DAY, soh=97.6) == 42
    assert home.state.decision.target.reason is Reason.UNCHANGED
    assert home.poll(DAY, soh=96) == 42
    assert home.poll(DAY, soh=95) == 43


def test_yesterdays_target_is_kept_unless_the_owner_asks_afresh():
    home = Home.under("storage", 3.6, method=Method.AGEING)
    warm = home.poll(soh=90, temperature=35)
    home.readings["temperature"] = 15
    assert home.live(2) == warm
    home.planner.decide(afresh=True)
    assert home.ceiling > warm + 20


def test_what_the_owner_changes_counts_at_once(home):
    home.poll()
    home.state.required_energy = 3.9
    assert home.poll() == 39
    assert home.poll(cutoff_soc=10) == 49
    assert home.poll(reserve_soc=60) == 60
    assert home.poll(rated_energy=5) == 88


def test_settings_that_a_poll_misses_or_that_wander_change_nothing(home):
    home.poll(cutoff_soc=10, reserve_soc=20)
    decision = home.state.decision
    home.poll(cutoff_soc=None, reserve_soc=None, rated_energy=None)
    home.poll(rated_energy=9.98)
    assert home.state.decision is decision


def test_a_restart_keeps_the_days_decision(home):
    home.poll(temperature=0)
    home.restart()
    assert home.ceiling == 45
    assert home.poll(HOUR, temperature=30, soh=None) == 45


def test_the_lift_entity_lifts_to_the_highest_limit():
    home = Home.under("storage", ceiling=CeilingRules(highest=95))
    for home.known["lift"], ceiling in ((True, 95), (False, 40)):
        assert home.poll() == ceiling


def test_the_lift_entity_leaves_a_manual_target_alone():
    home = Home.under("manual")
    home.state.manual_target, home.known["lift"] = 60, True
    assert home.poll() == 60


def test_a_lift_outlasts_an_unreadable_entity_and_a_restart_for_a_day(home):
    home.known["lift"] = True
    home.poll()
    home.restart()
    home.known["lift"] = None
    assert home.poll(23 * HOUR) == 100
    assert home.poll(HOUR) == 40


def test_a_restless_lift_entity_costs_few_writes(home):
    ceilings = []
    for home.known["lift"] in (True, False) * 50:
        ceilings.append(home.poll(600))
    assert ceilings == [100, 40, 100, 40] + [100] * 96
    assert home.poll(6 * HOUR) == 40


@pytest.mark.parametrize("jump", [0, -HOUR, -400 * DAY])
def test_lifts_keep_their_length_when_the_clock_is_put_back(home, jump):
    home.state.mode, home.state.manual_target = CareMode.MANUAL, 60
    home.poll()
    home.state.lifted_until = home.now + 2 * HOUR
    home.restart()
    home.poll(jump)
    assert home.poll(HOUR) == 100
    assert home.poll(HOUR) == 60


@pytest.mark.parametrize("change", [-HOUR, HOUR])
def test_daylight_saving_at_midnight_loses_no_history(change):
    home = Home.under("daily", 1)
    home.readings["temperature"] = 0
    ceiling = home.live(9, draw=40)
    home.utc_offset = change
    home.poll(60, temperature=40)
    assert home.state.own_temperature.mean == 0
    home.poll(-60, temperature=0)
    assert {home.live(1, draw=40) for _ in range(2)} == {ceiling}
    days = [day.day for day in home.state.demand.days]
    assert days == list(range(days[0], days[-1] + 1))


@pytest.mark.parametrize("mode", ["manual", "storage", "daily"])
@pytest.mark.parametrize("highest", [60, 100])
def test_no_ceiling_is_under_the_reserve(mode, highest):
    home = Home.under(mode, 1, ceiling=CeilingRules(highest=highest))
    assert home.planner.reserve == 0
    home.state.manual_target = 30
    home.live(8, draw=10)
    assert home.poll(reserve_soc=69.5) >= 70
    home.restart()
    assert home.ceiling >= 70
    home.state.lifted_until = home.now + HOUR
    assert home.poll() >= 70
    home.state.full_charge.start(home.now)
    assert home.poll() >= 70


@pytest.mark.parametrize("nonsense", [math.nan, math.inf])
def test_a_number_that_is_not_finite_does_no_lasting_harm(home, nonsense):
    home.state.required_energy = nonsense
    home.known |= dict.fromkeys(
        ("ambient", "estimated_soh", "measured_capacity"), nonsense
    )
    assert home.poll() == 50
    assert home.state.required_energy is None
    home.known = {}
    home.restart()
    assert home.poll() == 50


@pytest.mark.parametrize("nonsense", [math.nan, None])
def test_one_that_was_stored_costs_only_its_own_field(home, nonsense):
    home.live(8, draw=30)
    stored = to_dict(home.state)
    stored["decision"]["inputs"]["need"]["required_energy"] = nonsense
    stored["demand"]["raised_to"] = stored["ambient"]["today_sum"] = nonsense
    home.planner.state = from_dict(CareState, stored)
    assert home.poll() == 40
    assert home.state.demand.need == 3
