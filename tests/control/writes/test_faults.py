"""Devices that do not do as they are told."""

import asyncio
import json

import pytest

from tests.rig import refused

from .conftest import BEHIND_A_MODE, LIMIT, MODE, SERIAL, SOC, SOC_LIMIT, written
from .test_rules import DAY

VOLATILE = SOC_LIMIT.replace("}", ", storage: volatile}")
LAPSING = VOLATILE.replace("}", ", lapses_after: 60}")


@pytest.mark.parametrize(
    ("fault", "setting", "actual"),
    [("ignore_writes", True, 95), ("clamp_writes", (70, 100), 70)],
)
async def test_a_write_that_does_not_take_is_an_error(
    home, shed, inverter, fault, setting, actual
):
    steward, sim = await shed(SOC_LIMIT)
    setattr(sim.faults, fault, setting)
    with refused("write_not_taken"):
        await steward.action("apply_storage_soc", target_soc=60)
    await steward.poll(30)
    shown = steward.attributes("care_status")
    assert (shown["requested"], shown["actual"]) == (60, actual)
    assert (steward["care_status"], steward["charge_limit"]) == ("write_failed", actual)
    assert "write_not_taken" in home.issues
    assert len(sim.writes) == 1

    await steward.poll(10, DAY)
    assert len(sim.writes) == 3
    await steward.action("release_charge_limit")
    assert (inverter[LIMIT], home.issues) == (95, {})


async def test_a_write_that_falls_back_is_not_repeated(home, shed):
    steward, sim = await shed(SOC_LIMIT)
    sim.faults.revert_writes_after = 10
    await steward.set("soc_ceiling", 60)
    await steward.poll(3)
    await steward.poll(3, DAY)
    assert (steward["care_status"], steward["charge_limit"]) == ("write_failed", 95)
    assert len(sim.writes) == 1

    sim.faults.revert_writes_after = None
    await home.repair("write_not_taken")
    assert (steward["care_status"], home.issues) == ("holding", {})


async def test_a_repair_that_fails_says_why(home, shed):
    steward, sim = await shed(SOC_LIMIT)
    sim.faults.refuse_writes = 1
    with refused("write_refused"):
        await steward.set("soc_ceiling", 60)
    step = await home.repair("write_not_taken")
    assert "exception 1" in step["description_placeholders"]["reason"]
    assert "write_not_taken" in home.issues


async def test_a_write_whose_reply_is_lost_still_counts(shed, inverter):
    steward, sim = await shed(SOC_LIMIT)
    sim.after_write = lambda _: sim.drop_connections()
    await steward.set("soc_ceiling", 60)
    assert (inverter[LIMIT], len(sim.writes)) == (60, 1)


async def test_a_write_that_never_arrived_is_made_again(shed, inverter):
    steward, sim = await shed(SOC_LIMIT)

    def lose(_):
        sim.faults.ignore_writes, sim.before_write = True, None
        sim.drop_connections()

    sim.before_write = lose
    with refused("cannot_connect"):
        await steward.set("soc_ceiling", 60)
    sim.faults.ignore_writes = False
    await steward.poll()
    assert (inverter[LIMIT], steward["care_status"]) == (60, "holding")


@pytest.mark.parametrize("release_first", [False, True])
async def test_a_clamped_write_that_was_never_read_back_is_still_restored(
    shed, inverter, release_first
):
    steward, sim = await shed(SOC_LIMIT)
    sim.faults.clamp_writes = (70, 100)
    sim.after_write = lambda _: sim.faults.holes.add(LIMIT)
    with refused("request_refused"):
        await steward.set("soc_ceiling", 60)
    sim.after_write = None
    sim.faults.holes.clear()
    if not release_first:
        await steward.poll(2)
        assert steward["care_status"] == "write_failed"
    await steward.action("release_charge_limit")
    assert inverter[LIMIT] == 95


async def test_a_limit_that_reads_as_garbage_is_left_alone(shed, inverter):
    steward, sim = await shed(SOC_LIMIT)
    inverter[LIMIT] = 2500
    with refused("limit_unreadable"):
        await steward.set("soc_ceiling", 60)
    inverter[LIMIT] = 95
    await steward.set("soc_ceiling", 60)
    inverter[LIMIT] = 2500
    await steward.poll(3)
    assert (steward["care_mode"], steward["charge_limit"]) == ("manual", "unknown")
    with refused("restore_owed"):
        await steward.action("release_charge_limit")
    inverter[LIMIT] = 60
    await steward.poll()
    assert written(sim) == [(LIMIT, 60), (LIMIT, 95)]


async def test_a_limit_that_never_reads_the_same_is_not_saved(shed, inverter):
    steward, sim = await shed(SOC_LIMIT)
    flicker = iter(range(30, 100))
    read = inverter.read
    inverter.read = lambda at, *rest: (
        [next(flicker)] if at == LIMIT else read(at, *rest)
    )
    with refused("limit_unreadable"):
        await steward.set("soc_ceiling", 60)
    assert sim.writes == []


async def test_one_replayed_reply_is_not_taken_for_a_change(shed, inverter):
    steward, _ = await shed(SOC_LIMIT)
    await steward.set("soc_ceiling", 60)
    read, stale = inverter.read, [[42]]
    inverter.read = lambda at, *rest: (
        stale.pop() if at == LIMIT and stale else read(at, *rest)
    )
    await steward.poll(2)
    assert (stale, steward["care_status"]) == ([], "holding")


async def test_only_a_lapsing_limit_is_refreshed_and_ahead_of_time(shed, inverter):
    steward, sim = await shed(LAPSING)
    sim.faults.revert_writes_after = 60
    await steward.set("soc_ceiling", 60)
    for _ in range(60):
        sim.advance(10)
        assert inverter[LIMIT] == 60
        steward.home.clock.advance(10)
        await steward.poll(seconds=0)
    assert 12 < len(sim.writes) < 25
    assert steward["care_status"] == "holding"


async def test_a_volatile_limit_is_written_again_after_a_reboot(shed, inverter):
    steward, sim = await shed(VOLATILE)
    sim.faults.volatile_writes = True
    await steward.set("soc_ceiling", 60)
    await steward.poll(30)
    assert len(sim.writes) == 1
    sim.reboot()
    await steward.poll(2)
    assert (inverter[LIMIT], steward["care_status"]) == (60, "holding")


async def test_a_volatile_limit_that_keeps_falling_back_is_given_up(home, shed):
    steward, sim = await shed(VOLATILE)
    sim.faults.revert_writes_after = 5
    await steward.set("soc_ceiling", 60)
    await steward.poll(20)
    assert (len(sim.writes), steward["care_status"]) == (3, "write_failed")


async def test_flash_is_spared_through_a_day_of_trouble(home, steward, sim):
    await steward.set("care_mode", "storage")
    sim.faults.ignore_writes = True
    for hour in range(24):
        for celsius in (14, 36, 14, 36):
            sim.bank.temperature = celsius
            await steward.poll(seconds=900)
        await home.restart(kill=hour % 2)
    assert len(sim.writes) <= 3
    sim.faults.ignore_writes = False
    await steward.action("release_charge_limit")
    assert sim.bank.soc_limit == 95


async def test_a_mode_is_set_first_and_restored_last(shed):
    steward, sim = await shed(BEHIND_A_MODE)
    await steward.set("soc_ceiling", 60)
    await steward.action("release_charge_limit")
    assert written(sim) == [(MODE, 4), (LIMIT, 60), (LIMIT, 95), (MODE, 1)]


async def test_leaving_the_mode_ends_our_hold(shed, inverter):
    steward, _ = await shed(BEHIND_A_MODE)
    await steward.set("soc_ceiling", 60)
    inverter[MODE] = 2
    await steward.poll(2)
    assert steward["care_status"] == "overridden"
    assert (inverter[MODE], inverter[LIMIT]) == (2, 95)


async def test_a_device_swapped_between_polls_is_not_written(shed, inverter):
    steward, sim = await shed(SOC_LIMIT)
    await steward.set("care_mode", "storage")
    inverter[SERIAL + 1], inverter[SOC] = 0x3939, 51
    await steward.set("required_energy", 8)
    assert len(sim.writes) == 1


@pytest.mark.parametrize("during", ["saving", "writing"])
async def test_a_command_that_is_cancelled_is_still_seen_through(
    hass, home, shed, inverter, disk, during
):
    steward, sim = await shed(VOLATILE)
    on_disk = []
    sim.before_write = lambda _: on_disk.append(
        '"owner": 95' in json.dumps(home.storage)
    )
    command = asyncio.create_task(steward.action("apply_storage_soc", target_soc=60))
    if during == "saving":
        disk.after_save = command.cancel
    else:
        sim.after_write = lambda _: command.cancel()
    with pytest.raises(asyncio.CancelledError):
        await command
    await steward.poll(2)
    assert (inverter[LIMIT], steward["care_status"], on_disk) == (60, "holding", [True])


def _change_after_reads(inverter, value, reads):
    """Let somebody change the limit once it has been read so often."""
    read, before = inverter.read, [[inverter[LIMIT]]] * reads
    inverter[LIMIT] = value
    inverter.read = lambda at, *rest: (
        before.pop() if at == LIMIT and before else read(at, *rest)
    )


async def test_a_change_just_before_a_command_is_the_one_to_restore(shed, inverter):
    steward, _ = await shed(SOC_LIMIT)
    await steward.set("soc_ceiling", 60)
    _change_after_reads(inverter, 85, reads=1)
    await steward.set("soc_ceiling", 70)
    assert inverter[LIMIT] == 70
    await steward.action("release_charge_limit")
    assert inverter[LIMIT] == 85


async def test_a_change_just_before_a_write_of_our_own_stands(shed, inverter):
    steward, _ = await shed(SOC_LIMIT)
    await steward.set("soc_ceiling", 60)
    await steward.action("lift_ceiling", duration=60)
    _change_after_reads(inverter, 85, reads=1)
    await steward.poll(seconds=60)
    assert (inverter[LIMIT], steward["care_status"]) == (85, "overridden")


async def test_a_write_that_reads_back_as_nothing_is_an_error(shed, inverter):
    steward, sim = await shed(SOC_LIMIT.replace("}", ", missing: 0xFFFF}"))
    sim.after_write = lambda _: inverter.set(LIMIT, 0xFFFF)
    with refused("write_not_taken"):
        await steward.set("soc_ceiling", 60)
    inverter[LIMIT] = 60
    with refused("restore_not_taken"):
        await steward.action("release_charge_limit")
    sim.after_write, inverter[LIMIT] = None, 60
    await steward.poll()
    assert inverter[LIMIT] == 95


async def test_an_optional_mode_without_a_value_is_not_restored(shed, inverter):
    optional = "value: 4, missing: 0xFFFF, optional: true"
    steward, sim = await shed(BEHIND_A_MODE.replace("value: 4", optional))
    inverter[MODE] = 0xFFFF
    await steward.set("soc_ceiling", 60)
    await steward.poll()
    await steward.action("release_charge_limit")
    assert written(sim) == [(MODE, 4), (LIMIT, 60), (LIMIT, 95)]


async def test_a_change_long_after_an_unread_write_is_the_owners(shed, inverter):
    steward, sim = await shed(SOC_LIMIT)
    sim.after_write = lambda _: sim.faults.holes.add(LIMIT)
    with refused("request_refused"):
        await steward.set("soc_ceiling", 60)
    inverter[LIMIT] = 93
    sim.faults.holes.clear()
    await steward.poll(2, 3600)
    assert (inverter[LIMIT], steward["care_status"]) == (93, "overridden")
