"""Reserve, cells and alarms of a bank of sensors, and the sign of its power."""

from datetime import timedelta

import pytest
from homeassistant.components.recorder.models import StatisticMeanType
from homeassistant.components.recorder.statistics import async_import_statistics
from homeassistant.util import dt as dt_util
from pytest_homeassistant_custom_component.components.recorder.common import (
    async_wait_recording_done,
)

from custom_components.battery_steward.battery.snapshot import AlarmKind
from tests.flows.registries import add_found, fake_case, snapshot
from tests.rig import refused

BLE = "bms_ble-c8:47:80:01:02:03-"


async def test_an_alarm_is_a_warning_or_tripped_and_unknown_while_unavailable(
    home, hass
):
    other = fake_case(hass, "victron_gx")
    steward, seen = await add_found(home), []
    for state in ("warning", "alarm", "no_alarm", "unavailable"):
        other.set("c06_battery_512_hot", state)
        alarms = (await snapshot(steward)).modules[0].alarms
        seen.append(alarms and [(alarm.kind, alarm.tripped) for alarm in alarms])
    hot = AlarmKind.HIGH_TEMPERATURE
    assert seen == [[(hot, False)], [(hot, True)], (), None]


@pytest.mark.parametrize(
    ("listed", "cells"),
    [
        ([3.31, 2.9, 3.33], (3.31, 2.9, 3.33)),
        ([3.31, float("nan")], ()),
        ([3.31, "3.3"], ()),
        ("3.3", ()),
    ],
)
async def test_cells_are_read_from_an_attribute_if_all_are_numbers(
    home, hass, listed, cells
):
    other = fake_case(hass, "bms_ble")
    steward = await add_found(home)
    other.set(f"{BLE}delta_cell_voltage", 0.43, cell_voltages=listed)
    assert (await snapshot(steward)).modules[0].cell_voltages == cells


async def test_cells_keep_their_order_and_are_all_or_none(home, hass):
    other = fake_case(hass, "mqtt GivTCP")
    other.add("mqtt", "sensor GivTCP_BG12_Battery_Cell_10_Voltage 3.1 V on=pack")
    other.reload()
    steward = await add_found(home)
    assert (await snapshot(steward)).modules[0].cell_voltages == (3.3, 3.32, 3.1)
    other.set("GivTCP_BG12_Battery_Cell_2_Voltage", "unavailable")
    assert (await snapshot(steward)).modules[0].cell_voltages == ()


@pytest.mark.parametrize("state", ["nan", "inf", "-1e999", "1e308", "-5"])
async def test_a_number_that_no_battery_has_is_unknown(home, hass, state):
    other = fake_case(hass, "sigen")
    steward = await add_found(home)
    for unique_id in other.entity_ids:
        if not unique_id.endswith(("ess_soc", "temperature", "ess_power")):
            other.set(unique_id, state)
    bank = await snapshot(steward)
    names = (
        "reserve_soc",
        "cutoff_soc",
        "rated_energy",
        "energy_charged",
        "cell_voltage_min",
    )
    assert [getattr(bank, name) for name in names] == [None] * len(names)


async def test_settings_alone_are_no_sign_of_life(home, hass):
    other = fake_case(hass, "e3dc")
    steward = await add_found(home)
    other.set("S10-1_battery_soc", "unavailable")
    other.set("S10-1_battery_power", "unavailable")
    await steward.poll()
    with refused("sensors_unavailable"):
        await steward.action("compute_storage_soc")


DAY = [
    (20, 2000),
    (40, 2000),
    (60, 2000),
    (80, 2000),
    (85, 0),
    (80, -800),
    (70, -800),
    (60, -800),
]


async def _record_a_day(hass, other, as_shown):
    start = dt_util.utcnow().replace(minute=0, second=0) - timedelta(days=1)
    for key, unit, means in (
        ("SoC", "%", [soc for soc, _ in DAY]),
        ("P", "W", [as_shown(watts) for _, watts in DAY]),
    ):
        metadata = {
            "statistic_id": other[f"01J_devices:local:battery_{key}"],
            "source": "recorder",
            "name": None,
            "mean_type": StatisticMeanType.ARITHMETIC,
            "has_sum": False,
            "unit_class": None,
            "unit_of_measurement": unit,
        }
        rows = [
            {"start": start + timedelta(hours=h), "mean": m}
            for h, m in enumerate(means)
        ]
        async_import_statistics(hass, metadata, rows)
    await async_wait_recording_done(hass)


@pytest.mark.parametrize("recorded", ["before the set-up", "after it"])
@pytest.mark.parametrize(
    ("as_shown", "power"),
    [(lambda w: w, [1200]), (lambda w: -w, [-1200]), (abs, []), (lambda w: 0, [])],
)
async def test_an_unknown_sign_is_checked_against_the_soc(
    recorder_mock, home, hass, recorded, as_shown, power
):
    other = fake_case(hass, "kostal_plenticore")
    if recorded == "before the set-up":
        await _record_a_day(hass, other, as_shown)
    steward = await add_found(home)
    if recorded == "after it":
        await hass.async_block_till_done(wait_background_tasks=True)
        assert steward.values("power") == []
        await _record_a_day(hass, other, as_shown)
        await steward.poll(seconds=3600)
        await hass.async_block_till_done(wait_background_tasks=True)
    assert steward.values("power") == power


async def test_the_hottest_of_several_inputs_is_kept_beside_their_mean(home, hass):
    other = fake_case(hass, "sma")
    other.set("301-6100_40495B00_1", 61)
    bank = await snapshot(await add_found(home))
    assert (bank.temperature, bank.temperature_max) == (41, 61)
