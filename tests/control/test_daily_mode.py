"""Daily mode: the ceiling follows what the house draws, also where it hides it."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from custom_components.battery_steward.control.care_state import InputSource
from custom_components.battery_steward.control.ceiling import CeilingRules
from custom_components.battery_steward.control.full_charge import FullChargeRules
from tests.control.seasons import DAY, HOUR, Home

NEVER = FullChargeRules(interval_days=0)


@pytest.fixture
def home():
    """A house that has drawn 4 kWh a night for ten days."""
    home = Home.under("daily", 1, margin=3, full_charge=NEVER)
    assert home.live(10, draw=40) == 43
    return home


def test_it_sets_no_ceiling_for_the_first_week():
    home = Home.under("daily", 1)
    assert home.live(6.9, draw=40) is None
    assert home.planner.learning
    assert home.live(0.1, draw=40) == 40
    assert home.state.decision.inputs.need_source is InputSource.HISTORY


def test_days_that_were_hardly_watched_are_no_history():
    home = Home.under("daily")
    assert {home.poll(DAY) for _ in range(20)} == {None}


def test_the_required_energy_is_the_least_that_it_keeps():
    home = Home.under("daily", 7)
    assert home.live(8, draw=40) == 70
    assert home.state.decision.inputs.need_source is InputSource.OWNER


def test_the_draw_sits_on_top_of_the_backup_reserve():
    home = Home.under("daily", 1)
    home.readings |= {"cutoff_soc": 5, "reserve_soc": 20}
    home.soc = 80
    assert home.live(8, draw=40) == 60


def test_one_heavy_evening_in_a_fortnight_does_not_set_the_need():
    home = Home.under("observe", 1)
    home.live(12.5, draw=32)
    home.live(0.5, draw=128)
    home.soc = 100
    home.live(1, draw=32)
    assert home.state.demand.need == pytest.approx(3.2)


def test_a_dull_spell_counts_as_one_long_draw():
    home = Home.under("daily", 1)
    for sun in (100, 100, 0, 100, 100, 0, 100):
        home.live(1, draw=32, sun=sun)
    assert home.ceiling == 64


def test_coming_down_from_full_is_not_taken_for_demand():
    home = Home.under("daily", 1, margin=3)
    home.live(7, draw=32)
    ceilings = set()
    for _ in range(40):
        home.live(1, draw=32)
        ceilings.add(home.planner.usual_ceiling)
    assert [kind for kind, _ in home.events].count("finished") == 2
    assert ceilings == {35}


def test_running_empty_raises_the_need_at_once(home):
    home.live(0.7, draw=40)
    assert home.poll(HOUR, soc=20) == 43
    assert home.poll(HOUR, soc=1) == 57


def test_the_ceiling_finds_a_demand_that_it_was_hiding_and_comes_down_after(home):
    assert home.live(4, draw=80) >= 83
    lowest = 100
    for _ in range(10 * 24):
        home.live(1 / 24, draw=80)
        lowest = min(lowest, home.soc)
    assert lowest > 0
    assert home.live(16, draw=40) <= 45


def test_running_empty_for_want_of_sun_does_not_ratchet_the_ceiling_up(home):
    assert home.live(20, draw=40, sun=15) <= 32


@pytest.mark.parametrize("garbage", [0, 100, None])
def test_one_garbled_soc_is_no_demand(home, garbage):
    soc = home.soc
    assert home.poll(soc=garbage) == home.poll(soc=soc) == 43
    assert home.state.demand.today.drawdown <= 4


def test_history_and_a_raised_need_survive_a_restart(home):
    home.poll(HOUR, soc=0)
    home.restart()
    assert home.poll() == 57


def test_old_history_is_not_used_but_a_clock_that_comes_back_finds_it(home):
    assert home.poll(200 * DAY) is None
    assert home.poll(-200 * DAY) == 43


@given(
    st.lists(st.tuples(st.integers(-2 * DAY, DAY), st.integers(0, 100)), max_size=40)
)
@settings(max_examples=40)
def test_whatever_clock_and_soc_do_the_ceiling_is_within_the_limits(polls):
    home = Home.under("daily", 5, ceiling=CeilingRules(lowest=35, highest=90))
    home.live(8, draw=30)
    for seconds, soc in polls:
        ceiling = home.poll(seconds, soc=soc)
        assert ceiling is None or 50 <= ceiling <= 90
        home.restart()


@pytest.mark.parametrize(
    ("soc", "offsets", "empty"),
    [(15, (-3, 1, 2), True), (15, (0, 0), False), (30, (-18, 9, 9), False)],
)
def test_a_stack_is_empty_when_its_first_pack_is(soc, offsets, empty):
    home = Home.under("daily", 1, full_charge=NEVER)
    home.readings["cutoff_soc"] = 12
    home.soc = 100
    home.live(1, draw=32)
    home.offsets = offsets
    home.poll(HOUR, soc=soc)
    assert (home.state.demand.raised_to > 0) is empty
