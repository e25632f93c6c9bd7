"""Clients that share no code with the integration."""

from contextlib import asynccontextmanager

from pymodbus import FramerType
from pymodbus.client import AsyncModbusTcpClient


@asynccontextmanager
async def connected(sim, patience=10):
    client = AsyncModbusTcpClient(
        sim.host,
        port=sim.port,
        framer=FramerType.SOCKET if sim.framing == "tcp" else FramerType.RTU,
        timeout=patience,
        retries=0,
        reconnect_delay=0,
    )
    assert await client.connect()
    try:
        yield client
    finally:
        client.close()
