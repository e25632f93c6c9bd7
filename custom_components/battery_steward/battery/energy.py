"""Energy totals that only ever grow by what really flowed."""

from dataclasses import dataclass, replace
from math import remainder
from typing import Self

from .units import DAY

_WATT_SECONDS_PER_KWH = 3.6e6
# A counter may save up this long before it moves: some count in whole kWh.
_LONGEST_SAVING_UP = 3600
# The device counts on its own rhythm, so two close polls can straddle a whole step.
_SHORTEST_STEP = 10
# A day at full power is weeks of real use. Any longer gap may be a wrong clock.
_LONGEST_STEP = DAY
# A counter of some kWh that grows about tenfold in one step has changed its unit.
_RESCALED_RATIO = 9.9
_RESCALED_FROM = 5
# A counter that is finer than all of these is taken as exact.
_RESOLUTIONS = (1, 0.1, 0.01)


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


def _resolution(reading: float) -> float:
    """Give the coarsest decimal step of which a reading is a multiple."""
    fitting = (step for step in _RESOLUTIONS if abs(remainder(reading, step)) < 1e-7)
    return next(fitting, 0)


@dataclass(frozen=True, kw_only=True)
class Counter:
    """A device's energy counter, followed through zeros, resets and false steps."""

    reading: float
    seen_at: float
    moved_at: float
    stray: float | None = None
    """A reading that did not fit. If the counter carries on from it, it was reset."""
    stray_at: float = 0
    resolution: float = _RESOLUTIONS[0]
    """The kWh of its last digit, as far as its readings have shown."""

    def follow(
        self, reading: float, now: float, rated_power: float
    ) -> tuple[Self, float]:
        """Take a reading, and give the kWh that it adds."""
        if reading == self.reading:
            return replace(self, seen_at=now, stray=None), 0
        if reading == self.stray:
            # Waiting must not make an impossible step possible.
            return self, 0
        resolution = self.resolution and min(
            self.resolution, _resolution(self.reading), _resolution(reading)
        )
        moved = type(self)(
            reading=reading, seen_at=now, moved_at=now, resolution=resolution
        )
        if self.continues_with(reading, now, rated_power):
            return moved, reading - self.reading
        seconds = min(now - self.stray_at, _LONGEST_SAVING_UP)
        if self.stray is None or not _can_flow(
            reading - self.stray, seconds, rated_power
        ):
            return replace(self, stray=reading, stray_at=now), 0
        if self.stray < self.reading < reading:
            return moved, reading - self.reading
        # The last reading before the reset may have been rounded up. No later one
        # makes up for that, so with every reset the total could get further ahead.
        return moved, max(reading - self.stray - resolution / 2, 0)

    def continues_with(self, reading: float, now: float, rated_power: float) -> bool:
        """Say whether the counter can have got to a reading by counting on."""
        if self.reading >= _RESCALED_FROM and reading >= _RESCALED_RATIO * self.reading:
            return False
        since = max(self.moved_at, self.seen_at - _LONGEST_SAVING_UP)
        return reading == self.reading or _can_flow(
            reading - self.reading, now - since, rated_power
        )


def _can_flow(energy: float, seconds: float, rated_power: float) -> bool:
    seconds = min(max(seconds, _SHORTEST_STEP), _LONGEST_STEP)
    return 0 < energy <= rated_power * seconds / _WATT_SECONDS_PER_KWH
