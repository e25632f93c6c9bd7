"""Another integration uses the same link, and sees nothing of us but our requests."""

import asyncio
from contextlib import asynccontextmanager

import pytest
from homeassistant.components.modbus import async_get_temporary_unit
from modbus_connection import ModbusTcpParams

from tests.devices.maps import SAMPLES
from tests.devices.rig import own_profile, plain_unit, rig
from tools.simulator import Simulator

pytestmark = pytest.mark.usefixtures("loop_time")

THEIR_UNIT = 77


class Shared(Simulator):
    """Takes its time over the requests of the other integration."""

    their_seconds = 0

    async def _carry_out(self, unit, request):
        if request.unit == THEIR_UNIT:
            await asyncio.sleep(self.their_seconds)
        return await super()._carry_out(unit, request)


@asynccontextmanager
async def beside(home, key, unit_id=THEIR_UNIT):
    """Give the server, and the other integration's unit on it."""
    units = SAMPLES[key].units("zero") | {THEIR_UNIT: plain_unit({0: 42})}
    async with Shared(units) as sim:
        params = ModbusTcpParams(host=sim.host, port=sim.port)
        async with async_get_temporary_unit(home.hass, params, unit_id) as theirs:
            yield sim, theirs
            await home.unload_all()


@asynccontextmanager
async def reading_all_the_time(theirs):
    """Keep two requests in the link's queue. Fail if any of them does."""

    async def read():
        while True:
            assert await theirs.read_holding_registers(0, 1) == [42]

    async with asyncio.TaskGroup() as group:
        readers = [group.create_task(read()) for _ in range(2)]
        await asyncio.sleep(0.1)
        yield
        for reader in readers:
            reader.cancel()


async def seconds_for(work):
    clock = asyncio.get_running_loop().time
    start = clock()
    await work
    return clock() - start


@pytest.mark.parametrize("key", ["deye", "pace"])
async def test_we_wait_our_turn_behind_slow_requests(home, key):
    async with beside(home, key) as (sim, theirs):
        sim.their_seconds = 8
        async with reading_all_the_time(theirs):
            steward = await home.add(sim, profile=key)
            await steward.poll(2)
        assert steward["soc"] == SAMPLES[key].bank["soc"]
        assert len(sim.connections) == 1


async def test_our_silent_device_costs_the_other_no_reply(home):
    async with beside(home, "deye") as (sim, theirs):
        steward = await home.add(sim, profile="deye")
        sim.their_seconds, sim.faults.silent_units = 2, {1}
        async with reading_all_the_time(theirs):
            await steward.poll(2)
            await asyncio.sleep(5)
        assert steward["soc"] == "unavailable"


@pytest.mark.parametrize("unit_id", [THEIR_UNIT, 247])
async def test_our_pause_holds_for_us_alone(home, unit_id):
    async def six_reads():
        for _ in range(6):
            await theirs.read_holding_registers(0, 1)

    async with beside(home, "sigenergy", unit_id) as (sim, theirs):
        steward = await home.add(sim, profile="sigenergy")
        sim.requests.clear()
        assert await seconds_for(steward.poll()) >= len(sim.requests) - 1 > 0
        assert await seconds_for(six_reads()) < 0.1
        await home.hass.config_entries.async_remove(steward.entry.entry_id)
        assert await seconds_for(six_reads()) < 0.1


@pytest.mark.parametrize("their_delay", [3, 0])
async def test_the_others_delay_after_connecting_stands(home, their_delay):
    async with beside(home, "huawei", 1) as (sim, theirs):
        theirs.require_connect_delay(their_delay)
        steward = await home.add(sim)
        await theirs.disconnect()
        assert await seconds_for(steward.poll()) >= max(their_delay, 1.5)
        await theirs.disconnect()
        waited = await seconds_for(theirs.read_holding_registers(30000, 1))
        assert waited == pytest.approx(their_delay, abs=0.1)


async def test_a_long_time_out_of_ours_leaves_the_others_as_it_was(tmp_path):
    source = "{name: Slow, link: {timeout: 15}, bank: {soc: {address: 0}}}"
    async with rig(plain_unit({0: 50}), delay=12) as r:
        theirs = await r.bus.open_unit(1)
        theirs.require_timeout(5)
        assert (await r.poll(r.device(own_profile(tmp_path, source)))).soc == 50
        await theirs.disconnect()
        with pytest.raises(TimeoutError):
            await theirs.read_holding_registers(0, 1)
