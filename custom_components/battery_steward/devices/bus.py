"""Requests on one Modbus link, guarded against late, torn and misdirected replies."""

import asyncio
from collections.abc import Awaitable, Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from math import inf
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

from ..errors import NoAnswerError, StewardError
from .turn import LINK_TIMEOUT, Pace, Turn, take_turn

type Table = Literal["holding", "input", "coils"]

NO_SUCH_UNIT = (0x0A, 0x0B)

PASSING_EXCEPTIONS = (4, 5, 6)
_BUSY_PAUSES = (0, 0.2)
# A device that takes one client needs a moment to notice that the last one left.
_RECONNECT_PAUSES = (0.5, 1.5)
# A gateway hands a late reply to whichever connection is open by then.
_QUIET_AFTER_SILENCE = 1.0


class SilenceError(ModbusTimeoutError):
    """A read that got no usable reply, although the link is up."""

    def __init__(self, block: ReadBlock) -> None:
        super().__init__(f"no reply to {block}")
        self.block = block


def _clock() -> float:
    return asyncio.get_running_loop().time()


async def _sleep_until(moment: float) -> None:
    if (seconds := moment - _clock()) > 0:
        await asyncio.sleep(seconds)


def _stand_in(place: int) -> int:
    """Give an X and a letter, so that a replay can still tell its modules apart."""
    return ord("X") << 8 | ord("a") + place % 23


@contextmanager
def explaining_link_errors() -> Iterator[None]:
    """Turn the library's errors, which name the host, into the owner's."""
    try:
        yield
    except ModbusConnectionError as error:
        raise NoAnswerError("cannot_connect") from error
    except ModbusExceptionError as error:
        code = int(error.exception_code or 0)
        if code in NO_SUCH_UNIT:
            raise NoAnswerError("no_answer") from error
        raise NoAnswerError("request_refused", code=code) from error
    except ModbusError as error:
        raise NoAnswerError("no_answer") from error


@dataclass(frozen=True, kw_only=True)
class LinkSettings:
    """A device's time-outs, pauses and block sizes."""

    timeout: float = 6
    stall: float = 0
    """A longer time-out for registers that have answered before, if the link allows."""
    pause: float = 0
    connect_delay: float = 0
    max_block: int = 125
    max_gap: int = 16
    byte_addresses: bool = False
    guess: bool = False
    """Whether they are those of a profile that detection is only trying."""


@dataclass
class Bus:
    """The units behind one host and port."""

    open_unit: Callable[[int], Awaitable[ModbusUnit]]
    rtu: bool
    turn: asyncio.Lock = field(default_factory=asyncio.Lock)
    """Shared by all our users of the link, so that they keep one pace."""
    registers: dict[tuple[int, Table], dict[int, int]] = field(default_factory=dict)
    """The last word read at each address, for diagnostics."""
    private: set[tuple[int, Table, int]] = field(default_factory=set)
    """Addresses that hold serial numbers."""
    last_answered: dict[int, tuple[Table, int, int]] = field(default_factory=dict)
    """The table, address and count of each unit's last good read."""
    answers: int = 0
    """How many reads have brought values."""
    refusals: int = 0
    """How many requests a device, and not its gateway, has refused."""
    lag: float = 0
    """The seconds that the slowest of the recent replies took."""
    answered_at: float = -inf
    dropped_at: float = -inf
    silent_at: dict[int, float] = field(default_factory=dict)
    pace: Pace = field(default_factory=Pace)
    """Shared like `turn`."""

    def patience(self, least: float) -> float:
        """Give the time-out for a question that may well go unanswered."""
        return min(max(least, 3 * self.lag), LINK_TIMEOUT)

    def unit(self, unit_id: int, manners: LinkSettings, *, likely: bool = True) -> Unit:
        """Give a handle on a unit. One that is not likely to exist may stay silent."""
        return Unit(self, unit_id, manners, likely)

    def capture(self) -> dict[str, dict[str, dict[str, int]]]:
        """Give the registers read so far, with stand-ins for serial numbers."""
        units: dict[str, dict[str, dict[str, int]]] = {}
        for (unit_id, table), words in sorted(self.registers.items()):
            units.setdefault(str(unit_id), {})[table] = {
                str(address): _stand_in(unit_id + address)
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
    manners: LinkSettings
    likely: bool

    async def read_holding_registers(self, address: int, count: int) -> list[int]:
        """Read with function 3."""
        return await self.read("holding", address, count)

    async def read_input_registers(self, address: int, count: int) -> list[int]:
        """Read with function 4."""
        return await self.read("input", address, count)

    async def read(self, table: Table, address: int, count: int) -> list[int]:
        """Read a block, asking again if the device is only busy."""
        for pause in _BUSY_PAUSES:
            try:
                return await self._read_linked(table, address, count)
            except ModbusExceptionError as error:
                if error.exception_code not in PASSING_EXCEPTIONS:
                    raise
            await asyncio.sleep(pause)
        return await self._read_linked(table, address, count)

    async def write(self, address: int, words: list[int], *, function_16: bool) -> None:
        """Write once. Whether it took is for the caller to read back."""
        wire = self.wire_addresses(address, 1)[0]
        timeout = self._timeout("holding", [wire])
        if len(words) == 1 and not function_16:
            # Some devices know only function 16, and then nothing was written yet.
            with suppress(IllegalFunctionError):
                return await self._ask(
                    lambda unit: unit.write_register(wire, words[0]), timeout
                )
        return await self._ask(lambda unit: unit.write_registers(wire, words), timeout)

    def wire_addresses(self, address: int, count: int) -> range:
        """Give the addresses that these words have on the wire."""
        step = 2 if self.manners.byte_addresses else 1
        return range(address * step, (address + count) * step, step)

    async def _read_linked(self, table: Table, address: int, count: int) -> list[int]:
        """Read, with a new connection if the last one has only just ended."""
        pauses: tuple[float, ...] = ()
        if _clock() - self.bus.dropped_at < sum(_RECONNECT_PAUSES):
            pauses = _RECONNECT_PAUSES
        elif (await self.bus.open_unit(self.unit_id)).connected:
            pauses = (0,)
        for pause in pauses:
            with suppress(ModbusConnectionError):
                return await self._read_once(table, address, count)
            await asyncio.sleep(pause)
        return await self._read_once(table, address, count)

    async def _read_once(self, table: Table, address: int, count: int) -> list[int]:
        wire = self.wire_addresses(address, count)

        async def request(unit: ModbusUnit) -> list[int]:
            if table == "holding":
                words = await unit.read_holding_registers(wire[0], count)
            elif table == "input":
                words = await unit.read_input_registers(wire[0], count)
            else:
                words = list(map(int, await unit.read_coils(wire[0], count)))
            if len(words) != count:
                raise ModbusProtocolError("the reply belongs to another request")
            return words

        try:
            words = await self._ask(request, self._timeout(table, wire))
        except (ModbusTimeoutError, ModbusProtocolError) as error:
            raise SilenceError(ReadBlock(table, address, count)) from error
        except ModbusError as error:
            if type(error) is ModbusError and self.bus.rtu and self.unit_id == 0:
                # tmodbus takes it for a broadcast, and refuses to send the read.
                raise StewardError("unit_zero_on_shared_link") from error
            raise
        self.bus.answers += 1
        self.bus.last_answered[self.unit_id] = table, address, count
        seen = self.bus.registers.setdefault((self.unit_id, table), {})
        seen.update(zip(wire, words, strict=True))
        return words

    def _timeout(self, table: Table, wire: Sequence[int]) -> float:
        manners, seen = self.manners, self.bus.registers.get((self.unit_id, table), {})
        known = wire[0] in seen and wire[-1] in seen and not manners.guess
        return max(manners.timeout, manners.stall * known)

    async def _ask[T](
        self, request: Callable[[ModbusUnit], Awaitable[T]], seconds: float
    ) -> T:
        bus, link = self.bus, self.manners
        unit = await bus.open_unit(self.unit_id)
        async with bus.turn:
            await _sleep_until(self._ready_at())
            try:
                async with take_turn(
                    unit,
                    self.unit_id,
                    reply_seconds=link.timeout,
                    connect_delay=link.connect_delay,
                ) as turn:
                    return await self._exchange(turn, request, seconds)
            finally:
                # A guess at what a device is must not slow the next request down.
                bus.pace.pause = 0 if link.guess else link.pause
                bus.pace.finished_at = _clock()

    def _ready_at(self) -> float:
        bus, link = self.bus, self.manners
        if link.guess:
            return bus.answered_at + link.pause
        return max(
            bus.pace.finished_at + max(link.pause, bus.pace.pause),
            bus.silent_at.pop(self.unit_id, -inf) + _QUIET_AFTER_SILENCE,
        )

    async def _exchange[T](
        self, turn: Turn, request: Callable[[ModbusUnit], Awaitable[T]], seconds: float
    ) -> T:
        asked_at = _clock()
        try:
            async with asyncio.timeout_at(asked_at + seconds):
                reply = await request(turn.unit)
        except ModbusExceptionError as error:
            if error.exception_code not in NO_SUCH_UNIT:
                self.bus.refusals += 1
                self._heard(asked_at)
            raise
        except (TimeoutError, ModbusProtocolError) as error:
            raise self._recover(turn, error) from error
        except OSError as error:
            # With RTU framing, tmodbus lets the socket's own errors through.
            raise ModbusConnectionError from error
        self._heard(asked_at)
        return reply

    def _heard(self, asked_at: float) -> None:
        self.bus.answered_at = now = _clock()
        self.bus.lag = max(now - asked_at, 0.9 * self.bus.lag)

    def _recover(self, turn: Turn, error: Exception) -> BaseException:
        """Drop the link, or a late or torn reply would answer the next request."""
        if (task := asyncio.current_task()) and task.cancelling():
            # pymodbus reports being cancelled as a time-out.
            return asyncio.CancelledError()
        silent = isinstance(error, TimeoutError)
        if silent and not turn.unit.connected:
            return ModbusConnectionError()
        # The reply of a unit that is not asked again cannot pass for another's.
        if self.likely or not silent:
            turn.drop_link, self.bus.dropped_at = True, _clock()
            if self.bus.rtu:
                self.bus.silent_at[self.unit_id] = _clock()
        return ModbusTimeoutError() if silent else ModbusProtocolError()
