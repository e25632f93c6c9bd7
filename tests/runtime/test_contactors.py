"""Connection plans on SunSpec strings over real sockets, and on switch entities."""

import pytest
from homeassistant.core import Context
from homeassistant.exceptions import Unauthorized
from homeassistant.setup import async_setup_component

from custom_components.battery_steward.control import switching
from tools.simulator import SunSpecUnit, still_bank

from .helpers import add_sensor_bank, events_of, refusal, report

PLAN = "apply_connection_plan"
POLES = {"positive_bus": "plus", "negative_bus": "minus", "next_module": "link"}
PARALLEL = {"a_plus", "a_minus", "b_plus", "b_minus"}
SERIES = {"a_plus", "a_link", "b_minus"}
ROWS = [
    {"module": name}
    | {
        pole: f"input_boolean.{name}_{short}"
        for pole, short in POLES.items()
        if f"{name}_{short}" in PARALLEL | SERIES
    }
    for name in "ab"
]


@pytest.fixture(autouse=True)
def _no_waiting(monkeypatch):
    monkeypatch.setattr(switching, "CONFIRM_PAUSES", (0,))


@pytest.fixture
async def strings(home):
    """Give four strings with open contactors, the first too high to join."""
    bank = still_bank(voltages=[54.9, 53.0, 53.1, 52.9])
    for module in bank.modules:
        module.connected = False
    steward = await home.add(await home.serve(SunSpecUnit(bank)))
    await steward.options("contactors", contactors_enabled=True)
    return steward


def connected(home):
    return [module.connected for module in home.sims[0].bank.modules]


async def key(steward, arrangement="parallel"):
    return (
        await refusal(steward.action(PLAN, arrangement=arrangement))
    ).translation_key


async def test_only_the_strings_that_pass_are_joined_and_only_when_asked(home, strings):
    sim, currents = home.sims[0], []

    def watch(_):
        sim.advance()
        currents.extend(abs(m.current) / m.max_current for m in sim.bank.modules)

    sim.after_write = watch
    await strings.poll(2, seconds=60)
    assert not sim.writes
    result = await strings.action(PLAN, arrangement="parallel")
    assert connected(home) == [False, True, True, True]
    assert (result["status"], result["excluded"]) == ("partial", ["Module 1"])
    assert [step["module"] for step in result["switched"]] == result["connect"]
    assert 0 < max(currents) <= 1
    assert strings.attributes("parallel_status")["isolated"] == ["Module 1"]

    assert not (await strings.action(PLAN, arrangement="parallel"))["switched"]
    await home.hass.config_entries.async_remove(strings.entry.entry_id)
    assert len(sim.writes) == 3


async def test_it_goes_by_a_fresh_measurement(home, strings):
    home.sims[0].bank.modules[0].voltage = 53
    home.sims[0].bank.modules[3].voltage = 50
    await strings.action(PLAN, arrangement="parallel")
    assert connected(home) == [True, True, True, False]


async def test_a_refused_plan_writes_nothing(home, strings, hass_read_only_user):
    sim = home.sims[0]
    assert await key(strings, "series") == "plan_not_rated_for_series"
    with pytest.raises(Unauthorized):
        await strings.action(
            PLAN, Context(user_id=hass_read_only_user.id), arrangement="parallel"
        )
    sim.bank.modules[1].connected, sim.bank.demand = True, 1000
    sim.advance()
    assert await key(strings) == "plan_under_load"
    await strings.options("parallel", min_modules=4)
    assert await key(strings) == "plan_blocked"
    await sim.stop()
    await key(strings)
    await sim.start()
    await strings.options("contactors", contactors_enabled=False)
    assert await key(strings) == "contactors_not_enabled"
    assert not sim.writes


async def test_a_contactor_that_does_not_confirm_stops_the_plan(home, strings):
    sim, events = home.sims[0], events_of(home.hass, "connection_plan_stopped")
    sim.after_write = lambda _: setattr(sim.faults, "ignore_writes", True)
    error = await refusal(strings.action(PLAN, arrangement="parallel"))
    await home.hass.async_block_till_done()
    assert (sum(connected(home)), len(sim.writes)) == (1, 2)
    (event,) = events
    assert f"stopped at closing {event['switch']}. The switch did not" in str(error)
    assert f"closed: Module {connected(home).index(True) + 1} (+)." in str(error)


@pytest.fixture
async def rack(home):
    """Give two modules in parallel, with five switch entities."""
    switches = {name: {"initial": name in PARALLEL} for name in PARALLEL | SERIES}
    await async_setup_component(home.hass, "input_boolean", {"input_boolean": switches})
    report(home, a_voltage=53, b_voltage=53.1, current=0, soc=50)
    steward = await add_sensor_bank(
        home, "AB", ("voltage",), "parallel", current="sensor.current", soc="sensor.soc"
    )
    await steward.options(
        "contactors",
        contactors_enabled=True,
        switch_entities=ROWS,
        rated_for_series=True,
        highest_bus_voltage=120,
    )
    return steward


def closed(home):
    states = home.hass.states.async_all("input_boolean")
    return {state.object_id for state in states if state.state == "on"}


async def test_switch_entities_go_to_series_and_back_opening_first(home, rack):
    result = await rack.action(PLAN, arrangement="series")
    assert closed(home) == SERIES
    assert result["switched"] == [
        {"module": "A", "switch": "negative_bus", "closed": False},
        {"module": "B", "switch": "positive_bus", "closed": False},
        {"module": "A", "switch": "next_module", "closed": True},
    ]
    await rack.action(PLAN, arrangement="parallel")
    assert closed(home) == PARALLEL


async def test_series_stays_under_the_highest_bus_voltage(home, rack):
    await rack.options("contactors", highest_bus_voltage=106)
    assert await key(rack, "series") == "plan_bus_voltage_too_high"
    assert closed(home) == PARALLEL


@pytest.mark.parametrize(
    ("old", "named"),
    [({"b_voltage": 53.2}, "b_voltage"), ({"current": 0.1, "soc": 51}, "current")],
)
async def test_a_sensor_that_has_gone_quiet_is_not_trusted(home, rack, old, named):
    report(home, age=61, **old)
    error = await refusal(rack.action(PLAN, arrangement="series"))
    assert str(error).startswith(f"sensor.{named} has reported nothing")
    assert closed(home) == PARALLEL


async def test_a_steady_current_is_vouched_for_by_the_sensor_beside_it(home, rack):
    report(home, age=3600, current=0.1)
    await rack.action(PLAN, arrangement="series")
    assert closed(home) == SERIES


@pytest.mark.parametrize(
    "state", [("unavailable", {}), ("off", {"assumed_state": True})]
)
async def test_a_switch_of_unknown_state_stops_everything(home, rack, state):
    home.hass.states.async_set("input_boolean.a_link", *state)
    assert await key(rack, "series") == "switch_state_unknown"
    assert closed(home) == PARALLEL


async def test_a_switch_whose_action_fails_stops_the_plan(home, rack):
    async def fail(_):
        raise OSError

    home.hass.services.async_register("input_boolean", "turn_off", fail)
    error = await refusal(rack.action(PLAN, arrangement="series"))
    assert error.translation_key == "plan_stopped_opening"
    assert "input_boolean.a_minus" in str(error)
    assert closed(home) == PARALLEL


async def test_a_plan_does_not_outlive_its_options(home, rack):
    async def open_and_reload(call):
        home.hass.states.async_set(call.data["entity_id"], "off")
        await home.hass.config_entries.async_reload(rack.entry.entry_id)

    home.hass.services.async_register("input_boolean", "turn_off", open_and_reload)
    assert await key(rack, "series") == "plan_stopped_opening"
    assert closed(home) == PARALLEL - {"a_minus"}


async def test_switches_must_be_there_and_their_modules_too(rack):
    await rack.store_options(switch_entities=[ROWS[0], ROWS[1] | {"module": "gone"}])
    assert await key(rack) == "plan_module_missing"
    await rack.options("contactors", switch_entities=None)
    assert await key(rack) == "no_contactors"


async def test_the_form_refuses_what_cannot_be_safe(home, rack):
    async def error(**answers):
        return (await rack.options("contactors", **answers))["errors"]["base"]

    twice = [ROWS[0], ROWS[0] | {"module": "b"}]
    assert await error(switch_entities=twice) == "entity_assigned_twice"
    assert await error(highest_bus_voltage=None) == "highest_bus_voltage_needed"
    home.hass.states.async_set("input_boolean.a_link", "off", {"assumed_state": True})
    assert await error() == "switch_state_assumed"
