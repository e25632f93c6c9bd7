"""Controls that are a select, or that act only together with other entities."""

from types import SimpleNamespace

import pytest
from homeassistant.exceptions import HomeAssistantError, ServiceValidationError
from homeassistant.helpers import entity_registry as er

from tests.rig import refused, send

from .plant import HOUR, MINUTE, Number, Select, Switch, statuses

SELF_USE, REMOTE = "maximize_self_consumption", "remote_control"
CLOSING = [
    ("SN_storage_default_mode", SELF_USE),
    ("SN_storage_control_mode", REMOTE),
    ("SN_storage_command_mode", SELF_USE),
    ("SN_charge_limit", 1),
]


@pytest.fixture
async def solaredge(plant):
    """Give the entities of solaredge_modbus, whose limit needs remote control."""

    async def add(kind, key, *arguments):
        return await plant.add(
            kind, f"SN_{key}", *arguments, platform="solaredge_modbus"
        )

    its = SimpleNamespace(
        gate=await add(Number, "charge_limit", 5000, 1e6),
        discharge=await add(Number, "discharge_limit", 5000, 1e6),
        control=await add(Select, "storage_control_mode", SELF_USE, REMOTE, "backup"),
        default=await add(Select, "storage_default_mode", "solar_only", SELF_USE),
        command=await add(Select, "storage_command_mode", None, SELF_USE),
    )
    its.held = lambda: [its.gate.held, its.control.held, its.default.held]
    its.owners = its.held()
    plant.allows = lambda demand: (
        max(demand, -its.gate.held) if its.control.held == REMOTE else demand
    )
    return its


async def _pick(steward, gate, **answers):
    return await steward.options(
        "charge_limit",
        limit_source="number",
        gate=True,
        gate_entity=gate.entity_id,
        **answers,
    )


@pytest.fixture
async def agreed(plant, solaredge):
    """Give a bank whose owner has picked that limit, and agreed to the modes."""
    steward = await plant.steward()
    await _pick(steward, solaredge.gate)
    return steward


async def test_the_modes_are_set_and_restored_too(plant, solaredge, agreed):
    plant.demand = -2000
    plant.show()
    await agreed.set("soc_ceiling", 60)
    assert await statuses(agreed, 10, MINUTE) == ["pending", "gate_closed"]
    assert plant.sent == CLOSING
    await agreed.action("release_charge_limit")
    assert (solaredge.held(), len(plant.sent)) == (solaredge.owners, 7)


async def test_the_form_names_the_modes_and_needs_their_entities(
    hass, plant, solaredge
):
    steward, flows = await plant.steward(), hass.config_entries.options
    step = await flows.async_init(steward.entry.entry_id)
    step = await flows.async_configure(
        step["flow_id"], {"next_step_id": "charge_limit"}
    )
    step = await send(flows, step, gate=True)
    step = await send(flows, step, gate_entity=solaredge.gate.entity_id)
    assert REMOTE in step["description_placeholders"]["modes"]
    hass.states.async_remove(solaredge.control.entity_id)
    assert (await send(flows, step))["errors"] == {"base": "mode_entity_missing"}
    assert "gate_control" not in steward.entry.options


async def test_an_earlier_entry_sets_no_mode_until_its_owner_agrees(
    home, plant, solaredge
):
    steward, plant.demand = await plant.steward(solaredge.gate), -2000
    solaredge.gate.lands_after = 45
    await steward.set("soc_ceiling", 60)
    assert await statuses(steward, 10, 30) == ["pending", "not_held"]
    assert plant.sent == [("SN_charge_limit", 0), ("SN_charge_limit", 5000)]
    manager, form = await home.open_repair("gate_no_effect")
    assert REMOTE in form["description_placeholders"]["modes"]
    await send(manager, form)
    await steward.poll(3, 30)
    assert (plant.sent[2:], steward["care_status"]) == (CLOSING, "gate_closed")
    await steward.action("release_charge_limit")
    await steward.poll(2, 30)
    assert (solaredge.held(), home.issues) == (solaredge.owners, {})


@pytest.mark.parametrize("failing", ["control", "gate"])
@pytest.mark.parametrize("failure", [HomeAssistantError(), ServiceValidationError()])
async def test_a_change_that_fails_half_way_is_undone(
    solaredge, agreed, failing, failure
):
    getattr(solaredge, failing).failure = failure
    with pytest.raises(HomeAssistantError):
        await agreed.set("soc_ceiling", 60)
    assert solaredge.held() == solaredge.owners


async def test_a_change_of_which_a_part_never_shows_is_undone(home, solaredge, agreed):
    solaredge.control.lands_after = None
    await agreed.set("soc_ceiling", 60)
    assert await statuses(agreed, 4, 5 * MINUTE) == ["pending", "write_failed"]
    assert solaredge.held() == solaredge.owners
    shown = home.issues["write_not_taken"].translation_placeholders
    assert (shown["requested"], shown["actual"]) == (REMOTE, SELF_USE)


async def test_a_mode_is_left_even_if_the_limit_cannot_be_restored(solaredge, agreed):
    await agreed.set("soc_ceiling", 60)
    solaredge.gate.failure = HomeAssistantError()
    with refused("restore_owed"):
        await agreed.action("release_charge_limit")
    assert solaredge.held() == [1, *solaredge.owners[1:]]


async def test_the_default_mode_stays_while_remote_control_does(solaredge, agreed):
    await agreed.set("soc_ceiling", 60)
    solaredge.control.failure = HomeAssistantError()
    with refused("restore_owed"):
        await agreed.action("release_charge_limit")
    assert solaredge.held() == [5000, REMOTE, SELF_USE]


async def test_the_owners_change_of_mode_stands(home, solaredge, agreed):
    await agreed.set("soc_ceiling", 60)
    solaredge.control.change(held="backup")
    await agreed.poll(4, MINUTE)
    assert solaredge.held() == [5000, "backup", "solar_only"]
    assert home.issues["overridden"].translation_placeholders["actual"] == "backup"


async def test_a_mode_behind_a_long_false_reading_is_restored(solaredge, agreed):
    await agreed.set("soc_ceiling", 60)
    solaredge.control.change(lie="backup")
    await agreed.poll(4, HOUR / 2)
    solaredge.control.change(lie=None)
    await agreed.poll()
    assert solaredge.held() == solaredge.owners


async def test_a_mode_whose_restore_was_an_echo_gets_a_last_look(solaredge, agreed):
    await agreed.set("soc_ceiling", 60)
    await agreed.poll(3, 10 * MINUTE)
    solaredge.control.change(echoes=True, stale=True, lands_after=None)
    solaredge.control.ignore_requests()
    await agreed.action("release_charge_limit")
    await agreed.poll(seconds=10 * MINUTE)
    solaredge.control.change(stale=False, lands_after=0)
    await agreed.poll(2, 10 * MINUTE)
    assert solaredge.held() == solaredge.owners


async def test_a_timed_limit_is_renewed_and_set_again(solaredge, agreed):
    await agreed.set("soc_ceiling", 60)
    await agreed.poll(11, 5 * MINUTE)
    assert solaredge.gate.sent == [1, 1]
    await agreed.poll(seconds=HOUR / 2)
    solaredge.gate.change(held=5000)
    await agreed.poll()
    solaredge.gate.change(held=3300)
    await agreed.poll(seconds=2 * HOUR)
    assert (solaredge.gate.sent, agreed["care_status"]) == ([1] * 4, "gate_closed")


async def test_remote_control_is_not_used_with_the_discharge_blocked(
    home, plant, solaredge, agreed
):
    solaredge.discharge.change(held=0)
    with refused("discharge_blocked"):
        await agreed.set("care_mode", "storage")
    assert (plant.sent, list(home.issues)) == ([], ["discharge_blocked"])
    solaredge.discharge.change(held=5000)
    await agreed.poll()
    solaredge.discharge.change(held=0)
    await agreed.poll(seconds=HOUR)
    assert (plant.sent[:4], solaredge.held()) == (CLOSING, solaredge.owners)


async def test_modes_that_the_options_drop_are_restored(home, solaredge, agreed):
    await agreed.set("soc_ceiling", 60)
    await home.kill()
    home.hass.config_entries.async_update_entry(
        agreed.entry, options=agreed.entry.options | {"gate_control": None}
    )
    await home.start()
    await home.wait_for_restorer()
    assert solaredge.held()[1:] == solaredge.owners[1:]


async def test_a_renamed_mode_is_followed(hass, home, solaredge, agreed):
    await agreed.set("soc_ceiling", 60)
    await home.kill()
    await home.start()
    er.async_get(hass).async_update_entity(
        solaredge.control.entity_id, new_entity_id="select.renamed"
    )
    await hass.async_block_till_done(wait_background_tasks=True)
    await hass.config_entries.async_remove(agreed.entry.entry_id)
    assert solaredge.held() == solaredge.owners


@pytest.fixture
async def hidden(plant, solaredge):
    """Give a bank whose limit and default mode exist only in remote control."""
    for control in (solaredge.gate, solaredge.default):
        control.change(is_there=lambda: solaredge.control.held == REMOTE)
    modes = [
        {"entity_id": solaredge.control.entity_id, "option": REMOTE},
        {"entity_id": solaredge.default.entity_id, "option": SELF_USE},
    ]
    control = {"modes": modes, "behind_modes": True}
    return await plant.steward(solaredge.gate, gate_control=control)


@pytest.mark.parametrize("default", ["solar_only", SELF_USE])
async def test_a_limit_that_exists_only_in_its_mode(solaredge, hidden, default):
    solaredge.default.change(held=default)
    solaredge.control.lands_after = 15
    await hidden.set("soc_ceiling", 60)
    assert await statuses(hidden, 3) == ["pending", "gate_closed"]
    assert solaredge.held() == [0, REMOTE, SELF_USE]
    await hidden.action("release_charge_limit")
    assert await statuses(hidden, 3) == ["pending", "observing"]
    assert solaredge.held() == [5000, SELF_USE, default]


async def test_a_mode_is_not_left_while_its_limit_is_out_of_reach(solaredge, hidden):
    await hidden.set("soc_ceiling", 60)
    await hidden.poll()
    solaredge.gate.change(is_there=lambda: False)
    with refused("restore_owed"):
        await hidden.action("release_charge_limit")
    assert solaredge.control.held == REMOTE


async def test_a_switch_can_come_after_the_limit(plant):
    gate, switch = await plant.add_gate(), await plant.add(Switch, "enabled", False)
    mode = {"entity_id": switch.entity_id, "option": "on", "after": True}
    steward = await plant.steward(gate, gate_control={"modes": [mode]})
    await steward.set("soc_ceiling", 60)
    await steward.action("release_charge_limit")
    assert [value for _, value in plant.sent] == [0, True, False, 2000]


async def test_a_switch_out_of_reach_does_not_keep_the_gate_closed(home, plant):
    gate, switch = await plant.add_gate(), await plant.add(Switch, "enabled", False)
    mode = {"entity_id": switch.entity_id, "option": "on", "after": True}
    steward = await plant.steward(gate, gate_control={"modes": [mode]})
    await steward.set("soc_ceiling", 60)
    switch.change(is_there=lambda: False)
    with refused("restore_owed"):
        await steward.action("release_charge_limit")
    assert gate.held == 2000
    switch.change(is_there=lambda: True)
    await steward.poll(2, MINUTE)
    assert (switch.held, home.issues) == (False, {})


@pytest.mark.parametrize(
    ("choices", "nearest"),
    [(["0 kW", "1 kW", "1.5 kW"], "1.5 kW"), (["0 kW", "3 kW", "4 kW"], "3 kW")],
)
async def test_a_level_that_is_gone_is_replaced_until_it_is_back(
    home, plant, choices, nearest
):
    gate = await plant.add(Select, "charge_power", "2 kW", "0 kW", "1 kW")
    steward = await plant.steward(gate)
    await steward.set("soc_ceiling", 60)
    gate.change(choices=choices)
    await steward.action("release_charge_limit")
    assert (gate.held, list(home.issues)) == (nearest, ["restore_owed"])
    gate.change(choices=[*choices, "2 kW"])
    await steward.poll()
    assert (gate.held, home.issues) == ("2 kW", {})


async def test_a_level_comes_back_in_a_new_unit(plant):
    gate = await plant.add(Select, "charge_power", "2 kW", "0 kW", "1 kW")
    steward = await plant.steward(gate)
    await steward.set("soc_ceiling", 60)
    gate.change(choices=["0 W", "1000 W", "2000 W"], held="0 W")
    await steward.action("release_charge_limit")
    assert gate.held == "2000 W"


async def test_a_select_of_levels_is_an_soc_limit(plant):
    limit = await plant.add(Select, "max_soc", "100 %", "80 %", "85 %", "95 %")
    steward = await plant.steward()
    await steward.options(
        "charge_limit", limit_source="number", soc_limit_entity=limit.entity_id
    )
    await steward.set("soc_ceiling", 86)
    await steward.set("care_mode", "storage")
    assert steward["care_status"] == "limited_by_device"
    await steward.action("release_charge_limit")
    assert limit.sent == ["95 %", "80 %", "100 %"]


async def test_a_select_of_modes_is_a_gate(home, plant):
    gate = await plant.add(Select, "mode", "discharge_only", "zero", "standby")
    steward = await plant.steward()
    step = await steward.options(
        "charge_limit", limit_source="number", soc_limit_entity=gate.entity_id
    )
    assert step["errors"] == {"soc_limit_entity": "wrong_unit"}
    await _pick(steward, gate, pause_option="discharge_only")
    with refused("owner_value_needed"):
        await steward.set("care_mode", "storage")
    await home.repair("owner_value_needed", value="zero")
    gate.change(choices=["new", *reversed(gate.choices)])
    for plant.soc in (20, 20, 61, 61):
        await steward.poll()
    await steward.action("release_charge_limit")
    assert gate.sent == ["zero", "discharge_only", "zero"]
