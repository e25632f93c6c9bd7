"""Late charging in a real Home Assistant, with its recorder and a forecast platform."""

import shutil
import time
from dataclasses import replace
from pathlib import Path

from tests.control.seasons import HOUR, recorded
from tools.hass import Instance, eventually
from tools.hass.client import CONFIG_FLOW
from tools.hass.history import energy_sources, statistics_of
from tools.simulator import Simulator, SunSpecUnit, still_bank

PROVIDER = Path(__file__).with_name("roof_forecast")


async def import_sunny_weeks(owner, hours_ahead):
    """Record three weeks, up to now, of a 10 kWh battery in that time zone."""
    local_hour = (int(time.time()) // HOUR + hours_ahead) * HOUR
    hours = [
        replace(h, start=h.start - hours_ahead * HOUR) for h in recorded(local_hour)
    ]
    async with owner.websocket() as socket:
        for metadata, rows in statistics_of(hours, "inverter"):
            stats = [row | {"start": row["start"].isoformat()} for row in rows]
            await socket.command(
                "recorder/import_statistics", metadata=metadata, stats=stats
            )
    percent = {"unit_of_measurement": "%", "device_class": "battery"}
    await owner.post("/api/states/sensor.inverter_soc", state=20, attributes=percent)


async def test_a_sunny_forecast_holds_the_morning_low_until_it_turns_dull(tmp_path):
    # The clock is real, so the home lies where it is six in the morning.
    hours_ahead = (6 - time.gmtime().tm_hour + 12) % 24 - 12
    core = {"time_zone": f"Etc/GMT{-hours_ahead:+}"}
    instance = Instance(tmp_path, configuration={"energy": {}, "homeassistant": core})
    shutil.copytree(PROVIDER, tmp_path / "custom_components" / PROVIDER.name)
    bank = still_bank([20, 20], limit=95)

    async def limit_is(wanted, what):
        async def is_there():
            return wanted(bank.soc_limit)

        await eventually(is_there, what)

    try:
        await instance.start()
        owner = instance.owner
        await import_sunny_weeks(owner, hours_ahead)
        roof = await owner.walk_flow(CONFIG_FLOW, PROVIDER.name)
        sources = energy_sources("inverter")
        sources[1]["config_entry_solar_forecast"] = [roof["result"]["entry_id"]]
        await owner.command("energy/save_prefs", energy_sources=sources)
        await owner.post("/api/states/sensor.roof", state=4000)
        async with Simulator(SunSpecUnit(bank)) as simulator:
            entry_id = await owner.add_bank(simulator.port)
            await owner.set_options(entry_id, "care", charge_late=True)
            mode = (await owner.entity_ids(entry_id))["care_mode"]
            await owner.call("select.select_option", option="daily", entity_id=mode)
            await limit_is(lambda soc: soc <= 40, "the morning's limit")
            report = await owner.action("get_report", entry_id)
            assert report["care"]["daily_late"].keys() >= {"gain", "net_a_year"}

            await owner.post("/api/states/sensor.roof", state=700)
            await owner.post(f"/api/config/config_entries/entry/{entry_id}/reload")
            await limit_is(lambda soc: soc > 40, "the evening's limit")
            assert len(simulator.writes) == 2
        assert instance.complaints() == []
    finally:
        instance.kill()
