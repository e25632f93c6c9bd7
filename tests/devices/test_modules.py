"""Modules that come, go and change places, and banks that span several addresses."""

import pytest

from custom_components.battery_steward.devices.several import Member, read_several
from tools.simulator import SimModule, SunSpecUnit, still_bank
from tools.simulator.profile import profile_units

from .maps import SAMPLES
from .rig import column, failing, limit_of, own_profile, plain_unit, rig, shows, text

pytestmark = pytest.mark.usefixtures("loop_time")

SLOTS = """
name: Shelf
link: {max_gap: 8}
modules:
  stride: 4
  count: 256
  count_from: {address: 0}
  present: soc
  values:
    soc: {address: 4}
    serial: {address: 5, length: 2}
limits:
  set_point:
    {address: 7, type: i16, min: -900, max: 900, storage: volatile, per_module: true}
"""
RACK = """
name: Rack
link: {timeout: 1}
recognise: {address: 0, between: [1, 100]}
modules:
  units: 1-3
  values: {soc: {address: 0}}
limits:
  set_point:
    {address: 1, type: i16, min: -900, max: 900, storage: volatile, per_module: true}
"""


def played(key, bank):
    return SunSpecUnit(bank) if key == "sunspec" else profile_units(key, bank)


def by_id(bank):
    return {module.id: module.soc for module in bank.modules if module.online}


def truth(bank):
    return {module.serial: module.soc for module in bank.modules}


@pytest.mark.parametrize("key", ["sunspec", "huawei", "deye", "pace"])
async def test_modules_are_followed_by_their_serial(key):
    bank = still_bank([40, 60])
    async with rig(played(key, bank)) as r:
        device = r.device(key)
        assert by_id(await r.poll(device)) == truth(bank)
        bank.swap(0, 1)
        assert by_id(await r.poll(device)) == truth(bank)
        bank.modules.append(SimModule(soc=25))
        assert by_id(await r.poll(device, 7)) == truth(bank)
        bank.modules.pop(0)
        after = await r.poll(device, 2)
        assert by_id(after) == truth(bank)
        assert len(set(column(after, "id"))) == len(after.modules)


async def test_a_new_module_counts_by_its_capacity():
    bank = still_bank([50], capacities=[300])
    async with rig(played("pace", bank)) as r:
        device = r.device("pace")
        await r.poll(device, 5)
        bank.modules.insert(0, SimModule(soc=25))
        shows(await r.poll(device), soc=43.75, rated_capacity=400)


async def test_modules_with_one_serial_go_by_their_address():
    bank = still_bank([40, 60])
    bank.modules[1].serial = bank.modules[0].serial
    async with rig(played("huawei", bank)) as r:
        assert by_id(await r.poll(r.device("huawei"))) == {"slot_1": 40, "slot_2": 60}


async def test_a_roster_keeps_a_silent_module_over_a_restart():
    roster = {"unit_1": "P1", "unit_9": "P9", "unit_99": "not in this profile"}
    async with rig(SAMPLES["pace"].units()) as r:
        bank = await r.poll(r.device("pace", roster=roster))
    assert (column(bank, "id"), bank.power) == (["P1", "P9"], None)


@pytest.mark.parametrize("at_first", [True, False])
async def test_a_gateway_that_ignores_the_unit_id_shows_one_module(at_first):
    pack = SAMPLES["eg4"].units()[1]
    async with rig({}) as r:
        device = r.device("eg4")
        if not at_first:
            with failing("no_answer"):
                await r.poll(device)
        r.sim.units = dict.fromkeys(range(256), pack)
        r.now += 30
        assert column(await r.poll(device, 4), "id") == ["unit_1"]


@pytest.mark.parametrize(
    ("key", "unit_id"),
    [("victron", 100), ("victron", 225), ("sigenergy", 247), ("pace", 4)],
)
async def test_any_of_a_devices_unit_ids_leads_to_all_its_modules(key, unit_id):
    async with rig(SAMPLES[key].units()) as r:
        found = await r.detect(unit_id=unit_id)
    assert (found.profile, len(found.bank.modules)) == (key, len(SAMPLES[key].modules))


async def test_a_stack_that_turns_up_on_its_own_unit_is_found():
    units = SAMPLES["sungrow"].units()
    async with rig({1: units[1]}) as r:
        device = r.device("sungrow")
        assert column(await r.poll(device, 3), "id") == ["whole"]
        r.sim.units[2] = units[200]
        assert len((await r.poll(device, 13)).modules) == 3
        del r.sim.units[2]
        assert column(await r.poll(device), "online") == [False] * 3


@pytest.mark.parametrize("count", [256, 257])
async def test_256_slots_are_the_limit(count, tmp_path):
    unit = plain_unit({0: [count, 0, 0, 0, *[50, 0, 0, 0] * count]})
    async with rig(unit) as r:
        device = r.device(own_profile(tmp_path, SLOTS))
        if count == 256:
            assert len((await r.poll(device)).modules) == count
        else:
            with failing("too_many_modules"):
                await r.poll(device)


async def test_a_set_point_goes_only_to_the_module_that_was_in_its_slot(tmp_path):
    unit = plain_unit({0: [2, 0, 0, 0, 40, *text("A1", 2), 0, 60, *text("B2", 2), 0]})
    async with rig(unit) as r:
        _, second = await r.device(own_profile(tmp_path, SLOTS)).limits()
        await second.verify()
        await second.setting.write(-1)
        assert (second.module, r.written) == ("slot_2", [(11, 0xFFFF)])
        unit.set(9, text("C3", 2))
        with failing("other_device"):
            await second.verify()
        unit.set(8, 0)
        with failing("no_answer"):
            await second.verify()


async def test_a_set_point_in_a_rack_needs_only_its_own_module(tmp_path):
    async with rig({n: plain_unit({0: [50, 0]}) for n in (1, 2)}) as r:
        _, second = await r.device(own_profile(tmp_path, RACK)).limits()
        del r.sim.units[1]
        await second.verify()
        await second.setting.write(300)
        assert [(write.unit, write.address) for write in r.sim.writes] == [(2, 1)]


async def test_a_direction_is_written_after_its_power_and_leaves_none_behind():
    async with rig(SAMPLES["marstek"].units()) as r:
        setting = (await limit_of(r.device("marstek"), "set_point")).setting
        for watts in (-300, -400, 500, 0):
            await setting.write(watts)
            assert await setting.read() == watts
    assert r.written == [
        *[(42020, 300), (42010, 1), (42020, 400)],
        *[(42020, 0), (42021, 500), (42010, 2)],
        *[(42021, 0), (42010, 0)],
    ]


async def test_the_soc_stays_true_while_the_inverters_window_moves():
    bank = still_bank([80, 80], topology="series", cutoff_soc=10)
    async with rig(profile_units("sungrow", bank)) as r:
        device = r.device("sungrow")
        assert (await r.poll(device)).soc == pytest.approx(80, abs=0.1)
        bank.soc_limit, bank.demand = 60, 1000
        for _ in range(8):
            assert (await r.poll(device)).soc == pytest.approx(bank.soc, abs=1.5)
            r.sim.advance(1800)
        assert bank.soc < 50
        r.sim.units[1].pin(13057, 0)
        assert (await r.poll(device)).soc == pytest.approx(bank.soc, abs=0.1)


@pytest.mark.parametrize(
    ("key", "table", "address", "words", "expected"),
    [
        ("huawei", "holding", 37763, [0xFFFF, 0x7FFF], {"voltage": None}),
        ("huawei", "holding", 37764, [0x7FFF], {"current": None}),
        ("huawei", "holding", 37764, [0xFFFF], {"current": 0.1}),
        ("huawei", "holding", 37022, [0x8000], {"temperature": None}),
        ("deye", "holding", 591, [0xFFFF], {"current": -0.01}),
        ("sungrow", "input", 13022, [0xFFFF] * 2, {"soc": None, "soh": None}),
        ("solaredge", "holding", 57716, [0, 0x7FC0], {"power": -2000}),
        ("solaredge", "holding", 57714, [0, 0x7FC0] * 2, {"power": None}),
        ("solaredge", "holding", 57718, [0xFFFF] * 4, {"energy_discharged": None}),
    ],
)
async def test_a_sentinel_is_no_value(key, table, address, words, expected):
    async with rig(SAMPLES[key].units()) as r:
        r.sim.units[1].set(address, words, table)
        shows(await r.poll(r.device(key)), **expected)


async def test_a_setting_at_its_sentinel_is_no_value_of_the_owners():
    async with rig(SAMPLES["solaredge"].units("zero")) as r:
        gate = await limit_of(r.device("solaredge"), "gate")
        command = gate.first[-1]
        r.sim.units[1].set(57357, [5])
        assert await command.setting.read() == 5
        r.sim.units[1].set(57357, [0xFFFF, 0xFFFF, 0x7F7F])
        assert (command.optional, await command.setting.read()) == (True, None)
        assert await gate.setting.read() is None


async def test_units_side_by_side_are_one_bank_and_each_may_be_silent():
    units = {n: SAMPLES["marstek_d"].units()[1] for n in (1, 2, 3)}
    units[2].set(32104, 31)
    async with rig(units) as r:
        members = [Member(n, r.device("marstek_d", n), True) for n in units]
        del r.sim.units[3]
        assert column(await read_several(members, 0), "soc") == [61, 31, None]
        r.sim.units[3] = units[3]
        bank = await read_several(members, 10)
        shows(bank, soc=51, power=750, rated_energy=15.36)
        assert bank.topology == "independent"
        gate = await limit_of(members[1].device, "gate")
        assert members[1].placed(gate).module == bank.modules[1].address
        del r.sim.units[1]
        bank = await read_several(members, 20)
        shows(bank, power=None, rated_energy=15.36)
        assert column(bank, "online") == [False, True, True]
        r.sim.units.clear()
        with failing("no_answer"):
            await read_several(members, 30)


@pytest.mark.parametrize("key", ["marstek", "marstek_v2"])
async def test_a_second_address_leaves_the_first_its_id(key):
    async with rig({n: SAMPLES[key].units()[1] for n in (1, 2)}) as r:
        roster = {}
        (alone,) = (await r.poll(r.device(key, roster=roster))).modules
        members = [
            Member(1, r.device(key, roster=roster), True, roster),
            Member(3, r.device(key, 2), True),
        ]
        assert column(await read_several(members, 0), "id") == [alone.id, "address_3"]


async def test_two_racks_keep_their_modules_apart(tmp_path):
    profile, rosters = own_profile(tmp_path, RACK), [{}, {}]
    async with (
        rig({1: plain_unit({0: [40, 0]})}) as one,
        rig({1: plain_unit({0: [60, 0]})}) as other,
    ):
        members = [
            Member(n + 1, r.device(profile, roster=rosters[n]), roster=rosters[n])
            for n, r in enumerate((one, other))
        ]
        bank = await read_several(members, 0)
        limit = members[1].placed(await limit_of(members[1].device, "set_point"))
    assert by_id(bank) == {"unit_1": 40, "address_2_unit_1": 60}
    assert (bank.topology, limit.module) == ("parallel", "address_2_unit_1")
    assert [member.remove_module(limit.module) for member in members] == [False, True]
    assert rosters == [{"unit_1": ""}, {}]
