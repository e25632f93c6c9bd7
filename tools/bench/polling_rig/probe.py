"""An integration that measures the Home Assistant that it runs in."""

import asyncio
import cProfile
import gc
import sys
import time
import tracemalloc
from typing import Any

from homeassistant.core import HomeAssistant, ServiceCall, SupportsResponse, callback
from homeassistant.helpers import config_validation as cv
from homeassistant.helpers.typing import ConfigType

DOMAIN = "probe"
CONFIG_SCHEMA = cv.empty_config_schema(DOMAIN)

_run = asyncio.Handle._run  # noqa: SLF001


def _name(function: Any) -> str:
    task = getattr(function, "__self__", None)
    if isinstance(task, asyncio.Task):
        function = task.get_coro()
    return str(getattr(function, "__qualname__", type(function).__name__))


class _Probe:
    def __init__(self) -> None:
        self._longest = (0.0, "")
        self._profile = cProfile.Profile()

    def cpu(self) -> float:
        return time.process_time()

    def modules(self) -> list[str]:
        return list(sys.modules)

    def watch_loop(self) -> None:
        def timed(handle: Any) -> None:
            function, start = handle._callback, time.thread_time()  # noqa: SLF001
            _run(handle)
            if (spent := time.thread_time() - start) > self._longest[0]:
                self._longest = (spent, _name(function))

        self._longest = (0.0, "")
        setattr(asyncio.Handle, "_run", timed)  # noqa: B010

    def longest_step(self) -> tuple[float, str]:
        setattr(asyncio.Handle, "_run", _run)  # noqa: B010
        return self._longest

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
