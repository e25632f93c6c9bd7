"""Adding a battery over Modbus, and moving it."""

import pytest
from homeassistant.components.modbus import async_get_unit
from homeassistant.config_entries import ConfigEntryState
from modbus_connection import ModbusSerialParams
from pytest_homeassistant_custom_component.common import MockConfigEntry

from tests.rig import send, walk
from tools.simulator import NMC, SunSpecUnit, Unit, home_bank, still_bank
from tools.simulator.profile import profile_units


async def _reconfigure(steward, **answers):
    flows = steward.hass.config_entries.flow
    return await walk(flows, await steward.start_reconfiguring(), **answers)


async def test_accepting_every_default_gives_a_working_entry(home, sim):
    flows = home.hass.config_entries.flow
    form = await home.start_flow("modbus")
    assert list(form["data_schema"].schema) == [
        "host", "port", "unit_id", "framing", "profile",
    ]  # fmt: skip
    progress = await flows.async_configure(
        form["flow_id"], {"host": f" {sim.host} ", "port": sim.port}
    )
    assert progress["type"] == "progress"
    await home.hass.async_block_till_done()
    found = await flows.async_configure(form["flow_id"])
    assert found["description_placeholders"]["modules"] == "4"
    assert "0 to 100 %" in found["description_placeholders"]["limit"]
    entry = (await flows.async_configure(form["flow_id"], {}))["result"]
    await home.hass.async_block_till_done()
    assert (entry.state, entry.options) == (
        ConfigEntryState.LOADED,
        {"chemistry": "lfp"},
    )
    assert (entry.data["profile"], sim.writes) == ("sunspec", [])


async def test_chemistry_follows_the_cell_voltage(home):
    steward = await home.add(await home.serve(SunSpecUnit(home_bank(curve=NMC))))
    assert steward.entry.options["chemistry"] == "nmc"


async def test_what_the_device_lacks_is_asked_for(home):
    sim = await home.serve(SunSpecUnit(still_bank(), models=(124,)))
    steward = await home.add(sim, rated_energy=8, name=" ")
    assert (steward["required_energy"], steward["usable_capacity"]) == (4, 8)
    assert steward.entry.title.strip()


@pytest.mark.parametrize("host", ["", "http://", "a:port", "a b", "a/?x=1"])
async def test_a_host_that_is_none_is_refused(home, sim, host):
    assert (await home.try_adding(sim, host=host))["errors"] == {"host": "invalid_host"}


async def test_a_host_can_be_a_name(home, sim):
    assert (await home.add(sim, host="localhost"))["soc"] == 50


async def test_a_wrong_address_can_be_corrected(home, sim):
    await sim.stop()
    step = await home.try_adding(sim)
    assert step["errors"] == {"base": "cannot_connect"}
    await sim.start()
    flows = home.hass.config_entries.flow
    step = await send(flows, step, unit_id=9, profile="sunspec")
    assert step["errors"] == {"base": "no_answer"}
    assert (await send(flows, step, unit_id=1))["step_id"] == "battery"


async def test_an_unknown_device_is_said_to_be_one(home):
    step = await home.try_adding(await home.serve(Unit()))
    assert step["errors"] == {"base": "unknown_device"}


async def test_a_mistake_in_the_owners_profile_is_shown_as_text(home, sim, tmp_path):
    file = tmp_path / "battery_steward" / "profiles" / "mine.yaml"
    file.parent.mkdir(parents=True)
    file.write_text("name: Mine\n<img src=x>: 1\n")
    step = await home.try_adding(sim, profile="mine")
    for text in step["description_placeholders"].values():
        assert "mine.yaml, line 2" in text
        assert "<" not in text


async def test_a_battery_is_set_up_once(home, steward, sim):
    assert (await home.try_adding(sim))["reason"] == "already_configured"


async def test_the_dedicated_link_is_an_option(home, steward, sim):
    await steward.options("connection", dedicated_link=True)
    assert not home.hass.data["modbus_connections"]
    await steward.set("soc_ceiling", 60)
    assert (sim.bank.soc_limit, sim.open_connections) == (60, 1)


async def test_a_link_held_with_other_settings_gets_a_dedicated_one(home, hass):
    sim = await home.serve(SunSpecUnit(still_bank()), framing="rtu_over_tcp")
    other = MockConfigEntry(domain="other")
    other.add_to_hass(hass)
    await home.start_flow("modbus")
    params = ModbusSerialParams(device=f"socket://{sim.host}:{sim.port}", baudrate=9600)
    async_get_unit(hass, other, params, 1)
    steward = await home.add(sim, profile="sunspec")
    assert (steward.entry.options["dedicated_link"], steward["soc"]) == (True, 50)


async def test_a_battery_that_is_away_at_start_is_tried_again(home, steward, sim):
    await sim.stop()
    await steward.reload()
    assert steward.entry.state is ConfigEntryState.SETUP_RETRY
    assert steward.entry.error_reason_translation_key == "cannot_connect"


async def test_a_moved_battery_keeps_its_entities_and_its_debt(home, steward, sim):
    await steward.set("soc_ceiling", 60)
    before = steward.entity_ids("module_soc")
    await sim.stop()
    moved = await home.serve(sim.units)
    step = await _reconfigure(steward, port=moved.port)
    assert step["reason"] == "reconfigure_successful"
    assert steward.entity_ids("module_soc") == before
    await home.hass.config_entries.async_remove(steward.entry.entry_id)
    assert moved.bank.soc_limit == 95


@pytest.mark.parametrize("replace", [False, True])
async def test_another_device_takes_over_only_when_the_owner_says_so(
    home, steward, replace
):
    other = await home.serve(SunSpecUnit(still_bank([70], serial="OTHER")))
    step = await _reconfigure(steward, port=other.port, replace=replace)
    assert step["reason"] == ("reconfigure_successful" if replace else "other_device")
    assert steward["soc"] == (70 if replace else 50)


async def test_a_battery_cannot_be_moved_onto_another_entry(home, steward):
    other = await home.serve(SunSpecUnit(still_bank(serial="OTHER")))
    await home.add(other)
    assert (await _reconfigure(steward, port=other.port))[
        "reason"
    ] == "already_configured"


async def test_the_profile_stays_while_a_limit_is_held(home, steward, sim):
    await steward.set("soc_ceiling", 60)
    other = await home.serve(
        profile_units("sungrow", still_bank(serial=sim.bank.serial))
    )
    step = await _reconfigure(steward, port=other.port, profile="sungrow")
    assert "Observe" in step["description_placeholders"]["reason"]
    assert steward.entry.data["profile"] == "sunspec"
