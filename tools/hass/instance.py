"""One Home Assistant process and its configuration folder."""

import asyncio
import re
import socket
import subprocess
import tempfile
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager, suppress
from pathlib import Path
from typing import Any

import aiohttp

from .client import DOMAIN, Client
from .configuration import CHECKOUT, INTEGRATION, lay_out
from .connection import PATIENCE, Connection, HassError
from .waiting import eventually

PYTHON = CHECKOUT / ".venv" / "hass" / "bin" / "python"
LAUNCHER = Path(__file__).with_name("confined.py")

RECORD_START = re.compile(r"^(?=\d{4}-\d\d-\d\d \d\d:)", re.MULTILINE)
SERIOUS = re.compile(r"\S+ \S+ (WARNING|ERROR|CRITICAL) ")
SAID_OF_EVERY_CUSTOM_INTEGRATION = "which has not been tested by Home Assistant"


def free_port(preferred: int = 0) -> int:
    """Give a loopback port that nothing listens on."""
    with suppress(OSError), socket.create_server(("127.0.0.1", preferred)) as server:
        return int(server.getsockname()[1])
    with socket.create_server(("127.0.0.1", 0)) as server:
        return int(server.getsockname()[1])


class Instance:
    """A Home Assistant that can be stopped, killed and started again."""

    owner: Client
    """Its administrator, from the first start on."""

    def __init__(
        self,
        folder: Path,
        *,
        configuration: dict[str, Any] | None = None,
        integration: Path | None = INTEGRATION,
        port: int = 0,
        python: Path = PYTHON,
    ) -> None:
        """Lay out an empty folder. `configuration` goes into configuration.yaml."""
        port = free_port(port)
        lay_out(folder, port, integration, configuration or {})
        self.folder = folder
        self.url = f"http://127.0.0.1:{port}"
        self._python = python
        self._output = folder / "output.log"
        self._process: subprocess.Popen[bytes] | None = None

    @property
    def pid(self) -> int:
        """Give the id of the process last started."""
        if self._process is None:
            raise HassError("Home Assistant was never started")
        return self._process.pid

    @property
    def running(self) -> bool:
        """Say whether the process is alive."""
        return self._process is not None and self._process.poll() is None

    async def start(self) -> None:
        """Start, onboard if this is the first time, and wait until all is set up."""
        self._spawn()
        try:
            await eventually(self._started, "Home Assistant to start", 3 * PATIENCE)
        except BaseException:
            self.kill()
            raise

    def _spawn(self) -> None:
        arguments = ["--config", str(self.folder), "--skip-pip", "--log-no-color"]
        with self._output.open("ab") as output:
            self._process = subprocess.Popen(
                [self._python, "-I", LAUNCHER, *arguments],
                cwd=self.folder,
                stdin=subprocess.DEVNULL,
                stdout=output,
                stderr=output,
            )

    async def _started(self) -> bool:
        if not self.running:
            raise HassError(f"Home Assistant ended:\n{self.log()[-3000:]}")
        try:
            if not hasattr(self, "owner"):
                await Connection(self.url).get("/manifest.json")
                self.owner = await Client.onboard(self.url, "Owner")
            config = await self.owner.get("/api/config")
        except aiohttp.ClientConnectionError:
            return False
        if config["recovery_mode"]:
            raise HassError(f"Home Assistant could not start:\n{self.log()[-3000:]}")
        return bool(config["state"] == "RUNNING")

    async def ended(self) -> int:
        """Wait until the process ends by itself, and give its exit status."""
        assert self._process is not None
        return await asyncio.to_thread(self._process.wait)

    async def stop(self) -> None:
        """Shut down in good order."""
        if self._process is None:
            return
        self._process.terminate()
        try:
            await asyncio.to_thread(self._process.wait, PATIENCE)
        finally:
            self.kill()

    def kill(self) -> None:
        """End the process as a power cut would."""
        if self._process is not None:
            self._process.kill()
            self._process.wait()

    async def restart(self) -> None:
        """Stop and start again."""
        await self.stop()
        await self.start()

    def log(self) -> str:
        """Give all that was logged, over every start."""
        return self._output.read_text(errors="replace")

    def complaints(self) -> list[str]:
        """Give the logged warnings and errors that concern the integration.

        Home Assistant names the culprit of a blocking call or a deprecated use.
        """
        return [
            record
            for record in RECORD_START.split(self.log())
            if SERIOUS.match(record)
            and DOMAIN in record
            and SAID_OF_EVERY_CUSTOM_INTEGRATION not in record
        ]


@asynccontextmanager
async def running_hass(**options: Any) -> AsyncIterator[Instance]:
    """Run an `Instance` with these options in a folder that is removed afterwards."""
    with tempfile.TemporaryDirectory(prefix="battery-steward-") as folder:
        instance = Instance(Path(folder), **options)
        try:
            await instance.start()
            yield instance
        finally:
            await instance.stop()
