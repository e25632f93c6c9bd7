"""Late charging: low in the morning, ready by the evening, and open in doubt."""

from dataclasses import replace
from itertools import pairwise

import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

from custom_components.battery_steward.control.care_state import CareMode
from tests.control.seasons import DAY, HOUR, START, Home, recorded, sun_of

SUN, LOAD = 2.5, 0.4


def late_home(required_energy=None, hours=None, **forecast):
    """Its nights take 6 kWh, and the sun has that to spare in three hours."""
    home = Home.under("daily", required_energy, margin=5, charge_late=True)
    home.soc = 25
    home.remember(recorded(START) if hours is None else hours, **forecast)
    home.poll(0)
    return home


def run(home, hours, sun=SUN):
    """Live on, and give the ceiling of each hour."""
    ceilings = []
    for _ in range(hours):
        ceilings.append(home.ceiling)
        solar = sun if 8 <= home.now % DAY // HOUR < 17 else 0
        soc = home.soc + 9.5 * (solar - LOAD)
        home.poll(HOUR, soc=max(min(soc, max(home.soc, home.ceiling)), 3))
    return ceilings


def test_it_is_low_in_the_morning_and_ready_by_the_evening():
    home = late_home()
    ceilings = run(home, 17)
    assert ceilings[:15] == [65] * 5 + [30] * 10
    assert home.soc >= ceilings[-1] >= 65


def test_a_day_costs_two_writes():
    home = late_home()
    run(home, 24)
    ceilings = run(home, 48)
    assert sum(a != b for a, b in pairwise(ceilings)) == 4


def test_it_is_off_by_default_and_for_daily_mode_only():
    home = late_home(1)
    run(home, 9)
    assert home.planner.waiting
    home.state.mode = CareMode.STORAGE
    assert not home.planner.waiting
    usual = Home.under("daily", None)
    usual.remember(recorded(START))
    assert usual.poll(9 * HOUR, soc=10) == 60


def test_it_keeps_the_reserve_and_the_required_energy():
    home = late_home(3)
    home.readings["reserve_soc"] = 10
    assert min(run(home, 10)) == 45
    home.state.required_energy = 4
    assert home.poll() == 55


@pytest.mark.parametrize(
    "hours",
    [
        recorded(START, sun=0.9),
        [replace(hour, load=None, solar=None) for hour in recorded(START, sun=0.9)],
        [
            replace(h, load=None) if h.start % DAY < 6 * HOUR else h
            for h in recorded(START)
        ],
        [
            replace(h, charged=2) if h.start % DAY == 2 * HOUR else h
            for h in recorded(START)
        ],
    ],
    ids=["dull", "no solar on record", "many gaps", "charged from the grid"],
)
def test_in_doubt_it_lets_the_battery_charge(hours):
    home = late_home(hours=hours)
    solar = hours[12].solar or 0.9
    unhindered = min(9 + 9.5 * 9 * (solar - LOAD), home.ceiling)
    ceilings = run(home, 17, solar)
    assert home.soc >= unhindered - 8
    assert min(ceilings) >= home.soc - 8


def test_it_starts_earlier_for_a_battery_that_charges_slowly():
    home = late_home(charge_power=1)
    assert run(home, 17).count(30) < 9
    assert run(late_home(), 17).count(30) == 10


def test_a_dull_forecast_outweighs_sunny_weeks():
    home = late_home(forecast=sun_of(START, 0.9))
    run(home, 17, sun=0.9)
    assert home.soc == pytest.approx(3 + 9 * 9.5 * 0.5)


def test_a_sunny_forecast_outweighs_dull_weeks():
    hours = recorded(START, sun=1.15)
    sunny = sun_of(START, 4) | sun_of(START + DAY, 4)
    with_it = run(late_home(hours=hours, forecast=sunny, charge_power=4), 17)
    without = run(late_home(hours=hours, charge_power=4), 17)
    assert with_it.count(30) > without.count(30) + 1


def test_a_dark_tomorrow_raises_the_evenings_ceiling():
    home = late_home(forecast=sun_of(START, 3) | sun_of(START + DAY, 0))
    assert run(home, 17)[-1] == 100


def test_a_forecast_does_without_a_record_of_the_house():
    hours = [replace(hour, load=None, solar=None) for hour in recorded(START)]
    sunny = sun_of(START, 3) | sun_of(START + DAY, 3)
    home = late_home(hours=hours, forecast=sunny)
    run(home, 12, sun=3)
    assert home.planner.waiting
    run(home, 5, sun=3)
    assert home.soc >= 65


def test_a_forecast_that_turns_dull_ends_the_wait_and_none_brings_it_back():
    sunny = sun_of(START, 3) | sun_of(START + DAY, 3)
    home = late_home(forecast=sunny)
    assert run(home, 11)[-1] == 30
    home.remember(recorded(START), forecast=sun_of(START, 0.9))
    assert home.poll() >= 65
    home.remember(recorded(START), forecast=sunny)
    assert home.poll() >= 65


@pytest.mark.parametrize("on_record", [True, False])
def test_when_the_forecast_fails_the_record_stands_in_if_there_is_one(on_record):
    home = late_home(forecast=sun_of(START, 3) | sun_of(START + DAY, 3))
    run(home, 10)
    home.remember(recorded(START) if on_record else [])
    assert (home.poll() == 30) is on_record


@pytest.mark.parametrize("forecast", [{}, sun_of(START, 3) | sun_of(START + DAY, 3)])
@pytest.mark.parametrize(("sun", "waits"), [(0.5, False), (2.5, True)])
def test_a_morning_without_the_expected_sun_ends_the_wait(forecast, sun, waits):
    home = late_home(forecast=forecast)
    run(home, 10, sun)
    today = recorded(home.now, 1, sun)[-10:]
    home.remember(recorded(START) + today, forecast=forecast)
    home.poll()
    assert home.planner.waiting is waits


def test_a_hazy_morning_brings_the_raise_forward():
    ends = []
    for sun in (SUN, 0.6 * SUN):
        home = late_home()
        run(home, 10, sun)
        home.remember(recorded(START) + recorded(home.now, 1, sun)[-10:])
        home.poll()
        assert home.planner.waiting
        ends.append(home.state.late.until)
    assert ends[1] < ends[0]


def test_a_day_without_a_wait_still_prepares_for_a_dark_tomorrow():
    home = late_home(6, forecast=sun_of(START, 3) | sun_of(START + DAY, 3))
    before = run(home, 10)[-1]
    assert not home.planner.waiting
    assert before < 90
    home.remember(recorded(START), forecast=sun_of(START, 3) | sun_of(START + DAY, 0))
    assert home.poll() == 100


def test_at_night_only_the_owner_moves_the_ceiling():
    home = late_home(7)
    evening = run(home, 22)[-1]
    home.known["estimated_soh"] = 85
    assert set(run(home, 6)) == {evening}
    home.state.required_energy = 7.5
    assert home.poll() > evening


def test_a_full_charge_that_falls_due_after_a_wait_starts_on_the_next_day():
    home = late_home()
    run(home, 9)
    home.state.full_charge.watched_since = home.now - 20 * DAY
    run(home, 24)
    assert home.events == [("started", 1)]
    assert home.ceiling == 100


def test_a_restart_keeps_the_plan_and_raises_in_time_with_nothing_known():
    home = late_home()
    run(home, 9)
    home.restart()
    del home.known["outlook"]
    assert run(home, 8) == [30] * 6 + [home.planner.usual_ceiling] * 2
    assert min(run(home, 24)) >= 65


def test_a_lift_and_a_full_charge_come_first():
    home = late_home()
    run(home, 9)
    home.state.lifted_until = home.now + HOUR
    assert (home.poll(), home.poll(HOUR)) == (100, 30)
    home.state.full_charge.start(home.now)
    assert home.poll() == 100


def test_a_clock_that_is_put_back_does_not_lengthen_the_wait():
    home = late_home()
    run(home, 14)
    home.poll(-2 * HOUR)
    assert (home.poll(HOUR - 1), home.poll(1)) == (30, home.planner.usual_ceiling)


def test_the_morning_goes_by_local_time():
    home = Home.under("daily", None, charge_late=True)
    home.utc_offset = 9.5 * HOUR
    home.now -= 9 * HOUR
    home.remember([replace(h, start=h.start - 9 * HOUR) for h in recorded(START)])
    assert [home.poll(hours * HOUR, soc=20) for hours in (4, 1)] == [60, 30]
    assert home.poll(11 * HOUR) >= 60


@given(
    st.lists(
        st.tuples(
            st.integers(-DAY, DAY), st.none() | st.integers(0, 100), st.floats(0, 9)
        ),
        max_size=12,
    )
)
@example([(-1, 0, 2e-311)])
@settings(max_examples=25, deadline=None)
def test_whatever_happens_it_keeps_the_required_energy_and_the_evening(polls):
    home = late_home(3)
    for seconds, soc, sun in polls:
        now = home.now + seconds
        forecast = sun_of(now - now % DAY, sun)
        home.known["outlook"] = replace(home.known["outlook"], forecast=forecast)
        ceiling = home.poll(seconds, soc=soc)
        assert ceiling is None or 35 <= ceiling <= 100
        assert (home.state.late is None) or home.state.late.until <= now + 11 * HOUR
