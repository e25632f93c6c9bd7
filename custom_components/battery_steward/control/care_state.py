"""What care is told, what it knows at a poll, and what it remembers."""

from dataclasses import dataclass, field
from enum import StrEnum

from ..battery.believed_soh import BelievedSoh
from ..battery.chemistry import Chemistry
from ..battery.daily_mean import DailyMean
from ..battery.demand import Demand
from ..battery.storage_target import (
    DEFAULT_MARGIN,
    DEFAULT_TOLERANCE,
    Method,
    StorageNeed,
    StorageTarget,
)
from .ceiling import CeilingRules
from .full_charge import FullCharge, FullChargeRules
from .lift import Lift


class CareMode(StrEnum):
    """What the owner has asked for."""

    OBSERVE = "observe"
    MANUAL = "manual"
    DAILY = "daily"
    STORAGE = "storage"


class InputSource(StrEnum):
    """Where an input of the target came from."""

    ESTIMATE = "estimate"
    DEVICE = "device"
    AMBIENT = "ambient_sensor"
    ASSUMED = "assumed"
    OWNER = "owner"
    HISTORY = "history"


@dataclass(frozen=True, kw_only=True)
class CareRules:
    """The options that bear on care."""

    chemistry: Chemistry = Chemistry.LFP
    margin: float = DEFAULT_MARGIN
    tolerance: float = DEFAULT_TOLERANCE
    method: Method = Method.AGEING
    ceiling: CeilingRules = field(default_factory=CeilingRules)
    full_charge: FullChargeRules = field(default_factory=FullChargeRules)


@dataclass(frozen=True, kw_only=True)
class PollContext:
    """What is known at one poll, besides the battery's own readings."""

    now: float
    day: int
    """The ordinal of the local date."""
    ambient: float | None = None
    estimated_soh: float | None = None
    lift: bool | None = None
    """Whether the owner's entity asks for a full battery, if it can be read."""


@dataclass(frozen=True, kw_only=True)
class Inputs:
    """What a target rests on."""

    need: StorageNeed
    need_source: InputSource
    soh_source: InputSource
    temperature_source: InputSource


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
    """What care remembers across restarts. This is the stored format."""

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
