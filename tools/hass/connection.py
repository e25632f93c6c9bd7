"""Home Assistant's REST and websocket APIs, as one user."""

from collections import deque
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from dataclasses import dataclass
from itertools import count
from typing import Any

import aiohttp

PATIENCE = 120
"""Seconds for one answer, which is generous so as to suit a loaded machine."""


class HassError(Exception):
    """Home Assistant refused something."""

    def __init__(self, message: str, code: str = "") -> None:
        super().__init__(message)
        self.code = code


class Websocket:
    """One authenticated websocket."""

    def __init__(self, socket: aiohttp.ClientWebSocketResponse[bool]) -> None:
        self._socket = socket
        self._ids = count(1)
        self._events: deque[Any] = deque()

    async def command(self, kind: str, /, **fields: Any) -> Any:
        """Send a command and give its result."""
        await self._socket.send_json({"id": next(self._ids), "type": kind, **fields})
        while (message := await self._receive())["type"] == "event":
            self._events.append(message["event"])
        if not message["success"]:
            error = message["error"]
            raise HassError(f"{kind}: {error['message']}", error["code"])
        return message["result"]

    async def event(self) -> Any:
        """Give the next event of any subscription."""
        if self._events:
            return self._events.popleft()
        return (await self._receive())["event"]

    async def _receive(self) -> Any:
        return await self._socket.receive_json(timeout=PATIENCE)


@dataclass(frozen=True)
class Connection:
    """An address and a token. Each call opens a connection of its own."""

    url: str
    token: str = ""

    async def get(self, path: str) -> Any:
        """Read a path, such as /api/states."""
        return await self.request("GET", path)

    async def post(self, path: str, /, **body: Any) -> Any:
        """Send JSON to a path."""
        return await self.request("POST", path, json=body)

    async def request(self, method: str, path: str, **options: Any) -> Any:
        """Give the answer to a request, decoded where it is JSON."""
        async with aiohttp.request(
            method,
            self.url + path,
            headers={"Authorization": f"Bearer {self.token}"} if self.token else {},
            timeout=aiohttp.ClientTimeout(PATIENCE),
            **options,
        ) as response:
            if not response.ok:
                text = await response.text()
                raise HassError(f"{method} {path}: {text}", str(response.status))
            if response.content_type == "application/json":
                return await response.json()
            return await response.read()

    @asynccontextmanager
    async def websocket(self) -> AsyncIterator[Websocket]:
        """Keep a websocket open, for subscriptions or many commands."""
        async with (
            aiohttp.ClientSession() as session,
            session.ws_connect(f"{self.url}/api/websocket", max_msg_size=0) as socket,
        ):
            await socket.receive_json(timeout=PATIENCE)
            await socket.send_json({"type": "auth", "access_token": self.token})
            answer = await socket.receive_json(timeout=PATIENCE)
            if answer["type"] != "auth_ok":
                raise HassError(answer["message"], answer["type"])
            yield Websocket(socket)

    async def command(self, kind: str, /, **fields: Any) -> Any:
        """Send one websocket command and give its result."""
        async with self.websocket() as socket:
            return await socket.command(kind, **fields)
