"""Faults that do harm only when they meet."""

import pytest

from tools.bench.soak_parts.world import run_world
from tools.simulator import DAY


async def a_restart_after_a_full_disk(world):
    await world.wait(4)
    world.host.disk.full = True
    await world.wait(48)
    await world.stop()
    await world.start()
    await world.wait(2)


async def a_false_counter_and_a_leap_of_the_clock(world):
    await world.wait(2)
    await world.sites[0].troubles.begin("counter-step", 4)
    await world.wait(2)
    world.host.clock.set_wrong_by(400 * DAY)
    await world.wait(2)


async def a_lost_read_back_and_a_change_on_the_device(world):
    (site,) = world.sites

    async def cut_the_link(writing):
        if writing:
            site.plant.before_request = None
            await site.troubles.begin("asleep-silent", 4)

    site.plant.before_request = cut_the_link
    await site.owner.do("apply", 60)
    await world.wait(2)
    await site.owner.do("change_on_device")
    await site.troubles.end_all()
    await world.wait(2)
    await site.owner.do("release")
    await world.wait(20)


async def one_copy_of_the_journal_and_then_the_other(world):
    await world.sites[0].owner.do("apply", 60)
    for copy in world.host.disk.journals():
        await world.stop()
        copy.write_bytes(b"")
        await world.start()
        await world.wait()
    await world.sites[0].owner.do("release")
    await world.wait(7)


@pytest.mark.parametrize(
    ("script", "bank"),
    [
        (a_restart_after_a_full_disk, "limit"),
        (a_false_counter_and_a_leap_of_the_clock, "huawei"),
        (a_lost_read_back_and_a_change_on_the_device, "limit"),
        (one_copy_of_the_journal_and_then_the_other, "limit"),
    ],
)
def test_no_rule_is_broken_by(script, bank):
    world = run_world(script, [bank], seed=1, step=1800)
    assert [violation.what for violation in world.record.violations] == []
