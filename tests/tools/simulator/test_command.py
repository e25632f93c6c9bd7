"""The simulator's command line."""

import asyncio
import re
import sys
from types import SimpleNamespace

import pytest

from tools.simulator.command import main

from .clients import connected


async def test_it_serves_on_loopback_with_a_fault_until_it_is_ended():
    options = "--port 0 --soc 42 --power 0 --fault clamped-writes=700@0+600"
    process = await asyncio.create_subprocess_exec(
        *(sys.executable, "-m", "tools.simulator", *options.split()),
        stdout=asyncio.subprocess.PIPE,
    )
    try:
        greeting = (await process.stdout.readline()).decode()
        port = int(re.match(r"Listening on 127\.0\.0\.1:(\d+)", greeting)[1])
        assert await process.stdout.readline() == b"clamped-writes begins\n"
        sim = SimpleNamespace(host="127.0.0.1", port=port, framing="tcp")
        async with connected(sim) as client:
            await client.write_register(40079, 600)
            reply = await client.read_holding_registers(40079, count=3)
        assert reply.registers == [700, 0, 420]
    finally:
        process.terminate()
        await process.communicate()
    assert process.returncode == 0


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("huawey", "huawei, "),
        ("missing.json", "No such file"),
        ("missing.yaml", "cannot be read"),
        ("x.json --fault sentinels", "no bank"),
        ("--modules 900", "do not fit"),
    ],
)
def test_what_cannot_be_simulated_is_explained(arguments, cause, capsys):
    assert main(arguments.split()) == 1
    assert cause in capsys.readouterr().err


@pytest.mark.parametrize("arguments", ["--fault gremlins", "--soc 101", "--speed nan"])
def test_a_bad_option_is_refused(arguments):
    with pytest.raises(SystemExit, match="2"):
        main(arguments.split())
