"""The action check_parallel_connection, and the notices about modules."""

import pytest
from homeassistant.components import persistent_notification
from homeassistant.exceptions import ServiceValidationError

from tests.runtime.helpers import (
    add_marsteks,
    add_sensor_bank,
    events_of,
    refusal,
    report,
)
from tools.simulator import SimModule, SunSpecUnit, still_bank

CHECK = "check_parallel_connection"
EXAMPLE = [
    {"name": "A", "voltage": 54.4, "resistance": 0.020},
    {"name": "B", "voltage": 53.0, "resistance": 0.020},
    {"name": "C", "voltage": 53.1, "resistance": 0.025},
    {"name": "D", "voltage": 52.9, "resistance": 0.020},
]


def limits(load):
    loads = {"max_discharge_current": load, "max_charge_current": load}
    return {"allowed_current": 60, **loads}


def new(voltage):
    return [{"name": "New", "voltage": voltage}]


def notices(home):
    shown = persistent_notification._async_get_or_create_notifications(home.hass)  # noqa: SLF001
    return [notice["message"] for notice in shown.values()]


async def test_the_worked_example_even_while_the_battery_is_offline(steward, sim):
    await sim.stop()
    await refusal(steward.action(CHECK))
    result = await steward.action(CHECK, modules=EXAMPLE, **limits(120))
    assert (result["status"], result["cause"]) == ("partial", "voltage_difference")
    assert (result["connect"], result["excluded"]) == (["B", "C", "D"], ["A"])
    assert list(result["currents"].values()) == pytest.approx(
        [51.84, -18.16, -10.53, -23.16], abs=0.005
    )
    assert list(result["allowances"].values()) == pytest.approx(
        [28.42, 28.42, 34.74, 28.42], abs=0.005
    )
    for end, step in zip(result["join_window"]["A"], (-0.002, 0.002), strict=True):
        for voltage, ready in ((end, True), (end + step, False)):
            moved = [EXAMPLE[0] | {"voltage": voltage}, *EXAMPLE[1:]]
            again = await steward.action(CHECK, modules=moved, **limits(120))
            assert (again["status"] == "ready") is ready


@pytest.mark.parametrize(
    ("fields", "words"),
    [
        (limits(170), "could not carry the largest load"),
        (limits(400), "no voltage problem"),
        (limits(120) | {"min_modules": 4}, "Too far from the others in voltage: A."),
    ],
)
async def test_a_blocked_bank_is_told_why(steward, fields, words):
    result = await steward.action(CHECK, modules=EXAMPLE, **fields)
    assert (result["status"], result["connect"]) == ("blocked", [])
    assert words in result["message"]


async def test_the_options_are_the_defaults_of_the_action(steward):
    await steward.options("parallel", keep_first_allowances=True, **limits(170))
    assert (await steward.action(CHECK, modules=EXAMPLE))["status"] == "partial"


async def test_an_entered_resistance_decides_the_currents(home):
    report(home, a_voltage=53, b_voltage=52)
    steward = await add_sensor_bank(home, "AB", ("voltage",), "parallel")
    rows = [{"module": "a", "resistance": 0.08}]
    await steward.options("parallel", module_resistances=rows)
    assert (await steward.action(CHECK))["currents"] == {"A": 10, "B": -10}


@pytest.mark.parametrize(("voltage", "verb"), [(51.2, "discharge"), (54.4, " charge")])
async def test_following_the_advice_lets_a_new_module_join(steward, sim, voltage, verb):
    await steward.options("parallel", allowed_current=50)
    result = await steward.action(CHECK, extra_modules=new(voltage))
    advice = result["advice"]["New"]
    assert (result["excluded"], advice["close_breaker"]) == (["New"], False)
    assert f"{verb} it until" in result["message"]

    low, high = advice["bring_bank_to"]
    for module in sim.bank.modules:
        module.voltage = min(max(advice["bank_voltage"], low + 0.05), high - 0.05)
    result = await steward.action(CHECK, extra_modules=new(voltage))
    assert (result["status"], result["advice"]["New"]["close_breaker"]) == (
        "ready",
        True,
    )
    assert "you can close its breaker" in result["message"]

    sim.bank.modules.append(newcomer := SimModule())
    newcomer.voltage = voltage
    sim.advance()
    assert 10 < abs(newcomer.current) <= newcomer.max_current
    assert not sim.writes


async def test_no_voltage_helps_where_the_load_is_too_high(steward):
    result = await steward.action(CHECK, extra_modules=new(53), **limits(1000))
    assert result["advice"]["New"]["bring_bank_to"] is None
    assert "will not help" in result["message"]


async def test_a_missing_voltage_is_unknown_and_never_ready(steward, sim):
    assert (await steward.action(CHECK))["status"] == "ready"
    sim.bank.modules[2].reported |= {"voltage": None, "cell_voltage": None}
    result = await steward.action(CHECK)
    assert (result["status"], result["connect"]) == ("unknown", [])
    assert "Module 3" in result["message"]
    assert steward["parallel_status"] == "unknown"


async def test_units_with_their_own_converters_are_not_parallel(home):
    steward = await add_marsteks(home, 50, 50)
    assert (await steward.action(CHECK))["status"] == "not_parallel"
    assert (await steward.action(CHECK, extra_modules=new(53)))["status"] == "unknown"


@pytest.mark.parametrize(
    ("fields", "words"),
    [
        ({"modules": [EXAMPLE[0] | {"resistance": 20}]}, "resistance (A)"),
        ({"modules": [EXAMPLE[0] | {"resistance": 0}]}, "resistance (A)"),
        ({"extra_modules": new(-53)}, "voltage (New)"),
        ({"extra_modules": [{"name": "Module 1", "voltage": 53}]}, "Two modules"),
        ({"allowed_current": 0}, "allowed_current"),
    ],
)
async def test_bad_input_is_named(steward, fields, words):
    error = await refusal(steward.action(CHECK, **fields))
    assert isinstance(error, ServiceValidationError)
    assert words in str(error)


@pytest.mark.parametrize("says_so", [True, False])
async def test_a_sleeping_module_is_isolated_and_unsafe_to_join(home, says_so):
    bank = still_bank([90, 20])
    awake, asleep = bank.modules
    awake.current, asleep.connected = 30, not says_so
    awake.voltage, asleep.voltage = 55.2, 51.2
    steward = await home.add(await home.serve(SunSpecUnit(bank)))
    assert steward.attributes("parallel_status")["isolated"] == ["Module 2"]
    assert steward.values("module_connectable") == ["on", "off"]
    result = await steward.action(CHECK)
    assert (result["status"], result["excluded"]) == ("partial", ["Module 2"])
    assert not result["advice"]["Module 2"]["close_breaker"]


async def test_the_owner_is_told_once_when_a_module_can_join(home, steward, sim):
    events = events_of(home.hass, "module_safe_to_join")
    module = sim.bank.modules[3]
    module.connected, module.soc = False, 2
    await steward.poll(3, seconds=60)
    assert not notices(home)
    module.soc = 50
    await steward.poll(4, seconds=60)
    (notice,) = notices(home)
    assert notice.startswith("Module 4 is off the bus at 52.")
    assert [event["module"] for event in events] == ["Module 4"]
    await sim.stop()
    await steward.poll()
    assert not notices(home)


@pytest.mark.parametrize("notify", [True, False])
async def test_a_loose_cable_is_noticed(home, steward, sim, notify):
    await steward.options("parallel", notify_about_modules=notify)
    events = events_of(home.hass, "module_low_share")
    sim.bank.demand, sim.bank.modules[1].resistance = 3000, 0.12
    await steward.poll(10, seconds=120)
    assert [event["module"] for event in events] == ["Module 2"]
    assert len(notices(home)) == notify
    sim.bank.modules[1].resistance = 0.02
    await steward.poll(8, seconds=120)
    assert not notices(home)


async def test_a_notice_is_in_the_owners_language_and_a_name_stays_text(home):
    await home.hass.config.async_update(language="de")
    names = ["A", "<B>"]
    report(home, a_voltage=53, a_current=9, b_voltage=50, b_current=0)
    steward = await add_sensor_bank(home, names, ("voltage", "current"), "parallel")
    report(home, b_voltage=53)
    await steward.poll(2, seconds=60)
    (notice,) = notices(home)
    assert notice.startswith("\u2039B\u203a ist bei 53.0 V getrennt")
