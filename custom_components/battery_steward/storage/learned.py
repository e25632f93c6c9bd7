"""The store of what the estimators have learned about a bank."""

from dataclasses import dataclass, field

from homeassistant.core import HomeAssistant

from ..battery.chemistry import Chemistry
from ..battery.estimation.curve import OcvCurve
from .store import TwinStore

LEARNING_VERSION = 1


@dataclass
class Learned:
    """A bank's learned state. This is the stored format."""

    chemistry: Chemistry
    imported: OcvCurve | None = None
    modules: dict[str, str] = field(default_factory=dict)
    """Each tracker as JSON text: a third of the size, and a bad one spoils no other."""


def learned_store(hass: HomeAssistant, entry_id: str) -> TwinStore[Learned]:
    """Give the store of one bank."""
    return TwinStore(hass, f"{entry_id}.learning", LEARNING_VERSION, Learned)
