"""What counts as full."""

import pytest

from custom_components.battery_steward.battery.chemistry import Chemistry
from custom_components.battery_steward.battery.fullness import Fullness, soc_spread
from custom_components.battery_steward.battery.snapshot import Bank, Module, Topology

SILENT = {"online": False}
FULL_CELL = {"soc": 60, "cell_voltage_max": 3.58, "current": 0}


def bank(*modules, **readings):
    parts = (Module(id=str(n), name=str(n), **m) for n, m in enumerate(modules))
    return Bank(topology=Topology.PARALLEL, modules=tuple(parts), **readings)


def is_full(*polls, chemistry=Chemistry.LFP, top=100):
    fullness = Fullness()
    return [fullness.observe(poll, chemistry, top) for poll in polls][-1]


@pytest.mark.parametrize(
    ("poll", "full"),
    [
        (bank(soc=99), True),
        (bank(soc=98), False),
        (bank(), False),
        (bank({"soc": 100}, {"soc": 99}), True),
        (bank({"soc": 99}, {"soc": 91}, soc=99), False),
        (bank({"soc": 100}, SILENT, soc=100), False),
        (bank({"soc": 100}, {"soc": 10, "connected": False}), True),
        (bank({"temperature": 20}, soc=100), True),
        (bank(**FULL_CELL), True),
        (bank(FULL_CELL, FULL_CELL), True),
        (bank(FULL_CELL, FULL_CELL | {"cell_voltage_max": 3.3}, **FULL_CELL), False),
        (bank({"soc": 60}, {"soc": 59}, **FULL_CELL), True),
        (bank({"soc": 64}, {"soc": 56}, **FULL_CELL), False),
        (bank(FULL_CELL | {"current": -40}), False),
        (bank(FULL_CELL | {"current": -10, "rated_capacity": 280}), True),
        (bank(FULL_CELL | {"current": None}), False),
        (bank(FULL_CELL | {"current": None}, power=-20), True),
        (bank(FULL_CELL | {"current": None}, power=-2000), False),
        (bank({"soc": 60, "voltage": 56.8, "cell_count": 16}, current=0), True),
        (
            bank(
                {"soc": 60, "voltage": 56.8, "cell_count": 16},
                current=0,
                cell_side_voltage=False,
            ),
            False,
        ),
    ],
)
def test_one_poll(poll, full):
    assert is_full(poll) is full


def test_the_voltage_of_a_full_cell_depends_on_the_chemistry():
    assert not is_full(bank(FULL_CELL), chemistry=Chemistry.NMC)
    assert is_full(
        bank(FULL_CELL | {"cell_voltage_max": 4.19}), chemistry=Chemistry.NMC
    )


@pytest.mark.parametrize(
    ("then", "full"),
    [
        ({"soc": 59, "cell_voltage_max": 3.35}, True),
        (SILENT, True),
        ({"soc": 55}, False),
        ({"soc": 65}, False),
    ],
)
def test_a_module_stays_full_until_its_soc_moves(then, full):
    assert is_full(bank(FULL_CELL), bank(then)) is full


def test_a_limit_under_100_is_reached_by_the_bank_as_a_whole():
    assert is_full(bank({"soc": 94}, {"soc": 86}, soc=90), top=90)
    assert not is_full(bank({"soc": 90}, {"soc": 82}, soc=86), top=90)


def test_the_spread_is_that_of_the_modules_in_service():
    isolated = {"soc": 10, "connected": False}
    assert soc_spread(bank({"soc": 99}, {"soc": 91}, SILENT, isolated)) == 8
    assert soc_spread(bank({"soc": 99}, SILENT)) is None
