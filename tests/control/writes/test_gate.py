"""Holding a ceiling by turning the charge current down."""

import pytest
from homeassistant.core import CoreState

from tests.rig import refused
from tools.simulator import still_bank
from tools.simulator.profile import profile_units

from .conftest import CURRENT, GATE, LIMIT, SOC, written

HIGH_LIMIT = f"soc: {{address: {LIMIT}, min: 90, max: 100}}"


@pytest.fixture
async def closed(shed, inverter):
    """Give a bank at 60 %, with its gate closed."""
    steward, sim = await shed(GATE, gate=True)
    inverter[SOC] = 60
    response = await steward.action("apply_storage_soc", target_soc=60)
    assert (response["mechanism"], response["applied_limit"]) == ("gate", 60)
    assert (inverter[CURRENT], steward["care_status"]) == (0, "gate_closed")
    return steward, sim


async def test_it_closes_at_the_target_and_opens_well_below(shed, inverter):
    steward, _ = await shed(GATE, gate=True)
    await steward.set("soc_ceiling", 60)
    currents = []
    for soc in (59, 60, 59, 56, 55, 59, 61):
        inverter[SOC] = soc
        await steward.poll()
        currents.append(inverter[CURRENT])
    assert currents == [50, 0, 0, 0, 50, 50, 0]


async def test_it_holds_a_battery_whose_own_limit_stops_at_90(home):
    bank = still_bank([50, 50], topology="independent", demand=-2500)
    steward = await home.add(
        await home.serve(profile_units("huawei", bank)), {"gate": True}
    )
    await steward.set("soc_ceiling", 55)
    await steward.poll(5, 360)
    assert (bank.soc_limit, bank.charge_power_limit) == (90, 0)
    assert 55 <= bank.soc < 58
    await steward.action("release_charge_limit")
    assert bank.soc_limit == 100
    assert bank.charge_power_limit > 0


async def test_it_is_not_used_where_the_register_reaches(shed, inverter):
    steward, sim = await shed(HIGH_LIMIT, GATE, gate=True)
    inverter[SOC] = 93
    response = await steward.action("apply_storage_soc", target_soc=92)
    assert (response["mechanism"], written(sim)) == ("soc_limit", [(LIMIT, 92)])


async def test_without_the_opt_in_the_owner_is_told_how_low_it_goes(home, shed):
    steward, sim = await shed(HIGH_LIMIT, GATE)
    with refused("outside_device_range") as error:
        await steward.action("apply_storage_soc", target_soc=60)
    assert "90" in str(error.value)
    assert sim.writes == []
    response = await steward.action("apply_storage_soc")
    assert (response["applied_limit"], written(sim)) == (90, [(LIMIT, 90)])
    assert steward["care_status"] == "limited_by_device"
    assert home.issues["limited_by_device"].translation_placeholders["lowest"] == "90"


async def test_a_register_above_the_owners_highest_limit_is_not_written(home, shed):
    steward, sim = await shed(HIGH_LIMIT, highest_limit=80)
    with refused("outside_device_range"):
        await steward.action("apply_storage_soc")
    await steward.set("care_mode", "storage")
    assert (sim.writes, steward["care_status"]) == ([], "no_limit")
    assert "no_limit" in home.issues


async def test_with_only_a_gate_the_owner_is_asked_to_allow_it(shed):
    steward, sim = await shed(GATE)
    with refused("gate_not_enabled"):
        await steward.set("soc_ceiling", 60)
    await steward.set("soc_ceiling", 100)
    assert sim.writes == []


async def test_it_opens_on_unload(home, closed, inverter):
    await home.unload_all()
    assert inverter[CURRENT] == 50


async def test_it_opens_when_home_assistant_stops(hass, closed, inverter):
    steward, _ = closed
    hass.set_state(CoreState.running)
    await hass.async_stop()
    assert inverter[CURRENT] == 50
    with refused("stopping"):
        await steward.set("soc_ceiling", 50)
    assert inverter[CURRENT] == 50


async def test_it_opens_when_the_option_is_turned_off(closed, inverter):
    await closed[0].options("charge_limit", gate=False)
    assert inverter[CURRENT] == 50


async def test_it_is_not_left_closed_with_polling_turned_off(hass, closed, inverter):
    steward, _ = closed
    hass.config_entries.async_update_entry(steward.entry, pref_disable_polling=True)
    await steward.reload()
    assert inverter[CURRENT] == 50


async def test_it_opens_when_the_soc_is_lost_but_not_for_one_bad_reply(
    closed, inverter
):
    steward, _ = closed
    currents = []
    for soc in (2500, 60, 0xFFFF, 0xFFFF, 0xFFFF, 60):
        inverter[SOC] = soc
        await steward.poll()
        currents.append(inverter[CURRENT])
    assert currents == [0, 0, 0, 50, 50, 0]


async def test_it_opens_after_a_crash_when_the_soc_has_fallen(home, closed, inverter):
    await home.kill()
    inverter[SOC] = 20
    await home.start()
    assert inverter[CURRENT] == 50


async def test_it_opens_after_a_crash_when_the_battery_cannot_be_read(
    home, closed, inverter
):
    steward, sim = closed
    await home.kill()
    sim.faults.holes = {SOC, SOC + 1}
    await home.start()
    await steward.poll(2)
    await home.hass.async_block_till_done(wait_background_tasks=True)
    assert inverter[CURRENT] == 50


async def test_it_closes_only_while_budget_remains_and_always_opens(shed, inverter):
    steward, sim = await shed(GATE, gate=True, write_budget=3)
    await steward.set("soc_ceiling", 60)
    for soc in (60, 50) * 4 + (60,):
        inverter[SOC] = soc
        await steward.poll()
    assert written(sim) == [(CURRENT, 0), (CURRENT, 50)] * 2
    assert steward["care_status"] == "budget_spent"


async def test_the_owners_newest_current_comes_back(closed, inverter):
    steward, _ = closed
    for soc, owner_sets in ((50, 30), (60, None), (50, None)):
        inverter[SOC] = soc
        await steward.poll()
        if owner_sets:
            inverter[CURRENT] = owner_sets
    assert inverter[CURRENT] == 30


async def test_a_gate_that_is_found_closed_is_not_taken_for_the_owners(shed, inverter):
    steward, sim = await shed(GATE, gate=True)
    inverter[CURRENT], inverter[SOC] = 0, 70
    with refused("owner_value_needed"):
        await steward.set("soc_ceiling", 60)
    assert sim.writes == []
