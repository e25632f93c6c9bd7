"""Every number field of every form refuses nan and infinity."""

import pytest
from homeassistant.data_entry_flow import InvalidData, section

from tests.rig import send


def _is_number(kind):
    kinds = getattr(kind, "validators", [kind])
    return any(getattr(k, "selector_type", None) == "number" for k in kinds)


def _bad_answers(schema, value):
    """Give an answer for each number field, with the field that has to be blamed."""
    for field, kind in schema.schema.items():
        if isinstance(kind, section):
            for answer in _bad_answers(kind.schema, value):
                yield {str(field): answer}
        elif _is_number(kind):
            yield {str(field): value}


async def _count_refusals(manager, form, value, **needed):
    answers = list(_bad_answers(form["data_schema"], value))
    for answer in answers:
        with pytest.raises(InvalidData) as caught:
            await manager.async_configure(form["flow_id"], needed | answer)
        assert caught.value.schema_errors[next(iter(answer))] == "not_finite"
    return len(answers)


@pytest.mark.parametrize("value", [float("nan"), "-inf"])
async def test_the_options_refuse_it(hass, steward, value):
    manager, before, refused = hass.config_entries.options, steward.entry.options, 0
    for choice in (await manager.async_init(steward.entry.entry_id))["menu_options"]:
        menu = await manager.async_init(steward.entry.entry_id)
        form = await manager.async_configure(menu["flow_id"], {"next_step_id": choice})
        refused += await _count_refusals(manager, form, value)
        if choice == "charge_limit":
            form = await send(manager, form, limit_source="register")
            refused += await _count_refusals(manager, form, value)
    assert refused >= 40
    assert steward.entry.options == before


async def test_the_set_up_refuses_it(home, hass):
    flows = hass.config_entries.flow
    forms = [
        await home.start_flow("modbus"),
        await send(flows, await home.start_flow("entities"), soc="sensor.soc"),
        await send(flows, await home.start_flow("entities"), add_modules=True),
    ]
    assert [await _count_refusals(flows, form, "nan") for form in forms] == [2, 1, 1]


async def test_a_row_of_a_list_refuses_it(hass, steward):
    manager = hass.config_entries.options
    menu = await manager.async_init(steward.entry.entry_id)
    form = await manager.async_configure(menu["flow_id"], {"next_step_id": "parallel"})
    module = steward.entry.runtime_data.coordinator.data.bank.modules[0].id
    rows = [{"module": module, "resistance": float("nan")}]
    with pytest.raises(InvalidData) as caught:
        await send(manager, form, module_resistances=rows)
    assert caught.value.schema_errors == {"advanced": "not_finite"}


async def test_reserve_late_charging_and_price_are_stored(steward):
    await steward.options("care")
    assert steward.entry.options["charge_late"] is False
    await steward.options("battery", reserve_soc=30)
    await steward.options("care", charge_late=True, replacement_price=350)
    stored = steward.entry.runtime_data.options
    assert (stored.reserve_soc, stored.charge_late, stored.replacement_price) == (
        30,
        True,
        350,
    )
