"""The lists of modules that an action takes in place of the live ones."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import voluptuous as vol
from homeassistant.helpers import config_validation as cv

from ..devices.device import MAX_MODULES
from ..errors import BadRequestError
from .action import Fields, check_ranges, finite

type Ranges = Mapping[str, tuple[float, float]]


def module_list(required: str, ranges: Ranges) -> Any:
    """Give the schema of a list whose rows have a name and these numbers."""
    numbers = {
        (vol.Required if name == required else vol.Optional)(name): finite
        for name in ranges
    }
    return vol.All(cv.ensure_list, [{vol.Required("name"): cv.string, **numbers}])


def check_modules(rows: Sequence[Fields], ranges: Ranges) -> None:
    """Refuse a number that is out of its range, and say whose it is."""
    check_ranges({"modules": len(rows)}, {"modules": (1, MAX_MODULES)})
    for row in rows:
        for name in ranges.keys() & row.keys():
            label = f"{name} ({row['name']})"
            check_ranges({label: row[name]}, {label: ranges[name]})


def check_names(names: Iterable[str]) -> None:
    """Refuse two modules of one name, since the response goes by name."""
    for name, count in Counter(names).items():
        if count > 1:
            raise BadRequestError("module_named_twice", module=name)
