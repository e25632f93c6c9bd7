"""The door's own guards, which no caller should ever need."""

import pytest

from custom_components.battery_steward.errors import BadRequestError


@pytest.mark.parametrize("value", [-1, 101, float("nan")])
async def test_a_value_outside_the_registers_range_is_refused(steward, sim, value):
    coordinator = steward.entry.runtime_data
    with pytest.raises(BadRequestError):
        await coordinator.door.write(coordinator.care.limits[0], value, 0)
    assert sim.writes == []


async def test_a_limit_that_is_not_held_is_neither_watched_nor_restored(steward, sim):
    coordinator = steward.entry.runtime_data
    limit, asked = coordinator.care.limits[0], len(sim.requests)
    assert await coordinator.door.watch(limit, 0) is None
    assert await coordinator.door.restore(limit, 0) is None
    assert len(sim.requests) == asked
