"""Each check, on the line between a fault and what sound batteries do."""

from dataclasses import replace

import pytest

from custom_components.battery_steward.battery.chemistry import Chemistry
from custom_components.battery_steward.battery.estimation.tracker import Estimate
from custom_components.battery_steward.battery.health.capacity import CapacityEvidence
from custom_components.battery_steward.battery.health.full_charge import (
    FullChargeRecord,
)
from custom_components.battery_steward.battery.measured_capacity import (
    Capacity,
    MonthlyCapacity,
)
from custom_components.battery_steward.battery.snapshot import (
    Alarm,
    AlarmKind,
    Topology,
)
from custom_components.battery_steward.battery.units import DAY, HOUR

from .checkup import CheckUp, bank_of

LFP, NMC = Chemistry.LFP, Chemistry.NMC


def cells(usual, odd, *, listed=True, **readings):
    volts = (*[usual] * 6, odd, *[usual] * 9)
    return readings | {
        "cell_voltage_min": min(volts),
        "cell_voltage_max": max(volts),
        "cell_voltages": volts if listed else (),
    }


def of_first(expected):
    return {(*expected.split(), "Module 1")} if expected else set()


@pytest.mark.parametrize("listed", [True, False])
@pytest.mark.parametrize(
    ("chemistry", "usual", "odd", "soc", "current", "expected"),
    [
        (LFP, 3.3, 2.9, 50, 0, "cell_low act"),
        (LFP, 3.354, 2.954, 97, -1, "cell_low act"),
        (LFP, 3.2, 2.8, 50, 90, "cell_low act"),
        (LFP, 3.16, 2.76, 40, 50, "cell_low act"),  # cold cells sag further
        (LFP, 3.354, 3.754, 97, -1, "cell_high watch"),
        (LFP, 3.3, 2.9, 0, 0, "cell_low act"),  # the low cell has reset the SOC
        (LFP, 3.3, 3.18, 50, 0, "cell_low watch"),
        (LFP, 3.29, 3.55, 40, 0, "cell_high act"),
        (LFP, 3.1, 1.9, 2, 0, "cell_low act"),
        (LFP, 3.4, 3.9, 100, 0, "cell_high act"),
        (LFP, 3.3, 3.27, 50, 0, ""),
        (LFP, 3.22, 3.12, 50, 80, ""),  # a higher resistance, under load
        (LFP, 3.37, 3.64, 99, -5, ""),  # one cell is full first
        (LFP, 3.36, 3.6, 70, -10, ""),  # and the SOC has drifted
        (LFP, 3.55, 3.35, 100, 0, ""),  # one cell is full last
        (LFP, 3.15, 2.75, 4, 10, ""),  # one cell is empty first
        (LFP, 3.18, 2.9, 30, 5, ""),  # and the SOC has drifted
        (LFP, 3.82, 3.81, 80, 0, ""),  # NMC cells, with the option at its default
        (NMC, 3.85, 3.45, 70, 0, "cell_low act"),
        (NMC, 4.1, 4.0, 97, 0, "cell_low watch"),
        (NMC, 3.4, 3.15, 3, 10, ""),
    ],
)
def test_a_cell_is_judged_by_chemistry_soc_and_current(
    chemistry, usual, odd, soc, current, expected, listed
):
    module = cells(usual, odd, listed=listed, soc=soc, current=current)
    module |= {"voltage": 15 * usual + odd, "cell_count": 16}
    assert CheckUp(chemistry).watch(bank_of(module)) == of_first(expected)


def test_a_cell_that_stays_overcharged_shows_within_two_minutes():
    bank = bank_of(cells(3.354, 3.754, soc=97))
    assert CheckUp().watch(bank, 100) == of_first("cell_high watch")


def test_the_highest_and_lowest_cell_alone_are_enough():
    bank = bank_of({}, soc=50, cell_voltage_min=2.9, cell_voltage_max=3.31)
    assert CheckUp().watch(bank) == {("cell_low", "act", None)}


@pytest.mark.parametrize(
    ("topology", "found"), [(Topology.SERIES, True), (Topology.INDEPENDENT, False)]
)
def test_modules_at_different_voltages_matter_in_series_only(topology, found):
    bank = bank_of(cells(3.3, 3.3), cells(3.0, 3.0), topology=topology, soc=50)
    assert bool(CheckUp().watch(bank)) == found


def test_a_low_cell_stands_through_an_empty_night_and_clears_when_mended():
    check = CheckUp()
    assert check.watch(bank_of(cells(3.3, 2.9, soc=50)), 60) == of_first("cell_low act")
    assert check.watch(bank_of(cells(3.15, 2.7, soc=3))) == of_first("cell_low act")
    assert check.watch(bank_of(cells(3.3, 3.18, soc=50))) == of_first("cell_low watch")
    assert check.watch(bank_of(cells(3.3, 3.3, soc=50)), 60) == set()
    assert check.monitor.verdict == "good"


def test_a_finding_stands_while_its_readings_are_lost():
    check = CheckUp()
    check.watch(bank_of(cells(3.3, 0.3, soc=50, alarms=())))
    assert check.watch(bank_of({"soc": 50, "alarms": ()})) == of_first("cell_low act")


def test_one_garbled_poll_is_no_finding_and_hides_none():
    check, sound, faulty = CheckUp(), cells(3.3, 3.3, soc=50), cells(3.3, 2.9, soc=50)
    check.watch(bank_of(sound))
    assert check.watch(bank_of(faulty), 10) | check.watch(bank_of(sound), 10) == set()
    check.watch(bank_of(faulty))
    assert check.watch(bank_of(sound), 10) == of_first("cell_low act")


def test_a_faulty_battery_is_never_called_good_after_a_start():
    check = CheckUp()
    check.watch(bank_of(cells(3.3, 2.9, soc=50)), 10)
    assert check.monitor.verdict is None


@pytest.mark.parametrize(
    ("kind", "tripped", "readings", "expected"),
    [
        ("overcurrent", True, {"soc": 100}, "protection act"),
        ("high_temperature", False, {"soc": 50}, "alarm watch"),
        ("insulation", False, {"soc": 50}, "alarm act"),
        ("cell_overvoltage", True, {"soc": 50}, "protection act"),
        ("cell_overvoltage", True, {"soc": 100}, ""),
        ("cell_overvoltage", True, {"soc": 60, "cell_voltage_max": 3.6}, ""),
        ("cell_imbalance", False, {"soc": 99}, ""),
        ("cell_imbalance", False, {"soc": 50}, "alarm watch"),
        ("pack_undervoltage", False, {"soc": 4}, ""),
        ("cell_undervoltage", True, {"soc": 4}, "protection watch"),
        ("cell_undervoltage", True, {"soc": 50}, "protection act"),
        ("low_soc", False, {"soc": 20}, ""),
    ],
)
def test_an_alarm_counts_unless_it_is_the_end_of_a_charge(
    kind, tripped, readings, expected
):
    alarms = (Alarm(AlarmKind(kind), tripped), Alarm(AlarmKind(kind)))
    bank = bank_of(readings | {"alarms": alarms})
    assert CheckUp().watch(bank, 60) == of_first(expected)


@pytest.mark.parametrize(
    ("first", "context", "expected"),
    [
        ({"online": False}, {}, "module_silent watch"),
        ({"soc": 50}, {"isolated": ["Module 1"]}, "module_isolated watch"),
        ({"soc": 100}, {"isolated": ["Module 1"]}, ""),
        ({"soc": 50}, {"low_shares": {"Module 1": 0.2}}, "module_low_share watch"),
        ({"temperature": 27}, {}, ""),
        ({"temperature": 33}, {}, "module_hot watch"),
        ({"temperature": 44}, {}, "module_hot act"),
        ({"temperature": -4, "current": -30}, {}, "charging_in_frost act"),
        ({"temperature": -4, "current": -5}, {}, "charging_in_frost watch"),
        ({"temperature": -4, "current": 30}, {}, ""),
    ],
)
def test_a_module_is_compared_with_the_others(first, context, expected):
    bank = bank_of(first, {"temperature": 21}, {"temperature": 22})
    assert CheckUp().watch(bank, **context) == of_first(expected)


def test_a_module_that_only_showed_for_a_moment_or_was_replaced_is_not_missed():
    check, two = CheckUp(), bank_of({}, {})
    check.watch(two)
    check.watch(bank_of({}, {}, {}), 30)
    assert check.watch(two) == set()
    first, second = two.modules
    assert check.watch(replace(two, modules=(first, replace(second, id="9")))) == set()
    assert check.watch(bank_of({})) == {("module_silent", "watch", "Module 2")}


def test_a_finding_that_says_to_stop_comes_first():
    check = CheckUp()
    check.watch(bank_of(cells(3.3, 2.9, soc=50), {"temperature": 60}))
    assert [x.kind for x in check.monitor.findings] == ["overheated", "cell_low"]


def test_heat_counts_when_it_lasts_or_is_extreme():
    check, warm = CheckUp(), bank_of({"temperature": 42})
    assert check.watch(warm, 4 * HOUR) == set()
    assert check.watch(warm, 3 * HOUR) == of_first("lasting_heat watch")
    assert check.watch(bank_of({"temperature": 39})) == of_first("lasting_heat watch")
    assert check.watch(bank_of({"temperature": 30})) == set()
    assert check.watch(bank_of({"temperature": 58}), 60) == of_first("overheated act")


def months(*kwh):
    return [
        MonthlyCapacity(
            month=f"{2025 + n // 12}-{n % 12 + 1:02}", kwh=each, uncertainty=0.3
        )
        for n, each in enumerate(kwh)
    ]


def estimated(soh, uncertainty):
    return {"estimates": {"1": Estimate(50, 2, soh, uncertainty, None, None)}}


YEAR = (9.3, 9.4, 9.6, 9.8, 10, 10, 10, 10, 9.9, 9.7, 9.5, 9.3)


@pytest.mark.parametrize(
    ("known", "expected"),
    [
        ({"measured": Capacity(kwh=7.5, uncertainty=0.3)}, "capacity_under_claim"),
        ({"measured": Capacity(kwh=7.5, uncertainty=1.5)}, None),
        ({"measured": Capacity(kwh=8.8, uncertainty=0.2)}, None),
        (estimated(82, 4), "health_under_claim"),
        (estimated(93, 5), None),
        (estimated(67, 20), None),
        (estimated(60, 4) | {"claimed_soh": None}, "worn"),
        ({"claimed_soh": 62}, "worn"),
        ({"aged_modules": ["Module 1"]}, "module_aged"),
        ({"months": months(10, 9.7, 9.3, 8.9, 8.5, 8.1)}, "capacity_falling"),
        ({"months": months(*YEAR, *(0.88 * x for x in YEAR))}, "capacity_falling"),
        ({"months": months(*YEAR, *(0.97 * x for x in YEAR))}, None),
        ({"months": months(*YEAR[5:], *YEAR[:2])}, None),  # summer against winter
    ],
)
def test_capacity_counts_only_beyond_its_uncertainty(known, expected):
    evidence = CapacityEvidence(**{"claimed_soh": 99} | known)
    found = CheckUp().watch(bank_of({}, rated_energy=10), capacity=evidence)
    assert [kind for kind, _, _ in found] == ([expected] if expected else [])


@pytest.mark.parametrize(("count", "verdict"), [(3, None), (6, "good")])
def test_without_a_rating_the_capacity_is_judged_by_its_past(count, verdict):
    check, past = CheckUp(), months(*[5] * count)
    evidence = CapacityEvidence(measured=past[-1], months=past)
    check.watch(bank_of({}), capacity=evidence)
    assert check.monitor.verdict == verdict


@pytest.mark.parametrize(
    ("socs_of_a_day", "days", "verdict"),
    [
        ((20, 50, 80, 50), 50, None),
        ((20, 50, 80, 50), 70, "watch"),
        ((5, 5, 30, 10), 150, None),
        ((5, 5, 30, 10), 210, "watch"),
    ],
)
def test_a_dull_season_excuses_a_missing_full_charge(socs_of_a_day, days, verdict):
    record = FullChargeRecord(last_full=-days * DAY)
    for quarter in range(-4 * days, 0):
        record.observe(quarter * DAY / 4, socs_of_a_day[quarter % 4], bottom=5)
    check = CheckUp()
    check.watch(bank_of({"soc": 50}), full_charges=record)
    assert check.monitor.verdict == verdict
