"""The storage target: worked figures, and what holds for any table."""

from dataclasses import replace

import pytest
from hypothesis import given
from hypothesis import strategies as st

from custom_components.battery_steward.battery.ageing import AgeingTable
from custom_components.battery_steward.battery.ageing_models import built_in_table
from custom_components.battery_steward.battery.chemistry import Chemistry
from custom_components.battery_steward.battery.storage_target import (
    Method,
    Reason,
    StorageNeed,
    cold_factor,
    storage_target,
)

LFP = built_in_table(Chemistry.LFP)
NEED = StorageNeed(
    required_energy=4, rated_energy=10, soh=100, temperature=25, margin=0
)
CAPACITY = replace(NEED, method=Method.CAPACITY)
FLOOR_40_AT_SOH_90 = replace(NEED, required_energy=3.6, soh=90)


def table_of(rates):
    """Give a table that depends on the SOC alone."""
    return AgeingTable((100,), tuple(rates), (25,), tuple(rates.values()))


# Manganese blend: full is worst at 25 C, but a band around 70 % is worst at 60 C.
BLEND = AgeingTable(
    (90,),
    (50, 60, 70, 80, 100),
    (25, 60),
    (1.0, 9, 1.2, 14, 1.5, 16, 1.8, 10, 2.5, 12),
)


@pytest.mark.parametrize(("soh", "soc"), [(100, 40), (80, 50), (62.5, 64)])
def test_the_same_energy_takes_a_higher_soc_as_the_battery_ages(soh, soc):
    target = storage_target(replace(CAPACITY, soh=soh), LFP)
    assert (target.soc, target.reason, target.need_met) == (soc, Reason.FLOOR, True)


def test_a_cold_battery_is_kept_fuller():
    target = storage_target(replace(CAPACITY, soh=80, temperature=0), LFP)
    assert (round(target.floor, 1), target.soc) == (55.6, 56)


@pytest.mark.parametrize(
    ("celsius", "share"),
    [(-30, 0.8), (-10, 0.8), (-5, 0.85), (0, 0.9), (7.5, 0.95), (15, 1), (45, 1)],
)
def test_the_cold_factor(celsius, share):
    assert cold_factor(celsius) == pytest.approx(share)


def test_the_floor_sits_on_the_cutoff_with_three_points_of_margin():
    need = StorageNeed(
        required_energy=4, rated_energy=10, soh=100, temperature=25, cutoff_soc=10
    )
    assert need.floor == 53


@pytest.mark.parametrize(
    ("changes", "soc", "reason", "met"),
    [
        ({"reserve_soc": 55}, 55, Reason.RESERVE, True),
        ({"reserve_soc": 20}, 40, Reason.FLOOR, True),
        ({"reserve_soc": 20, "on_top_of_reserve": True}, 60, Reason.FLOOR, True),
        ({"required_energy": 1}, 30, Reason.LOWEST_LIMIT, True),
        ({"required_energy": 10}, 100, Reason.FLOOR, True),
        ({"required_energy": 12}, 100, Reason.HIGHEST_LIMIT, False),
        ({"required_energy": 9, "highest_limit": 80}, 80, Reason.HIGHEST_LIMIT, False),
        ({"required_energy": 4.01}, 41, Reason.FLOOR, True),
        ({"required_energy": 5.7}, 57, Reason.FLOOR, True),
    ],
)
def test_what_bounds_the_target(changes, soc, reason, met):
    target = storage_target(replace(CAPACITY, **changes), LFP)
    assert (target.soc, target.reason, target.need_met) == (soc, reason, met)


@pytest.mark.parametrize(("celsius", "soc"), [(15, 66), (25, 48), (35, 42)])
def test_lfp_gets_more_headroom_where_it_is_cool(celsius, soc):
    target = storage_target(replace(FLOOR_40_AT_SOH_90, temperature=celsius), LFP)
    assert target.soc == pytest.approx(soc, abs=2)
    assert target.reason is Reason.HEADROOM


def test_no_tolerance_gives_the_strict_minimum_and_the_lowest_of_equals():
    flat = table_of({0: 0.3, 70: 0.3, 100: 2})
    assert storage_target(replace(NEED, tolerance=0), flat).soc == 40
    assert storage_target(NEED, flat).soc == 70


def test_headroom_ends_at_one_and_a_half_times_the_lowest_rate():
    assert storage_target(NEED, table_of({40: 0.002, 100: 0.008})).soc == 50


def test_the_target_jumps_over_a_harmful_band_in_the_heat_and_comes_back():
    need = replace(NEED, required_energy=6)
    hot = storage_target(replace(need, temperature=60), BLEND, previous=60)
    assert (hot.soc, hot.reason) == (80, Reason.SLOWER_AGEING)
    assert storage_target(need, BLEND, previous=hot.soc).soc == 60


@pytest.mark.parametrize(("previous", "soc"), [(45, 45), (39, 70), (80, 70), (70, 70)])
def test_yesterdays_target_stays_while_it_is_enough_and_as_good(previous, soc):
    target = storage_target(NEED, table_of({0: 1, 70: 1, 100: 9}), previous)
    assert target.soc == soc
    assert (target.reason is Reason.UNCHANGED) == (previous == 45)


tables = st.one_of(
    st.sampled_from(Chemistry).map(built_in_table),
    st.dictionaries(st.integers(0, 100), st.floats(0, 50), min_size=1, max_size=6).map(
        lambda rates: table_of(dict(sorted(rates.items())))
    ),
)
needs = st.builds(
    StorageNeed,
    required_energy=st.floats(0, 15),
    rated_energy=st.floats(2, 40),
    soh=st.floats(20, 110),
    temperature=st.floats(-45, 100),
    cutoff_soc=st.floats(0, 30),
    reserve_soc=st.floats(0, 100),
    on_top_of_reserve=st.booleans(),
    margin=st.floats(0, 20),
    tolerance=st.floats(0, 2),
    method=st.sampled_from(Method),
    lowest_limit=st.integers(10, 60),
    highest_limit=st.integers(60, 100),
)


@given(needs, tables, st.none() | st.integers(0, 100))
def test_a_target_is_never_under_a_reachable_floor(need, table, previous):
    target = storage_target(need, table, previous)
    assert need.lowest_limit <= target.soc <= need.highest_limit
    least = min(max(need.floor, need.reserve_soc), need.highest_limit)
    assert target.soc >= least - 1e-6
    assert target.need_met == (round(need.floor, 6) <= need.highest_limit)


@given(needs, tables, st.none() | st.integers(0, 100))
def test_no_allowed_soc_ages_slower_by_more_than_the_tolerance(need, table, previous):
    need = replace(need, method=Method.AGEING)
    target = storage_target(need, table, previous)
    rates = {
        soc: table.rate(need.soh, soc, need.temperature)
        for soc in range(target.lowest_acceptable, need.highest_limit + 1)
    }
    assert rates[target.soc] <= min(rates.values()) + need.tolerance + 1e-6
