"""Excerpts of logs from service. `scripts/bench estimation field` scores them whole."""

import json
from dataclasses import replace
from pathlib import Path

import pytest

from custom_components.battery_steward.battery.chemistry import Chemistry
from custom_components.battery_steward.battery.estimation.bank import BankEstimator
from custom_components.battery_steward.battery.estimation.cell import Cell
from custom_components.battery_steward.battery.estimation.tracker import Tracker
from custom_components.battery_steward.storage.coding import from_dict, to_dict
from tests.shared import shared_file
from tools.bench.estimation_rig.field import opencem, pylontech, replayed

# Written by the first release after it had read the spring's log of module 2.
RELEASED_STATE = Path(__file__).parents[2] / "fixtures" / "learning_v1_field.json"


def _kinds(outcome):
    return [finding.kind for _, finding in outcome.notices]


def test_healthy_modules_that_are_never_emptied_get_a_bound_and_no_false_notice():
    log = pylontech("2021a", modules=(2, 6))
    outcome = replayed(shared_file("field"), log, days=(38, 60), every=3)
    assert _kinds(outcome) in ([], ["soc_drift"])
    for module in outcome.modules.values():
        scores = module.scores()
        assert module.lowest_top > 83
        assert 50 < scores["at least"] < 83
        assert scores["within, %"] > 90
        assert scores["SOC RMSE"] < 3.5


def test_a_module_that_holds_less_is_found_among_real_ones():
    log = replace(pylontech("2021a", modules=(1, 2)), current_factors={"m2": 0.85})
    outcome = replayed(shared_file("field"), log, days=(38, 60), every=3)
    assert [f.module for _, f in outcome.notices if f.kind == "ageing_faster"] == ["m2"]


def test_an_erratic_voltage_gives_no_soh_and_no_notice():
    outcome = replayed(shared_file("field"), opencem(2025))
    assert outcome.notices == []
    assert outcome.modules["bank"].lowest_top == float("inf")


@pytest.mark.parametrize(
    "wrong", [{"cells": 14}, {"cells": 16}, {"chemistry": Chemistry.NMC}]
)
def test_a_wrong_count_or_chemistry_is_noticed_once(wrong):
    log = replace(pylontech("2023", modules=(1,)), **wrong)
    outcome = replayed(shared_file("field"), log, every=4)
    assert _kinds(outcome) == ["voltage_mismatch"]
    assert outcome.estimator.estimates == {}


def _released():
    return json.loads(json.loads(RELEASED_STATE.read_bytes())["modules"]["m2"])


def test_a_released_state_opens_whole_with_an_uncertain_capacity():
    stored = _released()
    tracker = from_dict(Tracker, stored)
    estimate, kept = tracker.estimate(), to_dict(tracker)
    assert estimate.soh == pytest.approx(64.5, abs=0.1)
    assert estimate.soh + estimate.soh_uncertainty > 99
    assert not estimate.soh_certain
    assert kept["fit"] == stored["fit"]
    before, after = stored["estimator"], kept["estimator"]
    for part in ("blend", "steps", "pairs", "learned"):
        assert after[part] == before[part]
    assert after["kalman"]["belief"]["mean"][:9] == before["kalman"]["belief"]["mean"]
    assert from_dict(Tracker, kept) == tracker


def test_a_released_capacity_that_nothing_confirms_is_dropped_with_its_curve():
    tracker = from_dict(Tracker, _released())
    estimator = BankEstimator(Cell.of(Chemistry.LFP), {"m2": tracker})
    log = pylontech("2021b", modules=(2,))
    outcome = replayed(shared_file("field"), log, (0, 168), 5, estimator)
    assert outcome.modules["m2"].lowest_top > 83
    assert (tracker.health(), tracker.estimator.learned) == (None, None)
