"""Simulated time: an event loop that skips its waits, and a wall clock on top."""

import asyncio
import selectors
from collections.abc import Callable, Iterator
from concurrent.futures import Executor
from contextlib import contextmanager
from datetime import UTC, datetime, tzinfo
from typing import Any, override
from unittest.mock import patch

from homeassistant.util import dt as dt_util

# Two days before summer time begins, so that a short run meets it too.
_START = datetime(2026, 3, 27, 9, tzinfo=UTC).timestamp()
# A timer is due only once the time is past it, and floats are coarse after a year.
_PAST = 1e-6


class _Selector(selectors.DefaultSelector):
    """A selector that skips a wait if no socket is ready, as loopback has no delay."""

    now = 0.0

    @override
    def select(
        self, timeout: float | None = None
    ) -> list[tuple[selectors.SelectorKey, int]]:
        if ready := super().select(0):
            return ready
        if timeout is None:
            raise RuntimeError("Everything waits, and no timer is set.")
        self.now += timeout + _PAST
        return []


class SkippingLoop(asyncio.SelectorEventLoop):
    """An event loop whose timers keep their order and lengths, and take no time."""

    _scheduled: list[asyncio.TimerHandle]

    def __init__(self) -> None:
        self._skipper = _Selector()
        super().__init__(self._skipper)
        self.run_job: Callable[[Callable[[], Any]], Any] = lambda job: job()

    @override
    def time(self) -> float:
        return self._skipper.now

    @override
    def run_in_executor[*Ts, T](
        self, executor: Executor | None, func: Callable[[*Ts], T], *args: *Ts
    ) -> asyncio.Future[T]:
        """Use no threads, which time would run away from."""
        future = self.create_future()

        def run() -> None:
            if not future.cancelled():
                try:
                    future.set_result(self.run_job(lambda: func(*args)))
                except Exception as error:  # noqa: BLE001
                    future.set_exception(error)

        self.call_soon(run)
        return future

    async def end_all_else(self) -> None:
        """End every other task and every timer, as the end of a process does."""
        while others := asyncio.all_tasks() - {asyncio.current_task()}:
            for task in others:
                task.cancel()
            await asyncio.wait(others, timeout=1)
        for timer in list(self._scheduled):
            timer.cancel()


class WallClock:
    """The host's clock, which can be wrong."""

    def __init__(self, loop: SkippingLoop) -> None:
        self._loop = loop
        self._error = self._put_forward = 0.0

    @property
    def passed(self) -> float:
        """The seconds that the host has seen pass. It cannot tell a leap from time."""
        return self._loop.time() + self._put_forward

    def set_wrong_by(self, seconds: float) -> None:
        """Set the clock; 0 sets it right."""
        self._put_forward += max(seconds - self._error, 0)
        self._error = seconds

    def _timestamp(self) -> float:
        return _START + self._loop.time() + self._error

    def _now(self, time_zone: tzinfo | None = None) -> datetime:
        zone = time_zone or dt_util.get_default_time_zone()
        return datetime.fromtimestamp(self._timestamp(), zone)

    @contextmanager
    def in_use(self) -> Iterator[None]:
        """Give Home Assistant this clock."""
        zone = dt_util.get_default_time_zone()
        with (
            patch.multiple(dt_util, now=self._now, utcnow=lambda: self._now(UTC)),
            # The Modbus libraries pace their requests by this.
            patch("time.monotonic", self._loop.time),
            # States are stamped by these.
            patch("time.time", self._timestamp),
            patch("homeassistant.helpers.entity.timer", self._timestamp),
            patch(
                "homeassistant.helpers.event.time_tracker_timestamp", self._timestamp
            ),
        ):
            try:
                yield
            finally:
                dt_util.set_default_time_zone(zone)
