"""A config entry's options, with their defaults. This is the stored format."""

from collections.abc import Mapping
from dataclasses import dataclass
from enum import StrEnum
from hashlib import sha256
from typing import Any, Self

from .battery.chemistry import Chemistry
from .battery.storage_target import (
    DEFAULT_HIGHEST_LIMIT,
    DEFAULT_LOWEST_LIMIT,
    DEFAULT_MARGIN,
    DEFAULT_TOLERANCE,
    Method,
)
from .control.care_state import CareRules
from .control.ceiling import DEFAULT_HYSTERESIS, CeilingRules
from .control.door import DEFAULT_BUDGET
from .control.full_charge import FullChargeRules
from .devices.limit import LimitKind
from .records import rebuilt


class Framing(StrEnum):
    """How requests are wrapped on the wire."""

    TCP = "tcp"
    RTU_OVER_TCP = "rtu_over_tcp"


class LimitSource(StrEnum):
    """Where the charge limit is."""

    DEVICE = "device"
    OTHER_DEVICE = "other_device"
    REGISTER = "register"
    NUMBER = "number"
    NONE = "none"


@dataclass(frozen=True, kw_only=True)
class Endpoint:
    """Where a Modbus unit answers."""

    host: str
    port: int = 502
    unit_id: int = 1
    framing: Framing = Framing.TCP

    @property
    def place(self) -> str:
        """Name it in one piece of text."""
        return f"{self.host.lower()}:{self.port}/{self.unit_id}"


@dataclass(frozen=True, kw_only=True)
class Address(Endpoint):
    """A device that was detected."""

    profile: str
    serial: str | None = None
    identity: str
    """Stays the same when the device moves. Debts and budgets go by it."""
    number: int = 1
    """Its place in the bank. It is never given again, since modules go by it."""


def identity_of(endpoint: Endpoint, serial: str | None) -> str:
    """Name a device by its serial or else its place, without giving either away."""
    return sha256((serial or endpoint.place).encode()).hexdigest()[:16]


@dataclass(frozen=True, kw_only=True)
class LimitRegister(Endpoint):
    """A register that the owner has named as the charge limit."""

    kind: LimitKind = LimitKind.SOC
    address: int
    data_type: str = "u16"
    low_word_first: bool = False
    scale: float = 1
    minimum: float = 0
    maximum: float = 100
    function_16: bool = False
    volatile: bool = False
    lapses_after: float | None = None


@dataclass(frozen=True, kw_only=True)
class Settings:
    """Field names are the keys of the options."""

    chemistry: Chemistry = Chemistry.LFP
    rated_energy: float | None = None
    cutoff_soc: float | None = None
    ambient_sensor: str | None = None

    lowest_limit: int = DEFAULT_LOWEST_LIMIT
    highest_limit: int = DEFAULT_HIGHEST_LIMIT
    margin: float = DEFAULT_MARGIN
    tolerance: float = DEFAULT_TOLERANCE
    method: Method = Method.AGEING
    gate: bool = False
    hysteresis: float = DEFAULT_HYSTERESIS
    write_budget: int = DEFAULT_BUDGET
    full_charge_days: float = FullChargeRules.interval_days
    full_charge_timeout_days: float = FullChargeRules.timeout_days
    full_charge_above_limit: bool = False
    lift_entity: str | None = None
    lift_below: float | None = None
    lift_above: float | None = None

    limit_source: LimitSource = LimitSource.DEVICE
    limit_device: Address | None = None
    limit_register: LimitRegister | None = None
    soc_limit_entity: str | None = None
    gate_entity: str | None = None

    addresses: tuple[Address, ...] = ()
    """Further devices of the same bank."""
    poll_interval: float = 10
    dedicated_link: bool = False
    stale_after_minutes: float | None = None

    @classmethod
    def of(cls, options: Mapping[str, Any]) -> Self:
        """Read an entry's options."""
        return rebuilt(cls, options)

    def care_rules(self, *, polling: bool = True) -> CareRules:
        """Give what care has to know. Without polling, nobody would open a gate."""
        return CareRules(
            chemistry=self.chemistry,
            margin=self.margin,
            tolerance=self.tolerance,
            method=self.method,
            ceiling=CeilingRules(
                lowest=self.lowest_limit,
                highest=self.highest_limit,
                gate=self.gate and polling,
                hysteresis=self.hysteresis,
            ),
            full_charge=FullChargeRules(
                interval_days=self.full_charge_days,
                timeout_days=self.full_charge_timeout_days,
                above_highest_limit=self.full_charge_above_limit,
            ),
        )
