"""The server and its faults, over real sockets."""

import asyncio

import pytest
from pymodbus.exceptions import ModbusException

from tools.simulator import Request, Simulator, Unit, capture_units, inject

from .clients import connected

READ_0 = bytes.fromhex("0001 0000 0006 01 03 0000 0001")


def plain():
    unit = Unit()
    unit.set(0, [10, 11, 12, 13])
    return unit


@pytest.fixture(params=["tcp", "rtu_over_tcp"])
async def sim(request):
    async with Simulator({1: plain(), 2: plain()}, framing=request.param) as sim:
        yield sim


async def read(client, address=0, count=1, unit=1):
    reply = await client.read_holding_registers(address, count=count, device_id=unit)
    return f"exception {reply.exception_code}" if reply.isError() else reply.registers


async def is_silent(sim, unit=1):
    async with connected(sim, patience=0.1) as client:
        with pytest.raises(ModbusException):
            await read(client, unit=unit)
    return True


async def test_units_are_read_written_and_logged(sim):
    async with connected(sim) as client:
        await client.write_registers(1, [7, 8], device_id=2)
        assert await read(client, 0, 4, unit=2) == [10, 7, 8, 13]
        assert await read(client, 0, 4) == [10, 11, 12, 13]
        assert await read(client, 3, 2) == "exception 2"
        assert await read(client, unit=9) == "exception 11"
        assert (await client.read_exception_status()).exception_code == 1
        assert sim.open_connections == 1
    assert sim.writes == [Request(2, 16, 1, 2, (7, 8))]
    assert [request.function for request in sim.requests] == [16, 3, 3, 3, 3, 7]


async def test_hooks_run_on_both_sides_of_a_write(sim):
    seen = []

    async def after(request):
        seen.append(sim.units[1].get(0))

    sim.before_write = lambda request: seen.append(sim.units[1].get(0))
    sim.after_write = after
    async with connected(sim) as client:
        await client.write_register(0, 99)
    assert seen == [10, 99]


async def test_it_refuses_while_asleep_and_returns_on_its_port(sim):
    async with inject(sim, "asleep-refused"):
        with pytest.raises(ConnectionRefusedError):
            await asyncio.open_connection(sim.host, sim.port)
    async with inject(sim, "asleep-silent"):
        assert await is_silent(sim)
    async with connected(sim) as client:
        assert await read(client) == [10]


async def test_stopping_leaves_no_task_behind():
    before = asyncio.all_tasks()
    async with Simulator(plain(), delay=60, speed=1) as sim:
        reader, writer = await asyncio.open_connection(sim.host, sim.port)
        writer.write(READ_0)
        while not sim.requests:  # noqa: ASYNC110
            await asyncio.sleep(0.01)
    assert asyncio.all_tasks() == before
    assert await reader.read() == b""
    writer.close()


async def test_only_the_first_client_is_served(sim):
    async with inject(sim, "one-client"), connected(sim) as first:
        assert await is_silent(sim)
        assert await read(first) == [10]


async def test_one_unit_is_silent_and_one_address_is_a_hole(sim):
    async with inject(sim, "silent-unit", 2), inject(sim, "hole", 2):
        assert await is_silent(sim, unit=2)
        async with connected(sim) as client:
            assert await read(client, 0, 2) == [10, 11]
            assert await read(client, 0, 4) == "exception 2"


async def test_an_earlier_payload_is_replayed_once(sim):
    async with connected(sim) as client:
        await read(client, 0, 2)
        sim.faults.replay_same_length = 1
        assert await read(client, 2, 2) == [10, 11]
        assert await read(client, 2, 2) == [12, 13]
        sim.faults.replay_other_length = 1
        assert await read(client, 0, 1) == [12, 13]


async def test_a_late_reply_comes_ahead_of_the_next():
    async with Simulator(plain()) as sim, inject(sim, "late-reply", 0.1):
        reader, writer = await asyncio.open_connection(sim.host, sim.port)
        start = asyncio.get_running_loop().time()
        writer.write(READ_0 + bytes.fromhex("0002 0000 0006 01 03 0001 0001"))
        replies = await reader.readexactly(22)
        writer.close()
    assert asyncio.get_running_loop().time() - start >= 0.09
    assert (replies[10], replies[21]) == (10, 11)


async def test_a_malformed_exception_claims_one_byte_too_many():
    async with Simulator(Unit()) as sim, inject(sim, "malformed-exception"):
        reader, writer = await asyncio.open_connection(sim.host, sim.port)
        writer.write(READ_0)
        assert await reader.read(99) == bytes.fromhex("0001 0000 0004 01 83 02")
        writer.close()


@pytest.mark.parametrize(
    ("fault", "number", "over_time"),
    [
        ("ignored-writes", None, [10, 10, 10]),
        ("refused-writes", None, [10, 10, 10]),
        ("clamped-writes", 70, [70, 70, 70]),
        ("reverted-writes", 10, [60, 60, 10]),
    ],
)
async def test_a_write_does_not_hold(sim, fault, number, over_time):
    seen = []
    async with inject(sim, fault, number), connected(sim) as client:
        reply = await client.write_register(0, 60)
        for seconds in (0, 9, 1):
            sim.advance(seconds)
            seen += await read(client)
    assert seen == over_time
    assert reply.isError() == (fault == "refused-writes")


async def test_an_expiring_write_lives_on_refreshes_until_a_reboot(sim):
    async with inject(sim, "expiring-writes", 60), connected(sim) as client:
        for _ in range(3):
            await client.write_register(0, 60)
            sim.advance(50)
        assert sim.units[1].get(0) == 60
        sim.reboot()
        assert (sim.units[1].get(0), sim.open_connections) == (10, 0)


@pytest.mark.parametrize(
    ("absent", "across_the_gap"), [("refuse", "exception 2"), ("zero", [1, 0, 3])]
)
async def test_a_diagnostics_download_is_replayed(absent, across_the_gap):
    tables = {"holding": {"5": 1, "7": 3}, "input": {"5": 9}, "coils": {"0": True}}
    download = {"data": {"capture": {"units": {"1": tables}}}}
    units = capture_units(download, absent)
    async with Simulator(units) as sim, connected(sim) as client:
        assert await read(client, 5, 3) == across_the_gap
        assert (await client.read_input_registers(5)).registers == [9]
        assert (await client.read_coils(0)).bits[0] is True


def test_a_capture_with_byte_addresses_is_read_word_by_word():
    holding = {str(0x1200 + 2 * n): n for n in range(16)}
    (unit,) = capture_units({"units": {"1": {"holding": holding}}}).values()
    assert unit.read(0x1204, 3) == [2, 3, 4]


@pytest.mark.parametrize("document", [{}, {"data": {}}, {"units": {"x": {}}}])
def test_other_json_is_no_capture(document):
    with pytest.raises(ValueError, match="neither a capture"):
        capture_units(document)
