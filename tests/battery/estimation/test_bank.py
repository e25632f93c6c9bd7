"""What the modules' estimates say together, and what the owner is told."""

import pytest

from custom_components.battery_steward.battery.chemistry import Chemistry
from custom_components.battery_steward.battery.estimation.bank import can_estimate
from custom_components.battery_steward.battery.snapshot import Topology
from tests.battery.estimation.rack import Rack


def test_a_converters_bus_voltage_gives_no_estimate():
    rack = Rack()
    assert can_estimate(rack.bank, rack.bank.modules[0])
    rack.of_bank["cell_side_voltage"] = False
    assert not can_estimate(rack.bank, rack.bank.modules[0])
    assert rack.run() is None


@pytest.mark.parametrize(
    ("count", "told", "of_bank", "amp_hours"),
    [
        (2, {"rated_capacity": None, "rated_energy": 2.56}, {"rated_capacity": 7}, 50),
        (2, {"rated_capacity": None}, {"rated_capacity": 280}, 140),
        (2, {"rated_capacity": None}, {"rated_energy": 10.24}, 100),
        (
            2,
            {"rated_capacity": None},
            {"rated_capacity": 90, "topology": Topology.SERIES},
            90,
        ),
        (1, {"rated_capacity": 100}, {"rated_energy": 4.8}, 100),
        (1, {"rated_capacity": 400}, {"rated_energy": 5.12}, 100),
        (1, {"rated_capacity": None}, {}, 0),
    ],
)
def test_the_rating_is_the_modules_own_or_its_share(count, told, of_bank, amp_hours):
    rack = Rack(*[{}] * count)
    rack.told, rack.of_bank = told, rack.of_bank | of_bank
    assert (rack.run() is not None) == bool(amp_hours)
    assert can_estimate(rack.bank, rack.bank.modules[0]) == bool(amp_hours)
    assert rack.tracker.rating == pytest.approx(amp_hours)


def _measure_each(rack):
    rack.fill()
    rack.run(20, 82, 240)
    rack.run(0, 20)


def test_the_banks_soh_waits_for_every_module():
    rack = Rack({"soh": 90, "rated_capacity": 50}, {"soh": 70})
    rack.cycle()
    assert rack.estimate.soh is not None
    assert rack.estimator.soh(rack.bank) is None
    _measure_each(rack)
    small, large = (estimate.soh for estimate in rack.estimator.estimates.values())
    weighted = (small + 2 * large) / 3
    assert rack.estimator.soh(rack.bank) == pytest.approx(weighted, abs=0.1)
    rack.of_bank["topology"] = Topology.SERIES
    rack.told = {"online": False}
    rack.run()
    assert rack.estimator.soh(rack.bank) == pytest.approx(70, abs=3)


def test_more_than_the_rating_is_not_counted_on():
    rack = Rack(soh=110)
    assert rack.cycle(to=1).soh > 105
    assert rack.estimator.soh(rack.bank) == 100


def test_a_module_that_ages_faster_is_named_until_it_catches_up():
    rack = Rack({"soh": 96}, {"soh": 80}, {"soh": 94})
    _measure_each(rack)
    told = rack.findings
    assert told == {
        "ageing_faster": {
            "module": "Module 2",
            "soh": pytest.approx(80, abs=3),
            "others": pytest.approx(95, abs=3),
        }
    }
    rack.fill()
    rack.modules[1].soh = 97
    assert rack.findings == told
    for _ in range(4):
        _measure_each(rack)
    assert "ageing_faster" not in rack.findings


def test_drift_is_told_once_it_has_lasted_and_until_it_is_mended():
    rack = Rack()
    rack.cycle()
    rack.fill()
    rack.truth.soc_error = -20
    rack.truth.soc = 99
    rack.told = {"soc": 100}
    rack.run(20, 10)
    rack.told = {}
    rack.run(10, 40)
    assert rack.findings == {}
    rack.run(10, 40)
    told = rack.findings
    assert told["soc_drift"]["estimated"] - told["soc_drift"]["reported"] in range(
        18, 23
    )
    rack.run(10, 100)
    assert rack.findings == told
    rack.fill()
    assert rack.findings == {}


@pytest.mark.parametrize("chemistry", [Chemistry.LFP, Chemistry.NMC])
def test_a_bms_that_is_right_about_worn_cells_raises_no_alarm(chemistry):
    rack = Rack(chemistry=chemistry, soh=75)
    rack.fill()
    for _ in range(14):
        rack.run(5, 60)
        assert rack.findings == {}


def test_a_bms_that_calls_nmc_full_early_has_not_drifted():
    rack = Rack(chemistry=Chemistry.NMC, soc=84, soc_error=16)
    rack.run(0, 120)
    rack.run(5, 240)
    assert rack.bank.modules[0].soc - rack.estimate.soc > 12
    assert rack.findings == {}


def test_a_current_with_the_wrong_sign_is_told_and_leaves_nothing_behind():
    rack = Rack()
    rack.sign = -1
    assert rack.switch_loads() is None
    assert rack.findings == {"current_reversed": {"module": "Module 1"}}
    assert rack.estimator.resistances(rack.bank) == {}
    rack.sign = 1
    rack.switch_loads(40)
    assert rack.findings == {}
    assert rack.estimator.resistances(rack.bank) == {
        "Module 1": pytest.approx(0.02, rel=0.1)
    }


def test_modules_that_come_and_go_do_not_pile_up():
    rack = Rack()
    rack.run()
    first = rack.tracker
    for serial in range(100):
        rack.told = {"id": f"garbled {serial}"}
        rack.run()
        rack.told = {}
        rack.run()
    assert len(rack.estimator.trackers) < 20
    assert rack.tracker is first
