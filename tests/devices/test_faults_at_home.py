"""Faults of the link and of values, as an owner sees them in Home Assistant."""

import asyncio
import logging

import pytest
from homeassistant.config_entries import ConfigEntryState
from homeassistant.exceptions import HomeAssistantError

from custom_components.battery_steward import async_remove_config_entry_device
from tests.rig import walk
from tools.simulator import SimModule, SunSpecUnit, inject, still_bank
from tools.simulator.profile import profile_units

pytestmark = pytest.mark.usefixtures("loop_time")

GONE = "unavailable"


def logged(caplog, level=logging.INFO):
    """Give our lines from this level up, and anybody's warnings."""
    return [
        record.getMessage()
        for record in caplog.records
        if record.levelno >= (level if "steward" in record.name else logging.WARNING)
    ]


def history(hass, steward, *keys):
    """Collect every state that these entities take from now on."""
    states = []
    entity_ids = {entity_id for key in keys for entity_id in steward.entity_ids(key)}

    def note(event):
        if event.data["entity_id"] in entity_ids and event.data["new_state"]:
            states.append(event.data["new_state"].state)

    hass.bus.async_listen("state_changed", note)
    return states


@pytest.mark.parametrize("framing", ["tcp", "rtu_over_tcp"])
@pytest.mark.parametrize("dedicated", [False, True])
async def test_one_link_serves_two_entries_and_a_flow(home, framing, dedicated):
    units = {n: SunSpecUnit(still_bank([10 * n], serial=f"S-{n}")) for n in (1, 2)}
    sim = await home.serve(units, framing=framing)
    sim.faults.one_client = True
    first = await home.add(sim, options={"dedicated_link": dedicated})
    await first.poll()
    sockets = len(sim.connections)
    second = await home.add(sim, unit_id=2)
    flows = home.hass.config_entries.flow
    context = {"source": "reconfigure", "entry_id": first.entry.entry_id}
    form = await flows.async_init("battery_steward", context=context)
    assert (await walk(flows, form))["reason"] == "reconfigure_successful"
    await first.poll()
    await second.poll()
    assert (first["soc"], second["soc"]) == (10, 20)
    assert (len(sim.connections), sim.open_connections) == (sockets, 1)
    await home.unload_all()
    await asyncio.sleep(1)
    assert sim.open_connections == 0


@pytest.mark.parametrize("fault", ["replayed-reply", "replayed-other-length"])
@pytest.mark.parametrize("key", ["sunspec", "sungrow"])
async def test_a_replayed_reply_changes_no_state_and_causes_no_write(home, key, fault):
    bank = still_bank([50] * 4, topology="series")
    sim = await home.serve(
        SunSpecUnit(bank) if key == "sunspec" else profile_units(key, bank)
    )
    steward = await home.add(sim)
    await steward.action("apply_storage_soc", target_soc=80)
    await steward.poll()
    sim.writes.clear()
    states = history(home.hass, steward, "soc", "temperature", "charge_limit")
    for _ in range(3):
        async with inject(sim, fault):
            await steward.poll(2)
    assert (states, sim.writes) == ([], [])


async def test_impossible_values_are_unknown_and_nothing_is_written(steward, sim):
    sim.bank.reported |= {"soc": 2500}
    sim.bank.temperature = 250
    await steward.poll(1, 0)
    assert (steward["soc"], steward["temperature"]) == ("unknown", "unknown")
    with pytest.raises(HomeAssistantError):
        await steward.action("apply_storage_soc", target_soc=60)
    assert not sim.writes


@pytest.mark.parametrize("dedicated", [False, True])
async def test_a_late_reply_lands_in_no_other_module(home, dedicated):
    units = profile_units("pace", still_bank([40, 50, 60]))
    sim = await home.serve(units, framing="rtu_over_tcp")
    steward = await home.add(sim, options={"dedicated_link": dedicated})
    states = history(home.hass, steward, "soc", "module_soc")
    async with inject(sim, "late-reply", 2.5):
        await steward.poll(2)
    assert (states, steward.values("module_soc")) == ([], [40, 50, 60])


@pytest.mark.parametrize("malformed", [False, True])
async def test_a_hole_costs_one_value_and_one_log_line(steward, sim, caplog, malformed):
    caplog.clear()
    sim.faults.holes = {sim.units[1].address(802, "SoH")}
    sim.faults.malformed_exceptions = malformed
    sim.bank.soc = 70
    await steward.poll(40)
    assert (steward["soc"], steward["soh"]) == (70, 95)
    (line,) = logged(caplog)
    assert "40083" in line


async def test_a_silent_module_is_unavailable_and_leaves_no_smaller_total(home):
    sim = await home.serve(profile_units("pace", still_bank([50] * 8, demand=800)))
    steward = await home.add(sim)
    await steward.poll()
    capacity = steward["usable_capacity"]
    assert steward["power"] == pytest.approx(800, abs=8)
    async with inject(sim, "silent-unit", 3):
        sim.bank.soc = 70
        await steward.poll(2, 1)
        assert steward.values("module_soc") == [70, 70, GONE, 70, 70, 70, 70, 70]
        assert (steward["power"], steward["usable_capacity"]) == ("unknown", capacity)
    await steward.poll()
    assert steward.values("module_soc") == [70] * 8


@pytest.mark.parametrize("fault", ["asleep-refused", "asleep-silent"])
async def test_a_night_asleep_is_logged_once_each_way(steward, sim, caplog, fault):
    states = history(steward.hass, steward, "soc", "module_soc")
    sim.bank.soc = 50
    caplog.clear()
    async with inject(sim, fault):
        await steward.poll(9, 3600)
        assert (steward["soc"], len(logged(caplog))) == (GONE, 1)
    await steward.poll()
    assert (steward.values("module_soc"), len(logged(caplog))) == ([50] * 4, 2)
    assert set(states) == {GONE, "50.0"}


@pytest.mark.parametrize("fault", ["asleep-refused", "asleep-silent"])
@pytest.mark.parametrize("key", ["huawei", "pace"])
async def test_a_restart_at_night_recovers_unaided(home, key, fault):
    sim = await home.serve(profile_units(key, still_bank([40, 60])))
    steward = await home.add(sim)
    states = history(home.hass, steward, "soc", "module_soc")
    async with inject(sim, fault):
        await steward.poll()
        await home.restart()
        assert steward.entry.state is ConfigEntryState.SETUP_RETRY
    await asyncio.sleep(120)
    assert (steward.values("module_soc"), len(steward.devices)) == ([40, 60], 3)
    assert set(states) == {GONE, "40.0", "50.0", "60.0"}


@pytest.mark.parametrize("key", ["sunspec", "huawei", "sigenergy"])
async def test_another_device_gives_a_repair_issue_and_gets_no_write(home, key):
    bank = still_bank([40, 60])
    sim = await home.serve(
        SunSpecUnit(bank) if key == "sunspec" else profile_units(key, bank)
    )
    steward = await home.add(sim)
    async with inject(sim, "other-device"):
        await steward.poll()
        assert (steward["soc"], steward.values("module_soc")) == (GONE, [GONE] * 2)
        assert "other_device" in home.issues
        with pytest.raises(HomeAssistantError):
            await steward.action("apply_storage_soc", target_soc=95)
        await home.restart()
        assert "other_device" in home.issues
    await asyncio.sleep(120)
    assert (steward["soc"], home.issues, sim.writes) == (50, {}, [])


async def test_sentinels_are_unknown(steward, sim):
    async with inject(sim, "sentinels"):
        await steward.poll()
        assert {steward[key] for key in ("soc", "soh", "power", "temperature")} == {
            "unknown"
        }
        assert set(steward.values("module_soc")) <= {"unknown", GONE}


async def test_lowering_the_limit_of_a_rescaled_soc_starts_no_loop(home):
    bank = still_bank([80] * 3, topology="series", cutoff_soc=10)
    sim = await home.serve(profile_units("sungrow", bank))
    steward = await home.add(sim)
    await steward.action("apply_storage_soc", target_soc=60)
    bank.demand = 1500
    for _ in range(8):
        await steward.poll(1, 1800)
        assert steward["soc"] == pytest.approx(bank.soc, abs=1)
    assert bank.soc < 50
    assert [(write.address, *write.values) for write in sim.writes] == [(13057, 600)]
    assert not home.issues


@pytest.mark.parametrize("key", ["sunspec", "deye", "pace"])
async def test_a_new_module_in_the_first_slot_and_its_removal(home, key):
    bank = still_bank([50], capacities=[300])
    sim = await home.serve(
        SunSpecUnit(bank) if key == "sunspec" else profile_units(key, bank)
    )
    steward = await home.add(sim)
    capacity = steward["usable_capacity"]
    bank.modules.insert(0, new := SimModule(soc=25))
    await steward.poll(2, 1)
    assert steward["soc"] == pytest.approx(43.75, abs=0.26)
    assert steward.values("module_soc") == [50, 25]
    assert steward["usable_capacity"] == pytest.approx(capacity * 4 / 3, abs=0.02)
    bank.modules.remove(new)
    await steward.poll(2, 1)
    assert steward.values("module_soc") == [50, GONE]
    deletable = [
        device.serial_number
        for device in steward.devices
        if await async_remove_config_entry_device(home.hass, steward.entry, device)
    ]
    assert deletable == [new.serial]
