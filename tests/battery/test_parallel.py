"""The parallel check's verdict."""

from dataclasses import replace

import pytest
from hypothesis import given
from hypothesis import strategies as st

from custom_components.battery_steward.battery.parallel import (
    Branch,
    Cause,
    ExclusionOrder,
    ParallelRules,
    check_parallel,
    circulating_currents,
)


def branches(voltages, resistances=None, allowed=60):
    return [
        Branch(
            name="ABCDEFGH"[n],
            voltage=voltage,
            resistance=resistances[n] if resistances else 0.02,
            allowed_discharge=allowed,
            allowed_charge=allowed,
        )
        for n, voltage in enumerate(voltages)
    ]


def rules(load, **more):
    return ParallelRules(discharge_load=load, charge_load=load, **more)


def near(*values):
    return pytest.approx(list(values), abs=0.005)


EXAMPLE = branches([54.4, 53.0, 53.1, 52.9], [0.020, 0.020, 0.025, 0.020])


def test_the_worked_example():
    verdict = check_parallel(EXAMPLE, rules(120))
    assert list(verdict.currents.values()) == near(51.84, -18.16, -10.53, -23.16)
    assert list(verdict.allowances.values()) == near(28.42, 28.42, 34.74, 28.42)
    assert (verdict.status, verdict.cause) == ("partial", Cause.VOLTAGE_DIFFERENCE)
    assert (verdict.excluded, verdict.connect) == (("A",), ("B", "C", "D"))

    rest = check_parallel(EXAMPLE[1:], rules(120))
    assert list(rest.currents.values()) == near(0.36, 4.29, -4.64)
    assert list(rest.allowances.values()) == near(17.14, 25.71, 17.14)
    assert (rest.status, rest.cause, rest.join_windows) == ("ready", None, {})


def test_a_larger_load_blocks_the_example_unless_the_first_allowances_are_kept():
    verdict = check_parallel(EXAMPLE, rules(170))
    assert (verdict.status, verdict.connect) == ("blocked", ())
    assert verdict.cause is Cause.LOAD_TOO_HIGH_FOR_THE_REST
    kept = check_parallel(EXAMPLE, rules(170, keep_first_allowances=True))
    assert (kept.status, kept.excluded) == ("partial", ("A",))


def test_too_few_modules_left_is_blocked():
    assert check_parallel(EXAMPLE, rules(120, min_modules=3)).status == "partial"
    assert check_parallel(EXAMPLE, rules(120, min_modules=4)).status == "blocked"


def test_a_load_that_is_too_high_by_itself_is_no_voltage_problem():
    verdict = check_parallel(branches([53, 53]), rules(130))
    assert (verdict.status, verdict.cause) == ("blocked", Cause.LOAD_TOO_HIGH)


def test_each_direction_has_its_own_limits():
    high, low = branches([53.8, 53])
    assert check_parallel([high, low], rules(0)).currents["B"] == pytest.approx(-20)
    for weak, excluded in (
        ([replace(high, allowed_charge=10), low], ()),
        ([high, replace(low, allowed_charge=10)], ("B",)),
        ([replace(high, allowed_discharge=10), low], ("A",)),
    ):
        assert check_parallel(weak, rules(0)).excluded == excluded
    charging_hard = ParallelRules(discharge_load=0, charge_load=90)
    assert check_parallel([high, low], charging_hard).excluded[0] == "B"


@pytest.mark.parametrize(
    ("order", "first"),
    [
        (ExclusionOrder.LARGEST_CURRENT, "B"),
        (ExclusionOrder.HIGHEST_VOLTAGE, "A"),
        (ExclusionOrder.LOWEST_VOLTAGE, "C"),
    ],
)
def test_the_order_of_exclusion_can_be_chosen(order, first):
    bank = branches([56, 55.5, 50, 50.5], [0.02, 0.01, 0.02, 0.015])
    assert check_parallel(bank, rules(0, order=order)).excluded[0] == first


def test_an_offender_off_the_bus_goes_before_a_worse_one_on_it():
    on, off = branches([55, 51])
    on = replace(on, allowed_discharge=30)
    verdict = check_parallel([on, replace(off, on_bus=False)], rules(0))
    assert verdict.excluded == ("B",)


any_branches = st.lists(
    st.builds(
        Branch,
        name=st.just(""),
        voltage=st.floats(51, 55),
        resistance=st.floats(0.005, 0.08),
        allowed_discharge=st.floats(20, 150),
        allowed_charge=st.floats(20, 150),
        on_bus=st.booleans(),
    ),
    min_size=1,
    max_size=8,
).map(lambda bank: [replace(b, name=str(n)) for n, b in enumerate(bank)])
any_rules = st.builds(
    ParallelRules,
    discharge_load=st.floats(0, 100),
    charge_load=st.floats(0, 100),
    order=st.sampled_from(ExclusionOrder),
)


@given(any_branches)
def test_circulating_currents_sum_to_zero(bank):
    assert sum(circulating_currents(bank).values()) == pytest.approx(0, abs=1e-6)


@given(any_branches, any_rules)
def test_the_accepted_modules_are_ready_by_themselves(bank, rules):
    verdict = check_parallel(bank, rules)
    assert len(verdict.connect) + len(verdict.excluded) == len(bank)
    if accepted := [branch for branch in bank if branch.name in verdict.connect]:
        assert check_parallel(accepted, rules).status == "ready"


@given(any_branches, any_rules)
def test_a_module_can_join_inside_its_window_and_not_outside(bank, rules):
    verdict = check_parallel(bank, rules)
    for joiner in bank:
        if window := verdict.join_windows.get(joiner.name):
            rest = [b for b in bank if b.name in verdict.connect and b is not joiner]
            low, high = window
            for voltage, ready in (
                (low - 1e-4, False),
                (low + (high - low) / 100, True),
                (high - (high - low) / 100, True),
                (high + 1e-4, False),
            ):
                joined = [*rest, replace(joiner, voltage=voltage)]
                assert (check_parallel(joined, rules).status == "ready") == ready
