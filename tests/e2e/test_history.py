"""A Modbus bank whose past is under the real `solaredge_modbus`'s sensors."""

import pytest

from tools.hass import eventually
from tools.hass.client import CONFIG_FLOW
from tools.hass.history import import_statistic, past_hours, statistics_of
from tools.peers.solaredge import SolarEdge

KWH = 9.2
THEIR_KEYS = {
    "soc": "state_of_energy",
    "charged": "energy_imported",
    "discharged": "energy_exported",
}


async def test_the_capacity_is_known_at_once_without_an_energy_dashboard(owner):
    # Full, so that the SOC proves nothing, and only the address or the serial can.
    async with SolarEdge(soc=100).simulator() as sim:
        step = await owner.walk_flow(
            CONFIG_FLOW, "solaredge_modbus", "tcp", host=sim.host, port=sim.port
        )
        entries = [step["result"]["entry_id"]]
        await owner.loaded(entries[0])
        theirs = {
            key: entity["entity_id"]
            for entity in await owner.command("config/entity_registry/list")
            for key, ending in THEIR_KEYS.items()
            if entity["config_entry_id"] == entries[0]
            and "_battery_" in entity["unique_id"]
            and entity["unique_id"].endswith(ending)
        }
        try:
            for metadata, rows in statistics_of(past_hours(40, KWH), "their"):
                if id_ := theirs.get(metadata["statistic_id"].rpartition("_")[2]):
                    await import_statistic(
                        owner, metadata | {"statistic_id": id_}, rows
                    )
            entries.insert(0, await owner.add_bank(sim.port))
            (sensor,) = (await owner.entity_ids(entries[0]))["measured_capacity"]

            async def measured():
                state = await owner.state(sensor)
                return state != "unknown" and float(state)

            assert await eventually(measured, "a capacity") == pytest.approx(KWH, 0.02)
            months = (await owner.action("get_report", entries[0]))["capacity"]
            assert months[0]["kwh"] == pytest.approx(KWH, abs=months[0]["uncertainty"])
            assert sim.writes == []
        finally:
            for entry_id in entries:
                path = f"/api/config/config_entries/entry/{entry_id}"
                await owner.request("DELETE", path)
            await owner.command(
                "recorder/clear_statistics", statistic_ids=list(theirs.values())
            )
