import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from custom_components.battery_steward.battery.estimation.blend import (
    Blend,
    Sorting,
    TwoPartSoc,
    split_digits,
)

percents = st.floats(0, 100)


@pytest.mark.parametrize(
    ("threshold", "parts"), [(1, (12, 0.345)), (0.1, (12.3, 0.045))]
)
def test_digits_split_at_the_threshold(threshold, parts):
    assert split_digits(12.345, threshold) == pytest.approx(parts)


@given(
    st.sampled_from(Sorting),
    percents,
    st.lists(st.tuples(st.floats(0, 1), percents, st.floats(-2, 2)), max_size=20),
)
def test_each_sorting_follows_the_plain_formula(sorting, soc, steps):
    state = TwoPartSoc(soc, sorting=sorting)
    for weight, voltage_soc, change in steps:
        state.step(weight, voltage_soc, change)
        soc = weight * voltage_soc + (1 - weight) * (soc + change)
    assert state.soc == pytest.approx(soc, abs=1e-9)


def _in_32_bits(sorting, steps):
    zero, change, plain = np.float32(0), np.float32(1e-6), np.float32(50)
    state = TwoPartSoc(plain, zero, np.float32(2**-6), sorting)
    for _ in range(steps):
        state.step(zero, zero, change)
        plain += change
    assert plain == 50
    assert isinstance(state.soc, np.float32)
    return state.soc


def test_a_million_tiny_steps_add_up_in_32_bits():
    assert _in_32_bits(Sorting.MOVING_THRESHOLD, 10**6) == pytest.approx(51, abs=0.002)


@pytest.mark.parametrize("sorting", [Sorting.MAGNITUDE, Sorting.DIGITS])
def test_the_other_sortings_lose_no_tiny_steps_either(sorting):
    assert _in_32_bits(sorting, 40_000) == pytest.approx(50.04, abs=0.0001)


@pytest.mark.parametrize(("small", "after"), [(0.4, 0.25), (0.01, 0.5), (1e-6, 1)])
def test_the_threshold_moves_with_the_ratio_of_the_parts(small, after):
    state = TwoPartSoc(50, small, threshold=0.5)
    state.step(0, 0, 0)
    assert state.threshold == after


def test_the_weight_grows_with_time_and_shrinks_with_doubt():
    blend = Blend(TwoPartSoc(50), variance=4)
    assert blend.weight(2, 20) == pytest.approx(2 * blend.weight(2, 10), rel=0.01)
    assert blend.weight(20, 10) < blend.weight(2, 10) / 90
