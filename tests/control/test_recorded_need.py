"""The need and the capacity that recorded history gives on the first day."""

from dataclasses import replace

import pytest

from custom_components.battery_steward.control.care_state import CareMode, InputSource
from tests.control.seasons import DAY, HOUR, START, Home, recorded

NO_SOC = {"soc": None, "soc_min": None, "soc_max": None}
NO_METERS = {"charged": None, "discharged": None}


def source(home):
    return home.state.decision.inputs.need_source


@pytest.fixture
def home():
    """Fifteen hours of 0.25 kW a night are 3.75 kWh."""
    home = Home.under("daily", None)
    home.remember(recorded(START, load=0.25))
    return home


def test_until_there_is_history_the_default_is_a_guess():
    home = Home.under("observe", None)
    home.poll()
    assert (home.planner.required_energy, source(home)) == (5, InputSource.GUESS)
    assert home.planner.required_energy_source is InputSource.GUESS


@pytest.mark.parametrize("missing", [{}, NO_SOC, NO_METERS, {"soc_min": None}])
def test_daily_mode_does_not_wait_a_week(home, missing):
    home.remember([replace(hour, **missing) for hour in recorded(START, load=0.25)])
    assert home.poll() == pytest.approx(38, abs=1)
    assert source(home) is home.planner.required_energy_source is InputSource.HISTORY


def test_observing_advises_by_history_and_storage_mode_keeps_its_guess(home):
    home.state.mode = CareMode.OBSERVE
    home.poll()
    assert (home.state.decision.target.soc, source(home)) == (38, InputSource.HISTORY)
    home.state.mode = CareMode.STORAGE
    assert (home.poll(), source(home)) == (50, InputSource.GUESS)


def test_the_owners_figure_stays_the_least(home):
    home.state.required_energy = 6
    assert (home.poll(), source(home)) == (60, InputSource.OWNER)


def test_a_bank_from_the_first_release_keeps_half_its_energy(home):
    home.poll()
    home.state.keeps_guess = None
    home.restart()
    assert (home.poll(), source(home)) == (50, InputSource.GUESS)


def test_a_new_bank_is_not_taken_for_an_old_one_after_a_restart(home):
    home.poll()
    home.restart()
    del home.known["outlook"]
    assert home.poll() == 38


@pytest.mark.parametrize(
    "hours",
    [recorded(START, 4), recorded(START - 12 * DAY), recorded(START + 30 * DAY)],
)
def test_a_few_days_or_distant_ones_are_no_history(home, hours):
    home.remember(hours)
    assert home.poll() is None


def test_sensors_that_read_0_for_a_moment_and_gaps_are_no_demand(home):
    hours = recorded(START, load=0.25)
    hours[::7] = [replace(hour, soc_min=0) for hour in hours[::7]]
    hours[::11] = [replace(hour, **NO_SOC) for hour in hours[::11]]
    home.remember(hours)
    assert home.poll() == pytest.approx(38, abs=1)


def test_days_that_were_watched_stand_before_the_record():
    home = Home.under("daily", None)
    home.soc = 100
    home.live(15, draw=64)
    watched = home.planner.required_energy
    home.remember(recorded(home.now, load=0.25))
    home.poll()
    assert home.planner.required_energy == watched >= 6.4


def test_the_record_bridges_a_long_outage(home):
    home.poll()
    home.remember(recorded(START + 40 * DAY, load=0.4))
    home.poll(40 * DAY)
    assert home.planner.usual_ceiling == 60


def test_a_measured_capacity_takes_the_place_of_rating_and_health():
    home = Home.under("storage")
    assert home.poll(soh=50) == 80
    home.known["measured_capacity"] = 8
    assert home.poll() == 50
    # It wanders, and is missing after a restart.
    for home.known["measured_capacity"] in (7.9, None):
        assert home.poll(HOUR) == 50


def test_a_measured_capacity_does_without_a_rating():
    home = Home.under("storage")
    home.known["measured_capacity"] = 8
    assert home.poll(rated_energy=None) == 50


def test_the_draw_is_counted_in_the_measured_capacity(home):
    home.known["measured_capacity"] = 8
    assert home.poll() == 38
    assert home.planner.required_energy == 3


@pytest.mark.parametrize("kwh", [4, 25])
def test_a_need_that_was_counted_by_a_guessed_size_is_converted(home, kwh):
    home.readings["rated_energy"] = None
    home.known["guessed_capacity"] = 10
    assert (home.poll(), home.state.decision.inputs.size_guessed) == (38, True)
    home.restart()
    home.known["measured_capacity"] = kwh
    assert (home.poll(), home.state.decision.inputs.size_guessed) == (38, False)
    assert home.planner.required_energy == pytest.approx(0.375 * kwh, abs=0.01)


def test_the_guess_does_not_return_while_the_history_is_being_read(home):
    home.readings["rated_energy"], home.state.required_energy = None, 3
    home.known |= {"guessed_capacity": 10, "measured_capacity": 5}
    assert home.poll() == 60
    home.restart()
    home.known |= {"measured_capacity": None, "outlook": None}
    assert home.poll() == 60
