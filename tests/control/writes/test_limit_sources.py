"""Charge limits that are not the battery's own."""

import pytest
from homeassistant.exceptions import HomeAssistantError, ServiceValidationError
from homeassistant.helpers import entity_registry as er
from homeassistant.setup import async_setup_component

from tests.rig import refused
from tools.simulator import SunSpecUnit, Unit, still_bank

from .conftest import CURRENT, GATE, LIMIT, SOC_LIMIT, written


@pytest.fixture
async def numbers(hass):
    """Give a charge limit at 95 % and a charge current at 50 A."""
    config = {
        "limit": {"min": 50, "max": 100, "step": 5, "initial": 95},
        "current": {"min": -1, "max": 200, "initial": 50},
    }
    await async_setup_component(hass, "input_number", {"input_number": config})
    return lambda name: float(hass.states.get(f"input_number.{name}").state)


async def _use_register(steward, sim, **answers):
    return await steward.options(
        "charge_limit", limit_source="register", port=sim.port, **answers
    )


async def test_a_named_register_is_written_in_its_own_coding(home, steward, sim):
    unit = Unit()
    unit.set(7, [950, 0])
    inverter = await home.serve(unit)
    await _use_register(
        steward, inverter, address=7, data_type="u32", low_word_first=True, scale=0.1
    )
    await steward.set("soc_ceiling", 60)
    await home.hass.config_entries.async_remove(steward.entry.entry_id)
    assert written(inverter) == [(7, 600, 0), (7, 950, 0)]
    assert sim.writes == []


@pytest.mark.parametrize(
    ("answers", "errors"),
    [
        ({"host": "my inverter"}, {"host": "invalid_host"}),
        ({"address": None}, {"address": "address_needed"}),
        ({"minimum": 100}, {"minimum": "not_below"}),
        ({"maximum": 1000}, {"maximum": "over_100"}),
        ({"scale": 0.001}, {"data_type": "does_not_fit"}),
        ({"lapses_after": 60}, {"lapses_after": "needs_volatile"}),
        ({"scale": 10}, {"base": "failed"}),
    ],
)
async def test_a_mistaken_register_is_refused(home, steward, inverter, answers, errors):
    sim = await home.serve(inverter)
    step = await _use_register(steward, sim, **{"address": LIMIT} | answers)
    assert (step["errors"], sim.writes) == (errors, [])


async def test_a_register_that_has_left_its_range_is_not_written(
    home, steward, inverter
):
    sim = await home.serve(inverter)
    await _use_register(steward, sim, address=LIMIT)
    inverter[LIMIT] = 5000
    with refused("limit_unreadable"):
        await steward.set("soc_ceiling", 60)
    assert sim.writes == []


async def test_the_inverters_gate_opens_when_the_batteries_fall_silent(
    home, steward, sim, inverter, describe
):
    describe(GATE)
    other = await home.serve(inverter)
    await steward.options(
        "charge_limit",
        limit_source="other_device",
        gate=True,
        host=other.host,
        port=other.port,
        profile="shed",
    )
    await steward.set("soc_ceiling", 45)
    assert inverter[CURRENT] == 0
    await home.kill()
    await sim.stop()
    await home.start()
    await steward.poll(2)
    await home.hass.async_block_till_done(wait_background_tasks=True)
    assert (inverter[CURRENT], sim.writes) == (50, [])


async def test_a_device_without_a_limit_cannot_be_chosen(home, steward):
    other = await home.serve(SunSpecUnit(still_bank(serial="OTHER"), models=(713,)))
    step = await steward.options(
        "charge_limit", limit_source="other_device", host=other.host, port=other.port
    )
    assert "no charge limit" in step["description_placeholders"]["reason"]


async def test_two_banks_do_not_fight_over_one_limit(home, steward, shed, inverter):
    holder, other = await shed(SOC_LIMIT)
    await holder.set("soc_ceiling", 60)
    await steward.options(
        "charge_limit",
        limit_source="other_device",
        host=other.host,
        port=other.port,
        profile="shed",
    )
    with refused("limit_in_use"):
        await steward.set("care_mode", "storage")
    assert "limit_in_use" in home.issues
    await steward.action("release_charge_limit")
    assert written(other) == [(LIMIT, 60)]


async def test_a_number_entity_is_set_to_its_next_step_up(home, steward, sim, numbers):
    await steward.options(
        "charge_limit", limit_source="number", soc_limit_entity="input_number.limit"
    )
    response = await steward.action("apply_storage_soc", target_soc=62)
    assert (response["applied_limit"], numbers("limit"), sim.writes) == (65, 65, [])
    await home.hass.config_entries.async_remove(steward.entry.entry_id)
    assert numbers("limit") == 95


async def test_a_step_is_never_taken_above_the_highest_limit(steward, numbers):
    await steward.store_options(
        limit_source="number", soc_limit_entity="input_number.limit", highest_limit=83
    )
    await steward.set("soc_ceiling", 82)
    assert numbers("limit") == 80


async def test_a_number_entity_can_be_the_gate(steward, numbers):
    await steward.options(
        "charge_limit",
        limit_source="number",
        gate=True,
        gate_entity="input_number.current",
    )
    await steward.set("soc_ceiling", 45)
    assert numbers("current") == 0
    await steward.action("release_charge_limit")
    assert numbers("current") == 50


@pytest.mark.parametrize(
    ("answers", "errors"),
    [
        ({}, {"base": "one_entity_each"}),
        ({"soc_limit_entity": "number.watts"}, {"soc_limit_entity": "wrong_unit"}),
    ],
)
async def test_mistaken_entities_are_refused(hass, steward, answers, errors):
    hass.states.async_set("number.watts", "500", {"unit_of_measurement": "W"})
    step = await steward.options("charge_limit", limit_source="number", **answers)
    assert step["errors"] == errors


@pytest.mark.parametrize(
    ("state", "failure", "key"),
    [
        (None, None, "no_charge_limit"),
        ("unavailable", None, "entity_unavailable"),
        ("95", HomeAssistantError("login needed"), "entity_failed"),
        ("95", ServiceValidationError("too low"), "entity_refused"),
    ],
)
async def test_a_failing_entity_is_named(hass, steward, state, failure, key):
    async def set_value(call):
        if failure:
            raise failure

    await steward.store_options(limit_source="number", soc_limit_entity="number.other")
    hass.services.async_register("number", "set_value", set_value)
    if state:
        hass.states.async_set("number.other", state, {"min": 0, "max": 100})
    with refused(key):
        await steward.action("apply_storage_soc", target_soc=60)


async def test_an_entity_may_take_a_moment_to_show_its_value(hass, steward):
    async def set_value(call):
        hass.loop.call_soon(hass.states.async_set, "number.slow", call.data["value"])

    await steward.store_options(limit_source="number", soc_limit_entity="number.slow")
    hass.services.async_register("number", "set_value", set_value)
    hass.states.async_set("number.slow", "95")
    response = await steward.action("apply_storage_soc", target_soc=60)
    assert response["applied_limit"] == 60


@pytest.mark.parametrize("renamed", ["limit", "current"])
async def test_a_renamed_entity_is_followed(hass, steward, numbers, renamed):
    await steward.store_options(
        limit_source="number",
        gate=True,
        soc_limit_entity="input_number.limit",
        gate_entity="input_number.current",
    )
    await steward.set("soc_ceiling", 45)
    er.async_get(hass).async_update_entity(
        f"input_number.{renamed}", new_entity_id="input_number.renamed"
    )
    await hass.async_block_till_done(wait_background_tasks=True)
    er.async_get(hass).async_update_entity(
        steward.entity_id("soh"), new_entity_id="sensor.of_no_concern"
    )
    await hass.async_block_till_done()
    await steward.poll()
    assert steward["care_status"] == "gate_closed"
    await steward.action("release_charge_limit")
    assert numbers("renamed") == {"limit": 95, "current": 50}[renamed]
