"""Devices that are slow to settle on a value, or that are just starting."""

import pytest

from tests.rig import refused

from .conftest import CURRENT, GATE, LIMIT, SOC, SOC_LIMIT


@pytest.fixture
async def holding(shed):
    """Give a bank that has been held at 60 % for an hour."""
    steward, sim = await shed(SOC_LIMIT)
    await steward.set("soc_ceiling", 60)
    await steward.poll(seconds=3600)
    return steward, sim


async def test_the_zeros_of_a_start_are_nobodys_change(shed, inverter):
    steward, _ = await shed(
        SOC_LIMIT.replace("min: 20", "min: 50"),
        GATE.replace("min: 0", "min: 1"),
        gate=True,
    )
    await steward.set("soc_ceiling", 40)
    inverter[SOC] = inverter[LIMIT] = inverter[CURRENT] = 0
    await steward.poll(6)
    inverter[SOC], inverter[LIMIT], inverter[CURRENT] = 50, 50, 1
    await steward.poll()
    assert steward["care_status"] == "gate_closed"
    await steward.action("release_charge_limit")
    assert (inverter[LIMIT], inverter[CURRENT]) == (95, 50)


async def test_a_zero_that_lasts_stands_but_is_not_saved_unasked(holding, inverter):
    steward, sim = holding
    inverter[LIMIT] = 0
    with refused("limit_unreadable"):
        await steward.set("soc_ceiling", 70)
    await steward.poll(2, 600)
    assert (steward["care_status"], len(sim.writes)) == ("overridden", 1)
    with refused("owner_value_needed"):
        await steward.set("soc_ceiling", 70)


async def test_a_second_write_that_falls_back_keeps_the_owners_value(holding, inverter):
    steward, sim = holding
    sim.faults.revert_writes_after = 10
    await steward.set("soc_ceiling", 70)
    await steward.poll(2)
    assert (inverter[LIMIT], steward["care_status"]) == (60, "write_failed")
    sim.faults.revert_writes_after = None
    await steward.poll(seconds=3600)
    await steward.action("release_charge_limit")
    assert inverter[LIMIT] == 95


async def test_a_fall_back_that_no_poll_has_seen_is_still_ours(holding, inverter):
    steward, _ = holding
    await steward.set("soc_ceiling", 70)
    inverter[LIMIT] = 60
    await steward.action("release_charge_limit")
    assert inverter[LIMIT] == 95


async def test_a_restore_that_falls_back_is_owed_again(home, holding, inverter):
    steward, sim = holding
    sim.faults.revert_writes_after = 10
    await steward.action("release_charge_limit")
    await steward.poll(30)
    assert "restore_owed" in home.issues
    assert len(sim.writes) <= 5
    sim.faults.revert_writes_after = None
    await steward.poll(2, 600)
    assert (inverter[LIMIT], home.issues) == (95, {})


async def test_a_write_that_shows_only_after_the_release_is_undone(shed, inverter):
    steward, sim = await shed(SOC_LIMIT)
    sim.faults.ignore_writes = True
    with refused("write_not_taken"):
        await steward.set("soc_ceiling", 60)
    await steward.action("release_charge_limit")
    sim.faults.ignore_writes, inverter[LIMIT] = False, 60
    await steward.poll()
    assert inverter[LIMIT] == 95


@pytest.mark.parametrize(("seconds", "value"), [(10, 80), (200, 60)])
async def test_what_the_owner_sets_after_a_release_stands(
    holding, inverter, seconds, value
):
    steward, _ = holding
    await steward.action("release_charge_limit")
    await steward.poll(seconds=seconds)
    inverter[LIMIT] = value
    await steward.poll(2)
    assert inverter[LIMIT] == value


@pytest.mark.parametrize(("recovers", "limit"), [(True, 60), (False, 95)])
async def test_a_busy_device_is_asked_once_more(home, shed, inverter, recovers, limit):
    steward, sim = await shed(SOC_LIMIT)
    sim.faults.refuse_writes = 4
    with refused("write_refused"):
        await steward.set("soc_ceiling", 60)
    if recovers:
        sim.faults.refuse_writes = None
    await steward.poll(5)
    assert (inverter[LIMIT], len(sim.writes)) == (limit, 2)
    assert ("write_not_taken" in home.issues) != recovers
