"""Wait for something that another process does in its own time."""

import asyncio
import time
from collections.abc import Awaitable, Callable


async def eventually[T](
    probe: Callable[[], Awaitable[T | None]], what: str, seconds: float = 60
) -> T:
    """Give the first true answer of the probe, or say what never came."""
    deadline = time.monotonic() + seconds
    while not (answer := await probe()):
        if time.monotonic() > deadline:
            raise TimeoutError(f"Waited {seconds:.0f} s for {what}")
        await asyncio.sleep(0.2)
    return answer
