"""Every profile, played by the simulator and read by the integration."""

from contextlib import asynccontextmanager
from dataclasses import replace

import pytest
from modbus_connection import ModbusTcpParams
from modbus_connection.tmodbus import ModbusConnection

from custom_components.battery_steward.devices.bus import Bus
from custom_components.battery_steward.devices.detection import Detector
from custom_components.battery_steward.devices.limit import LimitKind
from custom_components.battery_steward.devices.profile.library import (
    Library,
    load_library,
)
from tools.simulator import RefusedError, Simulator, still_bank
from tools.simulator.profile import profile_bank, profile_units

PROFILES = {
    key: replace(p, manners=replace(p.manners, pause=0, connect_delay=0))
    for key, p in load_library(None).profiles.items()
}

OWNERS = """
name: Shed
recognise: [{address: 0, length: 4, like: "SHED-[AB]*"}]
bank:
  soc: {address: 10, bits: [0, 7]}
  soh: {address: 10, bits: [8, 15]}
  power: {address: 12, type: i32, word_order: low_first, scale: -1}
limits:
  soc:
    {address: 20, min: 50, max: 100, storage: volatile, lapses_after: 60,
     first: [{address: 21, value: 3}]}
"""


@asynccontextmanager
async def detected(key, bank):
    async with Simulator(profile_units(PROFILES[key], bank)) as sim:
        link = ModbusConnection(ModbusTcpParams(host=sim.host, port=sim.port))

        async def open_unit(unit_id):
            return link.for_unit(unit_id)

        try:
            detector = Detector(Bus(open_unit, rtu=False), 1, Library(PROFILES, {}), 0)
            yield sim, await detector.detect("auto")
        finally:
            await link.close()


def with_limit(kind):
    return [key for key, profile in PROFILES.items() if kind in profile.limits]


async def impose(limit, value):
    for step in limit.first:
        await step.setting.read()
        await step.setting.write(step.value)
    await limit.setting.read()
    await limit.setting.write(value)
    assert await limit.setting.read() == value


@pytest.mark.parametrize("watts", [-900, 900])
@pytest.mark.parametrize("key", PROFILES)
async def test_a_played_profile_is_recognised_and_shows_the_bank(key, watts):
    bank = profile_bank(key, household=None, demand=watts)
    bank.step(600)
    async with detected(key, bank) as (sim, found):
        assert found.profile == key
        assert found.bank.soc == pytest.approx(bank.soc, abs=1.5)
        assert found.bank.power in (None, pytest.approx(watts, rel=0.05))
        assert not sim.writes
    if PROFILES[key].modules:
        for read, true in zip(found.bank.modules, bank.modules, strict=True):
            assert read.soc in (None, pytest.approx(true.soc, abs=1.5))
            assert read.voltage in (None, pytest.approx(true.voltage, rel=0.01))


@pytest.mark.parametrize(
    "key", ["pace", "seplos_v3", "jk_pb", "marstek_d", "pylontech"]
)
async def test_a_played_profile_shows_cells_alarms_and_cycles(key):
    bank = profile_bank(key, household=None)
    last = bank.modules[-1]
    last.cell_offsets[7], last.cycles = -0.4, 2500
    last.protections.add("overcurrent")
    async with detected(key, bank) as (_, found):
        cells = found.bank.modules[-1].cell_voltages
    assert cells[6] == pytest.approx(cells[7] - 0.4, abs=0.002)
    assert found.bank.cycles == 2500
    assert {alarm.tripped for alarm in found.bank.alarms} == {True}


@pytest.mark.parametrize("key", with_limit(LimitKind.SOC))
async def test_the_soc_limit_ends_the_charge(key):
    bank = profile_bank(key, household=None, demand=-2000)
    async with detected(key, bank) as (sim, found):
        limits = {limit.kind: limit for limit in await found.device.limits()}
        await impose(limits[LimitKind.SOC], 92)
        sim.advance(8 * 3600)
    assert bank.soc == pytest.approx(92, abs=0.01)


@pytest.mark.parametrize("key", with_limit(LimitKind.GATE))
async def test_the_gate_stops_the_charge_and_lets_it_go_on(key):
    bank = profile_bank(key, household=None, demand=-1400)
    async with detected(key, bank) as (sim, found):
        gate = next(x for x in await found.device.limits() if x.kind is LimitKind.GATE)
        owners = await gate.setting.read()
        await impose(gate, gate.minimum)
        sim.advance(60)
        per_unit = bank.voltage if gate.measures == "current" else 1
        assert bank.power == pytest.approx(-gate.minimum * per_unit, abs=1)
        await impose(gate, owners)
        sim.advance(60)
        assert bank.power == pytest.approx(-1400, rel=0.01)


@pytest.mark.parametrize("watts", [-600, 600])
async def test_a_set_point_is_followed_until_a_reboot(watts):
    bank = profile_bank("marstek", household=None, demand=100)
    async with detected("marstek", bank) as (sim, found):
        limits = {limit.kind: limit for limit in await found.device.limits()}
        await impose(limits[LimitKind.SET_POINT], watts)
        sim.advance(60)
        assert bank.power == pytest.approx(watts, rel=0.01)
        sim.reboot()
        sim.advance(60)
        assert bank.power == pytest.approx(100, rel=0.01)


def test_a_unit_id_answers_only_while_its_module_is_there():
    bank = still_bank([40, 50])
    units = profile_units("pace", bank, unit_id=3)
    assert [n for n, unit in units.items() if unit.present] == [3, 4]
    bank.modules.pop(0)
    assert [n for n, unit in units.items() if unit.present] == [3]
    assert units[3].get(2) == 50


def test_more_modules_than_the_map_holds_are_refused():
    with pytest.raises(ValueError, match="room for 6"):
        profile_units("huawei", still_bank([50] * 7))


@pytest.fixture
def shed(tmp_path):
    (tmp_path / "shed.yaml").write_text(OWNERS)
    bank = still_bank([40], [90], limit=95, demand=-1000)
    bank.step()
    return profile_units(tmp_path / "shed.yaml", bank)[1]


def test_an_owners_profile_is_laid_out_word_for_word(shed):
    assert shed.read(0, 4) == [0x5348, 0x4544, 0x2D41, 0]
    assert shed.read(10, 4) == [90 << 8 | 40, 0, 1000, 0]


def test_a_limit_acts_only_in_its_mode_and_within_its_range(shed):
    shed.set(20, 60)
    assert (shed.get(20), shed.bank.soc_limit) == (60, 100)
    shed.set(21, 3)
    assert shed.bank.soc_limit == 60
    with pytest.raises(RefusedError):
        shed.set(20, 49)


@pytest.mark.parametrize("lapse", [lambda u: u.advance(1), lambda u: u.reboot()])
def test_a_volatile_limit_lapses(shed, lapse):
    shed.set(20, [60, 3])
    shed.advance(59)
    assert shed.bank.soc_limit == 60
    lapse(shed)
    assert (shed.get(20), shed.bank.soc_limit) == (95, 100)
