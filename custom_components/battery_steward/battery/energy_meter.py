"""A bank's two energy totals, from its counters or else from its power."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from .energy import Counter, flowed
from .snapshot import Bank, Readings

_DIRECTIONS = ("energy_charged", "energy_discharged")
# Where no power rating is known, a step is judged against this many times capacity.
_HIGHEST_C_RATE = 2
_HIGHEST_HOME_POWER = 50_000
# Ratings are nominal, and poll times are not the device's own.
_RATING_SLACK = 1.5


@dataclass
class EnergyMeter:
    """Starts at the device's counters, and from then on adds only what flowed."""

    totals: dict[str, float] = field(default_factory=dict)
    counters: dict[str, Counter] = field(default_factory=dict)

    def __post_init__(self) -> None:
        # Not a field, so that no energy is invented across a restart.
        self._last_power: tuple[float, float] | None = None

    def start_over(self) -> None:
        """Count from zero, which statistics take for a new meter and not for energy."""
        self.totals = dict.fromkeys(_DIRECTIONS, 0.0)

    def update(self, bank: Bank, now: float, longest_gap: float) -> None:
        """Count what flowed since the last snapshot."""
        integrated = self._integrate(bank.power, now, longest_gap)
        for direction, from_power in zip(_DIRECTIONS, integrated, strict=True):
            added = self._count(bank, direction, now)
            if added is None:
                added = from_power
            if added is not None:
                self.totals[direction] = self.totals.get(direction, 0) + added

    def _integrate(
        self, power: float | None, now: float, longest_gap: float
    ) -> tuple[float | None, float | None]:
        if power is None:
            return None, None
        before, self._last_power = self._last_power, (power, now)
        if before is None or not 0 < now - before[1] <= longest_gap:
            return 0, 0
        return flowed(before[0], power, now - before[1])

    def _count(self, bank: Bank, direction: str, now: float) -> float | None:
        """Give what the device's counters added, or None where it has none."""
        # Each module's counter is followed alone, so that one can reset or leave.
        sources: Mapping[str, Readings] = {
            f"{direction}/{module.id}": module for module in bank.modules
        }
        if not self._all_count(sources, direction):
            whole = {direction: bank}
            if not self._all_count(whole, direction):
                return None
            sources = whole
        self.counters = {
            key: counter
            for key, counter in self.counters.items()
            if key in sources or not key.startswith(direction)
        }
        added = 0.0
        if direction not in self.totals:
            added = sum(getattr(source, direction) or 0 for source in sources.values())
        for key, source in sources.items():
            if (reading := getattr(source, direction)) is None:
                continue
            counter = self.counters.get(key) or Counter(
                reading=reading, seen_at=now, moved_at=now
            )
            self.counters[key], step = counter.follow(
                reading, now, _RATING_SLACK * _rated_power(source, bank)
            )
            added += step
        return added

    def _all_count(self, sources: Mapping[str, Readings], direction: str) -> bool:
        """Say whether each has a counter. One that is silent now will catch up."""
        return bool(sources) and all(
            key in self.counters or getattr(source, direction) is not None
            for key, source in sources.items()
        )


def _rated_power(source: Readings, bank: Bank) -> float:
    for rated in (source, bank):
        if power := max(rated.max_charge_power or 0, rated.max_discharge_power or 0):
            return power
        if rated.rated_energy:
            return 1000 * rated.rated_energy * _HIGHEST_C_RATE
    return _HIGHEST_HOME_POWER
