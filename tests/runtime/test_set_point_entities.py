"""Balancing targets carried out through other integrations' number entities."""

import pytest
from homeassistant.setup import async_setup_component

from .helpers import add_sensor_bank, report

APPLY = "apply_balancing_targets"
NUMBERS = {
    "a": {"min": -2500, "max": 2500, "unit_of_measurement": "W", "initial": 40},
    "b": {"min": -1, "max": 2, "step": 0.01, "unit_of_measurement": "kW", "initial": 0},
    "amps": {"min": 0, "max": 50, "unit_of_measurement": "A"},
}
ROWS = [
    {"module": "a", "entity": "input_number.a"},
    {"module": "b", "entity": "input_number.b", "charging_positive": True},
]


@pytest.fixture
async def units(home):
    await async_setup_component(home.hass, "input_number", {"input_number": NUMBERS})
    report(home, a_soc=50, b_soc=50)
    steward = await add_sensor_bank(home, "AB", ("soc",), "independent")
    await steward.options("balancing", balancing_enabled=True, set_point_entities=ROWS)
    return steward


def shown(home):
    return [float(home.hass.states.get(f"input_number.{n}").state) for n in "ab"]


async def test_each_entity_gets_its_own_unit_sign_and_range(home, units):
    await units.action(APPLY, total_power=-1000)
    assert shown(home) == [-500, 0.5]
    await units.action(APPLY, total_power=3000)
    assert shown(home) == [2000, -1]
    await units.poll(6)
    assert shown(home) == [40, 0]


async def test_the_earlier_values_come_back_after_a_crash(home, units):
    await units.action(APPLY, total_power=1000)
    await units.action(APPLY, total_power=600)
    await home.restart(kill=True)
    assert shown(home) == [40, 0]


async def test_a_unit_whose_sensors_are_gone_is_handed_back(home, units):
    await units.action(APPLY, total_power=800)
    report(home, a_soc="unavailable")
    await units.poll()
    assert shown(home) == [40, -0.8]


async def test_two_lost_polls_hand_all_back_until_the_readings_return(home, units):
    await units.action(APPLY, total_power=800)
    report(home, a_soc="unavailable", b_soc="unavailable")
    await units.poll()
    assert shown(home) == [400, -0.4]
    await units.poll()
    assert shown(home) == [40, 0]
    report(home, a_soc=50, b_soc=50)
    await units.poll()
    assert shown(home) == [400, -0.4]


async def test_somebody_elses_value_survives_an_unload(home, units):
    await units.action(APPLY, total_power=800)
    await home.hass.services.async_call(
        "input_number", "set_value", {"entity_id": "input_number.a", "value": 7}, True
    )
    await home.unload_all()
    assert shown(home) == [7, 0]


@pytest.mark.parametrize("entity", ["input_number.amps", "number.gone"])
async def test_an_entity_that_is_gone_or_no_power_is_never_written(home, units, entity):
    rows = [ROWS[0], {"module": "b", "entity": entity}]
    await units.store_options(set_point_entities=rows)
    result = await units.action(APPLY, total_power=800)
    assert (result["left_out"], shown(home)) == ({"B": "no_set_point"}, [800, 0])


@pytest.mark.parametrize(
    ("answers", "error"),
    [
        ({"set_point_entities": [ROWS[0], ROWS[1] | {"module": "a"}]}, "module_twice"),
        (
            {"set_point_entities": [ROWS[0], ROWS[0] | {"module": "b"}]},
            "entity_assigned_twice",
        ),
        (
            {"set_point_entities": [ROWS[0] | {"entity": "input_number.amps"}]},
            "set_point_not_power",
        ),
        ({"small_imbalance": 11}, "imbalance_order"),
    ],
)
async def test_the_form_refuses_what_cannot_work(units, answers, error):
    assert (await units.options("balancing", **answers))["errors"] == {"base": error}
    assert units.entry.options["set_point_entities"] == ROWS


async def test_a_form_keeps_the_other_options_and_works_while_unloaded(home, units):
    await units.options("parallel", allowed_current=60, common_resistance=0.01)
    await home.unload_all()
    await units.options("parallel", allowed_current=None)
    await units.options("balancing", large_gain=4)
    options = units.entry.options
    assert "allowed_current" not in options
    assert (options["common_resistance"], options["large_gain"]) == (0.01, 4)
    assert options["set_point_entities"] == ROWS
