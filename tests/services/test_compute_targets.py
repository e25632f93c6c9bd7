"""The action compute_balancing_targets."""

import pytest
import voluptuous as vol
from homeassistant.exceptions import ServiceValidationError

from tests.runtime.helpers import add_sensor_bank, refusal, report

ACTION = "compute_balancing_targets"


def modules(*socs, **columns):
    rows = [
        {"name": name, "soc": soc} for name, soc in zip("ABCDE", socs, strict=False)
    ]
    for column, values in columns.items():
        for row, value in zip(rows, values, strict=True):
            row.update({} if value is None else {column: value})
    return rows


async def test_the_worked_example_even_while_the_battery_is_offline(steward, sim):
    await sim.stop()
    await steward.poll()
    result = await steward.action(
        ACTION, total_power=10, modules=modules(7, 8, 5, 6, 5)
    )
    assert list(result.pop("targets").values()) == pytest.approx(
        [2.923, 4.077, 0.615, 1.769, 0.615], abs=0.0005
    )
    assert result == {"gain": 3, "imbalance": 5.2, "shortfall": 0}
    error = await refusal(steward.action(ACTION, total_power=10))
    assert not isinstance(error, ServiceValidationError)


async def test_a_what_if_takes_health_capacity_and_rating(steward):
    async def split(power, rows, **fields):
        result = await steward.action(ACTION, total_power=power, modules=rows, **fields)
        return [*result["targets"].values(), result["shortfall"]]

    worn = modules(50, 50, soh=(100, 60))
    assert await split(100, worn) == [50, 50, 0]
    assert await split(100, worn, basis="soc_soh") == [100, 0, 0]
    sized = modules(50, 50, 50, capacity=(300, 100, None))
    assert await split(-600, sized) == [-300, -100, -200, 0]
    assert await split(900, modules(50, 50, max_power=(300, 500))) == [300, 500, 100]


async def test_by_default_it_splits_the_present_power_as_the_sensors_do(steward, sim):
    sim.bank.demand = 2000
    await steward.poll()
    result = await steward.action(ACTION)
    targets = list(result["targets"].values())
    assert sum(targets) == pytest.approx(2000, abs=5)
    assert targets[0] < targets[1] < targets[3]
    assert targets == pytest.approx(steward.values("module_balancing_target"), abs=1)
    assert not sim.writes


async def test_the_options_set_the_gains_and_the_taper(steward):
    await steward.options("balancing", large_gain=0, taper_below=50)
    result = await steward.action(ACTION, total_power=100, modules=modules(10, 40))
    assert (result["targets"], result["shortfall"]) == ({"A": 25, "B": 25}, 50)


@pytest.mark.parametrize(
    ("fields", "words"),
    [
        ({"modules": modules(50, 101)}, "soc (B)"),
        ({"modules": modules(50, 50, capacity=(1, 0))}, "capacity (B)"),
        ({"modules": modules(50) * 2}, "Two modules are called A"),
        ({"modules": []}, "modules"),
        ({"total_power": 1e300}, "total_power"),
    ],
)
async def test_bad_input_is_named(steward, fields, words):
    error = await refusal(steward.action(ACTION, **fields))
    assert isinstance(error, ServiceValidationError)
    assert words in str(error)


async def test_what_is_no_number_is_refused(steward):
    for fields in ({"total_power": "nan"}, {"modules": [{"name": "A"}]}):
        with pytest.raises(vol.Invalid):
            await steward.action(ACTION, **fields)


async def test_it_says_what_the_battery_does_not_report(home):
    report(home, a_soc=50, a_soh=90)
    steward = await add_sensor_bank(home, "A", ("soc", "soh"), "independent")
    error = await refusal(steward.action(ACTION))
    assert error.translation_key == "total_power_unknown"
    report(home, a_soc="unknown")
    await steward.poll()
    error = await refusal(steward.action(ACTION, total_power=5))
    assert error.translation_key == "module_soc_unknown"
