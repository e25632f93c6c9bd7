"""What can be written to a device. Only control/ decides to."""

from collections.abc import Awaitable, Callable, Mapping
from dataclasses import dataclass, field
from enum import StrEnum
from typing import Any, Protocol

from modbus_connection import ModbusExceptionError
from modbus_connection.decode import decode_int16
from modbus_connection.model import RegisterField
from modbus_connection.model.fields import PackedBitsField

from ..errors import StewardError
from .bus import Unit, explaining_link_errors


class LimitKind(StrEnum):
    """What a limit is for."""

    SOC = "soc"
    GATE = "gate"
    """A charge current or power, which stops the charge at its minimum."""
    SET_POINT = "set_point"
    """A module's power in W, discharging positive. Always volatile."""
    CONTACTOR = "contactor"
    """Reads 1 when a module's contactor really is closed, and 0 when it is open."""


class Setting(Protocol):
    """One number that can be read and written."""

    async def read(self) -> float | None:
        """Read it afresh. None means that the device gives no usable value."""

    async def write(self, value: float) -> None:
        """Write it once."""


@dataclass(frozen=True)
class ModeStep:
    """A further setting that must have this value for a limit to act."""

    setting: Setting
    value: float
    restored: bool = True
    """False where the device has no value of the owner's outside that mode."""


@dataclass(frozen=True, kw_only=True)
class Limit:
    """Something that may be written, with its range and its conditions."""

    kind: LimitKind
    setting: Setting
    minimum: float
    maximum: float
    verify: Callable[[], Awaitable[None]]
    """Raises unless the device is still the one that was set up."""
    step: float = 1
    volatile: bool = False
    lapses_after: float | None = None
    first: tuple[ModeStep, ...] = ()
    then: tuple[ModeStep, ...] = ()
    module: str | None = None
    """The address of the module that it acts on, unless it acts on the whole bank."""
    slot: str = ""
    """Tells apart the limits of one kind on one device, as "/unit_2" does."""
    device: str = ""
    """Names the device for good. Each device has its own write budget."""
    origin: Mapping[str, Any] = field(default_factory=dict)
    """How to reach this limit again when its config entry is gone."""

    @property
    def key(self) -> str:
        """Name the limit in the journal."""
        return f"{self.device}/{self.kind}{self.slot}"


@dataclass
class RegisterSetting:
    """A setting in holding registers."""

    unit: Unit
    register: RegisterField[Any]
    function_16: bool = False
    _words: list[int] = field(default_factory=list, init=False)
    _exponent: int | None = field(default=None, init=False)

    async def read(self) -> float | None:
        """Read the value, in one request with its scale factor if it has one."""
        register, scale_at = self.register, self.register.scale_register
        end = register.address + register.count if scale_at is None else scale_at + 1
        with explaining_link_errors():
            words = await self.unit.read(
                "holding", register.address, end - register.address
            )
        self._words = words[: register.count]
        self._exponent = None if scale_at is None else decode_int16(words[-1:])
        value: float | None = register.decode(self._words, self._exponent)
        return value

    async def write(self, value: float) -> None:
        """Write with the scale factor and neighbouring bits of the read just before."""
        register = self.register
        try:
            if isinstance(register, PackedBitsField):
                words = [register.merge(self._words[0], value)]
            else:
                words = register.encode(value, self._exponent)
        except (ValueError, OverflowError) as error:
            raise StewardError("value_does_not_fit", value=value) from error
        with explaining_link_errors():
            try:
                await self.unit.write(
                    register.address, words, function_16=self.function_16
                )
            except ModbusExceptionError as error:
                code = int(error.exception_code or 0)
                raise StewardError("write_refused", value=value, code=code) from error
