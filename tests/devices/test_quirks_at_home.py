"""Oddities that owners have reported, on servers that share nothing with a profile."""

import asyncio
import json
import logging
import math
from dataclasses import replace

import pytest
from pytest_homeassistant_custom_component.common import MockConfigEntry

from custom_components.battery_steward.control import steps
from tests.rig import DOMAIN, Steward, refused
from tools.peers.solaredge import SolarEdge
from tools.simulator import Simulator, Unit, inject

from .maps import SAMPLES
from .rig import ROOT, text
from .test_sunspec import STORAGE, laid_out

HOUR = 3600
REAL_PAUSES = steps.READ_BACK_PAUSES
REMOTE, LOCAL = 0x55AA, 0x55BB


def written(sim, address):
    return [write.values for write in sim.writes if write.address == address]


@pytest.mark.parametrize("framing", ["tcp", "rtu_over_tcp"])
async def test_a_silent_pack_is_logged_once_each_way(home, caplog, framing):
    sim = await home.serve(SAMPLES["pace"].units(), framing=framing)
    steward = await home.add(sim, profile="pace")
    caplog.clear()
    caplog.set_level(logging.INFO)
    async with inject(sim, "silent-unit", 2):
        await steward.poll(4)
    await steward.poll(3)
    assert [r.getMessage() for r in caplog.records if "availability" in r.name] == [
        f"Module 2 of {steward.entry.title} is unavailable",
        f"Module 2 of {steward.entry.title} is available again",
    ]


@pytest.mark.parametrize(
    ("key", "unit_id", "address", "words"),
    [
        ("sungrow", 1, 13099, 70),
        ("huawei", 1, 47102, 700),
        ("victron", 100, 2903, 700),
        ("deye", 1, 117, 70),
        ("pylontech", 2, 40903, 70),
    ],
)
async def test_the_target_is_never_under_the_reserve(
    home, key, unit_id, address, words
):
    sim = await home.serve(SAMPLES[key].units("zero"))
    steward = await home.add(sim, {"rated_energy": 10})
    await steward.set("required_energy", 1)
    await steward.poll()
    assert steward["storage_soc_target"] < 70
    sim.units[unit_id].set(address, words)
    await steward.poll(7)
    assert steward["storage_soc_target"] >= 70


@pytest.mark.parametrize("model", ["SUN5000-8K-MAP0", "Powershifter 5K", "SWI300-6K"])
async def test_huaweis_other_names_are_recognised_by_one_client(home, model):
    sim = await home.serve(SAMPLES["huawei"].units())
    sim.faults.one_client = True
    sim.units[1].set(30000, text(model, 15))
    steward = await home.add(sim)
    await steward.action("apply_storage_soc", target_soc=90)
    assert (steward.entry.data["profile"], sim.open_connections) == ("huawei", 1)
    assert sim.units[1].get(47081) == 900


async def test_victrons_gate_closes_to_one_ampere(home):
    sim = await home.serve(SAMPLES["victron"].units())
    sim.units[100].set(841, [10, 53])
    steward = await home.add(sim, {"gate": True})
    await steward.action("apply_storage_soc", target_soc=60)
    await steward.poll(15, 60)
    assert (written(sim, 2705), home.issues) == ([(1,)], {})
    await steward.action("release_charge_limit")
    assert sim.units[100].get(2705) == 0xFFFF


async def held_solaredge(home, inverter):
    sim = await home.serve(inverter)
    steward = await home.add(sim, {"gate": True})
    await steward.action("apply_storage_soc", target_soc=70)
    return sim, steward


@pytest.mark.parametrize("resets_zero", [False, True])
async def test_solaredge_holds_through_sunny_days_with_few_writes(home, resets_zero):
    inverter = SolarEdge(soc=70, solar=4000, load=500)
    inverter.resets_zero_limit = resets_zero
    owners = replace(inverter.storage)
    sim, steward = await held_solaredge(home, inverter)
    await steward.poll(60, HOUR / 2)
    assert (inverter.soc < 71, inverter.lapses, home.issues) == (True, 0, {})
    assert len(written(sim, 57358)) == 2
    inverter.solar = 0
    assert inverter.power == -500
    await steward.action("release_charge_limit")
    assert inverter.storage == owners


async def test_solaredge_is_closed_again_after_its_command_has_lapsed(home):
    inverter = SolarEdge(soc=70, solar=4000, load=500)
    _, steward = await held_solaredge(home, inverter)
    await steward.poll(6, 600)
    inverter.storage.charge_limit = 5000
    await steward.poll(6)
    assert (inverter.power, home.issues) == (1, {})
    assert steward["care_status"] != "overridden"


async def test_solaredge_never_enters_remote_control_with_discharge_blocked(home):
    inverter = SolarEdge(soc=70, solar=4000, load=500)
    inverter.storage.discharge_limit = 0
    sim = await home.serve(inverter)
    steward = await home.add(sim, {"gate": True})
    with refused("discharge_blocked"):
        await steward.action("apply_storage_soc", target_soc=70)
    await steward.poll(3)
    assert (sim.writes, inverter.remote) == ([], False)


async def test_a_solaredge_that_leaves_remote_control_is_given_back(home):
    inverter = SolarEdge(soc=70, solar=4000, load=500)
    inverter.leaves_remote_after = 25
    owners = replace(inverter.storage)
    sim, steward = await held_solaredge(home, inverter)
    await steward.poll(40)
    assert inverter.storage == owners
    assert home.issues
    assert len(written(sim, 57348)) <= 3


class Fronius(Simulator):
    """Takes up a charge rate only when the control bit is written."""

    CONTROL, RATE = 40075, 40083
    rate_in_force = 10000

    def _write(self, unit, request):
        super()._write(unit, request)
        if request.address == self.CONTROL:
            limiting = unit.get(self.CONTROL) & 1
            self.rate_in_force = unit.get(self.RATE) if limiting else 10000


@pytest.mark.parametrize(("control", "rate"), [(0, 10000), (1, 8000)])
async def test_fronius_gets_its_control_bit_after_each_change(home, control, rate):
    unit = laid_out((124, STORAGE | {"StorCtl_Mod": control, "InWRte": rate}))
    async with Fronius(unit) as sim:
        steward = await home.add(sim, {"gate": True})
        await steward.action("apply_storage_soc", target_soc=40)
        assert sim.rate_in_force == 0
        await steward.action("release_charge_limit")
        assert (sim.rate_in_force, unit.get(sim.CONTROL)) == (rate, control)
        await home.unload_all()


class Marstek(Unit):
    """A Venus whose work mode reads 1 under remote control, as on the real one."""

    def __init__(self, key="marstek", work_mode=1):
        super().__init__(absent="zero")
        self.stubborn, self.drops_after, self.lag = False, math.inf, 0
        self.work_mode, self.drops, self._age = work_mode, 0, 0
        self.stored = SAMPLES[key].units()[1].stored | {("holding", 43000): work_mode}

    @property
    def set_point(self):
        if self.get(42000) != REMOTE:
            return None
        return (0, -self.get(42020), self.get(42021))[self.get(42010)]

    def set(self, address, values, table="holding"):
        if self.lag:
            asyncio.get_running_loop().call_later(
                self.lag, self._take, address, *values
            )
        else:
            self._take(address, *values)

    def _take(self, address, word):
        if address == 43000:
            self.work_mode = word
            self._switch(LOCAL)
        elif address != 42000:
            super().set(address, word)
        elif word == REMOTE or not self.stubborn:
            self._switch(word)

    def _switch(self, state):
        self._age = 0
        super().set(42000, state)
        super().set(43000, 1 if state == REMOTE else self.work_mode)

    def advance(self, seconds):
        self._age += seconds
        if self._age >= self.drops_after and self.get(42000) == REMOTE:
            self.drops += 1
            self._switch(LOCAL)


async def balancing(home, unit, **fields):
    sim = await home.serve(unit)
    steward = await home.add(sim)
    await steward.options("balancing", balancing_enabled=True)
    await steward.action("apply_balancing_targets", total_power=500, **fields)
    assert unit.set_point == 500
    return sim, steward


@pytest.mark.parametrize("way", ["release", "crash"])
@pytest.mark.parametrize("stubborn", [False, True])
async def test_a_marstek_gets_its_work_mode_back(home, stubborn, way):
    unit = Marstek(work_mode=0)
    unit.stubborn = stubborn
    sim, steward = await balancing(home, unit)
    if way == "crash":
        await home.restart(kill=True)
    else:
        await steward.action("release_balancing_targets")
    assert (unit.set_point, unit.work_mode, home.issues) == (None, 0, {})
    assert written(sim, 43000) == [(0,)] * stubborn


async def test_a_long_lease_holds_on_a_marstek_that_drops_remote_control(home):
    unit = Marstek()
    unit.drops_after = 120
    _, steward = await balancing(home, unit, duration=900)
    await steward.poll(40, 20)
    assert (unit.set_point, unit.drops, home.issues) == (500, 0, {})


async def test_balancing_works_where_a_set_point_reads_back_late(home, monkeypatch):
    monkeypatch.setattr(steps, "READ_BACK_PAUSES", REAL_PAUSES)
    unit = Marstek("marstek_v2")
    unit.lag = 0.3
    _, steward = await balancing(home, unit)
    await steward.action("apply_balancing_targets", total_power=-700)
    await steward.poll(2)
    assert unit.set_point == -700
    await steward.action("release_balancing_targets")
    assert (unit.set_point, home.issues) == (None, {})


RELEASED = json.loads((ROOT / "tests/fixtures/device_journals_v1.json").read_bytes())
"""What the first release wrote to devices and to its journal before it was killed."""


@pytest.mark.parametrize("name", RELEASED)
async def test_what_the_first_release_held_is_restored(home, name):
    key = RELEASED[name]["data"]["profile"]
    units = SAMPLES[key].units("zero")
    if key == "solaredge":
        units[1] = SolarEdge(soc=50)
    elif key == "marstek":
        units[1] = Marstek()
        units[1].stubborn = True
    sim = await home.serve(units)
    past = json.loads(
        json.dumps(RELEASED[name]).replace('"port": 502', f'"port": {sim.port}')
    )

    def settings():
        return [units[unit].read(at, len(words)) for unit, at, *words in past["writes"]]

    owners = settings()
    for unit, address, *words in past["writes"]:
        units[unit].set(address, words)
    assert settings() != owners
    home.storage[f"{DOMAIN}.journal"] = past["journal"]
    entry = MockConfigEntry(
        domain=DOMAIN, entry_id="01JENTRY", data=past["data"], options=past["options"]
    )
    entry.add_to_hass(home.hass)
    assert await home.hass.config_entries.async_setup(entry.entry_id)
    steward = Steward(home, entry)
    await steward.action("release_charge_limit")
    await steward.poll()
    assert (settings(), home.issues) == (owners, {})


@pytest.mark.parametrize(
    ("key", "table", "address", "sound", "faulty"),
    [
        ("seplos_v3", "coils", 0x1266, 0, 1),
        ("marstek", "holding", 34007, 0, 0x40),
        ("marstek", "holding", 34018, [3300] * 16, [3300] * 15 + [2900]),
        ("pylontech", "holding", 0x1500, [3330] * 90, [3330] * 89 + [2930]),
    ],
)
async def test_a_fault_in_a_slow_block_shows_within_two_minutes(
    home, key, table, address, sound, faulty
):
    sim = await home.serve(SAMPLES[key].units("zero"))
    sim.units[1].set(address, sound, table)
    steward = await home.add(sim, profile=key)
    await steward.poll(3)
    assert steward["health"] != "act"
    sim.units[1].set(address, faulty, table)
    await steward.poll(12)
    assert steward["health"] == "act"
