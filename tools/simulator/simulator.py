"""Units behind one address, with logs, hooks, faults and a clock."""

import asyncio
from collections.abc import Awaitable, Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass
from typing import Self

from pymodbus.pdu import DecodePDU, ExceptionResponse, ModbusPDU

from .bank import SimBank
from .faults import Faults
from .server import HOST, Connection, Framing, Handler, Server
from .unit import (
    ILLEGAL_ADDRESS,
    ILLEGAL_FUNCTION,
    ILLEGAL_VALUE,
    NO_GATEWAY_TARGET,
    RefusedError,
    Table,
    Unit,
)

_READS: dict[int, Table] = {1: "coils", 2: "discrete", 3: "holding", 4: "input"}
_WRITES: dict[int, Table] = {5: "coils", 6: "holding", 15: "coils", 16: "holding"}
_TICK_SECONDS = 0.25


@dataclass(frozen=True)
class Request:
    """A client's request. `values` are those of a write."""

    unit: int
    function: int
    address: int
    count: int
    values: tuple[int, ...] = ()


type WriteHook = Callable[[Request], Awaitable[object] | object]


def _request(pdu: ModbusPDU) -> Request:
    function, values = pdu.function_code, ()
    if function in _WRITES:
        words = pdu.bits if _WRITES[function] == "coils" else pdu.registers
        count = pdu.count if function in (15, 16) else 1
        return Request(
            pdu.dev_id, function, pdu.address, count, tuple(map(int, words[:count]))
        )
    return Request(pdu.dev_id, function, pdu.address, pdu.count, values)


class Simulator:
    """A Modbus device on loopback. Use it with `async with`."""

    host = HOST

    def __init__(
        self,
        units: Unit | Mapping[int, Unit],
        *,
        port: int = 0,
        framing: Framing = "tcp",
        delay: float = 0,
        speed: float = 0,
    ) -> None:
        self.units = {1: units} if isinstance(units, Unit) else dict(units)
        self.port = port
        self.framing = framing
        self.delay = delay
        """Real seconds before each answer."""
        self.speed = speed
        """Simulated seconds for each real one. At 0, only `advance` moves time."""
        self.faults = Faults()
        self.unknown_unit: int | None = NO_GATEWAY_TARGET
        """The exception for a unit id that is not there; None is silence."""
        self.requests: list[Request] = []
        self.writes: list[Request] = []
        """Every write that arrived, kept or not."""
        self.connections: list[Connection] = []
        self.before_write: WriteHook | None = None
        self.after_write: WriteHook | None = None
        """Runs when the write has taken effect, before the answer leaves."""
        self._server: Server | None = None
        self._clock: asyncio.Task[None] | None = None
        self._uptime = 0.0
        self._overwritten: dict[tuple[int, Table, int], tuple[float, list[int]]] = {}
        self._payloads: dict[tuple[int, int, int, int], list[int]] = {}

    @property
    def banks(self) -> list[SimBank]:
        """Every bank behind the units."""
        return list(dict.fromkeys(u.bank for u in self.units.values() if u.bank))

    @property
    def bank(self) -> SimBank:
        """The first bank."""
        return self.banks[0]

    @property
    def open_connections(self) -> int:
        """How many sockets clients hold."""
        return sum(connection.open for connection in self.connections)

    async def __aenter__(self) -> Self:
        await self.start()
        return self

    async def __aexit__(self, *_: object) -> None:
        await self.stop()

    async def start(self) -> None:
        """Listen; after `stop`, on the same port."""
        if self._server is None:
            server = Server(self.port, self.framing, self._answer, self.connections)
            self.port = await server.start()
            self._server = server
            if self.speed:
                self._clock = asyncio.create_task(self._run_clock())

    async def stop(self) -> None:
        """Drop the clients and refuse new ones."""
        server, self._server = self._server, None
        clock, self._clock = self._clock, None
        if clock:
            clock.cancel()
            with suppress(asyncio.CancelledError):
                await clock
        if server:
            await server.stop()

    def drop_connections(self) -> None:
        """Close every client's socket, and keep listening."""
        if self._server:
            self._server.drop_connections()

    def reboot(self) -> None:
        """Drop the clients and lose the volatile settings."""
        self.drop_connections()
        if self.faults.volatile_writes:
            self._revert(written_by=self._uptime)
        for unit in self.units.values():
            unit.reboot()

    def advance(self, seconds: float = 0) -> None:
        """Let time pass, for the banks and for the device's timers."""
        banks = self.banks
        while True:
            step = min([seconds, *(bank.longest_step for bank in banks)])
            for bank in banks:
                bank.step(step)
            self._run_timers(step)
            if (seconds := seconds - step) <= 0:
                return

    async def _run_clock(self) -> None:
        while True:
            await asyncio.sleep(_TICK_SECONDS)
            for bank in self.banks:
                bank.step(_TICK_SECONDS * self.speed)
            # Clients keep real time, so watchdogs must too.
            self._run_timers(_TICK_SECONDS)

    def _run_timers(self, seconds: float) -> None:
        self._uptime += seconds
        if self.faults.revert_writes_after is not None:
            self._revert(written_by=self._uptime - self.faults.revert_writes_after)
        elif not self.faults.volatile_writes:
            # Or they would lapse when the fault is next switched on.
            self._overwritten.clear()
        for unit in self.units.values():
            unit.advance(seconds)

    def _revert(self, written_by: float) -> None:
        for key, (written, words) in list(self._overwritten.items()):
            if written <= written_by:
                unit_id, table, address = key
                self.units[unit_id].set(address, words, table)
                del self._overwritten[key]

    def _strikes(self, fault: str) -> bool:
        left: int = getattr(self.faults, fault)
        setattr(self.faults, fault, max(left - 1, 0))
        return left > 0

    def _hears(self, connection: Connection, request: Request) -> bool:
        if self.faults.silent or request.unit in self.faults.silent_units:
            return False
        open_ones = (c for c in self.connections if c.open)
        return not self.faults.one_client or connection is next(open_ones, None)

    async def _answer(self, handler: Handler, pdu: ModbusPDU) -> bytes | None:
        request, faults = _request(pdu), self.faults
        self.requests.append(request)
        if not self._hears(handler.record, request):
            return None
        if self.delay:
            await asyncio.sleep(self.delay)
        try:
            unit = self.units.get(request.unit)
            if unit is None or not unit.present:
                if self.unknown_unit is None:
                    return None
                raise RefusedError(self.unknown_unit)
            reply = await self._carry_out(unit, request)
        except RefusedError as refusal:
            reply = ExceptionResponse(request.function, refusal.code)
        if self._strikes("dropped_replies"):
            return None
        if self._strikes("late_replies"):
            await asyncio.sleep(faults.late_by)
        reply.dev_id, reply.transaction_id = pdu.dev_id, pdu.transaction_id
        frame = bytearray(handler.framer.buildFrame(reply))
        if faults.malformed_exceptions and reply.isError() and self.framing == "tcp":
            frame[5] += 1
        return bytes(frame)

    async def _carry_out(self, unit: Unit, request: Request) -> ModbusPDU:
        function, address, count = request.function, request.address, request.count
        if function in _WRITES:
            self.writes.append(request)
        elif function not in _READS:
            raise RefusedError(ILLEGAL_FUNCTION)
        touched = range(address, address + count * unit.address_step)
        if not self.faults.holes.isdisjoint(touched):
            raise RefusedError(ILLEGAL_ADDRESS)
        if function in _WRITES:
            await _call(self.before_write, request)
            self._write(unit, request)
            await _call(self.after_write, request)
            words = list(request.values)
        else:
            words = self._read(unit, request)
        reply = DecodePDU.pdu_table[function][1](address=address, count=count)
        reply.registers, reply.bits = words, [bool(word) for word in words]
        return reply

    def _read(self, unit: Unit, request: Request) -> list[int]:
        if request.function in (3, 4) and request.count > unit.max_read:
            raise RefusedError(ILLEGAL_VALUE)
        words = unit.read(request.address, request.count, _READS[request.function])
        key = (request.unit, request.function, request.address, request.count)
        self._payloads.pop(key, None)
        for fault, same in (
            ("replay_same_length", True),
            ("replay_other_length", False),
        ):
            if getattr(self.faults, fault):
                for earlier in reversed(self._payloads.values()):
                    if (len(earlier) == len(words)) == same and self._strikes(fault):
                        return earlier
        self._payloads[key] = words
        return words

    def _write(self, unit: Unit, request: Request) -> None:
        faults, table, words = self.faults, _WRITES[request.function], request.values
        if faults.refuse_writes is not None:
            raise RefusedError(faults.refuse_writes)
        unit.check_writable(request.address, request.count, table)
        if faults.ignore_writes:
            return
        if faults.clamp_writes:
            lowest, highest = faults.clamp_writes
            words = tuple(min(max(word, lowest), highest) for word in words)
        before = unit.read(request.address, request.count, table)
        unit.set(request.address, words, table)
        if faults.volatile_writes or faults.revert_writes_after is not None:
            key = (request.unit, table, request.address)
            original = self._overwritten.get(key, (0, before))[1]
            self._overwritten[key] = (self._uptime, original)


async def _call(hook: WriteHook | None, request: Request) -> None:
    if hook and isinstance(result := hook(request), Awaitable):
        await result
