"""A few measured traces. `scripts/bench estimation` scores them all."""

import pytest

from custom_components.battery_steward.battery.chemistry import Chemistry
from custom_components.battery_steward.battery.estimation.estimator import Cell
from tests.shared import shared_file
from tools.bench.estimation_rig.cycles import SENSORS, SOH, cycles
from tools.bench.estimation_rig.measured import CALCE, NCA, capacities, our_scores
from tools.bench.estimation_rig.traces import traces_of


@pytest.mark.parametrize(
    ("cell", "chemistry", "from_soc", "most"),
    [(NCA, Chemistry.NMC, None, 1.5), (CALCE, Chemistry.LFP, 60, 4)],
)
def test_the_soc_follows_measured_cells(cell, chemistry, from_soc, most):
    runs = [t.sampled(0, from_soc) for t in traces_of(shared_file("cells"), cell)]
    errors = [our_scores(run, Cell.of(chemistry))["ours"] for run in runs]
    assert sum(errors) / len(errors) < most


def test_the_capacity_of_measured_cells_is_within_three_percent():
    errors = [found["error, %"] for _, found in capacities(shared_file("cells"))]
    assert errors == pytest.approx([0] * 4, abs=3)


@pytest.mark.parametrize("stop", [0, 20])
def test_a_jagged_load_gives_a_close_soh_or_none(stop):
    for cycle in cycles(shared_file("cells"))["LFP, driven"]:
        estimate, notices = cycle.estimated(stop, SENSORS[1])
        assert notices == 0
        if stop == 0 or estimate.soh is not None:
            assert abs(estimate.soh - SOH) < min(estimate.soh_uncertainty, 5)
            assert estimate.soh_uncertainty < 10
