"""Solar forecasts as providers give them, and late charging by one over a socket."""

import asyncio
from datetime import timedelta
from types import SimpleNamespace

import pytest
from homeassistant.components.energy.data import async_get_manager
from homeassistant.config_entries import ConfigEntryState
from pytest_homeassistant_custom_component.common import (
    MockConfigEntry,
    MockModule,
    mock_integration,
    mock_platform,
)

from custom_components.battery_steward.sources.forecast import SolarForecast, hourly

NOON = 20605 * 24 + 12


def at(time):
    return f"2026-06-01T{time}"


@pytest.mark.parametrize(
    ("wh_hours", "kwh"),
    [
        ({at("14:00+02:00"): 900, at("15:00+02:00"): 700}, [0.9, 0.7]),
        ({at("12:30Z"): 400, at("12:00Z"): 500, at("13:00Z"): 700}, [0.9, 0.7]),
        ({at("12:41:07Z"): 30, at("13:00Z"): 700}, [0.03, 0.7]),
        ({at("18:00+05:30"): 1000, at("23:00+05:30"): 0}, [0.5, 0.5]),
    ],
    ids=["hours", "half hours", "from sunrise", "a zone between the hours"],
)
def test_periods_become_hours(wh_hours, kwh):
    hours = hourly(wh_hours)
    assert [hours[NOON], hours[NOON + 1]] == pytest.approx(kwh)
    assert sum(hours.values()) == pytest.approx(sum(kwh))


@pytest.fixture
async def roofs(home):
    """Give two providers in the Energy dashboard. Set `answer` to what each gives."""
    hass = home.hass
    roofs = [
        SimpleNamespace(entry=MockConfigEntry(domain="roof"), answer=None)
        for _ in range(2)
    ]

    async def async_get_solar_forecast(hass, entry_id):
        answer = next(r.answer for r in roofs if r.entry.entry_id == entry_id)
        return await answer() if callable(answer) else answer

    mock_integration(hass, MockModule("roof"))
    platform = SimpleNamespace(async_get_solar_forecast=async_get_solar_forecast)
    mock_platform(hass, "roof.energy", platform)
    for roof in roofs:
        roof.entry.add_to_hass(hass)
        roof.entry.mock_state(hass, ConfigEntryState.LOADED)
        roof.answer = {"wh_hours": {at("12:00Z"): 1000}}
    solar = {
        "type": "solar",
        "stat_energy_from": "sensor.solar",
        "config_entry_solar_forecast": ["gone", *(r.entry.entry_id for r in roofs)],
    }
    await (await async_get_manager(hass)).async_update({"energy_sources": [solar]})
    yield roofs
    for roof in roofs:
        roof.entry.mock_state(hass, ConfigEntryState.NOT_LOADED)


async def _raises():
    raise KeyError("runtime_data")


async def _hangs():
    await asyncio.Event().wait()


@pytest.mark.parametrize(
    "fault",
    [
        None,
        _raises,
        _hangs,
        {"wh_hours": None},
        {"wh_hours": {"noon": 1}},
        {"wh_hours": {at("12:00Z"): float("nan")}},
        "not loaded",
    ],
)
async def test_roofs_add_up_and_one_that_fails_voids_the_sum(hass, roofs, fault):
    forecast = SolarForecast(hass, roofs[0].entry)

    async def read(now):
        forecast.refresh_if_due(now)
        await hass.async_block_till_done(wait_background_tasks=True)
        return forecast.kwh

    assert await read(0) == {NOON: 2}
    sound, roofs[1].answer = roofs[1].answer, fault
    if fault == "not loaded":
        roofs[1].answer = sound
        roofs[1].entry.mock_state(hass, ConfigEntryState.SETUP_RETRY)
    assert await read(600) == {NOON: 2}
    assert await read(900) == {}
    roofs[1].answer = sound
    roofs[1].entry.mock_state(hass, ConfigEntryState.LOADED)
    assert await read(960) == {NOON: 2}


@pytest.mark.parametrize(("watts", "waits"), [(3000, True), (400, False)])
async def test_the_battery_charges_late_on_a_sunny_day(home, sim, roofs, watts, waits):
    sim.bank.longest_step = 900
    steward = await home.add(sim, {"charge_late": True, "method": "capacity"})
    await steward.set("care_mode", "daily")
    today = home.clock.now().replace(hour=0, minute=0) + timedelta(days=9)
    for roof in roofs:
        hours = (today + timedelta(hours=h) for h in range(48) if 8 <= h % 24 < 17)
        roof.answer = {"wh_hours": {hour.isoformat(): watts for hour in hours}}
    while (now := home.clock.now()) < today:
        sim.bank.demand = -3000 if 8 <= now.hour < 16 else 600
        await steward.poll(seconds=4 * 3600)
    limits, writes = {}, len(sim.writes)
    while (hour := home.clock.now().hour) < 18:
        limits[hour] = sim.bank.soc_limit
        sim.bank.demand = 600 - 2 * watts * (8 <= hour < 17)
        await steward.poll(2, 1800)
    assert (limits[11] == 30) is waits
    assert limits[17] >= steward["storage_soc_target"] > 45
    assert len(sim.writes) - writes <= 2
    assert (sim.bank.soc >= steward["storage_soc_target"] - 1) is waits
