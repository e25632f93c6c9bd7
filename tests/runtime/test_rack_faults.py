"""Faults typed into raw registers, at the addresses of the makers' tables."""

import pytest

from custom_components.battery_steward import async_remove_config_entry_device
from tests.devices.maps import CELLS, SAMPLES

TWO_MINUTES = {"times": 12, "seconds": 10}
# The table, and the first cell and the pack voltage with its raw value for 1 V.
RACKS = {
    "pace": ("holding", 15, 1, 100),
    "eg4": ("holding", 2, 0, 100),
    "seplos_v3": ("input", 0x1100, 0x1000, 100),
    "jk_pb": ("holding", 0x1200, 0x1292, 1000),
}


class Rack:
    def __init__(self, key):
        self.key, self.units = key, SAMPLES[key].units("zero")

    async def start(self, home):
        self.sim = await home.serve(self.units)
        self.steward = await home.add(self.sim, profile=self.key)
        return self

    def set(self, unit_id, registers, table="holding"):
        for address, words in registers.items():
            self.units[unit_id].set(address, words, table)

    def set_cells(self, cells, millivolts):
        table, first, voltage, per_volt = RACKS[self.key]
        self.set(2, {first: cells, voltage: millivolts * per_volt // 1000}, table)

    async def findings(self):
        await self.steward.poll(**TWO_MINUTES)
        found = (await self.steward.action("get_report"))["findings"]
        self.messages = " ".join(x["message"] for x in found)
        return [(x["kind"], x["severity"], x["module"]) for x in found]


@pytest.mark.parametrize("key", RACKS)
async def test_a_cell_that_reads_nothing_is_found_and_clears(home, key):
    rack = await Rack(key).start(home)
    size = rack.steward["usable_capacity"]
    for number, millivolts in ((7, sum(CELLS)), (16, sum(CELLS[:15]))):
        rack.set_cells([*CELLS[: number - 1], 0, *CELLS[number:]], millivolts)
        assert await rack.findings() == [("cell_dead", "act", "Module 2")]
        assert f"cell {number} reads 0 mV" in rack.messages
        assert rack.steward["usable_capacity"] == size
    rack.set_cells(CELLS, sum(CELLS))
    assert await rack.findings() == []


@pytest.mark.parametrize(
    ("cells", "millivolts", "dead"),
    [
        ([0, *CELLS[1:]], sum(CELLS), True),
        ([*CELLS[:15], 0], sum(CELLS), True),
        ([*CELLS[:4], 0, 6600, *CELLS[6:]], sum(CELLS), True),
        ([*CELLS[:15], 0], sum(CELLS[:15]), False),  # a pack of 15 cells
    ],
)
async def test_a_pack_with_a_dead_cell_is_still_recognised(
    home, cells, millivolts, dead
):
    rack = Rack("pace")
    rack.set_cells(cells, millivolts)
    await rack.start(home)
    assert await rack.findings() == [("cell_dead", "act", "Module 2")] * dead
    assert len(rack.steward.values("module_soc")) == 3


@pytest.mark.parametrize("cells", [[0] * 16, CELLS[:5] + [0] * 11, [0, 3300] * 8])
async def test_a_pack_that_is_starting_has_no_dead_cell(home, cells):
    rack = await Rack("eg4").start(home)
    rack.set_cells(cells, sum(CELLS))
    assert await rack.findings() == []


async def test_a_lowest_cell_of_0_is_dead_only_if_it_had_a_voltage(home):
    rack = Rack("deye")
    rack.set(1, {10055: 0})
    await rack.start(home)
    rack.set(1, {10093: 0})
    assert await rack.findings() == [("cell_dead", "act", "Module 2")]
    rack.set(1, {10092: [0, 0]})
    assert await rack.findings() == [("cell_dead", "act", "Module 2")]
    rack.set(1, {10092: [3326, 3323]})
    assert await rack.findings() == []


async def test_a_dead_cell_of_a_stack_is_placed_in_its_module(home):
    rack = Rack("pylontech")
    rack.set(1, {0x1500: [3330] * 89 + [0]})
    await rack.start(home)
    assert await rack.findings() == [("cell_dead", "act", "Module 3")]
    assert "cell 30 reads" in rack.messages


@pytest.mark.parametrize(
    ("registers", "cause"),
    [
        ({25: 4, 24: 40}, "does not name"),
        ({25: 0x8004, 24: 97}, "because of a fault."),
        ({25: 4, 27: 1 << 5}, "too much current"),
        ({25: 4, 24: 100}, None),
        ({25: 4, 24: 97, 27: 1 << 1}, None),
        ({25: 8}, None),
    ],
)
async def test_an_eg4s_state_counts_unless_it_is_full(home, registers, cause):
    rack = await Rack("eg4").start(home)
    rack.set(2, registers)
    assert await rack.findings() == [("protection", "act", "Module 2")] * bool(cause)
    assert (cause or "") in rack.messages


@pytest.mark.parametrize(
    ("key", "unit_id", "table", "registers", "kind", "module"),
    [
        ("pace", 2, "holding", {33: 600}, "overheated", "Module 2"),
        ("pace", 2, "holding", {33: 500}, "hot_spot", "Module 2"),
        ("pace", 2, "holding", {31: [320, 330, 0, 0]}, None, None),
        ("eg4", 2, "holding", {33: [0x1818, 0x3418]}, "hot_spot", "Module 2"),
        ("eg4", 2, "holding", {19: 60}, "overheated", "Module 2"),
        ("eg4_master", 1, "holding", {24: 60}, "overheated", "Module 1"),
        ("jk_pb", 2, "holding", {0x12FC: 600}, "overheated", "Module 2"),
        ("seplos_v3", 2, "input", {0x1112: 2731 + 500}, "hot_spot", "Module 2"),
        ("deye", 1, "holding", {10070 + 11: 1600}, "overheated", "Module 2"),
        ("pylontech", 1, "holding", {0x1114: [600, 200]}, "overheated", None),
        ("victron", 225, "holding", {319: 450}, "hot_spot", "Module 225"),
    ],
)
async def test_one_hot_sensor_is_not_lost_in_the_mean(
    home, key, unit_id, table, registers, kind, module
):
    rack = Rack(key)
    rack.set(unit_id, registers, table)
    await rack.start(home)
    assert await rack.findings() == [(kind, "act", module)] * bool(kind)


async def test_a_pack_that_an_inverter_stops_listing_is_missed_until_deleted(home):
    rack = await Rack("deye").start(home)
    rack.set(1, {10002: 1, 10070: [0] * 38})
    assert await rack.findings() == [("module_silent", "watch", "Module 2")]
    (gone,) = (d for d in rack.steward.devices if d.serial_number == "DEYE1")
    entry = rack.steward.entry
    assert await async_remove_config_entry_device(home.hass, entry, gone)
    assert await rack.findings() == []


async def test_a_stack_keeps_its_cells_in_place_when_a_module_drops_out(home):
    rack = Rack("pylontech")
    rack.set(1, {0x1500: [3330] * 64 + [2930] + [3330] * 25})
    await rack.start(home)
    rack.set(1, {0x1460: 0})
    assert await rack.findings() == [
        ("cell_low", "act", "Module 3"),
        ("module_silent", "watch", "Module 1"),
    ]
    assert "cell 5 is at 2930 mV" in rack.messages
