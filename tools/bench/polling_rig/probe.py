"""An integration that measures the Home Assistant that it runs in."""

import asyncio
import cProfile
import gc
import sys
import threading
import time
import tracemalloc
from typing import Any

from homeassistant.core import HomeAssistant, ServiceCall, SupportsResponse, callback
from homeassistant.helpers import config_validation as cv
from homeassistant.helpers.typing import ConfigType

DOMAIN = "probe"
CONFIG_SCHEMA = cv.empty_config_schema(DOMAIN)

_SHORT_STEP = 0.0002
_STEPS_NAMED = 6

_run = asyncio.Handle._run  # noqa: SLF001


def _name(function: Any) -> str:
    """Name a callback, or a task and the place in our code where it now waits."""
    task = getattr(function, "__self__", None)
    if not isinstance(task, asyncio.Task):
        return str(getattr(function, "__qualname__", type(function).__name__))
    waiting: Any = task.get_coro()
    name, place = getattr(waiting, "__qualname__", "task"), ""
    while frame := getattr(waiting, "cr_frame", None):
        if "battery_steward" in frame.f_code.co_filename:
            place = f" until {frame.f_code.co_qualname}:{frame.f_lineno}"
        waiting = waiting.cr_await
    return f"{name}{place}"


class _Probe:
    def __init__(self) -> None:
        self._longest: dict[str, float] = {}
        self._collecting = self._longest_collection = self._collection_began = 0.0
        self._profile = cProfile.Profile()

    def cpu(self) -> float:
        return time.process_time()

    def modules(self) -> list[str]:
        return list(sys.modules)

    def _time_collection(self, phase: str, _: object) -> None:
        """A collection goes over all of Home Assistant, whoever happens to start it."""
        if phase == "start":
            self._collection_began = time.thread_time()
            return
        spent = time.thread_time() - self._collection_began
        self._longest_collection = max(self._longest_collection, spent)
        if threading.current_thread() is threading.main_thread():
            self._collecting += spent

    def watch_loop(self) -> None:
        def timed(handle: Any) -> None:
            function, start = handle._callback, time.thread_time()  # noqa: SLF001
            self._collecting = 0
            _run(handle)
            spent = time.thread_time() - start - self._collecting
            if spent > _SHORT_STEP:
                name = _name(function)
                self._longest[name] = max(spent, self._longest.get(name, 0))

        self._longest, self._longest_collection = {}, 0
        gc.callbacks.append(self._time_collection)
        setattr(asyncio.Handle, "_run", timed)  # noqa: B010

    def longest_steps(self) -> list[tuple[float, str]]:
        setattr(asyncio.Handle, "_run", _run)  # noqa: B010
        gc.callbacks.remove(self._time_collection)
        steps = sorted(((spent, name) for name, spent in self._longest.items()))
        return steps[::-1][:_STEPS_NAMED]

    def longest_collection(self) -> float:
        return self._longest_collection

    def trace_memory(self) -> None:
        tracemalloc.start()

    def traced_memory(self) -> int:
        gc.collect()
        size = tracemalloc.get_traced_memory()[0]
        tracemalloc.stop()
        return size

    def start_profile(self) -> None:
        self._profile.enable()

    def save_profile(self, path: str) -> None:
        self._profile.dump_stats(path)


async def async_setup(hass: HomeAssistant, config: ConfigType) -> bool:
    """Offer the probe's methods as one action."""
    probe = _Probe()

    @callback
    def ask(call: ServiceCall) -> dict[str, Any]:
        return {"answer": getattr(probe, call.data["method"])(*call.data["arguments"])}

    hass.services.async_register(
        DOMAIN, "ask", ask, supports_response=SupportsResponse.ONLY
    )
    return True
