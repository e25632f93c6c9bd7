"""The writer's own guards, which no caller should ever need."""

import pytest

from custom_components.battery_steward.errors import BadRequestError


@pytest.mark.parametrize("value", [-1, 101, float("nan")])
async def test_a_value_outside_the_registers_range_is_refused(steward, sim, value):
    care = steward.entry.runtime_data.care
    with pytest.raises(BadRequestError):
        await care.door.write(care.limits[0], value, 0)
    assert sim.writes == []


async def test_a_limit_that_is_not_held_is_neither_watched_nor_restored(steward, sim):
    care = steward.entry.runtime_data.care
    limit, asked = care.limits[0], len(sim.requests)
    assert await care.door.watch(limit, 0) is None
    assert await care.door.restore(limit, 0) is None
    assert len(sim.requests) == asked
