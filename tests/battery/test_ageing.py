"""Ageing tables, and the built-in ones against the models' published output."""

import csv
from itertools import pairwise

import pytest

from custom_components.battery_steward.battery import ageing_fits as judges
from custom_components.battery_steward.battery.ageing import AgeingTable
from custom_components.battery_steward.battery.ageing_models import built_in_table
from custom_components.battery_steward.battery.chemistry import Chemistry
from tests.shared import shared_file

PLANE = AgeingTable.sample(
    lambda soh, soc, celsius: soh + 10 * soc + 100 * celsius,
    (70, 100),
    (10, 35, 90),
    (0, 40),
)


def reference(model):
    """Give BLAST-Lite's losses in points, by SOC and temperature and then by year."""
    losses = {}
    with shared_file("ageing/ageing_reference.csv").open() as file:
        for row in csv.DictReader(file):
            if row["model"] == model and float(row["capacity"]) >= 0.7:
                stored = float(row["soc"]), float(row["temperature_c"])
                loss = 100 - 100 * float(row["capacity"])
                losses.setdefault(stored, {})[int(row["years"])] = loss
    assert len(losses) > 20
    return losses


def aged(table, soc, celsius, loss, years):
    for _ in range(50 * years):
        loss += table.rate(100 - loss, soc, celsius) / 50
    return loss


def test_a_table_is_interpolated_on_each_axis():
    assert PLANE.rate(81, 50, 12.5) == pytest.approx(81 + 500 + 1250)


def test_a_table_is_held_at_its_edges():
    assert PLANE.rate(20, 0, -30) == PLANE.rate(70, 10, 0) == 170
    assert PLANE.rate(110, 100, 70) == PLANE.rate(100, 90, 40) == 5000


def test_rates_must_fill_the_grid():
    with pytest.raises(ValueError, match="grid"):
        AgeingTable((100,), (0, 100), (25,), (1,))


@pytest.mark.parametrize("chemistry", Chemistry)
def test_built_in_rates_rise_with_soc_and_heat_and_are_finite_when_new(chemistry):
    table = built_in_table(chemistry)
    by_soc = [table.rate(90, soc, 25) for soc in range(0, 101, 5)]
    by_heat = [table.rate(90, 50, celsius) for celsius in range(-10, 61, 5)]
    assert all(a < b for rates in (by_soc, by_heat) for a, b in pairwise(rates))
    assert table.rate(100, 50, 25) == table.rate(98, 50, 25)


@pytest.mark.parametrize(
    ("chemistry", "model"),
    [
        (Chemistry.LFP, "lfp_prismatic_250ah"),
        (Chemistry.NMC, "nmc_pouch_50ah_b1"),
        (Chemistry.LMO, "lmo_leaf_second_life"),
    ],
)
def test_built_in_tables_lead_from_the_first_year_to_the_tenth(chemistry, model):
    # Below a loss of 2 points the tables are held, and the models are not.
    cases = {
        stored: losses
        for stored, losses in reference(model).items()
        if 10 in losses and losses[1] >= 2
    }
    assert len(cases) >= 10
    for stored, losses in cases.items():
        ours = aged(built_in_table(chemistry), *stored, losses[1], 9)
        assert ours == pytest.approx(losses[10], rel=0.03), stored


@pytest.mark.parametrize(
    ("judge", "model"),
    [(judges.lfp_gasper, "lfp_sony_3ah"), (judges.nmc_schmalstieg, "nmc111_sanyo_2ah")],
)
def test_the_benchmarks_judges_match_their_published_output(judge, model):
    for (soc, celsius), losses in reference(model).items():
        for years, published in losses.items():
            loss = 0
            for _ in range(73):
                loss = judge(loss, soc / 100, celsius + 273.15, 5 * years)
            assert 100 * loss == pytest.approx(published, abs=0.1)


@pytest.mark.parametrize(("soc", "points"), [(1, 21.4), (0.5, 13.4), (0.3, 12.9)])
def test_naumanns_fit_over_ten_years(soc, points):
    assert round(100 * judges.lfp_naumann(0, soc, 298.15, 3650), 1) == points
