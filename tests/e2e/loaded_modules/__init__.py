"""An action that tells from which files Battery Steward was imported."""

import sys

from homeassistant.core import SupportsResponse


async def async_setup(hass, config):
    async def list_files(call):
        return {
            "files": [
                module.__file__
                for name, module in list(sys.modules.items())
                if name.startswith("custom_components.battery_steward")
            ]
        }

    hass.services.async_register(
        "loaded_modules", "list", list_files, supports_response=SupportsResponse.ONLY
    )
    return True
