"""Sole use of a Modbus link for one request, with none of its settings changed.

The library queues the requests of all integrations, but does not say when one is
sent. A time-out that began in that queue would blame our device for a neighbour's
slow reply. So we take the library's own lock first, and ask through a handle that
skips it. That lock is private: without it, a turn begins at once.
"""

import asyncio
from collections.abc import AsyncIterator
from contextlib import (
    AbstractAsyncContextManager,
    asynccontextmanager,
    nullcontext,
    suppress,
)
from copy import copy
from dataclasses import dataclass
from math import inf
from typing import Any

from modbus_connection import ModbusConnectionError, ModbusTimeoutError, ModbusUnit

LINK_TIMEOUT = 10
"""The seconds that the library waits for a reply, unless a unit asks for more."""

# No device has this unit id, so a time-out asked for under it replaces nobody's.
_OUR_UNIT_ID = -1


@dataclass
class Pace:
    """The end of our last request on a link, and the pause that its device needs."""

    finished_at: float = -inf
    pause: float = 0


@dataclass
class Turn:
    """A unit whose next request is sent at once."""

    unit: ModbusUnit
    drop_link: bool = False
    """Set this to close the socket when the turn ends."""


class _Unqueued:
    """A connection as seen by the holder of its lock."""

    def __init__(self, connection: Any) -> None:
        self._connection = connection
        self._pacer = self

    def __getattr__(self, name: str) -> Any:
        return getattr(self._connection, name)

    def paced(self, unit_id: int) -> AbstractAsyncContextManager[None]:
        return nullcontext()


async def _drop_if_asked(turn: Turn) -> None:
    if turn.drop_link:
        turn.drop_link = False
        with suppress(ModbusConnectionError):
            await turn.unit.disconnect()


async def _connect(connection: Any, delay: float) -> None:
    try:
        await connection.connect()
    except ModbusTimeoutError as error:
        raise ModbusConnectionError from error
    if delay:
        await asyncio.sleep(delay)


@asynccontextmanager
async def take_turn(
    unit: ModbusUnit,
    unit_id: int,
    *,
    reply_seconds: float,
    connect_delay: float,
) -> AsyncIterator[Turn]:
    """Wait until the link is free and open. Raises ModbusConnectionError."""
    connection: Any = getattr(unit, "_conn", None)
    pacer: Any = getattr(connection, "_pacer", None)
    turn, extended = Turn(unit), pacer is not None and reply_seconds > LINK_TIMEOUT
    try:
        if pacer is None:
            yield turn
            return
        if extended:
            connection.for_unit(_OUR_UNIT_ID).require_timeout(reply_seconds)
            # An older library reconnects for this, and has to be first in the queue.
            await asyncio.sleep(0)
        async with pacer.paced(unit_id):
            if not connection.connected:
                await _connect(connection, connect_delay)
            turn.unit = copy(unit)
            vars(turn.unit)["_conn"] = _Unqueued(connection)
            try:
                yield turn
            finally:
                # Later, the drop would cut off the request that is next in the queue.
                # Now, it costs half a second, so it is done only if there is one.
                if getattr(vars(pacer).get("_lock"), "_waiters", True):
                    await _drop_if_asked(turn)
    finally:
        if extended:
            connection.for_unit(_OUR_UNIT_ID).require_timeout(None)
        await _drop_if_asked(turn)
