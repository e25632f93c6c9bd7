"""One module's estimates, against the simulator's truth."""

import math

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from custom_components.battery_steward.battery.chemistry import Chemistry
from custom_components.battery_steward.battery.estimation.tracker import Tracker
from custom_components.battery_steward.battery.plausible import PLAUSIBLE
from custom_components.battery_steward.storage.coding import from_dict, to_dict
from tests.battery.estimation.rack import Rack

HOUR = 60


def test_the_voltage_corrects_a_wrong_start():
    rack = Rack(chemistry=Chemistry.NMC, soc=80, soc_error=-30)
    assert rack.run(0, HOUR).soc == pytest.approx(80, abs=3)


def test_without_a_bms_soc_it_starts_from_the_voltage():
    rack = Rack(chemistry=Chemistry.NMC, soc=80)
    rack.told = {"soc": None}
    assert rack.run().soc == pytest.approx(80, abs=3)


def test_on_the_plateau_it_stays_unsure_however_long_it_looks():
    estimate = Rack(soc=60).run(0, 48 * 12, 300)
    assert estimate.soc_uncertainty > abs(estimate.soc - 60) > 0
    assert estimate.soc_uncertainty > 8


def test_there_is_no_soh_before_there_is_evidence():
    rack = Rack(soh=80)
    assert rack.cycle(3, to=60).soh is None


@pytest.mark.parametrize("soh", [100, 80, 60])
def test_capacity_is_found_in_a_cycle_and_then_counted_with(soh):
    rack = Rack(soh=soh)
    estimate = rack.cycle()
    assert abs(estimate.soh - soh) < min(estimate.soh_uncertainty, 4)
    rack.fill()
    assert rack.drain(to=50).soc == pytest.approx(50, abs=4)


def test_a_sudden_loss_of_capacity_shows_within_a_few_cycles():
    rack = Rack(soh=95)
    rack.cycle(4)
    rack.fill()
    rack.truth.soh = 75
    assert rack.cycle(2).soh == pytest.approx(75, abs=5)


def test_months_of_shallow_cycles_near_empty_leave_the_capacity_alone():
    rack = Rack(soh=90)
    rack.cycle(2)
    found = []
    for _ in range(60):
        for amps in (-5, 5):
            rack.run(amps, 48, 300)
            rack.run(0, 96, 300)
        found.append(rack.estimate)
    assert found[-1].soh == found[20].soh
    assert found[-1].soh_uncertainty > found[20].soh_uncertainty


def test_until_it_is_measured_it_counts_with_the_bmss_soh():
    rack = Rack(soh=70)
    rack.told = {"soh": 70}
    assert rack.cycle(to=55).soc == pytest.approx(55, abs=2)


def test_the_first_cell_to_empty_ends_the_capacity():
    rack = Rack()
    rack.fill()
    rack.drain(to=25)
    rack.told = {"cell_voltage_min": 2.7, "cell_voltage_max": 3.27}
    assert rack.run(0, 5).soh == pytest.approx(75, abs=3)


def test_a_sensors_offset_is_learned_and_kept_out_of_the_capacity():
    rack = Rack(soh=90)
    rack.offset = 0.5
    for _ in range(4):
        rack.cycle()
        rack.run(0, 8 * 12, 300)
    assert rack.tracker.estimator.kalman.offset == pytest.approx(0.005, abs=0.002)
    assert rack.estimate.soh == pytest.approx(90, abs=4)


def test_resistance_comes_from_steps_and_follows_temperature():
    rack = Rack(resistance=0.03)
    assert rack.run(10, HOUR).resistance is None
    warm = rack.switch_loads()
    assert warm.resistance == pytest.approx(0.03, rel=0.05)
    assert warm.resistance_uncertainty < 0.002
    rack.truth.temperature = 5
    assert rack.run().resistance > 1.4 * warm.resistance


def test_a_voltage_that_never_moves_gives_no_resistance_and_no_alarm():
    rack = Rack()
    rack.told = {"voltage": 52.8}
    assert rack.switch_loads().resistance is None
    assert rack.findings == {}


def test_across_a_gap_no_charge_is_invented_and_doubt_grows():
    rack = Rack(chemistry=Chemistry.NMC)
    rack.fill()
    rack.drain(to=85)
    before = rack.run(20)
    rack.told = {"soc": None}
    rack.run(0, 3 * HOUR, seen=False)
    after = rack.run(20, seconds=1)
    assert after.soc == pytest.approx(before.soc, abs=2), "20 A for the gap would be 60"
    assert after.soc_uncertainty > 1.5 * before.soc_uncertainty


def test_the_bms_bridges_a_gap_but_not_for_the_capacity():
    rack = Rack()
    rack.fill()
    rack.run(25, 2 * HOUR, seen=False)
    assert rack.run().soc == pytest.approx(50, abs=5)
    assert rack.drain().soh is None


@pytest.mark.parametrize("jump", [0, -3600])
def test_a_clock_that_stands_or_goes_back_counts_nothing(jump):
    rack = Rack()
    rack.fill()
    before = rack.run(20, HOUR)
    rack.estimator.update(rack.bank, rack.now + jump, None)
    assert rack.estimate.soc == pytest.approx(before.soc, abs=1)


def test_full_lfp_cells_that_settle_for_weeks_stay_full():
    rack = Rack()
    rack.fill()
    for volts in (3.45, 3.392, 3.351, 3.331, 3.325):
        rack.told = {"voltage": 16 * volts}
        assert rack.run(0, 500, 300).soc > 98


def test_one_garbled_cell_voltage_does_not_fill_the_module():
    rack = Rack(soc=30)
    before = rack.run(0, HOUR)
    rack.told = {"cell_voltage_max": 3.6}
    assert rack.run().soc == pytest.approx(before.soc, abs=0.1)
    assert rack.findings == {}


@pytest.mark.parametrize(
    "told",
    [
        {"online": False},
        {"current": None},
        {"current": 2900},
        {"voltage": 4},
        {"voltage": 530},
        {"voltage": 4, "cell_count": None},
    ],
)
def test_useless_polls_give_no_estimate_and_lose_nothing(told):
    rack = Rack(soh=80)
    before = rack.cycle()
    rack.told = told
    assert rack.run(0, 30, 5) is None
    rack.told = {}
    assert rack.run().soh == pytest.approx(before.soh, abs=0.5)


@pytest.mark.parametrize(
    ("cells", "told"),
    [
        (15, {"cell_count": None}),
        (16, {"cell_count": 32 * 3}),
        (128, {"cell_count": None, "cell_voltage_min": 3.29, "cell_voltage_max": 3.3}),
    ],
)
def test_the_cells_are_counted_where_nobody_tells(cells, told):
    rack = Rack(cell_count=cells)
    rack.told = told
    rack.run(0, 5)
    assert rack.tracker.cells == cells


def test_a_guessed_count_for_a_tall_stack_makes_the_voltage_worth_less():
    told, guessed = Rack(cell_count=120, soc=30), Rack(cell_count=120, soc=30)
    guessed.told = {"cell_count": None}
    assert guessed.run(0, HOUR).soc_uncertainty > told.run(0, HOUR).soc_uncertainty + 2


def test_another_rating_starts_anew_only_if_it_lasts():
    rack = Rack(soh=80)
    before = rack.cycle().soh
    rack.told = {"rated_capacity": 200}
    assert rack.run(0, 3) is None
    rack.told = {"rated_capacity": 95}
    assert rack.run().soh == pytest.approx(before / 0.95, abs=0.5)
    rack.told = {"rated_capacity": 200}
    assert rack.run(0, 10).soh is None


def test_it_carries_on_from_what_was_stored_as_if_it_had_never_stopped():
    steady, restarted = Rack(), Rack()
    steady.cycle(2)
    restarted.cycle(2)
    restarted.estimator.trackers["1"] = from_dict(Tracker, to_dict(restarted.tracker))
    assert restarted.fill() == steady.fill()


def _maybe(quantity, low=None, high=None):
    return st.none() | st.floats(
        low or PLAUSIBLE[quantity][0], high or PLAUSIBLE[quantity][1]
    )


@settings(max_examples=60)
@given(
    st.lists(
        st.tuples(
            st.sampled_from([0.001, 1, 10, 290, 1e4, 1e8, -50]),
            st.integers(1, 30),
            st.fixed_dictionaries(
                {"voltage": st.floats(24, 62), "current": st.floats(-1500, 1500)},
                optional={
                    name: _maybe(name)
                    for name in (
                        *("soc", "soh", "temperature", "cell_count", "rated_capacity"),
                        *("cell_voltage_min", "cell_voltage_max"),
                    )
                },
            ),
        ),
        max_size=15,
    )
)
def test_any_plausible_readings_leave_a_sound_state(stretches):
    rack = Rack()
    rack.run()
    for seconds, times, rack.told in stretches:
        for _ in range(times):
            rack.now += seconds
            rack.estimator.update(rack.bank, rack.now, None)
        if estimate := rack.estimate:
            assert 0 <= estimate.soc <= 100
            assert all(math.isfinite(v) and v >= 0 for v in estimate if v is not None)
    assert from_dict(Tracker, to_dict(rack.tracker)) == rack.tracker
