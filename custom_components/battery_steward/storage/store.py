"""Stores that say whether a save worked, and that survive one corrupt file."""

import asyncio
from typing import Any, override

from homeassistant.core import HomeAssistant
from homeassistant.exceptions import HomeAssistantError, UnsupportedStorageVersionError
from homeassistant.helpers.singleton import singleton
from homeassistant.helpers.storage import Store
from homeassistant.util.file import WriteError
from homeassistant.util.hass_dict import HassKey

from ..const import DOMAIN, LOGGER
from ..control.journal import Journal, JournalData
from ..errors import StewardError
from .coding import from_dict

JOURNAL_VERSION = 1

_JOURNAL: HassKey[Journal] = HassKey(f"{DOMAIN}_journal")


class _Copy(Store[dict[str, Any]]):
    """One file of a TwinStore. Unlike a plain Store, it records a failed write."""

    written: int | None = None
    failing = False

    @override
    async def _async_write_data(self, data: dict[str, Any]) -> None:
        try:
            await super()._async_write_data(data)
        except (WriteError, OSError) as error:
            if not self.failing:
                LOGGER.error("Cannot save %s: %s", self.key, error)
            self.failing = True
        else:
            self.written, self.failing = data["data"]["revision"], False


class TwinStore[T]:
    """A dataclass stored in two files, of which the newer whole one is opened."""

    def __init__(
        self, hass: HomeAssistant, name: str, version: int, kind: type[T]
    ) -> None:
        self._kind = kind
        self._revision = 0
        self._saving = asyncio.Lock()
        self._copies = [
            _Copy(hass, version, key, private=True, atomic_writes=True)
            for key in (f"{DOMAIN}.{name}", f"{DOMAIN}.{name}.copy")
        ]

    async def load(self) -> T | None:
        """Give what was saved last, if a file can be read, and mend the other."""
        whole = [found for copy in self._copies if (found := await self._read(copy))]
        if not whole:
            return None
        self._revision, record, data = max(whole, key=lambda found: found[0])
        if [found[0] for found in whole] != [self._revision] * len(self._copies):
            await self.save(data)
        return record

    async def _read(self, copy: _Copy) -> tuple[int, T, dict[str, Any]] | None:
        try:
            if (data := await copy.async_load()) is not None:
                return int(data["revision"]), from_dict(self._kind, data), data
        except UnsupportedStorageVersionError as error:
            raise StewardError("stored_by_newer_release") from error
        except (
            HomeAssistantError,
            LookupError,
            NotImplementedError,
            TypeError,
            ValueError,
        ) as error:
            LOGGER.warning("Cannot read %s: %r", copy.key, error)
        return None

    async def save(self, data: dict[str, Any]) -> bool:
        """Write both files, and say whether both are on disk."""
        async with self._saving:
            self._revision += 1
            for copy in self._copies:
                await copy.async_save({**data, "revision": self._revision})
            return all(copy.written == self._revision for copy in self._copies)

    async def remove(self) -> None:
        """Delete both files."""
        for copy in self._copies:
            await copy.async_remove()


@singleton(_JOURNAL, async_=True)
async def async_get_journal(hass: HomeAssistant) -> Journal:
    """Give the journal that all banks share."""
    store = TwinStore(hass, "journal", JOURNAL_VERSION, JournalData)
    return Journal(await store.load() or JournalData(), store.save)
