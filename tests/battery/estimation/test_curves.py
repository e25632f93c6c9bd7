from itertools import pairwise
from math import tanh
from random import Random

import pytest
from hypothesis import given
from hypothesis import strategies as st

from custom_components.battery_steward.battery.chemistry import Chemistry
from custom_components.battery_steward.battery.estimation.built_in import built_in_curve
from custom_components.battery_steward.battery.estimation.correction import (
    candidates,
    corrected,
    error_range,
    inflection_points,
    merged,
    straightened,
)
from custom_components.battery_steward.battery.estimation.curve import SOCS, OcvCurve
from custom_components.battery_steward.battery.estimation.curve_learning import curve_of
from tests.battery.estimation.rack import Rack
from tools.simulator import NMC

LINE = [3.4 + 0.007 * soc for soc in range(101)]


def rises(voltages):
    return all(below < above for below, above in pairwise(voltages))


def noisy(voltages, seed):
    random = Random(seed)
    return [volts + random.gauss(0, 0.001) for volts in voltages]


@pytest.mark.parametrize("chemistry", Chemistry)
def test_a_built_in_curve_gives_one_soc_for_each_voltage(chemistry):
    curve = built_in_curve(chemistry)
    assert [curve.soc_at(curve.voltage_at(soc)) for soc in SOCS] == pytest.approx(SOCS)
    assert (curve.soc_at(1), curve.soc_at(5)) == (0, 100)


@pytest.mark.parametrize("seed", range(5))
def test_an_inflection_is_found_and_noise_is_not(seed):
    stepped = [volts + 0.05 * tanh((soc - 40) / 6) for soc, volts in enumerate(LINE)]
    assert inflection_points(noisy(stepped, seed)) == [pytest.approx(40, abs=1)]
    assert inflection_points(noisy(LINE, seed)) == []


def test_a_curve_without_inflections_is_kept():
    bowed = [3.4 + soc**2 / 15000 for soc in range(101)]
    result = corrected(bowed, dict(enumerate(LINE)))
    assert result.intervals == []
    assert result.voltages == pytest.approx(bowed)


def test_intervals_merge_and_narrow():
    assert merged([(30, 60), (70, 80), (5, 35)]) == [(5, 60), (70, 80)]
    tried = list(candidates([10, 50]))
    assert tried[:3] == [[(5, 15), (45, 55)], [(5, 55)], [(6, 14), (46, 54)]]


def test_the_error_is_relative_and_leaves_out_the_bottom():
    reference = {1: LINE[9], 10: LINE[11], 50: LINE[49]}
    assert error_range(LINE, reference) == pytest.approx(10 - -2)


def test_a_disturbance_is_straightened_out():
    disturbed = list(LINE)
    for soc, millivolts in enumerate((4, 10, 14, 10, 0, -10, -14, -10, -4), 26):
        disturbed[soc] += millivolts / 1000
    reference = dict(enumerate(LINE))
    result = corrected(disturbed, reference)
    assert result.error_range < error_range(sorted(disturbed), reference) / 3
    assert result.voltages[60:] == pytest.approx(LINE[60:])


def test_a_line_joins_the_curve_without_a_jump():
    bowed = [3.4 + soc**2 / 15000 for soc in range(101)]
    joined = straightened(bowed, [(0, 60)])
    assert joined[10] - joined[0] == pytest.approx(joined[50] - joined[40])
    # The line ends 39 mV below the curve.
    assert max(above - below for below, above in pairwise(joined)) < 0.02


@given(st.lists(st.floats(2, 4.3), min_size=101, max_size=101))
def test_whatever_was_seen_the_corrected_curve_rises(voltages):
    assert rises(corrected(voltages, dict(enumerate(LINE))).voltages)


def test_a_shelf_on_a_steep_end_is_given_a_slope():
    base = built_in_curve(Chemistry.LFP)
    shelved = [base.voltage_at(7 if 4 <= soc <= 10 else soc) for soc in range(101)]
    assert curve_of(shelved, base).slope_at(7, 1) > base.slope_at(7, 1) / 5


def learn(rack):
    fit = rack.tracker.fitting(rack.estimator.cell)()
    rack.tracker.take(fit, rack.estimator.cell)
    return fit


def test_a_learned_curve_comes_closer_to_the_cells_own():
    rack = Rack()
    rack.cycle()
    assert not rack.tracker.fit_due
    assert learn(rack) is None
    rack.cycle(4)
    assert rack.tracker.fit_due
    assert learn(rack).better

    def off(curve):
        return sum(
            abs(curve.voltage_at(s) - rack.truth.curve.at(s)[0]) for s in range(20, 95)
        )

    assert off(rack.tracker.estimator.learned) < 0.6 * off(rack.estimator.cell.curve)
    assert not learn(rack).better, "the same data cannot beat itself"


def test_a_curve_that_is_no_better_is_not_adopted():
    true = OcvCurve.through(SOCS, [NMC.at(soc)[0] for soc in SOCS], [0] * len(SOCS))
    rack = Rack(chemistry=Chemistry.NMC, curve=true)
    rack.cycle(3)
    filtered = rack.tracker.estimator.pairs.filtered
    filtered.offsets = [offset + 0.03 for offset in filtered.offsets]
    assert not learn(rack).better
    assert rack.tracker.estimator.learned is None
