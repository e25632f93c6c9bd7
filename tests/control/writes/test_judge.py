"""The battery as the judge of a limit, and of the sign of its own power."""

from contextlib import nullcontext

import pytest
from homeassistant.helpers import entity_registry as er

from custom_components.battery_steward.control.planner import CeilingPlanner
from custom_components.battery_steward.runtime.analysis import Analysis
from custom_components.battery_steward.runtime.issues import BankIssues
from custom_components.battery_steward.sources.bank import BankSource
from tests.rig import refused
from tools.simulator import still_bank
from tools.simulator.profile import profile_units

from .conftest import CURRENT, GATE, LIMIT, SOC, SOC_LIMIT, written
from .plant import HOUR, MINUTE, Number, statuses


async def _discharge_limit(plant, name="limit_2"):
    gate = await plant.add_gate(name=name)
    plant.allows = lambda demand: min(demand, gate.held)
    return gate


@pytest.mark.parametrize("sensors", [None, {}], ids=["power", "soc alone"])
async def test_a_gate_without_effect_stays_unused_until_the_repair(
    home, plant, sensors
):
    gate, plant.demand = await _discharge_limit(plant), -2000
    steward = await plant.steward(gate, sensors=sensors)
    await steward.set("soc_ceiling", 60)
    await steward.poll(seconds=30)
    assert await statuses(steward, 9, 30) == ["pending", "not_held"]
    await home.restart(kill=True)
    er.async_get(home.hass).async_update_entity(
        gate.entity_id, new_entity_id="number.x"
    )
    await home.hass.async_block_till_done(wait_background_tasks=True)
    await steward.poll(3, 10 * MINUTE)
    assert (gate.sent, list(home.issues)) == ([0, 2000], ["gate_no_effect"])
    assert steward["soc_ceiling"] == 100
    plant.demand = 0
    await home.repair("gate_no_effect")
    assert (gate.held, home.issues) == (0, {})


async def test_a_gate_without_effect_is_given_back_over_a_socket(home):
    bank = still_bank([61, 61], topology="independent", demand=-2500)
    sim = await home.serve(profile_units("huawei", bank))
    steward = await home.add(sim, {"gate": True})
    await steward.set("soc_ceiling", 60)
    bank.reported["power"] = -2500
    for module in bank.modules:
        module.reported["power"] = -1250
    await steward.poll()
    assert await statuses(steward, 4, MINUTE) == ["pending", "not_held"]
    assert (bank.charge_power_limit > 2500, bank.soc_limit) == (True, 90)
    assert "gate_no_effect" in home.issues


async def test_a_gate_is_judged_in_time_whatever_the_poll_interval(plant):
    steward = await plant.steward(await plant.add_gate(), poll_interval=600)
    await steward.set("soc_ceiling", 60)
    assert steward.entry.runtime_data.coordinator.update_interval.seconds <= MINUTE


@pytest.mark.parametrize("power", [-55, -2000])
async def test_a_trickle_or_a_short_burst_is_no_fault(plant, paused, power):
    steward, gate = paused
    for _ in range(4):
        plant.reported = {"power": power}
        await steward.poll(2, MINUTE)
        plant.reported = {}
        await steward.poll(2, MINUTE)
    await steward.poll(12, HOUR)
    assert (gate.sent, steward["care_status"]) == ([0], "gate_closed")


async def test_an_soc_that_creeps_for_hours_is_no_fault(plant, paused):
    steward, gate = paused
    plant.allows, plant.demand = lambda demand: max(demand, -55), -2000
    await steward.poll(16, HOUR / 2)
    assert (plant.soc > 65, gate.sent) == (True, [0])


async def test_a_discharge_limit_is_found_at_night(home, plant):
    gate, plant.demand = await _discharge_limit(plant), 600
    steward = await plant.steward(gate)
    await steward.set("soc_ceiling", 50)
    await steward.poll(5, MINUTE)
    assert (gate.sent, steward["care_status"]) == ([0, 2000], "not_held")
    assert list(home.issues) == ["gate_blocks_discharge"]


async def test_a_discharge_that_stops_by_chance_is_no_fault(home, plant):
    gate, plant.demand = await plant.add_gate(), 600
    steward = await plant.steward(gate)
    await steward.set("soc_ceiling", 50)
    plant.demand = 0
    await steward.poll(30, MINUTE)
    assert (gate.sent, steward["care_status"]) == ([0, 2000, 0], "gate_closed")
    assert home.issues == {}


@pytest.mark.parametrize(("demand", "sent"), [(0, [0, 2000]), (-2000, [0])])
async def test_a_gate_named_for_the_discharge_has_to_prove_itself(plant, demand, sent):
    gate, plant.demand = await plant.add_gate(name="discharge_power"), demand
    steward = await plant.steward(gate)
    await steward.set("soc_ceiling", 60)
    await steward.poll(5, MINUTE)
    assert gate.sent == sent


@pytest.mark.parametrize("sensors", [None, {}], ids=["power", "soc alone"])
async def test_the_gate_takes_over_from_an_soc_limit_without_effect(
    home, plant, sensors
):
    gate, limit = await plant.add_gate(), await plant.add_soc_limit()
    plant.soc, plant.demand = 58, -2000
    steward = await plant.steward(gate, limit, sensors)
    await steward.set("soc_ceiling", 60)
    await steward.poll(30, MINUTE)
    assert (plant.soc < 64, steward["care_status"]) == (True, "gate_closed")
    await home.restart()
    for plant.soc in (54, 60):
        await steward.poll()
    assert (gate.held, home.issues) == (0, {})
    await steward.action("release_charge_limit")
    assert (gate.held, limit.held) == (2000, 95)


@pytest.mark.parametrize(
    ("name", "owners", "is_reserve"),
    [
        ("backup_reserve", 20, True),
        ("min_state_of_charge", 10, True),
        ("discharge_cutoff", 5, True),
        ("backup_battery_limit", 95, False),
        ("reserve_max", 40, False),
        ("limit_2", 40, False),
    ],
)
async def test_a_reserve_is_not_raised_as_the_soc_limit(
    home, plant, name, owners, is_reserve
):
    limit = await plant.add(Number, name, owners, 100, unit="%")
    steward = await plant.steward(limit=limit)
    with refused("limit_is_reserve") if is_reserve else nullcontext():
        await steward.set("care_mode", "storage")
    await steward.poll()
    assert (not limit.sent, "limit_is_reserve" in home.issues) == (is_reserve,) * 2


async def test_the_gate_takes_over_from_a_register_without_effect(shed, inverter):
    steward, sim = await shed(SOC_LIMIT, GATE, gate=True)
    await steward.set("soc_ceiling", 60)
    for inverter[SOC] in range(58, 65):
        await steward.poll(seconds=5 * MINUTE)
    assert written(sim) == [(LIMIT, 60), (CURRENT, 0)]


@pytest.mark.parametrize(
    "sensors",
    [None, {"charge_power": "sensor.charge", "discharge_power": "sensor.discharge"}],
    ids=["signed", "two sensors"],
)
@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize("demand", [2000, -2000])
async def test_a_wrong_sign_is_noticed_and_mended(home, plant, sensors, sign, demand):
    plant.sign, plant.demand = sign, demand
    steward = await plant.steward(sensors=sensors)
    await steward.poll(6, 3 * MINUTE)
    assert ("wrong_sign" in home.issues) == (sign < 0)
    if sign < 0:
        await home.repair("wrong_sign")
    await steward.poll(6, 3 * MINUTE)
    assert (steward["power"], home.issues) == (demand, {})


async def test_corrections_of_the_soc_are_no_wrong_sign(home, plant):
    steward, plant.demand = await plant.steward(), 2000
    for _ in range(5):
        plant.soc += 8
        await steward.poll(3, 3 * MINUTE)
    assert home.issues == {}


async def test_a_wrong_sign_does_not_condemn_a_good_gate(plant, paused):
    steward, gate = paused
    plant.sign, plant.demand = -1, 1000
    await steward.poll(10, MINUTE)
    assert gate.sent == [0]


def _fail(*_, **__):
    raise ZeroDivisionError


@pytest.mark.parametrize(
    "step",
    [
        (BankSource, "read"),
        (BankSource, "update_limits"),
        (Analysis, "async_update"),
        (CeilingPlanner, "decide"),
        (BankIssues, "show"),
    ],
    ids=lambda step: step[1],
)
async def test_any_exception_in_a_poll_opens_the_gate(plant, monkeypatch, step):
    gate, limit = await plant.add_gate(), await plant.add_soc_limit(low=90)
    steward = await plant.steward(gate, limit)
    await steward.set("soc_ceiling", 60)
    with monkeypatch.context() as patch:
        patch.setattr(*step, _fail)
        await steward.poll(4)
        assert (gate.sent, steward["care_status"]) == ([0, 2000], "no_data")
        with refused("poll_failed"):
            await steward.set("soc_ceiling", 50)
        await steward.set("care_mode", "observe")
        assert (limit.held, steward["care_status"]) == (95, "observing")
    await steward.set("soc_ceiling", 60)
    assert gate.held == 0


async def test_an_exception_opens_a_gate_over_a_socket(shed, inverter, monkeypatch):
    steward, _ = await shed(GATE, gate=True)
    await steward.set("soc_ceiling", 45)
    monkeypatch.setattr(CeilingPlanner, "observe", _fail)
    assert inverter[CURRENT] == 0
    await steward.poll()
    assert inverter[CURRENT] == 50


@pytest.mark.parametrize("gate", [False, True])
async def test_a_mode_with_no_control_says_so_at_once(hass, home, plant, gate):
    steward = await plant.steward(await plant.add_gate() if gate else None)
    await steward.store_options(gate=False)
    await steward.set("care_mode", "daily")
    assert steward["care_status"] == "no_limit"
    _, flow_id = (await home.repair("no_limit"))["next_flow"]
    assert hass.config_entries.options.async_get(flow_id)["step_id"] == "charge_limit"


async def test_an_soc_that_jumps_at_every_poll_counts_as_lost(plant, paused):
    steward, gate = paused
    for soc in (5, 98, 30) * 7:
        plant.reported = {"soc": soc}
        await steward.poll()
    assert (gate.sent, steward["care_status"]) == ([0, 2000], "no_data")


@pytest.mark.parametrize("by", ["power", "energy_discharged"])
async def test_a_frozen_soc_does_not_keep_the_gate_closed(hass, plant, by):
    def show_energy():
        energy = 100 + (61 - plant.soc) / 10
        hass.states.async_set("sensor.energy_discharged", energy)

    gate = await plant.add_gate()
    show_energy()
    steward = await plant.steward(gate, sensors={by: f"sensor.{by}"})
    await steward.set("soc_ceiling", 60)
    plant.reported, plant.demand = {"soc": 61}, 1000
    for _ in range(14):
        show_energy()
        await steward.poll(seconds=5 * MINUTE)
    assert (gate.sent, steward["care_status"]) == ([0, 2000], "no_data")
    plant.reported = {}
    await steward.poll(2)
    assert steward["care_status"] == "holding"


async def test_sensors_that_all_fall_silent_do_not_keep_it_closed(plant, paused):
    steward, gate = paused
    plant.is_silent = True
    await steward.poll(11, HOUR)
    assert gate.held == 0
    await steward.poll(5, HOUR)
    assert (gate.sent, steward["care_status"]) == ([0, 2000], "no_data")
    plant.is_silent = False
    await steward.poll()
    assert steward["care_status"] == "gate_closed"
