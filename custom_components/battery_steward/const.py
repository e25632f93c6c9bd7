"""Names that several parts of the integration share."""

import logging
from typing import Final

DOMAIN: Final = "battery_steward"
LOGGER = logging.getLogger(__package__)

EVENT: Final = f"{DOMAIN}_event"
FOLDER: Final = DOMAIN
"""Inside the configuration folder, for the owner's profiles and tables."""
