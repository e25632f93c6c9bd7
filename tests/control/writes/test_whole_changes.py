"""Changes of several registers, odd readings and the reserve, over a socket."""

import pytest
from homeassistant.core import Context
from homeassistant.exceptions import (
    HomeAssistantError,
    ServiceValidationError,
    Unauthorized,
)
from homeassistant.setup import async_setup_component

from tests.rig import refused

from .conftest import BEHIND_A_MODE, CURRENT, GATE, LIMIT, MODE, SOC, SOC_LIMIT, written
from .plant import HOUR, statuses
from .test_gate import HIGH_LIMIT


def _fail_at(sim, address, fault, setting):
    def before_write(request):
        setattr(sim.faults, fault, setting if request.address == address else None)

    sim.before_write = before_write


@pytest.mark.parametrize("fault", [("refuse_writes", 3), ("ignore_writes", True)])
@pytest.mark.parametrize(
    ("limits", "second"),
    [([BEHIND_A_MODE], LIMIT), ([HIGH_LIMIT, GATE], CURRENT)],
    ids=["a mode and its limit", "two limits"],
)
async def test_the_first_write_is_undone_if_the_second_is_refused(
    home, shed, inverter, limits, second, fault
):
    inverter[SOC] = 70
    steward, sim = await shed(*limits, gate=True)
    _fail_at(sim, second, *fault)
    with pytest.raises(HomeAssistantError):
        await steward.set("care_mode", "storage")
    await steward.poll(5)
    assert [inverter[at] for at in (LIMIT, CURRENT, MODE)] == [95, 50, 1]
    assert (len(sim.writes), steward["care_status"]) == (3, "write_failed")
    _fail_at(sim, None, *fault)
    await home.repair("write_not_taken")
    assert steward["care_status"] in ("holding", "gate_closed")


async def test_a_mode_that_does_not_stay_ends_the_whole_change(home, shed, inverter):
    steward, _ = await shed(BEHIND_A_MODE)
    await steward.set("soc_ceiling", 60)
    inverter[MODE] = 1
    await steward.poll(3)
    assert (inverter[LIMIT], list(home.issues)) == (95, ["write_not_taken"])


async def test_a_mode_that_the_profile_has_gained_is_set(shed, describe, inverter):
    steward, sim = await shed(SOC_LIMIT)
    await steward.set("soc_ceiling", 60)
    describe(BEHIND_A_MODE)
    await steward.reload()
    await steward.action("release_charge_limit")
    assert written(sim) == [(LIMIT, 60), (MODE, 4), (LIMIT, 95), (MODE, 1)]


async def test_the_ceiling_in_force_is_shown_after_a_failed_write(shed):
    steward, sim = await shed(SOC_LIMIT)
    sim.faults.ignore_writes = True
    with refused("write_not_taken"):
        await steward.set("soc_ceiling", 50)
    assert steward["soc_ceiling"] == 95


async def test_a_register_that_takes_a_write_late_is_confirmed(home, shed, inverter):
    steward, sim = await shed(SOC_LIMIT)
    sim.faults.ignore_writes = True
    with refused("write_not_taken"):
        await steward.set("soc_ceiling", 60)
    inverter[LIMIT] = 60
    assert await statuses(steward, 1) == ["write_failed", "holding"]
    assert home.issues == {}


@pytest.mark.parametrize(
    ("limit", "address", "owners"), [(GATE, CURRENT, 50), (SOC_LIMIT, LIMIT, 95)]
)
async def test_one_odd_reading_is_no_change(
    home, shed, inverter, limit, address, owners
):
    steward, sim = await shed(limit, gate=True)
    await steward.set("soc_ceiling", 45)
    await steward.poll(seconds=HOUR)
    ours = inverter[address]
    for inverter[address] in (26, ours):
        await steward.poll()
    assert (steward["care_mode"], len(sim.writes), home.issues) == ("manual", 1, {})
    await steward.action("release_charge_limit")
    assert inverter[address] == owners


async def test_one_jump_of_the_soc_writes_nothing(shed, inverter):
    inverter[SOC] = 61
    steward, sim = await shed(GATE, gate=True)
    await steward.set("soc_ceiling", 60)
    for inverter[SOC] in (0, 61) * 7:
        await steward.poll()
    assert (written(sim), steward["care_status"]) == ([(CURRENT, 0)], "gate_closed")


async def test_no_ceiling_goes_under_the_reserve(shed, inverter):
    steward, _ = await shed(SOC_LIMIT)
    await steward.set("soc_ceiling", 30)
    await steward.options("battery", reserve_soc=70)
    assert inverter[LIMIT] == 70
    with refused("below_reserve", ServiceValidationError):
        await steward.set("soc_ceiling", 69)


async def test_a_write_that_was_not_read_back_is_ours_at_the_next(shed, inverter):
    steward, sim = await shed(SOC_LIMIT)
    sim.faults.clamp_writes = (70, 100)
    sim.after_write = lambda _: sim.faults.holes.add(LIMIT)
    with refused("request_refused"):
        await steward.set("soc_ceiling", 60)
    sim.after_write = None
    sim.faults.holes.clear()
    async with steward.entry.runtime_data.coordinator.command() as (care, now):
        await care.apply(80, now, exact=True)
    await steward.action("release_charge_limit")
    assert inverter[LIMIT] == 95


async def test_a_script_lends_no_rights(hass, hass_read_only_user, steward, sim):
    call = {
        "action": "battery_steward.apply_storage_soc",
        "data": {"config_entry_id": steward.entry.entry_id, "target_soc": 60},
    }
    await async_setup_component(
        hass, "script", {"script": {"hold": {"sequence": call}}}
    )
    user = Context(user_id=hass_read_only_user.id)
    with pytest.raises(Unauthorized):
        await hass.services.async_call("script", "hold", {}, True, user)
    assert sim.writes == []
    await hass.services.async_call("script", "hold", {}, True)
    assert sim.bank.soc_limit == 60
