"""What a check can find, and how grave it is."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import StrEnum

# One garbled reply is no finding, but a grave one has to show within two minutes.
GRAVE_SECONDS = 30


class Verdict(StrEnum):
    """The grade of a battery's health, or the severity of a finding."""

    GOOD = "good"
    WATCH = "watch"
    ACT = "act"


class HealthCheck(StrEnum):
    """A part of the check-up."""

    CELLS = "cells"
    ALARMS = "alarms"
    MODULES = "modules"
    TEMPERATURE = "temperature"
    CAPACITY = "capacity"
    FULL_CHARGE = "full_charge"


class FindingKind(StrEnum):
    """The kind of a finding."""

    CELL_LOW = "cell_low"
    CELL_HIGH = "cell_high"
    CELL_DEAD = "cell_dead"
    ALARM = "alarm"
    PROTECTION = "protection"
    MODULE_SILENT = "module_silent"
    MODULE_ISOLATED = "module_isolated"
    MODULE_LOW_SHARE = "module_low_share"
    MODULE_HOT = "module_hot"
    HOT_SPOT = "hot_spot"
    OVERHEATED = "overheated"
    LASTING_HEAT = "lasting_heat"
    CHARGING_IN_FROST = "charging_in_frost"
    CAPACITY_FALLING = "capacity_falling"
    CAPACITY_UNDER_CLAIM = "capacity_under_claim"
    HEALTH_UNDER_CLAIM = "health_under_claim"
    MODULE_AGED = "module_aged"
    WORN = "worn"
    NO_FULL_CHARGE = "no_full_charge"


type FindingKey = tuple[FindingKind, str | None, str]


@dataclass(frozen=True, kw_only=True)
class HealthFinding:
    """Something amiss, as one snapshot shows it."""

    kind: FindingKind
    check: HealthCheck
    module: str | None
    """The module's name, or None for the whole bank."""
    severity: Verdict = Verdict.WATCH
    lasts: float = GRAVE_SECONDS
    """The seconds for which it has to show before it counts."""
    cause: str = ""
    """The kind of alarm, which also tells apart the alarms of one module."""
    source: str = ""
    """Where the device shows an alarm, by which an installer can look it up."""
    evidence: Mapping[str, float] = field(default_factory=dict)

    @property
    def key(self) -> FindingKey:
        """Identify the finding from poll to poll."""
        return self.kind, self.module, self.cause


@dataclass
class Observations:
    """The results of the checks on one snapshot."""

    found: list[HealthFinding] = field(default_factory=list)
    checked: set[HealthCheck] = field(default_factory=set)
    """The checks that had the readings which they need."""
    undecided: set[tuple[FindingKind, str | None]] = field(default_factory=set)
    """Kinds of finding that this snapshot neither shows nor rules out, by module."""
