"""When a full charge is scheduled, and how it ends."""

import pytest

from custom_components.battery_steward.control.care_state import CareMode
from custom_components.battery_steward.control.ceiling import CeilingRules
from custom_components.battery_steward.control.full_charge import FullChargeRules
from tests.control.seasons import DAY, HOUR, START, Home


@pytest.fixture
def home():
    return Home.under("storage", 6)


def told(home):
    return [(kind, int(day)) for kind, day in home.events]


def test_it_comes_every_fortnight_and_then_the_ceiling_is_back(home):
    assert home.live(13, draw=30) == 60
    assert home.planner.next_full_charge == START + HOUR + 14 * DAY
    assert home.live(1.3, draw=30) == 100
    assert home.live(15.7, draw=30) == 60
    assert told(home) == [
        ("started", 14),
        ("finished", 14),
        ("started", 28),
        ("finished", 29),
    ]


def test_a_battery_that_was_full_anyway_needs_none(home):
    home.live(10, draw=30)
    home.state.lifted_until = home.now + DAY
    home.live(13, draw=30)
    assert not home.events


@pytest.mark.parametrize(
    ("mode", "energy", "rules"),
    [
        ("observe", 6, {}),
        ("storage", 10, {}),
        ("storage", 6, {"full_charge": FullChargeRules(interval_days=0)}),
    ],
)
def test_none_is_scheduled_without_a_ceiling_or_an_interval(mode, energy, rules):
    home = Home.under(mode, energy, **rules)
    home.live(16, draw=30, sun=30)
    assert (home.planner.next_full_charge, home.events) == (None, [])


@pytest.mark.parametrize("drain", [0, 2, 5])
def test_a_battery_that_would_stay_full_gets_none(home, drain):
    home.live(16, draw=drain)
    assert (home.planner.next_full_charge, home.events) == (None, [])


def test_a_flickering_soc_and_one_power_cut_are_no_use(home):
    for hour in range(16 * 24):
        home.poll(HOUR, soc=20 if hour == 13 * 24 + 5 else 60 - hour % 2)
    assert not home.events


def test_it_waits_while_the_house_is_away(home):
    home.live(12, draw=30)
    home.live(5)
    assert not home.events
    home.live(4, draw=30)
    assert [kind for kind, _ in home.events] == ["started", "finished"]


@pytest.mark.parametrize(("allowed", "top"), [(False, 90), (True, 100)])
def test_it_stays_within_the_highest_limit_unless_allowed(allowed, top):
    home = Home.under(
        "storage",
        6,
        ceiling=CeilingRules(highest=90),
        full_charge=FullChargeRules(above_highest_limit=allowed),
    )
    assert home.live(14.3, draw=30) == top
    assert home.live(0.7, draw=30) == 60


def test_modules_that_drift_apart_bring_it_forward(home):
    home.live(3, draw=30)
    home.offsets = (4, -4)
    assert home.live(0.9, draw=30) == 60
    home.offsets = (2.2, -2.2)
    assert home.live(0.3, draw=30) == 100


def test_modules_that_part_and_meet_again_do_not(home):
    for home.offsets in ((4, -4), (0, 0)) * 10:
        home.live(0.5, draw=30)
    assert not home.events


def test_a_spread_that_it_does_not_cure_halves_the_interval_at_most(home):
    home.offsets = (8, 0)
    home.live(20, draw=30)
    assert [day for kind, day in told(home) if kind == "finished"] == [2, 10, 18]


def test_it_ends_only_when_every_module_has_been_full_for_an_hour(home):
    home.poll()
    home.state.full_charge.start(home.now)
    home.offsets = (0, -8)
    home.poll(soc=99)
    assert home.poll(5 * HOUR) == 100
    home.offsets = (0, 0)
    home.poll()
    assert home.poll(HOUR - 10) == 100
    assert home.poll(10) == 60


def test_a_time_out_is_noted_until_the_battery_has_been_full(home):
    home.offsets = (0, -8)
    home.live(18, draw=30)
    assert told(home) == [("started", 2), ("timed_out", 5)]
    assert home.state.full_charge.timed_out
    home.offsets = (0, 0)
    home.live(3, draw=30)
    assert told(home)[2:] == [("started", 19), ("finished", 19)]
    assert not home.state.full_charge.timed_out


@pytest.mark.parametrize("sun", [0, 2, 20])
@pytest.mark.parametrize("cutoff", [None, 5])
def test_it_stays_due_through_a_dark_winter_and_raises_no_notice(home, sun, cutoff):
    home.readings["cutoff_soc"] = cutoff
    home.live(3, draw=30)
    assert home.live(47, draw=30, sun=sun) == 100
    assert told(home) == [("started", 14)]
    assert not home.state.full_charge.timed_out
    home.live(1, draw=30, sun=150)
    assert told(home)[1:] == [("finished", 50)]


def test_days_that_nearly_fill_the_battery_are_no_fault(home):
    home.live(14, draw=30)
    for sun in (62, 27, 36, 26, 31, 24, 37, 27):
        home.live(1, draw=30, sun=sun)
    assert told(home) == [("started", 14)]


def test_one_long_stand_short_of_full_is_no_fault(home):
    home.live(18, draw=30, sun=30)
    for soc in (70, 80, 98, 98, 98, 98, 98, 85):
        home.poll(3 * HOUR, soc=soc)
    assert told(home) == [("started", 14)]


def test_a_battery_that_stops_short_of_full_times_out(home):
    home.live(14.1, draw=30)
    for _ in range(3):
        for soc in (70, 80, 96, 96, 96, 96, 85, 70):
            home.poll(3 * HOUR, soc=soc)
    assert told(home) == [("started", 14), ("timed_out", 17)]


def test_one_that_the_owner_started_times_out_without_sun(home):
    home.live(1, draw=30)
    home.state.full_charge.start(home.now)
    assert home.live(3, draw=30, sun=0) == 60
    assert told(home) == [("timed_out", 4)]


def test_it_stops_waiting_for_sun_when_the_house_is_left(home):
    home.live(14, draw=30)
    home.live(4, draw=30, sun=30)
    assert home.live(2, sun=0) == 60
    assert told(home) == [("started", 14)]


def test_it_does_not_start_without_an_soc(home):
    home.live(13, draw=30)
    assert home.poll(1.5 * DAY, soc=None) == 60


def test_it_ends_quietly_when_there_is_no_ceiling_any_more(home):
    home.live(14.3, draw=30)
    home.state.mode = CareMode.MANUAL
    home.poll(4 * DAY)
    assert told(home) == [("started", 14)]
    assert not home.state.full_charge.active


def test_it_goes_on_after_a_restart(home):
    home.live(14.3, draw=30)
    home.restart()
    assert home.poll(0) == 100
    assert home.live(0.7, draw=30) == 60


def test_a_clock_that_is_put_back_delays_neither_it_nor_its_time_out(home):
    home.live(10, draw=30)
    home.poll(-100 * DAY)
    assert home.live(4.3, draw=30) == 100
    home.poll(-100 * DAY)
    assert home.live(3, draw=5, sun=0) == 60
