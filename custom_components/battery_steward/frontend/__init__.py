"""The dashboard card: its files, and the commands that feed it."""

from hashlib import sha256
from pathlib import Path

from homeassistant.components.frontend import add_extra_js_url
from homeassistant.components.http.server import StaticPathConfig
from homeassistant.core import HomeAssistant
from homeassistant.setup import async_when_setup

from .commands import async_register_commands

CARD_FILES = Path(__file__).parent / "card"


async def async_setup_card(hass: HomeAssistant) -> None:
    """Offer the card on every dashboard, if and when there is a frontend."""
    async_register_commands(hass)
    async_when_setup(hass, "frontend", _async_serve_card)


async def _async_serve_card(hass: HomeAssistant, _component: str) -> None:
    # The files import each other, so the whole folder moves when one changes.
    url = f"/battery_steward/{await hass.async_add_executor_job(_fingerprint)}"
    await hass.http.async_register_static_paths(
        [StaticPathConfig(url, str(CARD_FILES))]
    )
    add_extra_js_url(hass, f"{url}/register.js")


def _fingerprint() -> str:
    files = sorted(CARD_FILES.glob("*.js"))
    return sha256(b"".join(file.read_bytes() for file in files)).hexdigest()[:12]
