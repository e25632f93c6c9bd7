"""The demo's pages: the panel, a dashboard with the card, and the Energy dashboard."""

from tools.hass import Client

PANEL_PATH = "battery-steward"
CARD = {"type": "custom:battery-steward-card", "grid_options": {"columns": "full"}}


async def add_dashboards(owner: Client) -> str:
    """Add the card, make the panel the first page, and give the panel's path."""
    await owner.add_dashboard("Battery", CARD)
    await owner.command(
        "frontend/set_system_data", key="core", value={"default_panel": PANEL_PATH}
    )
    return f"/{PANEL_PATH}"


async def add_to_energy_dashboard(owner: Client, entry_id: str) -> None:
    """Give the Energy dashboard the battery's sensors, as they are."""
    entities = await owner.entity_ids(entry_id)
    battery = {
        "type": "battery",
        "stat_energy_from": entities["energy_discharged"][0],
        "stat_energy_to": entities["energy_charged"][0],
        "stat_rate": entities["power"][0],
        "stat_soc": entities["soc"][0],
        "entity_capacity": entities["usable_capacity"][0],
    }
    await owner.command("energy/save_prefs", energy_sources=[battery])
