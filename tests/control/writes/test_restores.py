"""Restores that cannot be made at once."""

import pytest

from tests.rig import refused, send
from tools.simulator.unit import RefusedError

from .conftest import BEHIND_A_MODE, CURRENT, GATE, LIMIT, SOC, SOC_LIMIT
from .test_rules import DAY, WAYS_BACK


@pytest.mark.parametrize("crash", [False, True])
@pytest.mark.parametrize("let_go", WAYS_BACK[1:])
async def test_a_restore_waits_for_the_device(home, steward, sim, let_go, crash):
    await steward.set("soc_ceiling", 60)
    await sim.stop()
    if let_go is WAYS_BACK[1]:
        with refused("restore_owed"):
            await let_go(home, steward)
        assert steward["care_status"] == "restore_owed"
    else:
        await let_go(home, steward)
    if crash:
        await home.restart(kill=True)
    await home.wait_for_restorer()
    assert home.issues["restore_owed"].translation_placeholders["owner"] == "95"
    await sim.start()
    await home.wait_for_restorer()
    assert sim.bank.soc_limit == 95
    assert "restore_owed" not in home.issues


async def test_an_ignored_restore_is_retried_ever_more_seldom(home, shed, inverter):
    steward, sim = await shed(SOC_LIMIT)
    await steward.set("soc_ceiling", 60)
    sim.faults.ignore_writes = True
    with refused("restore_not_taken"):
        await steward.action("release_charge_limit")
    await steward.poll(144, 600)
    assert len(sim.writes) <= 12
    sim.faults.ignore_writes = False
    await steward.poll(seconds=DAY)
    assert (inverter[LIMIT], home.issues) == (95, {})


async def test_the_owner_can_give_up_a_restore(home, steward, sim):
    await steward.set("soc_ceiling", 60)
    await sim.stop()
    await home.hass.config_entries.async_remove(steward.entry.entry_id)
    assert (await home.repair("restore_owed"))["errors"]
    await home.repair("restore_owed", give_up=True)
    await sim.start()
    await home.wait_for_restorer()
    assert (sim.bank.soc_limit, home.issues) == (60, {})


async def test_a_restore_is_not_made_through_a_changed_profile(home, shed, describe):
    steward, sim = await shed(BEHIND_A_MODE)
    await steward.set("soc_ceiling", 60)
    describe(SOC_LIMIT)
    await steward.reload()
    assert steward.attributes("care_status")["problem"] == "limit_redefined"
    with refused("restore_owed"):
        await steward.action("release_charge_limit")
    assert len(sim.writes) == 2


async def test_a_lost_profile_leaves_the_restore_owed(home, shed, describe, inverter):
    steward, _ = await shed(SOC_LIMIT)
    await steward.set("soc_ceiling", 60)
    describe().unlink()
    await steward.reload()
    assert steward.entry.error_reason_translation_key == "missing_profile"
    assert "restore_owed" in home.issues
    describe(SOC_LIMIT)
    await home.wait_for_restorer()
    assert inverter[LIMIT] == 95


async def test_a_repair_of_a_bank_that_has_gone_says_so(home, steward, sim):
    await steward.set("soc_ceiling", 60)
    sim.bank.soc_limit = 85
    await steward.poll()
    manager, form = await home.open_repair("overridden")
    await home.unload_all()
    step = await send(manager, form)
    assert "not loaded" in step["description_placeholders"]["reason"]


@pytest.mark.parametrize(
    ("owner", "most", "meanwhile"), [(50, 30, 25), (50, 10, 6), (50, 0, 0), (3, 0, 0)]
)
async def test_a_gate_opens_part_way_if_the_owners_value_is_refused(
    home, shed, inverter, owner, most, meanwhile
):
    inverter[SOC], inverter[CURRENT] = 61, owner
    steward, _ = await shed(GATE, gate=True)
    await steward.set("soc_ceiling", 60)
    write = inverter.set

    def write_up_to_most(address, words, *more):
        if words[0] > most:
            raise RefusedError(3)
        write(address, words, *more)

    inverter[SOC] = 54
    inverter.set = write_up_to_most
    await steward.poll(6, 200)
    assert (inverter[CURRENT], "restore_owed" in home.issues) == (meanwhile, True)
    inverter.set = write
    await steward.poll(seconds=3600)
    assert (inverter[CURRENT], home.issues) == (owner, {})
