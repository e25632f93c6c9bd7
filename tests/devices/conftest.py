"""Real sockets and real time-outs, without the waiting."""

import asyncio

import pytest

# Loopback delivers within the sending call, so this is only a margin.
_SETTLING_SECONDS = 0.001


@pytest.fixture
async def loop_time(monkeypatch):
    """Let the event loop's time stand still while there is work, and jump when idle."""
    loop = asyncio.get_running_loop()
    selector = loop._selector  # noqa: SLF001
    select, in_executor = selector.select, loop.run_in_executor
    now, jobs = loop.time(), set()

    def jump_when_idle(timeout):
        nonlocal now
        if not timeout or jobs:
            return select(None if timeout is None else min(timeout, _SETTLING_SECONDS))
        events = select(_SETTLING_SECONDS)
        now += 0 if events else timeout
        return events

    def watched(*arguments):
        job = in_executor(*arguments)
        jobs.add(job)
        job.add_done_callback(jobs.discard)
        return job

    with monkeypatch.context() as patch:
        patch.setattr(loop, "time", lambda: now)
        patch.setattr(loop, "run_in_executor", watched)
        patch.setattr(selector, "select", jump_when_idle)
        # Debug mode would take a stack trace for every callback.
        loop.set_debug(False)
        yield loop.time
