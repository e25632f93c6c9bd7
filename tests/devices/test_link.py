"""Links that lie, stall and break, on both back ends and in both framings."""

import asyncio
import logging

import pytest

from custom_components.battery_steward.devices.bus import LinkSettings
from custom_components.battery_steward.devices.limit import RegisterSetting
from custom_components.battery_steward.devices.profile.values import Register
from custom_components.battery_steward.errors import NoAnswerError
from tools.bench.detection import Taciturn
from tools.simulator import RefusedError, Simulator, SunSpecUnit, still_bank
from tools.simulator.profile import profile_units

from .maps import SAMPLES
from .rig import column, every_link, failing, limit_of, own_profile, plain_unit, rig

pytestmark = pytest.mark.usefixtures("loop_time")

# Blocks of one size, so that each reply would fit every request.
TWINS = """
name: Twins
link: {timeout: 1, max_gap: 0}
bank:
  soc: {address: 0}
  temperature: {address: 1}
modules:
  addresses: [10, 20]
  present: voltage
  values:
    soc: {address: 10}
    voltage: {address: 11, scale: 0.1}
"""


def twins():
    return plain_unit({0: [50, 20], 10: [40, 521], 20: [60, 523]})


def seen(bank):
    return bank.soc, bank.temperature, column(bank, "soc"), column(bank, "voltage")


TRUTH = 50, 20, [40, 60], [52.1, 52.3]


@pytest.fixture
def profile(tmp_path):
    return own_profile(tmp_path, TWINS)


class Scripted(Simulator):
    """Refuses its next requests with these exception codes."""

    codes = ()

    async def _carry_out(self, unit, request):
        if self.codes:
            code, *self.codes = self.codes
            raise RefusedError(code)
        return await super()._carry_out(unit, request)


class Gateway(Simulator):
    """Hands a late reply to whichever client is connected by then."""

    async def _answer(self, handler, pdu):
        self.newest = handler
        frame = await super()._answer(handler, pdu)
        if self.newest is not handler and self.newest.transport:
            self.newest.transport.write(frame)
        return frame


async def outcome(r, device):
    try:
        return seen(await r.poll(device))
    except NoAnswerError:
        return None


@every_link
@pytest.mark.parametrize("fault", ["replay_same_length", "replay_other_length"])
async def test_a_replayed_reply_lands_in_no_field(link, fault, profile):
    unit = twins()
    unit.set(30, [2500, 250, 1])
    async with rig(unit, **link) as r:
        device = r.device(profile)
        await r.poll(device, 2)
        for count in (2, 3):
            await r.bus.unit(1, LinkSettings()).read("holding", 30, count)
        setattr(r.sim.faults, fault, 1)
        assert await outcome(r, device) == TRUTH
        assert getattr(r.sim.faults, fault) == 0


async def test_garbage_that_lasts_is_dropped_and_not_clamped(profile):
    async with rig(twins()) as r:
        r.sim.units[1].set(0, [2500, 250])
        assert seen(await r.poll(r.device(profile), 2))[:2] == (None, None)


@every_link
@pytest.mark.parametrize("kind", [Simulator, Gateway])
async def test_a_late_reply_lands_in_no_field(link, kind, profile):
    async with rig(twins(), kind=kind, **link) as r:
        device = r.device(profile)
        await r.poll(device, 2)
        r.sim.faults.late_replies, r.sim.faults.late_by = 1, 1.5
        assert await outcome(r, device) == TRUTH
        assert await outcome(r, device) == TRUTH


@pytest.mark.parametrize("kind", [Simulator, Taciturn])
async def test_a_hole_costs_one_value_until_it_closes(kind, caplog):
    unit = SunSpecUnit(still_bank([40, 60], [90, 95]), models=(802, 804))
    async with rig(unit, kind=kind) as r:
        device = r.device("sunspec")
        whole = await r.poll(device)
        r.sim.faults.holes = {unit.address(802, "AChaMax"), unit.address(804, "DoD")}
        bank = await r.poll(device)
        assert (bank.max_charge_current, bank.modules) == (None, whole.modules)
        await r.poll(device)
        assert len(r.sim.requests) <= 5
        r.sim.faults.holes = set()
        assert await r.poll(device, 30) == whole
    ours = [record for record in caplog.records if "steward" in record.name]
    assert [record.levelno for record in ours] == [logging.INFO]


@pytest.mark.parametrize("dedicated", [False, True])
async def test_a_malformed_exception_spoils_no_poll(dedicated):
    async with rig(SAMPLES["marstek"].units(), dedicated=dedicated) as r:
        r.sim.faults.malformed_exceptions = True
        found = await r.detect()
        r.sim.faults.holes = {32100}
        bank = await r.poll(found.device)
        assert (bank.soc, bank.voltage, bank.power) == (61, None, 400)
        r.sim.faults.holes = {32100, 44002}
        assert [limit.kind for limit in await found.device.limits()] == ["set_point"]


@pytest.mark.parametrize("framing", ["tcp", "rtu_over_tcp"])
async def test_a_silent_module_costs_one_time_out_and_no_total(framing, loop_time):
    async with rig(profile_units("eg4", still_bank([50] * 8)), framing=framing) as r:
        device = r.device("eg4")
        whole = await r.poll(device, 3)
        r.sim.faults.silent_units = {3, 5}
        await r.poll(device)
        start = loop_time()
        bank = await device.read(r.now + 1)
        assert loop_time() - start < 5
        assert column(bank, "online") == [n not in (3, 5) for n in range(1, 9)]
        assert (bank.power, bank.rated_energy) == (None, whole.rated_energy)
        r.sim.faults.silent_units = set()
        assert await r.poll(device) == whole


@pytest.mark.parametrize("key", ["sunspec", "huawei", "pace", "sungrow"])
@pytest.mark.parametrize("sleep", ["refused", "silent", "gateway", "failure"])
async def test_a_sleeping_device_gives_no_values_and_comes_back_whole(key, sleep):
    sunspec = {1: SunSpecUnit(still_bank([40, 60]))}
    units = sunspec if key == "sunspec" else SAMPLES[key].units("zero")
    async with rig(units, kind=Scripted) as r:
        device = r.device(key)
        whole = await r.poll(device, 2)
        r.sim.faults.silent = sleep == "silent"
        r.sim.codes = {"gateway": [11] * 999, "failure": [4] * 999}.get(sleep, ())
        if sleep == "refused":
            await r.sim.stop()
        for _ in range(3):
            with pytest.raises(NoAnswerError):
                await r.poll(device)
        r.sim.faults.silent, r.sim.codes = False, ()
        await r.sim.start()
        assert await r.poll(device) == whole


async def test_a_device_that_refuses_everything_has_no_holes(profile):
    async with rig(plain_unit()) as r:
        device = r.device(profile)
        with failing("request_refused"):
            await r.poll(device)
        r.sim.units[1] = twins()
        assert await outcome(r, device) == TRUTH


@every_link
@pytest.mark.parametrize("codes", [[6, 6], [4], [5]])
async def test_a_busy_device_is_asked_again(link, codes):
    async with rig(twins(), kind=Scripted, **link) as r:
        r.sim.codes = codes
        assert await r.bus.unit(1, LinkSettings()).read("holding", 0, 2) == [50, 20]


@every_link
async def test_a_link_that_was_closed_between_polls_costs_no_poll(link, profile):
    async with rig(twins(), **link) as r:
        device = r.device(profile)
        await r.poll(device)
        r.sim.drop_connections()
        assert await outcome(r, device) == TRUTH


@every_link
async def test_a_poll_can_be_cancelled(link, profile):
    async with rig(twins(), delay=0.5, **link) as r:
        poll = asyncio.create_task(r.poll(r.device(profile)))
        await asyncio.sleep(0.2)
        poll.cancel()
        with pytest.raises(asyncio.CancelledError):
            await poll


async def test_solaredge_may_stall_without_costing_the_shared_link():
    async with rig(SAMPLES["solaredge"].units("zero")) as r:
        device = r.device("solaredge")
        whole = await r.poll(device)
        neighbour = await r.bus.open_unit(1)
        neighbour.require_timeout(30)
        await asyncio.sleep(1)
        await r.poll(device)
        sockets = len(r.sim.connections)
        r.sim.faults.late_replies, r.sim.faults.late_by = 1, 20
        assert await r.poll(device) == whole
        assert len(r.sim.connections) == sockets


async def test_a_profile_may_wait_longer_than_the_link_would():
    async with rig(twins(), delay=12) as r:
        assert await r.bus.unit(1, LinkSettings(timeout=15)).read("holding", 0, 1) == [
            50
        ]


@every_link
async def test_unit_0_is_read_or_explained(link):
    async with rig({0: SAMPLES["seplos_v3"].units()[1]}, **link) as r:
        if link == {"framing": "rtu_over_tcp", "dedicated": False}:
            with failing("unit_zero_on_shared_link"):
                await r.detect(unit_id=0)
        else:
            assert column((await r.detect(unit_id=0)).bank, "soc") == [40]


@pytest.mark.parametrize("key", ["huawei", "sigenergy"])
async def test_another_device_is_neither_read_nor_verified(key):
    async with rig(profile_units(key)) as r:
        serial = (await r.detect(key)).device.nameplate.serial
        device = r.device(key, serial=serial)
        limit = await limit_of(device, "soc")
        await limit.verify()
        for battery in (r.sim.bank, *r.sim.bank.modules):
            battery.serial += "X"
        with failing("other_device"):
            await limit.verify()
        with failing("other_device"):
            await r.poll(device)


async def test_a_lost_serial_stops_writes_but_not_readings():
    async with rig(SAMPLES["huawei"].units()) as r:
        device = r.device("huawei", serial="HV2150012345")
        limit = await limit_of(device, "soc")
        r.sim.units[1].set(30015, [0] * 10)
        assert (await r.poll(device)).soc == 55.5
        with failing("no_identity"):
            await limit.verify()
        r.sim.units[1].set(30000, [0] * 15)
        with failing("no_identity"):
            await r.poll(device)


def setting(r, **coding):
    field = next(Register(address=0, **coding).fields())
    return RegisterSetting(r.bus.unit(1, LinkSettings()), field)


@every_link
async def test_a_device_that_knows_only_function_16_is_written_with_it(link):
    async with rig(twins(), kind=Scripted, **link) as r:
        r.sim.codes = [1]
        await setting(r).write(60)
        assert [(write.function, write.values) for write in r.sim.writes] == [
            (16, (60,))
        ]


@pytest.mark.parametrize(("code", "key"), [(0x80, "write_refused"), (11, "no_answer")])
@pytest.mark.parametrize("dedicated", [False, True])
async def test_a_refused_write_is_explained_and_not_repeated(code, key, dedicated):
    async with rig(twins(), dedicated=dedicated) as r:
        r.sim.faults.refuse_writes = code
        with failing(key):
            await setting(r).write(60)
        assert len(r.sim.writes) == 1


@pytest.mark.parametrize(
    ("coding", "value"),
    [
        ({}, -1),
        ({}, 70000),
        ({"type": "i16"}, 40000),
        ({"missing": (100,)}, 100),
        ({"bits": (0, 4)}, 16),
    ],
)
async def test_a_value_that_would_wrap_is_not_written(coding, value):
    async with rig(twins()) as r:
        with failing("value_does_not_fit"):
            await setting(r, **coding).write(value)
        assert not r.sim.writes


async def test_a_replayed_word_is_not_merged_into_a_write():
    async with rig(twins()) as r:
        await r.bus.unit(1, LinkSettings()).read("holding", 11, 1)
        r.sim.faults.replay_same_length = 1
        with failing("no_answer"):
            await setting(r, bits=(0, 1)).write(1)
        assert not r.sim.writes
