"""Replay a capture, or the capture in a diagnostics download."""

import json
from collections.abc import Collection, Mapping
from pathlib import Path
from typing import Any, Literal, get_args

from .unit import Table, Unit

_EVEN_BY_CHANCE = 12


def _counts_bytes(addresses: Collection[str]) -> bool:
    """Tell a map like JK's, in which successive registers are two addresses apart."""
    return len(addresses) > _EVEN_BY_CHANCE and not any(int(a) % 2 for a in addresses)


def capture_units(
    source: Path | str | Mapping[str, Any],
    absent: Literal["refuse", "zero"] = "refuse",
) -> dict[int, Unit]:
    """Give the units of a file, or of its parsed content."""
    document: Any = source
    if isinstance(source, Path | str):
        document = json.loads(Path(source).read_text(encoding="utf-8"))
    units = {}
    try:
        if "units" not in document:
            document = document["data"]["capture"]
        for unit_id, tables in document["units"].items():
            unit = units[int(unit_id)] = Unit(absent=absent)
            unit.address_step = 2 if _counts_bytes(tables.get("holding", {})) else 1
            for table in get_args(Table.__value__):
                for address, word in tables.get(table, {}).items():
                    unit.set(int(address), int(word), table)
    except (KeyError, TypeError, AttributeError, ValueError) as error:
        raise ValueError(
            f"This is neither a capture nor a diagnostics download: {error!r}"
        ) from error
    return units
