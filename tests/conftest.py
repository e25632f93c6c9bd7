"""Fixtures for all tests."""

import asyncio
import threading
from contextlib import AsyncExitStack

import pytest
from homeassistant.helpers.storage import Store
from homeassistant.util import dt as dt_util
from homeassistant.util.file import WriteError
from hypothesis import HealthCheck, settings

from custom_components.battery_steward.control import steps
from tests.loop_time import jumping_time
from tests.rig import Clock, Home
from tools.simulator import Simulator, SunSpecUnit, still_bank

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=[HealthCheck.too_slow, HealthCheck.function_scoped_fixture],
)
settings.load_profile("seeded")


@pytest.fixture(autouse=True)
def _real_sockets(socket_enabled):
    """Let tests use loopback, which Home Assistant's plugin forbids by default."""


@pytest.fixture
async def loop_time():
    """Give the event loop's clock, with real time-outs that take no real time."""

    def recorder_runs():
        return any(thread.name == "Recorder" for thread in threading.enumerate())

    with jumping_time(asyncio.get_running_loop(), recorder_runs) as clock:
        yield clock


@pytest.fixture
def clock(monkeypatch):
    """Give a wall clock that tests move. The event loop has its own."""
    clock = Clock()
    monkeypatch.setattr(dt_util, "utcnow", clock.utcnow)
    monkeypatch.setattr(dt_util, "now", clock.now)
    return clock


@pytest.fixture
async def home(
    hass,
    hass_storage,
    enable_custom_integrations,
    clock,
    loop_time,
    tmp_path,
    monkeypatch,
):
    """Give a Home Assistant that can have banks added, and simulators to serve them."""
    hass.config.config_dir = str(tmp_path)
    monkeypatch.setattr(steps, "READ_BACK_PAUSES", (0, 0))
    async with AsyncExitStack() as simulators:
        home = Home(hass, hass_storage, clock, simulators)
        yield home
        await home.unload_all()


@pytest.fixture
async def sim(home) -> Simulator:
    """Serve a SunSpec bank of four modules of 5.12 kWh. Its owner's limit is 95."""
    bank = still_bank([48, 50, 50, 52], sohs=[98, 96, 94, 92], limit=95)
    return await home.serve(SunSpecUnit(bank))


@pytest.fixture
async def steward(home, sim):
    """Give that bank, added with every default."""
    return await home.add(sim)


@pytest.fixture
def disk(hass_storage, monkeypatch):
    """Give a disk that can be made full, and that can report each of our saves."""

    class Disk:
        full = False
        refusals = 0
        after_save = None

    write = Store._async_write_data  # noqa: SLF001

    async def write_if_room(store, data):
        ours = store.key.startswith("battery_steward")
        if ours and Disk.full:
            Disk.refusals += 1
            raise WriteError("No space left on device")
        await write(store, data)
        if ours and Disk.after_save:
            Disk.after_save()

    with monkeypatch.context() as patch:
        patch.setattr(Store, "_async_write_data", write_if_room)
        yield Disk
