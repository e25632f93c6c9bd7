"""Requests on one Modbus link, guarded against the ways in which links lie."""

import asyncio
from collections.abc import AsyncIterator, Awaitable, Callable, Iterator
from contextlib import asynccontextmanager, contextmanager, suppress
from dataclasses import dataclass, field
from typing import Literal

from modbus_connection import (
    IllegalFunctionError,
    ModbusConnectionError,
    ModbusError,
    ModbusExceptionError,
    ModbusProtocolError,
    ModbusTimeoutError,
    ModbusUnit,
)
from modbus_connection.exceptions import ReadBlock

from ..errors import NoAnswerError

type Table = Literal["holding", "input"]

NO_SUCH_UNIT = (0x0A, 0x0B)

_PASSING_EXCEPTIONS = (4, 5, 6)
_RETRY_PAUSES = (0, 0.2)


class SilenceError(ModbusTimeoutError):
    """The link is up, but a read got no usable reply."""

    def __init__(self, block: ReadBlock) -> None:
        super().__init__(f"no reply to {block}")
        self.block = block


@contextmanager
def explaining_link_errors() -> Iterator[None]:
    """Turn the library's errors, which name the host, into the owner's."""
    try:
        yield
    except ModbusConnectionError as error:
        raise NoAnswerError("cannot_connect") from error
    except ModbusExceptionError as error:
        code = int(error.exception_code or 0)
        raise NoAnswerError("request_refused", code=code) from error
    except ModbusError as error:
        raise NoAnswerError("no_answer") from error


@dataclass(frozen=True, kw_only=True)
class Manners:
    """How a device wants to be spoken to."""

    timeout: float = 10
    pause: float = 0
    connect_delay: float = 0
    max_block: int = 125
    max_gap: int = 16
    byte_addresses: bool = False
    guess: bool = False
    """Whether these are only the manners of a profile that is being tried."""


@dataclass
class Bus:
    """The units behind one host and port."""

    open_unit: Callable[[int], Awaitable[ModbusUnit]]
    rtu: bool
    turn: asyncio.Lock = field(default_factory=asyncio.Lock)
    """Shared by all our users of the link, so that waiting is no time-out."""
    registers: dict[tuple[int, Table], dict[int, int]] = field(default_factory=dict)
    """The last word read at each address, for diagnostics."""
    private: set[tuple[int, Table, int]] = field(default_factory=set)
    """Addresses that hold serial numbers."""
    answers: int = 0

    def unit(self, unit_id: int, manners: Manners, *, likely: bool = True) -> Unit:
        """Give a handle on a unit. One that is not likely to exist may stay silent."""
        return Unit(self, unit_id, manners, likely)

    def capture(self) -> dict[str, dict[str, dict[str, int]]]:
        """Give the registers read so far, with serial numbers overwritten by "XX"."""
        units: dict[str, dict[str, dict[str, int]]] = {}
        for (unit_id, table), words in sorted(self.registers.items()):
            units.setdefault(str(unit_id), {})[table] = {
                str(address): 0x5858
                if word and (unit_id, table, address) in self.private
                else word
                for address, word in sorted(words.items())
            }
        return units


@dataclass
class Unit:
    """The part of a ModbusUnit that we use. Its addresses always count words."""

    bus: Bus
    unit_id: int
    manners: Manners
    likely: bool

    async def read_holding_registers(self, address: int, count: int) -> list[int]:
        """Read with function 3."""
        return await self.read("holding", address, count)

    async def read_input_registers(self, address: int, count: int) -> list[int]:
        """Read with function 4."""
        return await self.read("input", address, count)

    async def read(self, table: Table, address: int, count: int) -> list[int]:
        """Read a block, asking again if the device is only busy."""
        for pause in _RETRY_PAUSES:
            try:
                return await self._read_once(table, address, count)
            except ModbusExceptionError as error:
                if error.exception_code not in _PASSING_EXCEPTIONS:
                    raise
            await asyncio.sleep(pause)
        return await self._read_once(table, address, count)

    async def write(self, address: int, words: list[int], *, function_16: bool) -> None:
        """Write once. Whether it took is for the caller to read back."""
        wire = self.wire_addresses(address, 1)[0]
        if len(words) == 1 and not function_16:
            # Some devices know only function 16, and then nothing was written yet.
            with suppress(IllegalFunctionError):
                return await self._ask(lambda unit: unit.write_register(wire, words[0]))
        return await self._ask(lambda unit: unit.write_registers(wire, words))

    def wire_addresses(self, address: int, count: int) -> range:
        """Give the addresses that these words have on the wire."""
        step = 2 if self.manners.byte_addresses else 1
        return range(address * step, (address + count) * step, step)

    async def _read_once(self, table: Table, address: int, count: int) -> list[int]:
        wire = self.wire_addresses(address, count)

        async def request(unit: ModbusUnit) -> list[int]:
            holding = table == "holding"
            read = unit.read_holding_registers if holding else unit.read_input_registers
            words = await read(wire[0], count)
            if len(words) != count:
                raise ModbusProtocolError("the reply belongs to another request")
            return words

        try:
            words = await self._ask(request)
        except (ModbusTimeoutError, ModbusProtocolError) as error:
            raise SilenceError(ReadBlock(table, address, count)) from error
        self.bus.answers += 1
        seen = self.bus.registers.setdefault((self.unit_id, table), {})
        seen.update(zip(wire, words, strict=True))
        return words

    async def _ask[T](self, request: Callable[[ModbusUnit], Awaitable[T]]) -> T:
        manners = self.manners
        unit = await self.bus.open_unit(self.unit_id)
        async with self.bus.turn, self._paced(unit):
            patience = manners.timeout + manners.pause
            if not unit.connected:
                patience += manners.connect_delay
            try:
                async with asyncio.timeout(patience):
                    return await request(unit)
            except (TimeoutError, ModbusProtocolError) as error:
                if (task := asyncio.current_task()) and task.cancelling():
                    # pymodbus reports being cancelled as a time-out.
                    raise asyncio.CancelledError from error
                await self._recover(unit, error)
                if isinstance(error, ModbusError):
                    raise
                raise ModbusTimeoutError from error

    @asynccontextmanager
    async def _paced(self, unit: ModbusUnit) -> AsyncIterator[None]:
        """Ask the link for the device's pauses.

        A guess at what a device is must not slow the link down afterwards. Nothing
        is withdrawn that we did not ask for: another integration may have.
        """
        pause, delay = self.manners.pause, self.manners.connect_delay
        if pause:
            unit.set_message_spacing(pause)
        if delay:
            unit.require_connect_delay(delay)
        try:
            yield
        finally:
            if self.manners.guess and pause:
                unit.set_message_spacing(0)
            if self.manners.guess and delay:
                unit.require_connect_delay(None)

    async def _recover(self, unit: ModbusUnit, error: Exception) -> None:
        """Drop the link, or a late or torn reply would answer the next request."""
        if isinstance(error, TimeoutError):
            if not unit.connected:
                raise ModbusConnectionError from error
            if not (self.likely or self.bus.rtu):
                return
        with suppress(ModbusConnectionError):
            await unit.disconnect()
