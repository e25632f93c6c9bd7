"""The judgement of a limit by what the battery does under it."""

from collections import deque
from dataclasses import dataclass, field
from enum import Enum, auto
from itertools import pairwise

from ..battery.snapshot import Readings
from ..battery.units import HOUR
from ..devices.limit import Limit
from .journal import LimitFault

# With a poll on top, a limit without effect is given up within five minutes.
_SECONDS_OF_CHARGING = 240
_SECONDS_OF_STANDSTILL = 120
# Some sensors report only every five minutes.
_SENSOR_LAG = 360

_LEAST_WATTS = 100
_WATTS_PER_KWH = 10
_LEAST_AMPERES = 2
# A sensor that says "idle" is outweighed only by a clear rise of the SOC.
_POINTS_AGAINST_POWER = 3
# One step of the SOC can be a correction, or a late report.
_POINTS_BESIDES_A_STEP = 1


class PowerFlow(Enum):
    """The direction of a battery's power."""

    CHARGING = auto()
    IDLE = auto()
    DISCHARGING = auto()
    UNCLEAR = auto()
    """A small discharge, or no reading."""


def flow_of(readings: Readings, limit: Limit) -> PowerFlow:
    """Classify a battery's power, allowing for what a closed gate lets through."""
    value, least = readings.current, float(_LEAST_AMPERES)
    if readings.power is not None:
        value = readings.power
        least = max(_LEAST_WATTS, _WATTS_PER_KWH * (readings.rated_energy or 0))
        if limit.measures == "current":
            least += min(limit.minimum, 1) * (readings.voltage or 0)
    if value is None or least / 2 < value <= least:
        return PowerFlow.UNCLEAR
    if abs(value) <= least:
        return PowerFlow.IDLE
    return PowerFlow.DISCHARGING if value > 0 else PowerFlow.CHARGING


@dataclass
class ChargeWatch:
    """The evidence that a battery goes on charging under a limit that is in force."""

    is_charging: bool = False
    """Whether the last poll showed charging."""
    is_rising: bool = False
    """Whether, with no power to go by, the SOC has just risen."""
    seconds: float = 0
    """Of charging, less those without."""
    _polled_at: float | None = None
    _first_soc: float = 0
    _socs: deque[tuple[float, float]] = field(default_factory=deque)
    """The changes of the last hour, as (time, SOC)."""

    def observe(self, soc: float, flow: PowerFlow, now: float) -> bool:
        """Take one poll, and say whether the limit has no effect."""
        passed = 0 if self._polled_at is None else abs(now - self._polled_at)
        self._polled_at = now
        socs = self._socs
        if not socs or soc != socs[-1][1]:
            socs.append((now, soc))
        while len(socs) > 1 and abs(now - socs[1][0]) > HOUR:
            socs.popleft()
        charging = flow is PowerFlow.CHARGING
        if not charging:
            self.seconds = max(self.seconds - passed, 0)
        elif self.is_charging:
            self.seconds += passed
        # A falling SOC says that the power has the wrong sign.
        if not self.seconds or soc < self._first_soc:
            self.seconds, self._first_soc = 0, soc
        rise = soc - socs[0][1]
        step = max((b - a for (_, a), (_, b) in pairwise(socs)), default=0)
        climbs = rise - step >= _POINTS_BESIDES_A_STEP and (
            flow is PowerFlow.UNCLEAR or rise >= _POINTS_AGAINST_POWER
        )
        just_rose = rise > 0 and abs(now - socs[-1][0]) < _SECONDS_OF_CHARGING
        self.is_charging = charging
        self.is_rising = just_rose and flow is PowerFlow.UNCLEAR
        return climbs or self.seconds >= _SECONDS_OF_CHARGING

    @property
    def is_half_way(self) -> bool:
        """Say whether a verdict is near, so that the readings should be fresh."""
        return self.seconds >= _SECONDS_OF_CHARGING / 2


@dataclass
class GateTrial:
    """One closing of a gate, judged from its write on.

    A discharge that stops as the gate closes may be chance. So the gate is then
    opened, and is at fault only if the discharge starts again.
    """

    limit: Limit
    flow_before: PowerFlow
    charge: ChargeWatch = field(default_factory=ChargeWatch)
    is_testing: bool = False
    """Whether the gate is to be open, to see if the discharge starts again."""
    _since: float | None = None
    _idle_since: float | None = None
    _has_worked: bool = False

    def observe_closed(
        self, soc: float, flow: PowerFlow, now: float
    ) -> LimitFault | None:
        """Take a poll at which the gate is confirmed closed."""
        if self._since is None:
            self._since = now
        if self.charge.observe(soc, flow, now):
            return LimitFault.NO_EFFECT
        closed_for = abs(now - self._since)
        if flow is not PowerFlow.IDLE:
            self._idle_since = None
        elif self._idle_since is None:
            self._idle_since = now
        if self.flow_before is PowerFlow.DISCHARGING and self._idle_since is not None:
            soon = abs(self._idle_since - self._since) <= _SENSOR_LAG
            if soon and abs(now - self._idle_since) >= _SECONDS_OF_STANDSTILL:
                self.is_testing, self._since = True, None
        stopped = self.flow_before is PowerFlow.CHARGING and flow is PowerFlow.IDLE
        self._has_worked |= stopped or (
            flow is PowerFlow.DISCHARGING and closed_for > 0
        )
        if self.limit.named_discharge and not self._has_worked:
            return (
                LimitFault.BLOCKS_DISCHARGE
                if closed_for >= _SECONDS_OF_CHARGING
                else None
            )
        return None

    def observe_open(self, flow: PowerFlow, now: float) -> LimitFault | None:
        """Take a poll at which the gate has been opened for the test."""
        if self._since is None:
            self._since = now
        if flow is PowerFlow.CHARGING or abs(now - self._since) > _SENSOR_LAG:
            self.is_testing = False
        return LimitFault.BLOCKS_DISCHARGE if flow is PowerFlow.DISCHARGING else None
