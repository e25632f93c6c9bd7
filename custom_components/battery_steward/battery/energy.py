"""Energy totals that only ever grow by what really flowed."""

from dataclasses import dataclass, replace
from typing import Self

from .units import DAY

_WATT_SECONDS_PER_KWH = 3.6e6
# A counter may save up this long before it moves: some count in whole kWh.
_LONGEST_SAVING_UP = 3600
# The device counts on its own rhythm, so two close polls can straddle a whole step.
_SHORTEST_STEP = 10
# A day at full power is weeks of real use. Any longer gap may be a wrong clock.
_LONGEST_STEP = DAY


def flowed(
    power_before: float, power_now: float, seconds: float
) -> tuple[float, float]:
    """Give the kWh charged and discharged while the power changed linearly."""
    swing = abs(power_before) + abs(power_now)
    if not swing:
        return 0, 0
    charging = max(-power_before, 0) + max(-power_now, 0)
    discharging = swing - charging
    # Each side of a zero crossing lasts in proportion to its height.
    scale = seconds / swing / 2 / _WATT_SECONDS_PER_KWH
    return charging**2 * scale, discharging**2 * scale


@dataclass(frozen=True, kw_only=True)
class Counter:
    """Follows a device's own counter through zeros, resets and impossible steps."""

    reading: float
    seen_at: float
    moved_at: float
    stray: float | None = None
    """A reading that did not fit. If the counter carries on from it, it was reset."""
    stray_at: float = 0

    def follow(
        self, reading: float, now: float, rated_power: float
    ) -> tuple[Self, float]:
        """Take a reading, and give the kWh that it adds."""

        def reachable(start: float, since: float) -> bool:
            seconds = min(max(now - since, _SHORTEST_STEP), _LONGEST_STEP)
            most = rated_power * seconds / _WATT_SECONDS_PER_KWH
            return 0 < reading - start <= most

        if reading == self.reading:
            return replace(self, seen_at=now, stray=None), 0
        if reading == self.stray:
            # Waiting must not make an impossible step possible.
            return self, 0
        moved = type(self)(reading=reading, seen_at=now, moved_at=now)
        if reachable(
            self.reading, max(self.moved_at, self.seen_at - _LONGEST_SAVING_UP)
        ):
            return moved, reading - self.reading
        if self.stray is not None and reachable(
            self.stray, max(self.stray_at, now - _LONGEST_SAVING_UP)
        ):
            passed = self.stray < self.reading < reading
            return moved, reading - (self.reading if passed else self.stray)
        return replace(self, stray=reading, stray_at=now), 0
