"""The SunSpec map, as independent clients see it."""

import asyncio
import re
import shutil

import pytest
from sunspec2.modbus.client import SunSpecModbusClientDeviceTCP

from tools.simulator import SimModule, Simulator, SunSpecUnit, still_bank


async def with_pysunspec2(unit, then=lambda models: None):
    def scan(port):
        device = SunSpecModbusClientDeviceTCP(1, "127.0.0.1", port, timeout=10)
        try:
            device.scan()
            then(device.models)
        finally:
            device.close()
        return device.models

    async with Simulator(unit) as sim:
        return await asyncio.get_running_loop().run_in_executor(None, scan, sim.port)


async def test_pysunspec2_reads_a_parallel_bank():
    bank = still_bank([40, 60], [98, 91], [52.5, 52.9], limit=95, demand=-1000)
    bank.step()
    models = await with_pysunspec2(SunSpecUnit(bank, (802, 803, 804, 805, 713, 124)))

    battery = models[802][0]
    assert battery.SocRsvMax.cvalue == 95
    assert battery.W.cvalue == -1000
    assert battery.AHRtg.cvalue == 200
    assert battery.SoC.cvalue == models[713][0].SoC.cvalue == 49.6
    assert models[124][0].ChaState.cvalue == 49.6
    assert battery.WarrDt.cvalue is None
    assert [string.StrSoH.cvalue for string in models[803][0].string] == [98, 91]
    assert [string.A.cvalue for string in models[804]] == pytest.approx(
        [module.current for module in bank.modules], abs=0.01
    )
    assert [module.SN.cvalue for module in models[805]] == ["SIM-M001", "SIM-M002"]


async def test_pysunspec2_reads_a_series_string_with_its_cells():
    bank = still_bank([40, 50, 60], voltages=[52, 53, 54], topology="series")
    models = await with_pysunspec2(SunSpecUnit(bank, cells=True, base=50000))

    (string,) = models[804]
    assert string.V.cvalue == 159
    assert [m.ModSoC.cvalue for m in string.lithium_ion_string_module] == [40, 50, 60]
    cells = models[805][0].groups["lithium-ion-module-cell"]
    assert [cell.CellV.cvalue for cell in cells] == [3.246, 3.254] + [3.25] * 14


async def test_pysunspec2_sets_the_limit_and_opens_a_contactor():
    def write(models):
        models[802][0].SocRsvMax.cvalue = 62.5
        models[802][0].write()
        models[804][1].SetCon.value = 2
        models[804][1].write()

    bank = still_bank([50, 50])
    await with_pysunspec2(SunSpecUnit(bank), write)
    assert bank.soc_limit == 62.5
    assert [module.connected for module in bank.modules] == [True, False]


@pytest.mark.skipif(not shutil.which("mbpoll"), reason="mbpoll is not installed")
async def test_mbpoll_writes_the_limit_and_reads_it_back():
    async def mbpoll(*values):
        command = f"mbpoll -1 -0 -o 10 -p {sim.port} -r 40079 {sim.host}".split()
        process = await asyncio.create_subprocess_exec(
            *command, *values, stdout=asyncio.subprocess.PIPE
        )
        output, _ = await process.communicate()
        assert process.returncode == 0
        return output.decode()

    async with Simulator(SunSpecUnit(still_bank())) as sim:
        await mbpoll("600")
        assert sim.bank.soc_limit == 60
        assert re.search(r"\[40079\]:\s+600\b", await mbpoll())


def test_connect_points_are_where_the_standard_puts_them():
    unit = SunSpecUnit(still_bank([50, 50]))
    assert unit.address(803, "StrSetCon") - unit.address(803, "StrNMod") == 29
    assert unit.address(804, "SetCon") - unit.address(804, "ID") == 37


def test_the_map_follows_the_modules():
    bank = still_bank([40, 60])
    unit = SunSpecUnit(bank)
    bank.modules.insert(0, SimModule(soc=25))
    bank.swap(1, 2)
    assert [unit.point(804, "SoC", n) for n in range(3)] == [25, 60, 40]


def test_a_value_can_be_made_garbage_and_mended():
    bank = still_bank([40])
    unit = SunSpecUnit(bank)
    unit.set_point(802, "SoC", 2500)
    bank.modules[0].reported["current"] = None
    assert unit.get(unit.address(802, "SoC")) == 25000
    assert unit.get(unit.address(804, "A")) == 0x8000
    unit.unpin()
    assert unit.point(802, "SoC") == 40


@pytest.mark.parametrize("topology", ["parallel", "series"])
def test_257_modules_fit_without_overflow(topology):
    bank = still_bank([50] * 257, topology=topology, demand=500_000)
    bank.step()
    unit = SunSpecUnit(bank, (802, 803, 804))
    assert unit.point(802, "W") == pytest.approx(500_000, rel=0.001)
    assert unit.point(802, "V") == pytest.approx(bank.voltage, rel=0.001)


def test_a_chain_beyond_the_address_space_is_refused():
    with pytest.raises(ValueError, match="do not fit"):
        SunSpecUnit(still_bank([50] * 257))


def test_model_124_limits_the_charge_once_enabled_and_until_it_reverts():
    bank = still_bank(demand=-2000)
    unit = SunSpecUnit(bank, (124,))
    sim = Simulator(unit)
    unit.set_point(124, "InOutWRte_RvrtTms", 60)
    powers = []
    for name, value in (("InWRte", 0), ("StorCtl_Mod", 1)):
        unit.set_point(124, name, value)
        sim.advance(59)
        powers.append(bank.power)
    sim.advance(1)
    sim.advance(1)
    assert [*powers, bank.power] == pytest.approx([-2000, 0, -2000], abs=1)
