"""Each blueprint, run as an automation against a simulated battery."""

import shutil
from datetime import UTC, datetime, timedelta
from pathlib import Path

import pytest
from homeassistant.core import SupportsResponse
from homeassistant.setup import async_setup_component
from pytest_homeassistant_custom_component.common import (
    async_fire_time_changed,
    async_mock_service,
)

BLUEPRINTS = Path(__file__).parents[1] / "blueprints"
HOUR = 3600


@pytest.fixture
def clock(clock):
    """Start at the real time, by which Home Assistant sets its timers."""
    clock.at = datetime.now(UTC)
    return clock


@pytest.fixture
def wait(hass, steward, clock):
    async def wait(seconds):
        await steward.poll(seconds=seconds)
        async_fire_time_changed(hass, clock.at)
        await hass.async_block_till_done(wait_background_tasks=True)

    return wait


@pytest.fixture
async def automate(hass, home):
    """Make an automation from a blueprint."""
    shutil.copytree(BLUEPRINTS, hass.config.path("blueprints"))

    async def automate(name, **inputs):
        use = {"path": f"battery_steward/{name}.yaml", "input": inputs}
        config = {"automation": {"alias": "It", "use_blueprint": use}}
        assert await async_setup_component(hass, "automation", config)
        await hass.async_block_till_done()
        assert hass.states.get("automation.it").state == "on"

    yield automate
    await hass.services.async_call("automation", "turn_off", {"entity_id": "all"}, True)


@pytest.fixture
def change(hass):
    async def change(entity_id, state, **attributes):
        hass.states.async_set(entity_id, state, attributes)
        await hass.async_block_till_done()

    return change


@pytest.mark.parametrize("away", ["input_boolean.away", "calendar.trips"])
async def test_storage_while_away(steward, sim, automate, change, wait, clock, away):
    back = (clock.now() + timedelta(days=7)).strftime("%Y-%m-%d %H:%M:%S")
    by_hand = away.startswith("input")
    await change(away, "off")
    await change("input_datetime.back", back)
    await automate(
        "storage_while_away",
        care_mode=steward.entity_id("care_mode"),
        full_charge=steward.entity_id("full_charge"),
        away=away,
        home_mode="observe",
        **{"return_time": "input_datetime.back"} if by_hand else {},
    )

    await change(away, "on", **{} if by_hand else {"end_time": back})
    assert sim.bank.soc_limit == steward["storage_soc_target"] < 70
    await wait(143 * HOUR)
    assert steward["care_status"] == "holding"

    await wait(2 * HOUR)
    assert (steward["care_status"], sim.bank.soc_limit) == ("full_charge", 100)

    await change(away, "off")
    assert (steward["care_mode"], sim.bank.soc_limit) == ("observe", 95)


async def test_a_trip_that_ends_while_its_calendar_is_down_ends_storage(
    steward, automate, change
):
    await change("calendar.trips", "off")
    await automate(
        "storage_while_away",
        care_mode=steward.entity_id("care_mode"),
        full_charge=steward.entity_id("full_charge"),
        away="calendar.trips",
    )

    for state, mode in [
        ("unavailable", "observe"),
        ("off", "observe"),
        ("on", "storage"),
        ("unavailable", "storage"),
        ("off", "daily"),
    ]:
        await change("calendar.trips", state)
        assert steward["care_mode"] == mode


@pytest.fixture
async def forecast(hass, steward, automate, change, clock):
    """Give a weather entity's forecast, as conditions by the hours until them."""
    conditions = {}

    async def get_forecasts(call):
        periods = [
            {"datetime": (clock.at + timedelta(hours=h)).isoformat(), "condition": c}
            for h, c in conditions.items()
        ]
        return {"weather.home": {"forecast": periods}}

    hass.services.async_register(
        "weather", "get_forecasts", get_forecasts, None, SupportsResponse.ONLY
    )
    await change("weather.home", "sunny")
    await automate(
        "lift_before_bad_weather",
        care_mode=steward.entity_id("care_mode"),
        weather="weather.home",
    )
    return conditions


async def test_lift_before_bad_weather(steward, sim, forecast, wait):
    await steward.set("care_mode", "storage")
    target = sim.bank.soc_limit
    forecast.update({12: "rainy", 60: "hail"})
    await wait(HOUR)
    assert sim.bank.soc_limit == target

    forecast[30] = "snowy"
    await wait(HOUR)
    assert (steward["care_status"], sim.bank.soc_limit) == ("lifted", 100)

    forecast.clear()
    await wait(5 * HOUR)
    assert sim.bank.soc_limit == 100
    await wait(2 * HOUR)
    assert sim.bank.soc_limit == target
    assert len(sim.writes) == 3


async def test_bad_weather_leaves_an_observed_battery_alone(
    steward, sim, forecast, change
):
    await change("weather.home", "hail")
    assert sim.writes == []
    await steward.set("care_mode", "storage")
    assert steward["care_status"] == "holding"

    await change("weather.home", "pouring")
    assert steward["care_status"] == "lifted"


async def test_notify_on_imbalance(hass, steward, sim, automate, wait):
    notices = async_mock_service(hass, "persistent_notification", "create")
    await automate(
        "notify_on_trouble",
        imbalance=steward.entity_id("imbalance"),
        parallel_status=steward.entity_id("parallel_status"),
    )
    for module, soc in zip(sim.bank.modules, (42, 50, 50, 58), strict=True):
        module.soc = soc
    await wait(0)
    await wait(2 * HOUR)
    assert notices == []

    sim.bank.modules[0].soc = 25
    await steward.poll(3, seconds=0)
    assert notices == []
    await wait(HOUR)
    (notice,) = notices
    assert f"Imbalance: {steward['imbalance']:.1f} %" in notice.data["message"]


async def test_notify_on_a_blocked_connection(hass, steward, sim, automate, wait):
    await steward.store_options(min_modules=4)
    messages = async_mock_service(hass, "notify", "phone")
    await automate(
        "notify_on_trouble",
        imbalance=steward.entity_id("imbalance"),
        parallel_status=steward.entity_id("parallel_status"),
        notify=[{"action": "notify.phone", "data": {"message": "{{ message }}"}}],
    )
    sim.bank.modules[3].connected = False
    sim.bank.modules[3].voltage = 55.5
    await steward.poll(seconds=0)
    assert (steward["parallel_status"], messages) == ("blocked", [])

    await wait(120)
    (message,) = messages
    assert message.data["message"].endswith("Parallel status: Blocked")


async def test_notify_when_health_worsens(hass, steward, sim, automate):
    notices = async_mock_service(hass, "persistent_notification", "create")
    await automate("notify_when_health_worsens", health=steward.entity_id("health"))
    module = sim.bank.modules[2]
    for change, told in (
        (lambda: module.warnings.add("high_temperature"), 1),
        (lambda: module.protections.add("overcurrent"), 2),
        (module.protections.clear, 2),
        (module.warnings.clear, 2),
    ):
        change()
        await steward.poll(12)
        assert len(notices) == told
    assert steward["health"] == "good"
    assert notices[1].data["title"].endswith("Check-up: Needs attention")
    assert notices[1].data["message"].startswith("Module 3 has tripped its protection")
