"""What the bank and its modules show."""

import pytest
from homeassistant.const import EVENT_STATE_CHANGED
from pytest_homeassistant_custom_component.common import async_capture_events

from custom_components.battery_steward import async_remove_config_entry_device
from tests.rig import refused
from tools.simulator import SunSpecUnit, still_bank

HIDDEN = ("module_voltage", "module_current", "module_circulating_current")


async def test_the_bank_and_its_modules_are_shown(steward, sim):
    sim.bank.demand = 2000
    await steward.poll()
    assert steward.values("module_soh") == [98, 96, 94, 92]
    assert steward["power"] == pytest.approx(2000, rel=0.01)
    targets = steward.values("module_balancing_target")
    assert sum(targets) == pytest.approx(steward["power"], abs=1)
    assert targets[0] < targets[-1]
    assert (steward["parallel_status"], steward["charge_limit"]) == ("ready", 95)
    assert steward.values("module_connectable") == ["on"] * 4
    bank, *modules = sorted(steward.devices, key=lambda d: bool(d.via_device_id))
    assert [module.via_device_id for module in modules] == [bank.id] * 4


async def test_modules_in_series_get_no_parallel_check(home):
    steward = await home.add(
        await home.serve(SunSpecUnit(still_bank(topology="series")))
    )
    assert steward["parallel_status"] == "not_parallel"
    assert steward.entity_ids("module_connectable") == []


async def test_care_can_be_seen_and_changed_while_the_battery_sleeps(steward, sim):
    await sim.stop()
    await steward.poll()
    assert {steward["soc"], *steward.values("module_soc")} == {"unavailable"}
    await steward.set("care_mode", "storage")
    assert steward["care_status"] == "no_data"
    await sim.start()
    await steward.poll()
    assert sim.bank.soc_limit == steward["storage_soc_target"]


async def test_equal_registers_and_noise_spare_the_database(hass, home):
    sim = await home.serve(SunSpecUnit(still_bank([50] * 4)))
    steward = await home.add(sim)
    await steward.enable(*HIDDEN)
    changes = async_capture_events(hass, EVENT_STATE_CHANGED)
    await steward.poll(100)
    assert [event.data["entity_id"] for event in changes] == []
    for battery in (sim.bank, *sim.bank.modules):
        battery.voltage_noise = 0.001
    await steward.poll(100)
    assert len(changes) <= 10


async def test_only_a_module_that_has_left_can_be_deleted(hass, steward, sim):
    async def deletable():
        return [
            device.serial_number
            for device in steward.devices
            if await async_remove_config_entry_device(hass, steward.entry, device)
        ]

    assert await deletable() == []
    gone = sim.bank.modules.pop(1)
    await steward.poll(3)
    assert await deletable() == [gone.serial]
    await sim.stop()
    await steward.poll()
    assert await deletable() == []


async def test_a_what_if_needs_no_live_data(steward, sim):
    await steward.options("battery", rated_energy=10)
    await sim.stop()
    await steward.poll()
    what_if = {"required_energy": 4, "margin": 0, "method": "capacity"}
    with refused("cannot_connect"):
        await steward.action("compute_storage_soc", **what_if)
    result = await steward.action(
        "compute_storage_soc", soh=80, temperature=0, **what_if
    )
    assert (result["floor_soc"], result["target_soc"]) == (55.56, 56)


async def test_a_lift_ends_by_itself(steward, sim):
    await steward.set("soc_ceiling", 60)
    await steward.action("lift_ceiling", duration={"hours": 2})
    assert (sim.bank.soc_limit, steward["care_status"]) == (100, "lifted")
    await steward.poll(seconds=7200)
    assert (sim.bank.soc_limit, steward["care_status"]) == (60, "holding")


async def test_manual_mode_keeps_the_present_ceiling(steward, sim):
    await steward.set("care_mode", "manual")
    assert (sim.writes, steward["care_status"]) == ([], "no_ceiling")
    with refused("no_ceiling_to_lift"):
        await steward.set("full_charge")
    await steward.set("care_mode", "storage")
    held = sim.bank.soc_limit
    await steward.set("care_mode", "manual")
    await steward.set("required_energy", 18)
    assert sim.bank.soc_limit == steward["soc_ceiling"] == held


async def test_events_mark_changes(hass, steward):
    events = async_capture_events(hass, "battery_steward_event")
    await steward.set("soc_ceiling", 70)
    await steward.poll(2)
    assert [(e.data["type"], e.data["old"], e.data["new"]) for e in events] == [
        ("mode_changed", "observe", "manual"),
        ("ceiling_changed", None, 70),
        ("status_changed", "observing", "holding"),
    ]


async def test_a_full_charge_that_timed_out_can_be_dismissed(home, steward):
    await steward.set("soc_ceiling", 60)
    await steward.set("full_charge")
    await steward.poll(80, 3600)
    await home.repair("full_charge_timed_out")
    await steward.poll()
    assert (steward["care_status"], home.issues) == ("holding", {})


async def test_without_a_size_only_a_given_target_can_be_held(home):
    sim = await home.serve(SunSpecUnit(still_bank(), models=(124,)))
    steward = await home.add(sim, {"gate": True}, rated_energy=10)
    await steward.options("battery", rated_energy=None)
    with refused("no_rated_energy"):
        await steward.action("apply_storage_soc")
    response = await steward.action("apply_storage_soc", target_soc=60)
    assert (response["applied_limit"], response["floor_soc"]) == (60, None)
