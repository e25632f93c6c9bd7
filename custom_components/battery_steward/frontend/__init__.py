"""The dashboard card and the sidebar panel: their files, and their commands."""

from hashlib import sha256
from pathlib import Path

from homeassistant.components.frontend import (
    add_extra_js_url,
    async_panel_exists,
    async_remove_panel,
)
from homeassistant.components.http.server import StaticPathConfig
from homeassistant.components.panel_custom import async_register_panel
from homeassistant.config_entries import SIGNAL_CONFIG_ENTRY_CHANGED
from homeassistant.core import HomeAssistant, callback
from homeassistant.helpers.dispatcher import async_dispatcher_connect
from homeassistant.setup import async_when_setup

from ..const import DOMAIN, LOGGER
from .commands import async_register_commands

CARD_FILES = Path(__file__).parent / "card"
PANEL_FILES = Path(__file__).parent / "panel"
PANEL_PATH = "battery-steward"


async def async_setup_card(hass: HomeAssistant) -> None:
    """Offer the card and the panel, if and when there is a frontend."""
    async_register_commands(hass)
    async_when_setup(hass, "frontend", _async_serve)


async def _async_serve(hass: HomeAssistant, _component: str) -> None:
    # Browsers cache the files, which import each other, so all move when one changes.
    url = f"/{DOMAIN}/{await hass.async_add_executor_job(_fingerprint)}"
    await hass.http.async_register_static_paths(
        [
            StaticPathConfig(f"{url}/{folder.name}", str(folder))
            for folder in (CARD_FILES, PANEL_FILES)
        ]
    )
    add_extra_js_url(hass, f"{url}/card/register.js")
    if async_panel_exists(hass, PANEL_PATH):
        LOGGER.warning("There is no panel, because a dashboard has /%s", PANEL_PATH)
    else:
        _async_keep_panel(hass, f"{url}/panel/panel.js")


def _fingerprint() -> str:
    files = sorted([*CARD_FILES.glob("*.js"), *PANEL_FILES.glob("*.js")])
    return sha256(b"".join(file.read_bytes() for file in files)).hexdigest()[:12]


@callback
def _async_keep_panel(hass: HomeAssistant, module_url: str) -> None:
    """Show the panel for as long as a battery is enabled, loaded or not."""
    shown = False

    async def update(*_change: object) -> None:
        nonlocal shown
        wanted = hass.config_entries.async_has_entries(
            DOMAIN, include_ignore=False, include_disabled=False
        )
        if wanted == shown:
            return
        shown = wanted
        if wanted:
            await async_register_panel(
                hass,
                PANEL_PATH,
                "battery-steward-panel",
                sidebar_title="Battery Steward",
                sidebar_icon="mdi:battery-heart-variant",
                module_url=module_url,
                handle_safe_area=True,
            )
        else:
            async_remove_panel(hass, PANEL_PATH)

    async_dispatcher_connect(hass, SIGNAL_CONFIG_ENTRY_CHANGED, update)
    hass.async_create_task(update())
