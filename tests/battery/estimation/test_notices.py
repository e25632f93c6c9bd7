"""Notices are raised once, and only when they are right."""

import pytest

from custom_components.battery_steward.battery.chemistry import Chemistry
from custom_components.battery_steward.battery.estimation.cell import Cell
from tests.battery.estimation.rack import Rack


def _drift(rack, points):
    """Let every BMS read low for some hours after a full charge. Give the notices."""
    rack.fill()
    rack.run(20, 5, 240)
    for module in rack.modules:
        module.soc_error = -points
    rack.run(0, 30, 240)
    return [finding.kind for finding in rack.estimator.findings(rack.bank)]


def test_a_habit_of_drift_is_told_once_for_the_bank_even_across_restarts():
    rack = Rack({}, {}, {})
    assert _drift(rack, 15) == ["soc_drift"]
    for points in (15, 20):
        rack.restart()
        assert _drift(rack, points) == []
    assert _drift(rack, 45) == ["soc_drift"]


def test_drift_is_news_again_after_months_without_it():
    rack = Rack()
    _drift(rack, 15)
    rack.fill()
    rack.run(0, 65 * 144, 600)
    assert _drift(rack, 15) == ["soc_drift"]


def test_a_bms_that_is_right_about_badly_worn_cells_has_not_drifted():
    rack = Rack(soh=62)
    rack.fill()
    for _ in range(11):
        rack.run(5, 15, 240)
        assert rack.findings == {}


def _share_a_bus(rack, cycles):
    """Cycle the modules together, never below 28 %."""
    for _ in range(cycles):
        rack.fill()
        while rack.truth.soc > 29:
            rack.run(20, 1, 240, by_capacity=True)
        rack.run(0, 5, 240)
    rack.fill()


@pytest.mark.parametrize(("soh", "named"), [(80, True), (91, False)])
def test_a_worn_module_is_found_in_a_bank_that_is_never_emptied(soh, named):
    rack = Rack({"soh": 95}, {"soh": soh}, {"soh": 96})
    _share_a_bus(rack, 5)
    assert rack.estimate.soh is None
    told = rack.findings
    assert [figures["module"] for figures in told.values()] == ["Module 2"] * named
    rack.restart()
    assert rack.findings == told


@pytest.mark.parametrize(
    ("real", "cells", "taken_for", "told"),
    [
        (Chemistry.LFP, 15, Chemistry.LFP, 16),
        (Chemistry.LFP, 16, Chemistry.LFP, 15),
        (Chemistry.LFP, 16, Chemistry.NMC, 16),
        (Chemistry.LFP, 16, Chemistry.NMC, None),
        (Chemistry.NMC, 14, Chemistry.LFP, 14),
        (Chemistry.NMC, 14, Chemistry.LFP, 16),
    ],
)
@pytest.mark.parametrize("bms", [{}, {"soc": None}])
def test_cells_that_cannot_fit_the_voltage_give_a_notice_and_no_estimate(
    real, cells, taken_for, told, bms
):
    rack = Rack({}, {}, chemistry=real, cell_count=cells, soc=95)
    rack.estimator.cell, rack.told = Cell.of(taken_for), {"cell_count": told} | bms
    for amps in (10, -10):
        rack.run(amps, 100, 240)
    rack.restart()
    assert rack.run() is None
    (finding,) = rack.estimator.findings(rack.bank)
    assert finding.kind == "voltage_mismatch"
    assert finding.placeholders["chemistry"] == taken_for.name


def test_the_right_count_ends_the_notice():
    rack = Rack(cell_count=15)
    rack.told = {"cell_count": 16}
    rack.run(0, 20)
    assert rack.findings["voltage_mismatch"]["voltage"] == pytest.approx(3.09, abs=0.01)
    rack.told = {}
    assert rack.run(0, 12) is not None
    assert rack.findings == {}


@pytest.mark.parametrize("chemistry", [Chemistry.LFP, Chemistry.NMC])
@pytest.mark.parametrize("soh", [50, 130])
def test_the_right_cells_fit_whatever_their_health(chemistry, soh):
    rack = Rack(chemistry=chemistry, soh=soh)
    rack.offset = 0.8
    rack.cycle(to=0.5)
    rack.run(0, 300, 300)
    rack.fill()
    assert rack.run(0, 300, 300) is not None
