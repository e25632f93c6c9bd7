"""Each built-in profile against a map typed in from the register tables."""

import pytest

from tools.bench.detection import Taciturn
from tools.simulator import Simulator

from .maps import SAMPLES
from .rig import LIBRARY, every_link, limit_of, rig, shows

pytestmark = pytest.mark.usefixtures("clock")

ABSENT = pytest.mark.parametrize("absent", ["refuse", "zero"])
FAMILIES = ("deye", "eg4", "marstek", "pylontech")


def assert_read(bank, sample):
    shows(bank, **sample.bank)
    for module, expected in zip(bank.modules, sample.modules, strict=True):
        shows(module, **expected)


@ABSENT
@pytest.mark.parametrize("key", SAMPLES)
async def test_auto_recognises_and_reads_a_device_without_writing(key, absent):
    async with rig(SAMPLES[key].units(absent)) as r:
        found = await r.detect()
        assert found.profile == key
        assert_read(found.bank, SAMPLES[key])
        assert_read(await r.poll(found.device, 8), SAMPLES[key])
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


@ABSENT
@pytest.mark.parametrize("key", SAMPLES)
async def test_no_other_maker_offers_a_limit_on_a_device(key, absent):
    maker = LIBRARY.get(key).manufacturer
    others = [p for p in LIBRARY.profiles.values() if p.manufacturer != maker]
    async with rig(SAMPLES[key].units(absent)) as r:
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
async def test_requests_keep_to_the_pause_and_the_block_size(key, clock):
    times = []

    class Timed(Simulator):
        async def _answer(self, handler, pdu):
            times.append(clock())
            return await super()._answer(handler, pdu)

    manners = LIBRARY.get(key).manners
    started = clock()
    async with rig(SAMPLES[key].units("zero"), kind=Timed) as r:
        await r.poll(r.device(key))
        assert max(request.count for request in r.sim.requests) <= manners.max_block
    assert times[0] - started >= manners.connect_delay - 1e-6
    # The library counts the real time since the last reply towards the pause.
    assert (times[-1] - times[0]) / (len(times) - 1) > manners.pause / 2


@every_link
@pytest.mark.parametrize("key", ["pace", "deye", "jk_pb"])
async def test_rs485_devices_work_behind_either_kind_of_gateway(key, link):
    async with rig(SAMPLES[key].units(), **link) as r:
        r.sim.unknown_unit = None
        found = await r.detect()
        assert found.profile == key
        assert_read(await r.poll(found.device, 5), SAMPLES[key])
