"""What all batteries of a run have in common."""

from abc import ABC, abstractmethod
from collections import deque
from collections.abc import Mapping
from math import inf
from typing import Any

from homeassistant.config_entries import ConfigEntry, ConfigEntryState
from homeassistant.helpers import entity_registry as er

from custom_components.battery_steward.const import DOMAIN
from tools.simulator import DAY, SimBank, Simulator, Unit
from tools.simulator.server import Framing

from .host import Host

LOWEST, HIGHEST = 40, 95
"""The limits that the owner has configured."""
ENERGIES = ("energy_charged", "energy_discharged")


class Plant(Simulator, ABC):
    """A simulated battery that follows the loop's time, and its config entry."""

    def __init__(
        self, host: Host, name: str, units: Mapping[int, Unit], framing: Framing = "tcp"
    ) -> None:
        super().__init__(units, framing=framing)
        self.name = name
        self.has_counters = True
        self.options: dict[str, Any] = {}
        """What its entry needs beyond the config flow's answers."""
        self.troubles: dict[str, float] = {}
        """The faults that last at present, and when each began."""
        self.flowed = dict.fromkeys(ENERGIES, 0.0)
        self.powers: deque[tuple[float, float]] = deque(maxlen=200)
        self.targets: tuple[float, float] = LOWEST, 100
        """The least and the most that the target can be, by the owner's commands."""
        self.is_release_ordered = True
        self.ordered_at = -inf
        """When the owner last did something that may lead to a write."""
        self._host, self._time = host, 0.0

    @abstractmethod
    def flow_answers(self) -> tuple[str, dict[str, Any]]:
        """Give the choice in the config flow's menu, and the answers to its form."""

    async def appear(self) -> None:
        """Add what other integrations show of it to a starting Home Assistant."""

    def catch_up(self) -> None:
        """Bring the battery up to the present."""
        now, bank = self._host.loop.time(), self.bank
        if now - self._time >= 1:
            before = {key: getattr(bank, key) for key in ENERGIES}
            self.advance(now - self._time)
            self._time = now
            self.powers.append((now, abs(bank.power)))
            for key in ENERGIES:
                self._count(key, getattr(bank, key) - before[key])

    def _count(self, key: str, energy: float) -> None:
        self.flowed[key] += energy

    @property
    def entry(self) -> ConfigEntry | None:
        """Its config entry."""
        entries = self._host.hass.config_entries.async_entries(DOMAIN)
        return next((entry for entry in entries if entry.title == self.name), None)

    @property
    def loaded(self) -> bool:
        """Whether the integration runs for it."""
        entry = self.entry
        return bool(
            self._host.alive and entry and entry.state is ConfigEntryState.LOADED
        )

    @property
    def released(self) -> bool:
        """Whether all of the owner's settings are due back."""
        entry = self.entry
        return (
            entry is None
            or entry.disabled_by is not None
            or self.shown("select", "care_mode") == "observe"
        )

    def entity_id(self, platform: str, key: str) -> str:
        """Give one of the bank's entities, or nothing."""
        entry, registry = self.entry, er.async_get(self._host.hass)
        unique_id = f"{entry and entry.entry_id}_{key}"
        return registry.async_get_entity_id(platform, DOMAIN, unique_id) or ""

    def shown(self, platform: str, key: str) -> str | None:
        """Give the state of one of the bank's entities."""
        state = self._host.hass.states.get(self.entity_id(platform, key))
        return state.state if state else None


def prepared(bank: SimBank, name: str) -> SimBank:
    """Give a bank its serial, the date on which a run starts, and long steps."""
    bank.serial, bank.time, bank.longest_step = name.upper(), 85.4 * DAY, 900
    return bank
