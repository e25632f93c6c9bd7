"""A home with a past in a real recorder."""

import pytest
from homeassistant.components.energy.data import async_get_manager
from homeassistant.components.recorder import get_instance
from homeassistant.components.recorder.db_schema import Statistics
from homeassistant.components.recorder.statistics import (
    async_import_statistics,
    get_metadata,
)
from homeassistant.helpers import device_registry as dr
from homeassistant.helpers import entity_registry as er
from homeassistant.helpers.recorder import session_scope
from pytest_homeassistant_custom_component.common import MockConfigEntry
from pytest_homeassistant_custom_component.components.recorder.common import (
    async_wait_recording_done,
)
from sqlalchemy import insert

from tools.hass.history import energy_sources, statistics_of
from tools.history import home_polls, hours_of

KWH = 19
"""What the simulated bank, which is rated at 20.48 kWh and stands at 50 %, holds."""
ABOUT_KWH = pytest.approx(KWH, rel=0.02)


class Past:
    """The recorder and the Energy dashboard of the test's home."""

    def __init__(self, home):
        self.home, self.hass = home, home.hass

    def hours(self, kwh=KWH, days=5):
        return hours_of(home_polls(self.home.clock.at.timestamp(), days, kwh))

    async def record(self, hours, name="inverter", *, only=None, change=None):
        series = {}
        for metadata, rows in statistics_of(hours, name):
            key = metadata["statistic_id"].rpartition("_")[2]
            if only is None or key in only:
                edited = change(key, metadata, rows) if change else rows
                async_import_statistics(self.hass, metadata, edited[:1])
                series[metadata["statistic_id"]] = edited[1:]
        await async_wait_recording_done(self.hass)
        await get_instance(self.hass).async_add_executor_job(self._insert, series)

    def _insert(self, series):
        """Add rows in bulk. The recorder's import makes two queries for each."""
        known = get_metadata(self.hass, statistic_ids=set(series))
        with session_scope(hass=self.hass) as session:
            for id_, rows in series.items():
                values = [
                    {name: row.get(name) for name in ("mean", "min", "max", "sum")}
                    | {"metadata_id": known[id_][0]}
                    | {"start_ts": row["start"].timestamp()}
                    for row in rows
                ]
                session.execute(insert(Statistics).prefix_with("OR REPLACE"), values)

    async def prefer(self, *sources):
        manager = await async_get_manager(self.hass)
        await manager.async_update({"energy_sources": list(sources)})

    def show(self, soc, name="inverter"):
        self.hass.states.async_set(
            f"sensor.{name}_soc", soc, {"unit_of_measurement": "%"}
        )

    async def battery(self, name="inverter", *, kwh=KWH, soc=50):
        """Record another integration's battery, and give its Energy source."""
        await self.record(self.hours(kwh), name, only=("soc", "charged", "discharged"))
        self.show(soc, name)
        return energy_sources(name)[0]

    def register(self, name, *, serial=None, **data):
        entry = MockConfigEntry(domain="other", data=data)
        entry.add_to_hass(self.hass)
        device = dr.async_get(self.hass).async_get_or_create(
            config_entry_id=entry.entry_id,
            identifiers={("other", name)},
            serial_number=serial,
        )
        for key, device_class in (("soc", "battery"), ("discharged", "energy")):
            er.async_get(self.hass).async_get_or_create(
                "sensor",
                "other",
                f"{name}_{key}",
                suggested_object_id=f"{name}_{key}",
                config_entry=entry,
                device_id=device.id,
                original_device_class=device_class,
            )

    async def record_as(self, hours, **entity_ids):
        """Record a battery's statistics under these entities, by their keys."""

        def renamed(key, metadata, rows):
            metadata["statistic_id"] = entity_ids[key]
            return rows

        await self.record(hours, only=entity_ids, change=renamed)

    async def record_ours(self, steward, hours):
        """Record hours under a bank's own entities."""
        await self.record_as(
            hours,
            soc=steward.entity_id("soc"),
            charged=steward.entity_id("energy_charged"),
            discharged=steward.entity_id("energy_discharged"),
        )


async def read(steward, seconds=0):
    """Give the history once the read that is due after so many seconds has ended."""
    await steward.hass.async_block_till_done(wait_background_tasks=True)
    if seconds:
        await steward.poll(seconds=seconds)
        await steward.hass.async_block_till_done(wait_background_tasks=True)
    return steward.entry.runtime_data.analysis.history
