"""Balancing targets."""

import math
from dataclasses import replace

import pytest
from hypothesis import given
from hypothesis import strategies as st

from custom_components.battery_steward.battery.balancing import (
    BalancingRules,
    Basis,
    Participant,
    balance,
    participants,
)
from custom_components.battery_steward.battery.snapshot import Bank, Module, Topology

RULES = BalancingRules()


def modules(*socs, **common):
    return [Participant(name=str(n), soc=soc, **common) for n, soc in enumerate(socs)]


def targets(result):
    return list(result.targets.values())


def follow(readings, power=900, rules=RULES, **common):
    """Give the targets for each of a run of polls."""
    result, history = None, []
    for socs in readings:
        result = balance(modules(*socs, **common), power, rules, result)
        history.append([round(target, 6) for target in targets(result)])
    return history


def test_the_worked_example():
    result = balance(modules(7, 8, 5, 6, 5), 10, RULES)
    assert targets(result) == pytest.approx(
        [2.923, 4.077, 0.615, 1.769, 0.615], abs=5e-4
    )
    assert (result.imbalance, result.gain, result.shortfall) == (5.2, 3, 0)


def test_the_fuller_module_takes_less_of_a_charge():
    assert targets(balance(modules(7, 8, 5, 6, 5), -10, RULES)) == pytest.approx(
        [-1.077, -0.0, -3.385, -2.231, -3.385], abs=0.03
    )


@pytest.mark.parametrize(
    ("apart", "gain"), [(0, 0.5), (1, 0.5), (1.1, 3), (9.9, 3), (10, 6), (40, 6)]
)
def test_gain_bands(apart, gain):
    assert balance(modules(30.1, 30.1 + apart), 100, RULES).gain == gain


def test_gain_bands_can_be_set():
    rules = BalancingRules(small_imbalance=6, small_gain=1)
    result = balance(modules(7, 8, 5, 6, 5), 10, rules)
    assert result.targets["1"] == pytest.approx(2 + 2 * 1.8 / 5.2)


@pytest.mark.parametrize("power", [900, -900, 0])
def test_level_modules_share_equally(power):
    result = balance(modules(50, 50, 50.001), power, RULES)
    assert targets(result) == pytest.approx([power / 3] * 3)


def test_basis_soc_soh_spares_the_worn_module():
    pair = [Participant(name="new", soc=50), Participant(name="old", soc=50, soh=99)]
    assert targets(balance(pair, 100, RULES)) == [50, 50]
    result = balance(pair, 100, BalancingRules(basis=Basis.SOC_SOH))
    assert (result.imbalance, targets(result)) == (0.5, pytest.approx([62.5, 37.5]))


def test_unequal_capacities_are_weighted():
    pair = [
        Participant(name="large", soc=50.4, capacity=300),
        Participant(name="small", soc=50, capacity=100),
    ]
    result = balance(pair, 400, RULES)
    # The weights are 1.5 and 0.5, the mean 50.3, and the distances 0.15 either way.
    assert result.imbalance == pytest.approx(0.3)
    assert targets(result) == pytest.approx([300 + 50, 100 - 50])


def test_what_one_cannot_carry_is_passed_on_and_the_rest_is_shortfall():
    bank = modules(90, 50, 10, max_discharge_power=800)
    assert targets(balance(bank, 1500, RULES)) == pytest.approx([800, 700, 0])
    result = balance(bank, 3000, RULES)
    assert (targets(result), result.shortfall) == ([800, 800, 800], 600)


@pytest.mark.parametrize(
    ("socs", "power", "expected", "shortfall"),
    [
        ((10, None, 11), 600, [0, 0, 600], 0),
        ((80, None, 79), -600, [0, 0, -600], 0),
        ((80, 85), -600, [0, 0], -600),
        ((None, None), 600, [0, 0], 600),
    ],
)
def test_empty_full_and_offline_modules_get_nothing(socs, power, expected, shortfall):
    result = balance(modules(*socs, empty_at=10, full_at=80), power, RULES)
    assert targets(result) == pytest.approx(expected)
    assert result.shortfall == shortfall


@pytest.mark.parametrize(
    ("soc", "power", "offered"), [(60, 1000, 1000), (25, 1000, 500), (25, -1000, -1000)]
)
def test_discharge_tapers_below_the_set_level(soc, power, offered):
    result = balance(modules(soc, soc), power, BalancingRules(taper_below=50))
    assert sum(targets(result)) == pytest.approx(offered)
    assert result.shortfall == pytest.approx(power - offered)


@pytest.mark.parametrize(
    "base", [(50, 50, 50), (50, 50), (50, 52, 54), (45, 50, 54), (20, 50, 80)]
)
def test_a_flickering_reading_moves_no_target(base):
    flicker = [(base[0] + poll % 2, *base[1:]) for poll in range(10)]
    history = follow(flicker)
    assert history[2:] == [history[2]] * 8


def test_readings_that_tick_down_in_turn_keep_the_equal_split():
    ticks = [(50, 50, 50), (49, 50, 50), (49, 49, 50), (49, 49, 49), (49, 48, 49)]
    assert follow(ticks) == [[300, 300, 300]] * 5
    assert follow(ticks, rules=BalancingRules(soc_step=0))[1] != [300, 300, 300]


def test_a_slow_drift_is_corrected_and_the_correction_ends_when_level():
    history = follow([(50, 50), (50, 49), (50, 48), (49, 48), (48, 48), (47, 48)])
    assert [first for first, _ in history] == [450, 450, 562.5, 562.5, 450, 450]


def test_a_real_jump_is_followed_at_once():
    assert follow([(50, 50, 50), (52, 50, 50)])[1] == follow([(52, 50, 50)])[0]


def test_a_reading_that_flickers_at_the_cut_off_does_not_restart_the_module():
    history = follow([(11, 11), (10, 11), (11, 11), (12, 12)], empty_at=10)
    assert [first for first, _ in history] == [450, 0, 0, 450]


def test_a_live_bank_brings_its_limits():
    bank = Bank(
        topology=Topology.INDEPENDENT,
        cutoff_soc=5,
        reserve_soc=20,
        modules=(
            Module(
                id="a", name="a", soc=50, rated_energy=5, voltage=50,
                max_charge_current=10, max_charge_power=800, max_discharge_power=900,
            ),
            Module(id="b", name="b", soc=60, rated_energy=10),
            Module(id="c", name="c", online=False),
        ),
    )  # fmt: skip
    first, second, third = participants(bank, ceiling=70, absent={"b"})
    assert first == Participant(
        name="a", soc=50, capacity=5, max_charge_power=500, max_discharge_power=900,
        empty_at=20, full_at=70,
    )  # fmt: skip
    assert (second.soc, second.capacity, third.soc) == (None, 10, None)


limits = st.floats(0, 5000) | st.just(math.inf)
any_banks = st.lists(
    st.builds(
        Participant,
        name=st.just(""),
        soc=st.none() | st.floats(0, 100) | st.integers(0, 100),
        soh=st.floats(30, 100),
        capacity=st.floats(0.5, 300),
        max_charge_power=limits,
        max_discharge_power=limits,
    ),
    min_size=1,
    max_size=8,
).map(lambda bank: [replace(m, name=str(n)) for n, m in enumerate(bank)])
powers = st.floats(-20000, 20000)


@given(any_banks, any_banks, powers, st.sampled_from(Basis), st.sampled_from([0, 50]))
def test_targets_and_shortfall_sum_to_the_total(bank, earlier, power, basis, taper):
    rules = BalancingRules(basis=basis, taper_below=taper)
    result = balance(bank, power, rules, balance(earlier, -power, rules))
    assert sum(targets(result)) + result.shortfall == pytest.approx(power, abs=1e-6)
    for module in bank:
        assert result.targets[module.name] * power >= 0
        assert abs(result.targets[module.name]) <= module.limit(power)


@given(st.lists(st.floats(1, 99), min_size=2, max_size=8), powers)
def test_a_fuller_module_never_gives_less(socs, power):
    result = balance(modules(*sorted(socs)), power, RULES)
    assert result.shortfall == 0
    assert targets(result) == pytest.approx(sorted(targets(result)), abs=1e-6)
