"""Modbus addresses, as a config entry stores them."""

from dataclasses import dataclass
from enum import StrEnum
from hashlib import sha256

from ..devices.limit import LimitKind


class Framing(StrEnum):
    """The framing of requests on the wire."""

    TCP = "tcp"
    RTU_OVER_TCP = "rtu_over_tcp"


@dataclass(frozen=True, kw_only=True)
class Endpoint:
    """The host, port and unit id of a Modbus unit."""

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
    """The endpoint, profile and identity of a detected device."""

    profile: str
    serial: str | None = None
    identity: str
    """Stays the same when the device moves. The journal names the device by it."""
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
