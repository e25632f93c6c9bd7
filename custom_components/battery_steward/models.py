"""The runtime data of a config entry."""

from dataclasses import dataclass

from homeassistant.config_entries import ConfigEntry

from .control.controller import CeilingController
from .coordinator import StewardCoordinator
from .runtime.analysis import Analysis
from .runtime.contactors import ContactorController
from .runtime.poll import Poll
from .runtime.report import Reporter
from .sources.bank import BankSource
from .storage.bank_state import BankStore
from .storage.options import Options


@dataclass(frozen=True)
class RuntimeData:
    """The parts of one loaded bank."""

    coordinator: StewardCoordinator
    options: Options
    source: BankSource
    store: BankStore
    analysis: Analysis
    care: CeilingController
    contactors: ContactorController
    reporter: Reporter

    @property
    def poll(self) -> Poll | None:
        """Give the last successful poll, however old."""
        return self.coordinator.data


type StewardConfigEntry = ConfigEntry[RuntimeData]
