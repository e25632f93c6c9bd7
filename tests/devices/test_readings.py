"""What counts as a reading, and how a bank's follow from its modules'."""

import math
from dataclasses import replace

import pytest

from custom_components.battery_steward.battery.chemistry import suggest_chemistry
from custom_components.battery_steward.battery.plausible import plausible
from custom_components.battery_steward.battery.snapshot import (
    Alarm,
    AlarmKind,
    Bank,
    Module,
    Topology,
)
from custom_components.battery_steward.battery.totals import with_totals

from .rig import shows

MODULES = tuple(
    Module(
        id=str(ah), name="", soc=soc, soh=soh, voltage=50, current=2, rated_capacity=ah
    )
    for soc, soh, ah in ((50, 90, 300), (25, 98, 100))
)


@pytest.mark.parametrize(
    ("topology", "expected"),
    [
        ("parallel", {"soh": 92, "current": 4, "rated_capacity": 400}),
        ("series", {"soh": 90, "current": 2, "rated_capacity": 100, "voltage": 100}),
        ("independent", {"soh": 92, "current": None}),
    ],
)
def test_totals_follow_the_topology(topology, expected):
    bank = with_totals(Bank(topology=Topology(topology), modules=MODULES))
    shows(bank, soc=43.75, power=None, **expected)


def test_a_banks_own_values_stand_but_for_too_high_an_soh():
    bank = Bank(topology=Topology.PARALLEL, modules=MODULES, current=5, soh=100)
    shows(with_totals(bank, reported={"soc": 2500}), current=5, soh=92, soc=None)


def test_a_bank_has_its_modules_alarms_and_the_highest_cycle_count():
    hot = Alarm(AlarmKind.HIGH_TEMPERATURE, tripped=True, name="bit 8")
    link = Alarm(AlarmKind.COMMUNICATION, name="bit 1")
    modules = [replace(m, alarms=(hot,), cycles=m.rated_capacity) for m in MODULES]
    bank = with_totals(
        Bank(topology=Topology.PARALLEL, modules=tuple(modules), alarms=(link,))
    )
    assert (bank.alarms, bank.own_alarms, bank.cycles) == ((link, hot), (link,), 300)


def test_no_alarm_differs_from_no_word_on_alarms():
    bank = Bank(topology=Topology.PARALLEL, modules=MODULES)
    assert with_totals(bank).alarms is None
    quiet = (replace(MODULES[0], alarms=()), MODULES[1])
    assert with_totals(replace(bank, modules=quiet)).alarms == ()


@pytest.mark.parametrize("value", [None, math.nan, math.inf, -1, 100.1])
def test_an_impossible_value_is_dropped(value):
    assert plausible("soc", value) is None


@pytest.mark.parametrize(
    ("volts", "soc", "chemistry"),
    [(None, 50, "lfp"), (3.6, 99, "lfp"), (3.6, 30, "nmc"), (3.9, None, "nmc")],
)
def test_the_cell_voltage_suggests_the_chemistry(volts, soc, chemistry):
    assert suggest_chemistry(volts, soc) == chemistry
