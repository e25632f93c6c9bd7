"""Run Home Assistant so that it neither announces itself nor calls out.

It has no setting for either. This file is run by path, so that the checkout
is not importable and only the installed copy of the integration is found.
"""

import socket
import sys
from typing import Any
from unittest.mock import patch

import homeassistant.__main__

LOOPBACK = {"127.0.0.1", "::1", "localhost"}


def main() -> int:
    """Start Home Assistant with the arguments of this process."""
    from aiohttp import TCPConnector
    from homeassistant import bootstrap

    resolve = TCPConnector._resolve_host  # noqa: SLF001

    async def resolve_loopback(
        connector: TCPConnector, host: str, *args: Any, **kwargs: Any
    ) -> Any:
        if host not in LOOPBACK:
            raise socket.gaierror(socket.EAI_NONAME, "This instance stays offline")
        return await resolve(connector, host, *args, **kwargs)

    # Offline, it would only fill the log.
    bootstrap.DEFAULT_INTEGRATIONS.discard("marketplace")
    with (
        patch.object(TCPConnector, "_resolve_host", resolve_loopback),
        patch("zeroconf._core.create_sockets", return_value=(None, [])),
    ):
        return homeassistant.__main__.main()


if __name__ == "__main__":
    sys.exit(main())
