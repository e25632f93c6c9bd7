"""Each built-in profile against a map typed in from the register tables."""

import re
from itertools import pairwise

import pytest

from tools.bench.detection import Taciturn
from tools.simulator import Simulator, capture_units

from .maps import SAMPLES
from .rig import LIBRARY, column, every_link, limit_of, rig, shows

pytestmark = pytest.mark.usefixtures("loop_time")

FAMILIES = ("deye", "eg4", "marstek", "pylontech")


def assert_read(bank, sample):
    shows(bank, **sample.bank)
    for module, expected in zip(bank.modules, sample.modules, strict=True):
        shows(module, **expected)


@pytest.mark.parametrize("key", SAMPLES)
async def test_auto_recognises_and_reads_a_device_without_writing(key):
    async with rig(SAMPLES[key].units()) as r:
        found = await r.detect()
        assert found.profile == key
        assert_read(found.bank, SAMPLES[key])
        assert_read(await r.poll(found.device, 2), SAMPLES[key])
        assert not r.sim.writes


@pytest.mark.parametrize("key", SAMPLES)
async def test_auto_recognises_a_device_that_is_silent_on_what_it_lacks(key):
    async with rig(SAMPLES[key].units(), kind=Taciturn) as r:
        found = await r.detect()
        assert found.profile == key
        assert_read(await r.poll(found.device, 3), SAMPLES[key])


@pytest.mark.parametrize("key", [k for k in SAMPLES if k.startswith(FAMILIES)])
async def test_the_name_of_a_family_serves_for_each_member(key):
    async with rig(SAMPLES[key].units("zero")) as r:
        assert (await r.detect(key.partition("_")[0])).profile == key


@pytest.mark.parametrize("key", SAMPLES)
async def test_no_other_maker_offers_a_limit_on_a_device(key):
    maker = LIBRARY.get(key).manufacturer
    others = [p for p in LIBRARY.profiles.values() if p.manufacturer != maker]
    async with rig(SAMPLES[key].units("zero")) as r:
        r.sim.unknown_unit = 2
        assert [p.key for p in others if await r.device(p).limits()] == []


@pytest.mark.parametrize("key", SAMPLES)
async def test_limits_have_their_range_and_write_their_register(key):
    async with rig(SAMPLES[key].units()) as r:
        found = await r.detect(key)
        device = r.device(key, serial=found.device.nameplate.serial)
        limits = await device.limits()
        assert {limit.kind for limit in limits} == SAMPLES[key].limits.keys()
        for limit in limits:
            low, high, value, written = SAMPLES[key].limits[limit.kind]
            assert (limit.minimum, limit.maximum) == (low, high)
            await limit.verify()
            await limit.setting.write(value)
            assert list(r.written[-1]) == written
            assert await limit.setting.read() == value


async def test_deye_is_written_with_function_16_even_for_one_word():
    async with rig(SAMPLES["deye"].units()) as r:
        await (await limit_of(r.device("deye"), "gate")).setting.write(0)
        assert [write.function for write in r.sim.writes] == [16]


@pytest.mark.parametrize(
    ("key", "unit_id", "soc"),
    [("deye", 1, 588), ("deye_single_phase", 1, 184), ("victron", 100, 843)],
)
async def test_a_gate_can_be_opened_while_soc_is_lost(key, unit_id, soc):
    async with rig(SAMPLES[key].units()) as r:
        r.sim.units[unit_id].set(soc, 0xFFFF)
        gate = await limit_of(r.device(key), "gate")
        await gate.verify()
        await gate.setting.write(50)
        assert await gate.setting.read() == 50


@pytest.mark.parametrize(
    ("key", "secrets"),
    [("jk_pb", range(0x1420, 0x1500)), ("marstek", range(41500, 41632))],
)
async def test_passwords_are_never_read(key, secrets):
    sample = SAMPLES[key]
    async with rig(sample.units("zero")) as r:
        found = await r.detect()
        await found.device.limits()
        await found.device.read(100)
        for request in r.sim.requests:
            end = request.address + request.count * sample.step
            assert end <= secrets.start or request.address >= secrets.stop


@pytest.mark.parametrize("key", ["huawei", "marstek_d", "pace"])
async def test_requests_keep_to_the_pause_and_the_block_size(key, loop_time):
    times = []

    class Timed(Simulator):
        async def _answer(self, handler, pdu):
            times.append(loop_time())
            return await super()._answer(handler, pdu)

    manners = LIBRARY.get(key).manners
    started = loop_time()
    async with rig(SAMPLES[key].units("zero"), kind=Timed) as r:
        await r.poll(r.device(key))
        assert max(request.count for request in r.sim.requests) <= manners.max_block
    assert times[0] - started >= manners.connect_delay - 1e-6
    assert min(b - a for a, b in pairwise(times)) >= manners.pause - 1e-6


@every_link
@pytest.mark.parametrize("key", ["pace", "deye", "jk_pb"])
async def test_rs485_devices_work_behind_either_kind_of_gateway(key, link):
    async with rig(SAMPLES[key].units(), **link) as r:
        r.sim.unknown_unit = None
        found = await r.detect()
        assert found.profile == key
        assert_read(await r.poll(found.device, 2), SAMPLES[key])


@pytest.mark.parametrize("key", ["huawei", "sungrow", "jk_pb"])
async def test_what_was_read_replays_the_same_without_the_serials(key):
    async with rig(SAMPLES[key].units()) as r:
        await r.detect()
        capture = {"units": r.bus.capture()}
    async with rig(capture_units(capture)) as r:
        replayed = await r.detect()
    assert_read(replayed.bank, SAMPLES[key])
    serials = [replayed.device.nameplate.serial, *column(replayed.bank, "serial")]
    assert all(re.fullmatch("(X[a-z])*", serial or "") for serial in serials)


@pytest.mark.parametrize(
    ("registers", "power", "current"),
    [
        ({5213: [928, 0]}, 928, 3.6),
        ({5213: [0, 0]}, -716, -3.6),
        ({13000: 0b100, 13020: [-36, -716]}, 716, 3.6),
        ({13021: 0x7FFF}, -716.4, -3.6),
        ({13000: 0xFFFF}, None, None),
    ],
)
async def test_sungrows_direction_holds_on_every_firmware(registers, power, current):
    async with rig(SAMPLES["sungrow"].units()) as r:
        for address, words in registers.items():
            r.sim.units[1].set(address, words, "input")
        shows(await r.poll(r.device("sungrow")), power=power, current=current)


async def test_an_eg4_master_is_not_credited_with_a_silent_packs_share():
    async with rig(SAMPLES["eg4_master"].units()) as r:
        device = r.device("eg4_master")
        await r.poll(device)
        del r.sim.units[2]
        bank = await r.poll(device)
    shows(bank.modules[0], soc=None, current=None, voltage=52.84)
    shows(bank, soc=50, current=-3)
