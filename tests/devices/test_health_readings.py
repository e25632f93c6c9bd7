"""Cells, alarms, cycles and reserves, at addresses typed in from the makers' tables."""

import pytest

from custom_components.battery_steward.devices.reserve import InverterReserve
from custom_components.battery_steward.devices.several import Member, read_several
from tools.bench.detection import Taciturn
from tools.simulator import Simulator

from .maps import CELLS, SAMPLES
from .rig import alarms, column, every_link, own_profile, plain_unit, rig, shows, u32

pytestmark = pytest.mark.usefixtures("loop_time")


def changed(key, unit_id, registers, table="holding"):
    units = SAMPLES[key].units("zero")
    for address, words in registers.items():
        units[unit_id].set(address, words, table)
    return units


async def read(key, units):
    async with rig(units) as r:
        return await r.poll(r.device(key))


@pytest.mark.parametrize(
    ("key", "unit_id", "table", "registers", "module", "expected"),
    [
        ("pace", 2, "holding", {10: 1 << 6}, 1, {"short_circuit!"}),
        ("pace", 2, "holding", {9: 1, 10: 0x8000}, 1, {"cell_overvoltage"}),
        ("pace", 4, "holding", {11: 0x0E10}, 2, {"cell_fault!"}),
        ("eg4", 2, "holding", {26: 0x2100}, 1, {"high_temperature"}),
        (
            "eg4",
            1,
            "holding",
            {27: 0x2008},
            0,
            {"short_circuit!", "cell_undervoltage!"},
        ),
        ("eg4_master", 1, "holding", {20: 0x8022}, 0, {"overcurrent!"}),
        ("jk_pb", 2, "holding", {0x12A0: u32(1 << 19 | 1 << 13)}, 1, {"overcurrent!"}),
        (
            "seplos_v3",
            2,
            "coils",
            {0x1249: 1, 0x1278: [1, 1]},
            1,
            {"cell_overvoltage!"},
        ),
        ("seplos_v3", 1, "coils", {0x1241: 1, 0x128A: 1}, 0, {"hardware!"}),
        ("deye", 1, "holding", {10070 + 29: 4}, 1, {"unspecified!"}),
        ("deye", 1, "holding", {220: 2}, None, {"unspecified"}),
        ("deye_single_phase", 1, "holding", {323: 8}, 0, {"unspecified!"}),
        ("pylontech", 1, "holding", {0x1101: 1 << 5}, None, {"high_temperature!"}),
        ("pylontech", 1, "holding", {0x1401: 1 << 8}, None, {"overcurrent!"}),
        ("victron", 225, "holding", {1302: 2}, 0, {"communication"}),
        ("pylontech_towers", 1, "holding", {0x1B02: 1}, 1, {"cell_undervoltage"}),
        (
            "victron",
            225,
            "holding",
            {322: 1, 323: 2},
            0,
            {"cell_imbalance", "hardware!"},
        ),
        ("huawei", 1, "holding", {37762: 3, 32009: 1 << 9}, None, {"other!", "other"}),
        ("solaredge", 1, "holding", {58368 + 134: [5, 0]}, 1, {"other!"}),
        ("sigenergy", 3, "input", {30607: 1 << 1}, 1, {"insulation!"}),
        ("sungrow", 1, "input", {13071: [1 << 2, 0]}, None, {"low_temperature!"}),
        ("marstek_a", 1, "holding", {34108: 0x200}, 1, {"unspecified!"}),
        ("marstek_v2", 1, "holding", {36100: 1, 36101: 4}, 0, {"overcurrent!"}),
    ],
)
async def test_an_alarm_has_its_kind_and_its_module(
    key, unit_id, table, registers, module, expected
):
    assert (await read(key, SAMPLES[key].units("zero"))).alarms == ()
    bank = await read(key, changed(key, unit_id, registers, table))
    assert alarms(bank) == expected
    raising = [index for index, m in enumerate(bank.modules) if m.alarms]
    assert raising == ([] if module is None else [module])
    assert bool(bank.own_alarms) == (module is None)


async def test_a_register_of_all_ones_is_no_alarm():
    units = changed("sungrow", 1, {13065: [0xFFFF] * 10}, "input")
    assert (await read("sungrow", units)).alarms is None


async def test_an_eg4_master_is_not_blamed_for_another_packs_protection():
    units = changed("eg4_master", 1, {20: 0x0020})
    units[2].set(27, 1 << 4)
    bank = await read("eg4_master", units)
    assert [alarms(module) for module in bank.modules] == [set(), {"overcurrent!"}]


@every_link
async def test_coils_are_read_over_every_link(link):
    async with rig(changed("seplos_v3", 1, {0x1266: 1}, "coils"), **link) as r:
        (alarm,) = (await r.poll(r.device("seplos_v3"))).alarms
    assert (alarm.kind, alarm.name) == ("short_circuit", "coils 0x1200 bit 102")


@pytest.mark.parametrize(
    ("key", "unit_id", "table", "address", "words"),
    [
        ("pace", 1, "holding", 7, 812),
        ("eg4", 1, "holding", 29, u32(812)),
        ("jk_pb", 1, "holding", 0x12B0, u32(812)),
        ("seplos_v3", 1, "input", 0x1007, 812),
        ("deye", 1, "holding", 10056, 812),
        ("pylontech_towers", 1, "holding", 0x1408, 812),
        ("victron", 225, "holding", 284, 812),
        ("marstek_d", 1, "holding", 34003, 812),
    ],
)
async def test_cycles_are_read(key, unit_id, table, address, words):
    bank = await read(key, changed(key, unit_id, {address: words}, table))
    assert bank.modules[0].cycles == 812


@pytest.mark.parametrize("millivolts", [2900, 400])
@pytest.mark.parametrize(
    ("key", "table", "first"),
    [
        ("pace", "holding", 15),
        ("eg4", "holding", 2),
        ("eg4_master", "holding", 113),
        ("jk_pb", "holding", 0x1200),
        ("seplos_v3", "input", 0x1100),
        ("marstek", "holding", 34018),
    ],
)
async def test_a_low_cell_keeps_its_number(key, table, first, millivolts):
    cells = [*CELLS[:6], millivolts, *CELLS[7:]]
    async with rig(SAMPLES[key].units("zero")) as r:
        device = r.device(key)
        await r.poll(device)
        r.sim.units[1].set(first, CELLS, table)
        await r.poll(device, 3)
        r.sim.units[1].set(first, cells, table)
        bank = await r.poll(device, 3)
    assert list(bank.modules[0].cell_voltages) == [mv / 1000 for mv in cells]


async def test_a_row_with_a_gap_gives_no_lowest_cell():
    bank = await read("pace", changed("pace", 1, {1: 4954, 20: 0}))
    shows(bank.modules[0], cell_count=16, cell_voltage_max=3.34, cell_voltage_min=None)
    assert bank.modules[0].cell_voltages[4:7] == (3.3, 0, 3.3)


async def test_a_long_row_is_read_as_far_as_it_goes_and_less_often():
    units = SAMPLES["pylontech"].units()
    units[1].set(0x1500, [3330] * 40 + [2930] + [3330] * 49)
    async with rig(units) as r:
        device, rows = r.device("pylontech"), []
        for _ in range(7):
            bank = await r.poll(device)
            rows.append(
                [q.count for q in r.sim.requests if q.address >= 0x1500 > q.unit]
            )
    assert [90 in counts for counts in rows] == [True, False, False] * 2 + [True]
    assert column(bank, "cell_voltage_min") == [3.33, 2.93, 3.33]
    assert (bank.modules[1].cell_voltages[10], bank.cell_voltages) == (2.93, ())


async def test_with_slow_polls_a_long_row_is_read_at_each():
    async with rig(changed("marstek", 1, {34018: CELLS})) as r:
        device = r.device("marstek")
        await device.read(0)
        r.sim.units[1].set(34018, 2900)
        assert (await device.read(30)).modules[0].cell_voltages[0] == 2.9


@pytest.mark.parametrize("kind", [Simulator, Taciturn])
async def test_a_row_that_a_device_lacks_is_seldom_asked_for(kind):
    async with rig(SAMPLES["marstek"].units(), kind=kind) as r:
        device, asked = r.device("marstek"), 0
        for _ in range(60):
            bank = await r.poll(device)
            asked += sum(request.address == 34018 for request in r.sim.requests)
    assert (asked, bank.soc, bank.modules[0].cell_voltages) == (3, 61, ())


async def test_slow_values_outlast_a_lost_reply_but_not_a_lasting_fault():
    async with rig(changed("marstek", 1, {34018: CELLS})) as r:
        device = r.device("marstek")
        await r.poll(device)
        r.sim.faults.holes = {34020}
        assert (await r.poll(device, 3)).modules[0].cell_voltages
        assert not (await r.poll(device, 6)).modules[0].cell_voltages


async def test_a_stack_that_stands_as_one_module_is_judged_by_one_pack():
    full = {34005: [3500, 3490], 34105: [3200, 3150]}
    async with rig(changed("marstek_a", 1, full)) as r:
        members = [Member(n, r.device("marstek_a"), one_converter=True) for n in (1, 2)]
        bank = await read_several(members, 0)
    shows(bank.modules[0], cell_voltage_min=3.15, cell_voltage_max=3.2)


@pytest.mark.parametrize(
    ("key", "unit_id", "registers", "reserve", "cutoff"),
    [
        ("sungrow", 1, {13099: 70}, 70, 10),
        ("huawei", 1, {47102: 700}, 70, 5),
        ("victron", 100, {2900: [2, 700, 1, 200]}, 70, None),
        ("victron", 100, {2900: [2, 200, 1, 700]}, 70, None),
        ("victron", 100, {2900: [10, 200, 1, 700]}, 20, None),
        ("deye", 1, {115: [15, 40, 70]}, 70, 15),
        ("deye_hv", 1, {115: [15, 40, 70]}, 70, 15),
        ("deye_single_phase", 1, {217: [15, 40, 70]}, 70, 15),
        ("pylontech", 2, {40903: 70}, 70, None),
        ("sigenergy", 247, {40046: 700}, 70, 5),
        ("marstek", 1, {}, None, 12),
        ("marstek_a", 1, {}, None, 12),
        ("marstek_d", 1, {}, None, 12),
        ("marstek_v2", 1, {44001: 250}, None, 25),
    ],
)
async def test_reserve_and_cut_off_are_read(key, unit_id, registers, reserve, cutoff):
    bank = await read(key, changed(key, unit_id, registers))
    shows(bank, reserve_soc=reserve, cutoff_soc=cutoff)


async def test_an_inverters_reserve_counts_for_a_rack_even_while_it_is_silent():
    rack = await read("pace", SAMPLES["pace"].units())
    async with rig(changed("deye", 1, {115: [15, 40, 70]})) as r:
        inverter = InverterReserve(r.device("deye"))
        shows(await inverter.applied_to(rack, 0), reserve_soc=70, cutoff_soc=15, soc=50)
        r.sim.faults.silent = True
        shows(await inverter.applied_to(rack, 600), reserve_soc=70)


async def test_another_device_on_unit_2_gives_pylontech_no_reserve():
    units = SAMPLES["pylontech"].units() | {2: plain_unit({40902: [90, 70]})}
    assert (await read("pylontech", units)).reserve_soc is None


@pytest.mark.parametrize(
    ("key", "power_at", "words", "amps"),
    [
        ("deye", 590, [-10620, -10100, 0, 0, -9900], -200),
        ("deye", 590, [690, 1300, 0, 0, 0], 13),
        ("deye", 590, [690, 1300, 0, 0, 4000], 13),
        ("deye_single_phase", 190, [-2650, -500], -50),
        ("deye_single_phase", 190, [-2650, -5000], -50),
        ("deye_single_phase", 190, [53, 10], 1),
    ],
)
async def test_deyes_current_agrees_with_power_over_voltage(key, power_at, words, amps):
    bank = await read(key, changed(key, 1, {power_at: words}))
    assert bank.current == amps == pytest.approx(bank.power / bank.voltage, rel=0.01)


async def test_an_owners_profile_can_name_alarms(tmp_path):
    source = """
    name: Shed
    bank:
      soc: {address: 0}
      alarms: {address: 1, warning: {overcurrent: 0-2}, tripped: {other: 4}}
    """
    async with rig(plain_unit({0: [50, 0b1101]})) as r:
        bank = await r.poll(r.device(own_profile(tmp_path, source)))
    assert [alarm.name for alarm in bank.alarms] == ["register 1 bit 0+2"]
