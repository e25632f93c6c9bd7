"""The settings that can be written to a device. Only control/ writes them."""

from collections.abc import Awaitable, Callable, Mapping
from dataclasses import dataclass, field
from enum import StrEnum
from typing import Any, Literal, Protocol

from modbus_connection import ModbusExceptionError
from modbus_connection.decode import decode_int16
from modbus_connection.model import RegisterField
from modbus_connection.model.fields import PackedBitsField

from ..errors import BusyError, NoAnswerError, StewardError
from .bus import NO_SUCH_UNIT, PASSING_EXCEPTIONS, Unit, explaining_link_errors

# An entity can take 15 minutes to show a write, and our poll comes on top of that.
LONGEST_LAG = 16 * 60

_UNITS = {
    "mW": ("W", 1e-3),
    "W": ("W", 1.0),
    "kW": ("W", 1e3),
    "MW": ("W", 1e6),
    "mA": ("A", 1e-3),
    "A": ("A", 1.0),
}


def base_unit(unit: str | None) -> str | None:
    """Give "W" for a unit of power, "A" for one of current, and any other as it is."""
    return _UNITS[unit][0] if unit in _UNITS else unit


def unit_factor(unit: str | None, to: str | None) -> float | None:
    """Give what one `unit` is in another, or None if they measure different things.

    A unit that is not told is taken to be the other one.
    """
    if unit is None or to is None or unit == to:
        return 1
    return _UNITS[unit][1] / _UNITS[to][1] if base_unit(unit) == base_unit(to) else None


class LimitKind(StrEnum):
    """The purpose of a limit."""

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
    optional: bool = False
    """Whether the device may show no value for it, which leaves nothing to restore."""
    always: bool = False
    """Whether it is written with every write of the limit, even if it reads right."""
    behind_mode: bool = False
    """Whether it has no value until the limit's first mode is set."""
    options: Mapping[float, str] = field(default_factory=dict)
    """The text for each value, where the setting is a choice."""


@dataclass(frozen=True, kw_only=True)
class Limit:
    """A setting that may be written, with its range and the modes that it needs."""

    kind: LimitKind
    setting: Setting
    minimum: float
    maximum: float
    verify: Callable[[], Awaitable[None]]
    """Raises unless the device is still the one that was set up."""
    step: float = 1
    measures: Literal["current", "power"] | None = None
    """What a gate limits, where that is known."""
    volatile: bool = False
    """Whether it is kept in RAM only, so that a write wears nothing."""
    lapses_after: float | None = None
    """The seconds after which the device drops it, unless it is written again."""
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
    check: Callable[[], Awaitable[None]] | None = None
    """Raises if putting it into force would do harm. It never stops a restore."""
    shares_budget_with: tuple[str, ...] = ()
    """Other names of its device: those of the entities that it has."""
    lag: float = 0
    """The seconds for which a reading may be out of date, or a mere echo."""
    refresh: Callable[[], Awaitable[None]] | None = None
    """Asks for fresh readings of a limit that lags."""
    unit: str | None = None
    """The unit of its values, where that can change."""
    accepts: tuple[float, float] | None = None
    """The range that it takes at present, where that can change."""
    options: Mapping[float, str] = field(default_factory=dict)
    """The text for each value, where the setting is a choice."""
    levels: tuple[float, ...] = ()
    """Those of its options that are quantities, from the lowest up."""
    behind_mode: bool = False
    """Whether it has no value until its first mode is set."""
    named_discharge: bool = False
    """Whether its name says that it limits the discharge, as a reserve does too."""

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

    async def read(self) -> float | None:
        """Read the value, and its scale factor if it has one."""
        words = await self._words(self.register.address, self.register.count)
        value: float | None = self.register.decode(words, await self._exponent())
        return value

    async def write(self, value: float) -> None:
        """Write the value, unless the register would wrap it or take it for none."""
        words = await self._encoded(value)
        with explaining_link_errors():
            try:
                await self.unit.write(
                    self.register.address, words, function_16=self.function_16
                )
            except ModbusExceptionError as error:
                if error.exception_code in NO_SUCH_UNIT:
                    raise
                code = int(error.exception_code or 0)
                kind = BusyError if code in PASSING_EXCEPTIONS else StewardError
                raise kind("write_refused", value=value, code=code) from error

    async def _encoded(self, value: float) -> list[int]:
        register, exponent = self.register, await self._exponent(twice=True)
        try:
            if isinstance(register, PackedBitsField):
                word = await self._sure_word(register.address)
                return [register.merge(word, round(value))]
            words = register.encode(value, exponent)
        except (ValueError, OverflowError) as error:
            raise StewardError("value_does_not_fit", value=value) from error
        coded = register.decode(words, exponent)
        resolution = abs(getattr(register, "scale", 1)) * 10.0 ** (exponent or 0)
        if coded is None or abs(coded - value) > resolution:
            raise StewardError("value_does_not_fit", value=value)
        return words

    async def _exponent(self, *, twice: bool = False) -> int | None:
        if (address := self.register.scale_register) is None:
            return None
        if twice:
            return decode_int16([await self._sure_word(address)])
        return decode_int16(await self._words(address, 1))

    async def _sure_word(self, address: int) -> int:
        """Read a word that goes into a write. One replayed reply must not spoil it."""
        first, second = await self._words(address, 1), await self._words(address, 1)
        if first != second:
            raise NoAnswerError("no_answer")
        return first[0]

    async def _words(self, address: int, count: int) -> list[int]:
        with explaining_link_errors():
            return await self.unit.read("holding", address, count)


@dataclass(frozen=True, kw_only=True)
class DirectedPower:
    """A signed power, on a device that takes a direction and an unsigned power."""

    direction: Setting
    stop: float
    charge: float
    discharge: float
    charge_power: Setting
    discharge_power: Setting

    async def read(self) -> float | None:
        """Give the power that is asked for, discharging positive."""
        direction = await self.direction.read()
        if direction == self.stop:
            return 0
        if direction == self.discharge:
            return await self.discharge_power.read()
        power = await self.charge_power.read() if direction == self.charge else None
        return None if power is None else -power

    async def write(self, value: float) -> None:
        """Set the power before the direction, so that no old power is ever obeyed."""
        powers = {self.charge: self.charge_power, self.discharge: self.discharge_power}
        wanted = self.discharge if value > 0 else self.charge if value else self.stop
        before = await self.direction.read()
        if before != wanted and before in powers:
            # Leave no power behind for somebody else's next change of direction.
            await powers[before].write(0)
        if value:
            await powers[wanted].write(abs(value))
        if before != wanted:
            await self.direction.write(wanted)
