"""Programs that some tests need and that a developer may not have."""

import asyncio
import os
import shutil

import pytest


def need(name, path=None):
    """Give a program's path. Without it a test skips, except under .ci/run."""
    if not (path := path or shutil.which(name)):
        stop = pytest.fail if os.environ.get("REQUIRE_PROGRAMS") else pytest.skip
        stop(f"needs {name}, which is not installed")
    return path


async def run(*command, **options):
    """Run a program to a good end, and give what it printed."""
    process = await asyncio.create_subprocess_exec(
        *command,
        stdout=asyncio.subprocess.PIPE,
        stderr=asyncio.subprocess.STDOUT,
        **options,
    )
    try:
        output = (await process.communicate())[0].decode()
    finally:
        if process.returncode is None:
            process.terminate()
            await process.wait()
    assert process.returncode == 0, output
    return output
