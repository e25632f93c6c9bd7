"""An event loop clock that jumps over idle waits, so that tests never sit them out."""

import time
from contextlib import contextmanager

import pytest

# Loopback delivers within the sending call, so this is only a margin.
_SETTLING_SECONDS = 0.001


@contextmanager
def jumping_time(loop, other_threads_run):
    """Let the loop's time stand still while there is work, and jump when idle.

    While `other_threads_run()`, the loop may be waiting for one, so it really waits.
    """
    selector = loop._selector  # noqa: SLF001
    select, in_executor = selector.select, loop.run_in_executor
    now, jobs = loop.time(), set()

    def jump_when_idle(timeout):
        nonlocal now
        if not timeout or jobs:
            return select(None if timeout is None else min(timeout, _SETTLING_SECONDS))
        if other_threads_run():
            began = time.monotonic()
            events = select(timeout)
            now += min(time.monotonic() - began, timeout) if events else timeout
            return events
        events = select(_SETTLING_SECONDS)
        now += 0 if events else timeout
        return events

    def watched(*arguments):
        job = in_executor(*arguments)
        jobs.add(job)
        job.add_done_callback(jobs.discard)
        return job

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(loop, "time", lambda: now)
        patch.setattr(loop, "run_in_executor", watched)
        patch.setattr(selector, "select", jump_when_idle)
        # Debug mode would take a stack trace for every callback.
        loop.set_debug(False)
        yield loop.time
