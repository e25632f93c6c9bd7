"""What a bank remembers across restarts, and when that is put on disk."""

from dataclasses import asdict, dataclass, field

from homeassistant.core import HomeAssistant
from homeassistant.helpers import entity_registry as er

from ..battery.daily_mean import DailyMean
from ..battery.energy_meter import EnergyMeter
from ..control.care_state import CareState
from .store import TwinStore

MEMORY_VERSION = 1

_SECONDS_BETWEEN_SAVES = 600
# Statistics take a total that falls by a tenth for a new meter, and count it again.
_GROWTH_BETWEEN_SAVES = 1.05
_LEAST_GROWTH = 0.005


def _safely_above(total: float) -> float:
    return total * _GROWTH_BETWEEN_SAVES + _LEAST_GROWTH


@dataclass
class BankState:
    """The stored format."""

    care: CareState = field(default_factory=CareState)
    energy: EnergyMeter = field(default_factory=EnergyMeter)
    rosters: dict[str, dict[str, str]] = field(default_factory=dict)
    """For each device, the modules that have unit ids of their own."""
    ambient_sensor: str | None = None


class BankStore:
    """Saves what the owner set at once, and what only accumulates now and then."""

    def __init__(self, hass: HomeAssistant, entry_id: str) -> None:
        self.data = BankState()
        self._hass, self._entry_id = hass, entry_id
        self._store = TwinStore(hass, entry_id, MEMORY_VERSION, BankState)
        self._saved_at = 0.0
        self._saved_totals: dict[str, float] = {}
        self._totals_on_disk: dict[str, float] = {}
        self._saved_essentials: object = None

    async def load(self, ambient_sensor: str | None) -> None:
        """Open what was stored, or begin anew."""
        if data := await self._store.load():
            self.data = data
        elif any(
            entity.translation_key == "energy_charged"
            for entity in er.async_entries_for_config_entry(
                er.async_get(self._hass), self._entry_id
            )
        ):
            self.data.energy.start_over()
        self._totals_on_disk = dict(self.data.energy.totals)
        if self.data.ambient_sensor != ambient_sensor:
            self.data.ambient_sensor = ambient_sensor
            self.data.care.ambient = DailyMean()

    def energy_total(self, name: str) -> float | None:
        """Give a total, but no more than a restart could take back unnoticed."""
        total = self.data.energy.totals.get(name)
        if total is None or name not in self._totals_on_disk:
            return total
        return min(total, _safely_above(self._totals_on_disk[name]))

    async def save_if_due(self, now: float) -> None:
        """Save if a crash would otherwise lose something that matters."""
        if (
            abs(now - self._saved_at) >= _SECONDS_BETWEEN_SAVES
            or self._essentials() != self._saved_essentials
            or any(
                total > _safely_above(self._saved_totals.get(name, 0))
                for name, total in self.data.energy.totals.items()
            )
        ):
            self._saved_at = now
            await self.save()

    async def save(self) -> None:
        """Save now."""
        self._saved_essentials = self._essentials()
        self._saved_totals = totals = dict(self.data.energy.totals)
        if await self._store.save(asdict(self.data)):
            self._totals_on_disk = totals

    async def remove(self) -> None:
        """Forget this bank."""
        await self._store.remove()

    def _essentials(self) -> object:
        care = self.data.care
        return (
            care.mode,
            care.required_energy,
            care.manual_target,
            care.lifted_until,
            care.decision,
            care.late,
            care.full_charge.active,
            care.full_charge.timed_out,
            care.lift.active,
            care.demand.raised_to,
            care.overridden,
            [list(roster.items()) for roster in self.data.rosters.values()],
        )
