"""Look the table's keys up in the entity registry."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache

from homeassistant.helpers.entity_registry import RegistryEntry

from .table import Integration

_DOMAIN = re.compile(r"(?:(binary_sensor|number|select|switch)\.)?(.*)")
_PLACEHOLDERS = {
    "{n}": r"(?P<n>\d+)",
    "{m}": r"(?P<m>\d+)",
    "{serial}": r"(?P<serial>.+)",
    "#": r"\d+",
    "*": r".*",
}
_TOKENS = re.compile(r"(\{\w+\}|[#*])")
_MODULE_GROUPS = ("serial", "m", "n")

type ModuleKey = tuple[str, ...]


@dataclass(frozen=True)
class Match:
    """An entity that a key names, and what its placeholders stood for."""

    entity: RegistryEntry
    id: str | None
    """None if the key has no {id}."""
    module: ModuleKey


def alternatives(keys: str) -> list[str]:
    """Split a cell of the table into its alternatives."""
    return [key.strip() for key in keys.split("|")]


def _natural_order(text: str) -> list[str]:
    """Give a sort key that puts cell 2 before cell 10."""
    return [
        part.zfill(20) if part.isdigit() else part for part in re.split(r"(\d+)", text)
    ]


@lru_cache(maxsize=512)
def _compile(pattern: str, id_pattern: str) -> re.Pattern[str]:
    placeholders = _PLACEHOLDERS | {"{id}": f"(?P<id>{id_pattern})"}
    tokens = _TOKENS.split(pattern)
    return re.compile("".join(placeholders.get(t) or re.escape(t) for t in tokens))


class Lookup:
    """One config entry's entities, to be searched by one row's keys."""

    def __init__(self, row: Integration, entities: Iterable[RegistryEntry]) -> None:
        self.row = row
        self._names: dict[str, list[tuple[str, RegistryEntry]]] = defaultdict(list)
        for entity in entities:
            name = str(entity.unique_id)
            if row.by_translation_key:
                name = f"{entity.device_id}:{entity.translation_key}"
            self._names[entity.domain].append((name, entity))

    def matches(self, key: str, *, of_module: bool = False) -> list[Match]:
        """Give the entities that a key names for any battery, by their unique ids."""
        parts = _DOMAIN.fullmatch(key)
        assert parts
        domain, name = parts.groups()
        if "*" not in name and "{id}" not in name:
            name = self._template(of_module=of_module).replace("{key}", name)
        found = self._search(domain or "sensor", name)
        return sorted(found, key=lambda m: _natural_order(str(m.entity.unique_id)))

    def _template(self, *, of_module: bool) -> str:
        row = self.row
        part = row.modules if of_module and row.modules else row
        if part.unique_id:
            return part.unique_id
        if row.by_translation_key:
            return "{serial}:{key}" if of_module else "{id}:{key}"
        return "{id}_{key}"

    def _search(self, domain: str, wanted: str) -> Iterator[Match]:
        pattern = _compile(wanted, self.row.id)
        # MQTT can have thousands of entities, and this test is far quicker.
        literal = max(_TOKENS.split(wanted)[::2], key=len)
        for name, entity in self._names[domain]:
            if literal in name and (found := pattern.fullmatch(name)):
                groups = found.groupdict()
                module = tuple(groups[g] for g in _MODULE_GROUPS if g in groups)
                yield Match(entity, groups.get("id"), module)

    def of_battery(self, key: str, id_: str | None, *, alone: bool) -> list[Match]:
        """Give the entities that one key names for the battery with this id.

        `alone` says that the config entry has no other battery.
        """
        matches = self.matches(key)
        if own := [m for m in matches if m.id == id_]:
            return own
        # An id that is a device's does not extend to the entry's other devices.
        loose = self.row.by_translation_key
        return [m for m in matches if alone and (loose or m.id is None)]


def best(found: Iterable[Sequence[Match]]) -> list[RegistryEntry]:
    """Choose the first alternative that is enabled, or else the first that exists."""
    existing = [[m.entity for m in matches] for matches in found if matches]
    enabled = (some for some in existing if not any(e.disabled for e in some))
    return next(enabled, existing[0] if existing else [])
