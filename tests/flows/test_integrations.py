"""Every row of the recognition table, against a fake of its integration."""

import json

import pytest
import yaml

from custom_components.battery_steward.sources.recognition import table
from custom_components.battery_steward.sources.recognition.controls import (
    async_control_of,
)
from custom_components.battery_steward.storage.coding import to_dict

from .registries import CASES, add_found, discoveries, fake_case, menu, snapshot

TRUTH = {
    "soh": {"soh": 96},
    "power": {"power": -1200},
    "voltage": {"voltage": 400},
    "current": {"current": -3},
    "temperature": {"temperature": 21},
    "energy": {"energy_charged": 900, "energy_discharged": 800},
    "cutoff_soc": {"cutoff_soc": 10},
    "reserve_soc": {"reserve_soc": 20},
    "cells": {"cell_voltage_min": 3.3, "cell_voltage_max": 3.32},
    "cycles": {"cycles": 300},
}


@pytest.mark.parametrize("name", CASES)
async def test_the_defaults_read_the_battery_and_choose_its_controls(home, hass, name):
    case, other = CASES[name], fake_case(hass, name)
    gives = case["gives"].split()
    assert (await menu(hass))["menu_options"] == ["found", "modbus", "entities"]
    # A size that is entered must give way to the battery's own.
    form = await home.start_flow("found")
    asks_size = "rated_energy" in form["data_schema"].schema
    steward = await add_found(home, **{"rated_energy": 7} if asks_size else {})
    other.reload()

    bank = await snapshot(steward)
    expected = {"soc": 55, "rated_energy": 10 if "rated_energy" in gives else 7}
    for group, values in TRUTH.items():
        expected |= values if group in gives else dict.fromkeys(values)
    assert {name: getattr(bank, name) for name in expected} == pytest.approx(expected)
    assert bank.alarms == (() if "alarms" in gives else None)
    assert len(bank.modules) == case.get("modules", 1)

    options = steward.entry.options
    for control in ("soc_limit", "gate"):
        assert options.get(f"{control}_entity") == other.entity_ids.get(
            case.get(control)
        )
    modes = options.get("gate_control", {}).get("modes", [])
    assert [m["entity_id"] for m in modes] == [other[m] for m in case.get("modes", [])]
    assert not options.get("gate")
    assert ("gate" in form["data_schema"].schema) == ("gate" in case)
    assert (await menu(hass))["menu_options"] == ["modbus", "entities"]
    assert await discoveries(hass) == []


@pytest.mark.parametrize("name", [name for name in CASES if "modes" in CASES[name]])
async def test_a_gate_picked_by_hand_is_completed_with_its_modes(hass, name):
    case, other = CASES[name], fake_case(hass, name)
    control = await async_control_of(hass, other[case["gate"]])
    assert [m.entity_id for m in control.modes] == [other[m] for m in case["modes"]]


async def test_an_entity_that_needs_nothing_or_is_unknown_is_not_completed(hass):
    other = fake_case(hass, "huawei_solar")
    for entity_id in (*other.entity_ids.values(), "number.unregistered"):
        assert await async_control_of(hass, entity_id) is None


def test_every_row_has_a_fake():
    faked = {name.split()[0] for name in CASES} | {"template"}
    assert {domain for row in table.load_table() for domain in row.domains} == faked


def _columns(value, path=""):
    if isinstance(value, dict):
        for key, item in value.items():
            yield f"{path}.{key}"
            yield from _columns(item, f"{path}.{key}")
    elif isinstance(value, list):
        for item in value:
            yield from _columns(item, path)


def test_the_table_has_no_misspelt_column():
    written = yaml.safe_load(table.TABLE_FILE.read_text())
    for as_written, row in zip(written, table.load_table(), strict=True):
        assert set(_columns(as_written)) <= set(_columns(to_dict(row)))


def test_a_gate_that_changes_modes_says_so():
    file = table.TABLE_FILE.parents[2] / "translations" / "en.json"
    sentences = json.loads(file.read_text())["common"]
    for row in table.load_table():
        # Only `gate` asks for consent, so an SOC limit may need no mode.
        assert not (row.soc_limit and row.soc_limit.modes)
        if row.gate and (row.gate.modes or row.gate.effect):
            assert f"gate_effect_{row.gate.effect}" in sentences
