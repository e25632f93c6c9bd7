"""The failure of a replay, and the integration's own texts."""

import json
from functools import cache
from importlib.resources import files
from typing import Any

from custom_components.battery_steward.errors import StewardError


class LogError(Exception):
    """A file that cannot be used. The text says why."""


@cache
def texts() -> dict[str, Any]:
    """Give the integration's English texts."""
    file = files("custom_components.battery_steward") / "translations/en.json"
    return dict(json.loads(file.read_bytes()))


def message_of(error: StewardError) -> str:
    """Word a failure as the integration does."""
    return str(texts()["exceptions"][error.key]["message"]).format(**error.placeholders)
