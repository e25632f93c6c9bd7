"""Home Assistant's real frontend in a headless browser. Needs .venv/test."""

import json
import shutil
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from typing import Any

from playwright.async_api import Page, async_playwright

from .connection import PATIENCE, Connection

LOOPBACK_ONLY = [
    "--no-proxy-server",
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
]


def find_browser() -> str | None:
    """Give the path of an installed Chromium."""
    return shutil.which("chromium") or shutil.which("google-chrome")


@asynccontextmanager
async def open_frontend(user: Connection, **options: Any) -> AsyncIterator[Page]:
    """Give a blank page that is logged in. Options are those of a browser context."""
    tokens = {
        "hassUrl": user.url,
        "clientId": f"{user.url}/",
        "access_token": user.token,
        "refresh_token": "",
        "expires": 2**52,
    }
    entry = {"name": "hassTokens", "value": json.dumps(tokens)}
    defaults: dict[str, Any] = {
        "base_url": user.url,
        "locale": "en-GB",
        # The frontend's service worker reloads the page when it takes over.
        "service_workers": "block",
        "storage_state": {"origins": [{"origin": user.url, "localStorage": [entry]}]},
    }
    async with async_playwright() as playwright:
        browser = await playwright.chromium.launch(
            executable_path=find_browser(), args=LOOPBACK_ONLY
        )
        try:
            page = await browser.new_page(**defaults | options)
            page.set_default_timeout(PATIENCE / 2 * 1000)
            yield page
        finally:
            await browser.close()
