"""What may and may not be concluded about a module's capacity."""

from random import Random

import pytest

from custom_components.battery_steward.battery.chemistry import Chemistry
from custom_components.battery_steward.battery.estimation.curve import SOCS, OcvCurve
from tests.battery.estimation.rack import Rack
from tools.simulator import NMC


@pytest.mark.parametrize("millivolts", [0, -20])
def test_cycles_that_end_on_the_plateau_give_only_a_lower_bound(millivolts):
    rack = Rack(soh=90, ocv_offset=16 * millivolts / 1000)
    estimate = rack.cycle(2, to=35)
    assert estimate.soh is None
    assert 50 < estimate.soh_at_least < 0.65 * 90
    assert rack.estimator.soh_at_least(rack.bank) == round(estimate.soh_at_least, 1)


def test_an_offset_and_a_gap_add_nothing_to_the_bound():
    rack = Rack(soh=80)
    rack.offset = 0.5
    rack.fill()
    rack.run(20, 30, 240)
    bound = rack.run(0, 500, 300).soh_at_least
    assert 30 < bound < 40
    rack.run(20, 1, 60)
    rack.run(-20, 90, seen=False)
    assert rack.run(20, 25, 240).soh_at_least <= bound


def test_a_long_rest_near_empty_is_one_piece_of_evidence():
    rack = Rack(soh=90)
    before = rack.cycle(to=10)
    after = rack.run(0, 300, 300)
    assert after.soh == pytest.approx(before.soh, abs=1)
    assert after.soh_uncertainty > 0.9 * before.soh_uncertainty


def test_repeating_a_cycle_does_not_average_the_curves_error_away():
    estimate = Rack(soh=90).cycle(6, to=12)
    assert estimate.soh_uncertainty > abs(estimate.soh - 90) > 1


def test_a_low_voltage_cannot_take_away_charge_that_was_delivered():
    rack = Rack(soh=95)
    delivered = rack.cycle(to=25).soh_at_least
    rack.fill()
    rack.drain(to=55)
    rack.told = {"voltage": 16 * 3.0}
    estimate = rack.run(0, 10)
    assert estimate.soh >= delivered - 0.1
    assert not estimate.soh_certain


@pytest.mark.parametrize(
    ("told", "polls"),
    [
        ({"voltage": 16 * 2.9}, 1),
        ({"cell_voltage_min": 0.4, "cell_voltage_max": 3.3}, 9),
    ],
)
def test_a_garbled_voltage_does_not_empty_the_module(told, polls):
    rack = Rack()
    rack.cycle(to=45)
    rack.told = told
    rack.run(0, polls)
    rack.told = {}
    assert rack.run().soh is None


def test_a_voltage_that_jumps_about_at_rest_measures_nothing():
    rack, random = Rack(), Random(1)
    rack.cycle(to=45)
    for step in range(200):
        rack.told = {"voltage": 16 * random.gauss(max(3.29 - step / 900, 3.16), 0.02)}
        rack.run()
    assert rack.estimate.soh is None
    assert rack.findings == {}


def test_a_cold_cell_that_gives_up_early_has_not_aged():
    rack = Rack(temperature=-5)
    rack.fill()
    rack.run(50, 70)
    rack.told = {"voltage": 16 * 2.7}
    assert rack.run(50, 3).soh is None


def test_charge_that_floats_a_full_module_is_no_offset():
    rack = Rack(soh=90)
    rack.fill()
    rack.told = {"current": -1}
    rack.run(0, 200, 300)
    rack.told = {}
    assert rack.drain().soh == pytest.approx(90, abs=3.5)


def test_nmc_with_its_own_curve_is_measured_within_the_window_that_it_uses():
    own = OcvCurve.through(SOCS, [NMC.at(soc)[0] for soc in SOCS], [0] * len(SOCS))
    rack = Rack(chemistry=Chemistry.NMC, curve=own, soh=85, soc=90)
    for amps in (17, -17) * 2:
        rack.run(0, 20)
        rack.run(amps, 56, 240)
    estimate = rack.run(0, 20)
    assert abs(estimate.soh - 85) < min(estimate.soh_uncertainty, 3)
