"""The dashboards that the demo opens on."""

from tools.hass import Client

CARD = {"type": "custom:battery-steward-card", "grid_options": {"columns": "full"}}


async def add_card(owner: Client) -> str:
    """Put the card on the first page that a browser sees, and give its path."""
    path = await owner.add_dashboard("Battery", CARD)
    await owner.command(
        "frontend/set_system_data", key="core", value={"default_panel": path[1:]}
    )
    return path


async def add_to_energy_dashboard(owner: Client, entry_id: str) -> None:
    """Give the Energy dashboard the bank's sensors, as they are."""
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
