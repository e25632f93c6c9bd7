"""A bank's two energy totals, from its counters or else from its power."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from .energy import Counter, flowed
from .energy_check import CounterCheck
from .snapshot import Bank, Readings

_DIRECTIONS = ("energy_charged", "energy_discharged")
# Where no power rating is known, a step is judged against this many times capacity.
_HIGHEST_C_RATE = 2
_HIGHEST_HOME_POWER = 50_000
# Ratings are nominal, and poll times are not the device's own.
_RATING_SLACK = 1.5


@dataclass
class EnergyMeter:
    """Energy totals that start at the device's counters and add only what flowed."""

    totals: dict[str, float] = field(default_factory=dict)
    counters: dict[str, Counter] = field(default_factory=dict)
    checks: dict[str, CounterCheck] = field(default_factory=dict)
    """For each counter whose power is known, how well the two agree."""

    def __post_init__(self) -> None:
        # Not a field, so that no energy is invented across a restart.
        self._last_powers: dict[str, tuple[float, float]] = {}

    def start_over(self) -> None:
        """Count from zero, which statistics take for a new meter and not for energy."""
        self.totals = dict.fromkeys(_DIRECTIONS, 0.0)

    def update(self, bank: Bank, now: float, longest_gap: float) -> None:
        """Count what flowed since the last snapshot."""
        for direction in _DIRECTIONS:
            added = self._count(bank, direction, now, longest_gap)
            if added is None and bank.power is not None:
                added = self._integrate(direction, bank.power, now, longest_gap) or 0
            if added is not None:
                self.totals[direction] = self.totals.get(direction, 0) + added

    def _integrate(
        self, key: str, power: float | None, now: float, longest_gap: float
    ) -> float | None:
        """Give the kWh that power says a counter has gained, or None after a gap."""
        if power is None:
            return None
        before = self._last_powers.get(key)
        self._last_powers[key] = power, now
        if before is None or not 0 < now - before[1] <= longest_gap:
            return None
        charged, discharged = flowed(before[0], power, now - before[1])
        return charged if key.startswith("energy_charged") else discharged

    def _count(
        self, bank: Bank, direction: str, now: float, longest_gap: float
    ) -> float | None:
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
        for key in [key for key in self.counters if key not in sources]:
            if key.startswith(direction):
                for kept in (self.counters, self.checks, self._last_powers):
                    kept.pop(key, None)
        added = 0.0
        if direction not in self.totals:
            added = sum(getattr(source, direction) or 0 for source in sources.values())
        for key, source in sources.items():
            from_power = self._integrate(key, source.power, now, longest_gap)
            if source.power is not None and key not in self.checks:
                self.checks[key] = CounterCheck()
            step = rise = 0.0
            if (reading := getattr(source, direction)) is not None:
                most = _RATING_SLACK * _rated_power(source, bank)
                step, rise = self._follow(key, reading, now, most)
            check = self.checks.get(key)
            added += check.take(step, rise, from_power) if check else step
        return added

    def _follow(
        self, key: str, reading: float, now: float, most_power: float
    ) -> tuple[float, float]:
        """Give a counter's possible step, and its rise whether possible or not."""
        before = self.counters.get(key) or Counter(
            reading=reading, seen_at=now, moved_at=now
        )
        self.counters[key], step = before.follow(reading, now, most_power)
        stray = before.stray
        if stray is None or before.continues_with(reading, now, most_power):
            return step, step
        # Two false readings in a row are no rise, unless they are near each other.
        rise = step or (reading - stray if stray < reading <= 2 * stray else 0)
        if rise and (check := self.checks.get(key)):
            resolution = self.counters[key].resolution
            check.note_restart(resolution, upwards=stray > before.reading)
        return step, rise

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
