"""The store of the discharges that were measured in a bank's polls."""

from homeassistant.core import HomeAssistant

from ..battery.discharges import Cycles
from .store import TwinStore

DISCHARGES_VERSION = 1


def discharges_store(hass: HomeAssistant, entry_id: str) -> TwinStore[Cycles]:
    """Give the store of one bank."""
    return TwinStore(hass, f"{entry_id}.discharges", DISCHARGES_VERSION, Cycles)
