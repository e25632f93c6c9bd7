"""The declaration of an action, and checks for its fields."""

import math
from collections.abc import Awaitable, Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

import voluptuous as vol
from homeassistant.core import SupportsResponse

from ..errors import BadRequestError
from ..models import RuntimeData

type Fields = Mapping[str, Any]
type Response = dict[str, Any]


@dataclass(frozen=True, kw_only=True)
class Action:
    """An action. Its handler gets the checked fields, and raises StewardErrors."""

    name: str
    handler: Callable[[RuntimeData, Fields], Awaitable[Response]]
    fields: Mapping[Any, Any] = field(default_factory=dict)
    """A schema for all but config_entry_id."""
    admin: bool = True
    """For what writes or reads files. Automations count as administrators."""
    response: SupportsResponse = SupportsResponse.OPTIONAL


def finite(value: Any) -> float:
    """Check a field that is any real number."""
    number: float = vol.Coerce(float)(value)
    if isinstance(value, bool) or not math.isfinite(number):
        raise vol.Invalid("expected a number")
    return number


def check_ranges(fields: Fields, ranges: Mapping[str, tuple[float, float]]) -> None:
    """Refuse a field that is out of its range, in the owner's language."""
    for name, (low, high) in ranges.items():
        if name in fields and not low <= fields[name] <= high:
            raise BadRequestError(
                "field_out_of_range", field=name, value=fields[name], low=low, high=high
            )
