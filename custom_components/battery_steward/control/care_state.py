"""The planner's options, its inputs at a poll, and its stored state."""

from dataclasses import dataclass, field
from enum import StrEnum

from ..battery.believed_soh import BelievedSoh
from ..battery.chemistry import Chemistry
from ..battery.daily_mean import DailyMean
from ..battery.demand import Demand
from ..battery.outlook import Outlook
from ..battery.storage_target import (
    DEFAULT_MARGIN,
    DEFAULT_TOLERANCE,
    Method,
    StorageNeed,
    StorageTarget,
)
from ..battery.units import DAY
from .ceiling import CeilingRules
from .full_charge import FullCharge, FullChargeRules
from .late_charge import LatePlan
from .lift import Lift


class CareMode(StrEnum):
    """The way in which the ceiling is chosen."""

    OBSERVE = "observe"
    MANUAL = "manual"
    DAILY = "daily"
    STORAGE = "storage"


class InputSource(StrEnum):
    """The origin of an input of the target."""

    ESTIMATE = "estimate"
    DEVICE = "device"
    AMBIENT = "ambient_sensor"
    ASSUMED = "assumed"
    OWNER = "owner"
    HISTORY = "history"
    GUESS = "guess"


@dataclass(frozen=True, kw_only=True)
class CareRules:
    """The options that bear on care."""

    chemistry: Chemistry = Chemistry.LFP
    margin: float = DEFAULT_MARGIN
    tolerance: float = DEFAULT_TOLERANCE
    method: Method = Method.AGEING
    charge_late: bool = False
    ceiling: CeilingRules = field(default_factory=CeilingRules)
    full_charge: FullChargeRules = field(default_factory=FullChargeRules)


@dataclass(frozen=True, kw_only=True)
class PollContext:
    """The inputs of one poll, besides the battery's own readings."""

    now: float
    day: int
    """The ordinal of the local date."""
    ambient: float | None = None
    estimated_soh: float | None = None
    lift: bool | None = None
    """Whether the owner's entity asks for a full battery, if it can be read."""
    utc_offset: float = 0
    """The seconds by which local time is ahead."""
    measured_capacity: float | None = None
    """The kWh in 100 points of SOC, once that is certain enough."""
    guessed_capacity: float | None = None
    """The kWh to go by while neither that nor a rated energy is known."""
    outlook: Outlook | None = None
    """It is the same object until the record or the forecast changes."""

    def day_of(self, time: float) -> int:
        """Give the ordinal of another time's local date."""
        offset = self.utc_offset
        return self.day + int((time + offset) // DAY - (self.now + offset) // DAY)


@dataclass(frozen=True, kw_only=True)
class Inputs:
    """The inputs of a target, with their origins."""

    need: StorageNeed
    need_source: InputSource
    soh_source: InputSource
    temperature_source: InputSource
    size_guessed: bool = False


@dataclass(frozen=True, kw_only=True)
class Decision:
    """One day's target."""

    day: int
    inputs: Inputs
    target: StorageTarget
    table: int = 0
    """The mark of the ageing table."""


@dataclass
class CareState:
    """The planner's state across restarts. This is the stored format."""

    mode: CareMode = CareMode.OBSERVE
    required_energy: float | None = None
    manual_target: int | None = None
    polled_at: float | None = None
    soh: BelievedSoh = field(default_factory=BelievedSoh)
    lift: Lift = field(default_factory=Lift)
    lifted_until: float | None = None
    """The end of a lift that an action asked for."""
    ambient: DailyMean = field(default_factory=DailyMean)
    own_temperature: DailyMean = field(default_factory=DailyMean)
    demand: Demand = field(default_factory=Demand)
    full_charge: FullCharge = field(default_factory=FullCharge)
    decision: Decision | None = None
    overridden: dict[str, str] | None = None
    """What was asked for and what was found, when somebody else took over."""
    late: LatePlan | None = None
    keeps_guess: bool | None = None
    """Whether half the rated energy stays the least need once there is history.

    It does for a bank from before this field, whose ceiling must not fall unasked.
    """
