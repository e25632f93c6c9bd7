"""pymodbus's TCP server, answering through a callback that may misbehave."""

import asyncio
from collections.abc import Awaitable, Callable
from dataclasses import dataclass
from typing import Literal

from pymodbus.framer import FramerType
from pymodbus.pdu import ModbusPDU
from pymodbus.server import ModbusTcpServer
from pymodbus.server.requesthandler import ServerRequestHandler
from pymodbus.simulator import DataType, SimData, SimDevice

type Framing = Literal["tcp", "rtu_over_tcp"]

HOST = "127.0.0.1"


@dataclass(eq=False)
class Connection:
    """One client's socket."""

    open: bool = True
    requests: int = 0


class Handler(ServerRequestHandler):
    """One connection. Its requests are answered in turn, as on a serial line."""

    def __init__(self, server: Server) -> None:
        super().__init__(server, None, None, None)  # type: ignore[no-untyped-call]
        self._owner = server
        self._turn = asyncio.Lock()
        self.record = Connection()

    def callback_connected(self) -> None:
        """Log the connection."""
        self._owner.connections.append(self.record)

    def callback_disconnected(self, exc: Exception | None) -> None:
        """Log its end."""
        self.record.open = False

    def callback_data(self, data: bytes, addr: tuple[object, ...] | None = None) -> int:
        """Queue each request; pymodbus would keep only the newest."""
        used = 0
        while True:
            length, unit_id, transaction, frame = self.framer.decode(data[used:])
            used += length
            if not length or not frame:
                return used
            request = self.framer.decoder.decode(frame)
            if request is None:
                request = ModbusPDU()
                request.function_code = frame[0]
            request.dev_id, request.transaction_id = unit_id, transaction
            self.record.requests += 1
            task = self.loop.create_task(self._answer(request))
            self._owner.tasks.add(task)
            task.add_done_callback(self._owner.tasks.discard)

    async def _answer(self, request: ModbusPDU) -> None:
        async with self._turn:
            reply = await self._owner.answer(self, request)
        if reply and isinstance(self.transport, asyncio.WriteTransport):
            self.transport.write(reply)


class Server(ModbusTcpServer):
    """A Modbus server on loopback."""

    def __init__(
        self,
        port: int,
        framing: Framing,
        answer: Callable[[Handler, ModbusPDU], Awaitable[bytes | None]],
        connections: list[Connection],
    ) -> None:
        unused = SimDevice(0, simdata=[SimData(0, datatype=DataType.REGISTERS)])
        framer = FramerType.SOCKET if framing == "tcp" else FramerType.RTU
        super().__init__(unused, framer=framer, address=(HOST, port))
        self.answer = answer
        self.connections = connections
        self.tasks: set[asyncio.Task[None]] = set()

    def callback_new_connection(self) -> Handler:
        """Give a new connection our handler."""
        return Handler(self)

    async def start(self) -> int:
        """Listen, and give the port."""
        self.is_listener = True
        self.transport = await self.call_create()
        return int(self.transport.sockets[0].getsockname()[1])

    def drop_connections(self) -> None:
        """Close every client's socket."""
        for handler in list(self.active_connections.values()):
            handler.callback_disconnected(None)
            handler.close()

    async def stop(self) -> None:
        """Stop listening, and leave no task or socket behind."""
        self.close()
        # A write hook may be what stops us.
        tasks = self.tasks - {asyncio.current_task()}
        for task in tasks:
            task.cancel()
        await asyncio.gather(*tasks, return_exceptions=True)
        await asyncio.sleep(0)
