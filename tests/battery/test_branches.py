"""From live readings to the parallel check, and the advice for an open breaker."""

import pytest

from custom_components.battery_steward.battery.branches import (
    Described,
    ParallelSettings,
    UnknownRatingError,
    UnknownVoltageError,
    described_branch,
    live_branches,
)
from custom_components.battery_steward.battery.isolation import isolated
from custom_components.battery_steward.battery.joining import assess
from custom_components.battery_steward.battery.resistance import (
    ResistanceMode,
    ResistanceRules,
)
from custom_components.battery_steward.battery.snapshot import Topology

from .racks import bus, rack

DEFAULTS = ParallelSettings()


def judged(bank, *extras, settings=DEFAULTS):
    branches = live_branches(bank, settings, isolated(bank))
    branches += [described_branch(m, bank, settings, on_bus=False) for m in extras]
    return assess(branches, bank, settings)


def new(voltage, name="new", **more):
    return Described(name=name, voltage=voltage, **more)


def test_a_sleeping_module_is_isolated_and_unsafe_to_join():
    bank = bus(rack("awake", 55.2, 30), rack("asleep", 51.2, 0))
    assert isolated(bank) == {"asleep"}
    result = judged(bank)
    assert (result.verdict.status, result.verdict.excluded) == ("partial", ("asleep",))
    assert (result.connectable("awake"), result.connectable("asleep")) == (True, False)


def test_a_module_stays_isolated_until_it_carries_current_or_says_otherwise():
    assert isolated(bus(rack("a"), rack("b"), rack("c", 51))) == {"c"}
    assert isolated(bus(rack("a"), rack("c", connected=False))) == {"c"}
    for module, still in (
        (rack("c"), True),
        (rack("c", None, None), True),
        (rack("c", current=2), False),
        (rack("c", current=None), False),
        (rack("c", connected=True), False),
    ):
        assert bool(isolated(bus(rack("a"), module), before={"c"})) == still
    assert not isolated(bus(rack("a"), rack("c", 40), topology=Topology.SERIES))


def test_sensors_that_disagree_by_55_mv_are_no_circulating_current():
    readings = [(50.720, 13), (50.690, 13), (50.713, 13), (50.665, 13)]
    bank = bus(*(rack(str(n), *reading) for n, reading in enumerate(readings)))
    assert list(judged(bank).verdict.currents.values()) == pytest.approx(
        [0] * 4, abs=1e-6
    )


@pytest.mark.parametrize("current", [25, None])
def test_under_load_the_voltage_drop_is_added_back(current):
    bank = bus(rack("a", 52.5, current), rack("b", 52.5, current), current=50)
    assert judged(bank, new(53)).joining["new"].bank_voltage == pytest.approx(53)


def test_the_allowed_current_is_the_own_limit_or_else_1c():
    bank = bus(
        rack("limited", max_discharge_current=80, max_charge_current=40),
        rack("full", max_charge_current=0),
        rack("by energy", 50, 1, rated_capacity=None, rated_energy=2.5),
    )
    assert [
        (branch.allowed_discharge, branch.allowed_charge)
        for branch in live_branches(bank, DEFAULTS, ())
    ] == [(80, 40), (100, 100), (50, 50)]


@pytest.mark.parametrize(
    ("limit", "entered", "load"),
    [
        (None, None, 100),
        (70, None, 70),
        (150, None, 100),
        (0, None, 100),
        (70, 170, 170),
    ],
)
def test_the_largest_load_is_the_banks_up_to_half_the_sum(limit, entered, load):
    bank = bus(rack("a"), rack("b"), max_discharge_current=limit)
    settings = ParallelSettings(max_discharge_current=entered)
    rules = settings.rules(live_branches(bank, settings, ()), bank)
    assert (rules.discharge_load, rules.charge_load) == (load, 100)


@pytest.mark.parametrize(
    "bank",
    [
        bus(rack("a"), rack("b", None)),
        bus(rack("a"), rack("b", online=False)),
        bus(rack("a"), rack("b"), cell_side_voltage=False),
        bus(rack("a"), rack("b"), topology=Topology.INDEPENDENT, voltage=53),
    ],
)
def test_without_every_cell_side_voltage_there_is_no_verdict(bank):
    with pytest.raises(UnknownVoltageError):
        judged(bank)


def test_without_any_rating_there_is_no_verdict():
    with pytest.raises(UnknownRatingError):
        judged(bus(rack("a", rated_capacity=None)))
    with pytest.raises(UnknownRatingError):
        described_branch(new(53), None, DEFAULTS, on_bus=False)


def test_a_described_module_is_taken_to_be_like_the_weakest_one():
    def allowed(module, bank):
        return described_branch(module, bank, DEFAULTS, on_bus=False).allowed_charge

    mixed = bus(rack("a"), rack("b", rated_capacity=50))
    assert allowed(new(53), mixed) == 50
    assert allowed(new(53, capacity=280), mixed) == 280
    assert allowed(new(53, capacity=280, allowed_current=140), mixed) == 140
    assert allowed(new(53), bus(rack("a", max_discharge_current=40))) == 40
    unrated = [rack(name, rated_capacity=None) for name in "ab"]
    assert allowed(new(53), bus(*unrated, rated_capacity=148)) == 74
    limited = rack("a", rated_capacity=None, max_discharge_current=37)
    assert allowed(new(53), bus(limited)) == 37


def test_the_advice_says_where_to_bring_the_bank():
    advice = judged(bus(rack("a"), rack("b"), rack("c")), new(51)).joining["new"]
    # It may take 50 A through its own 20 mOhm and the bank's 6.7.
    assert not advice.close_breaker
    assert advice.bring_bank_to == pytest.approx((51 - 4 / 3, 51 + 4 / 3))
    for voltage, close in ((52.3, True), (52.4, False)):
        bank = bus(*(rack(name, voltage) for name in "abc"))
        assert judged(bank, new(51)).connectable("new") == close


@pytest.mark.parametrize("topology", Topology)
def test_three_racks_that_report_as_one_get_the_same_advice(topology):
    whole = {"voltage": 53, "rated_capacity": 300}
    bank = bus(rack("whole", **whole), topology=topology, **whole)
    advice = judged(bank, new(51)).joining["new"]
    assert advice.bring_bank_to == pytest.approx((51 - 4 / 3, 51 + 4 / 3))


def test_a_breaker_stays_open_if_only_the_module_on_the_bus_would_suffer():
    bank = bus(rack("old", max_charge_current=20, max_discharge_current=20))
    settings = ParallelSettings(max_discharge_current=0, max_charge_current=0)
    result = judged(bank, new(55, allowed_current=100), settings=settings)
    assert result.verdict.connect == ("new",)
    assert not result.connectable("new")


def test_two_newcomers_cannot_count_on_each_other():
    settings = ParallelSettings(max_discharge_current=0, max_charge_current=0)
    result = judged(bus(rack("a")), new(57.2), new(57.2, "twin"), settings=settings)
    assert not result.connectable("new")
    assert not result.connectable("twin")


def test_with_nothing_on_the_bus_there_is_no_voltage_to_bring_it_to():
    bank = bus(rack("a", connected=False), rack("b", 48, connected=False))
    result = judged(bank)
    assert [advice.bring_bank_to for advice in result.joining.values()] == [None] * 2
    assert result.connectable("a") != result.connectable("b")


@pytest.mark.parametrize(
    ("mode", "common", "voltage", "temperature", "expected"),
    [
        (ResistanceMode.OWN, None, 53, 25, [0.03, 0.02]),
        (ResistanceMode.OWN, 0.05, 53, 25, [0.03, 0.05]),
        (ResistanceMode.COMMON, None, 400, 25, [0.02, 0.02]),
        (ResistanceMode.COMMON, None, 13, 25, [0.005, 0.005]),
        (ResistanceMode.LOWEST, None, 53, 0, [0.008, 0.008]),
        (ResistanceMode.LOWEST, 0.004, 53, 0, [0.004, 0.004]),
        (ResistanceMode.LOWEST_BY_TEMPERATURE, None, 53, None, [0.008, 0.008]),
        (ResistanceMode.LOWEST_BY_TEMPERATURE, None, 53, 0.1, [0.0144, 0.0144]),
        (ResistanceMode.LOWEST_BY_TEMPERATURE, None, 53, 5, [0.0144, 0.0144]),
        (ResistanceMode.LOWEST_BY_TEMPERATURE, None, 53, 40, [0.008, 0.008]),
    ],
)
def test_resistance_is_as_the_owner_chooses(
    mode, common, voltage, temperature, expected
):
    rules = ResistanceRules(mode=mode, common=common, own={"known": 0.03})
    found = [rules.of(name, voltage, temperature) for name in ("known", "other")]
    assert found == pytest.approx(expected)
