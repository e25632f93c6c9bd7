"""The ageing table of a bank: the owner's own, or else the built-in one."""

from dataclasses import fields
from pathlib import Path

from homeassistant.core import HomeAssistant

from ..battery.ageing import AgeingTable
from ..battery.ageing_models import built_in_table
from ..battery.chemistry import Chemistry
from ..errors import StewardError
from ..tables.ageing import parse_ageing_table
from ..tables.files import read_file
from .store import TwinStore

TABLE_VERSION = 1


def _store(hass: HomeAssistant, entry_id: str) -> TwinStore[AgeingTable]:
    return TwinStore(hass, f"{entry_id}.ageing", TABLE_VERSION, AgeingTable)


def _record(table: AgeingTable) -> dict[str, object]:
    # Not asdict, which would copy each of the rates on the event loop.
    return {field.name: getattr(table, field.name) for field in fields(table)}


def read_ageing_file(folder: Path, filename: str) -> AgeingTable:
    """Read the owner's file from inside this folder. This blocks."""
    return parse_ageing_table(read_file(folder, filename))


async def async_has_table(hass: HomeAssistant, entry_id: str) -> bool:
    """Say whether the owner has imported a table."""
    return await _store(hass, entry_id).load() is not None


async def async_load_table(
    hass: HomeAssistant, entry_id: str, chemistry: Chemistry
) -> AgeingTable:
    """Give the table to decide by."""
    return await _store(hass, entry_id).load() or await hass.async_add_executor_job(
        built_in_table, chemistry
    )


async def async_save_table(
    hass: HomeAssistant, entry_id: str, table: AgeingTable
) -> None:
    """Keep the owner's table."""
    store = _store(hass, entry_id)
    earlier = await store.load()
    if await store.save(_record(table)):
        return
    # One of the two files may have been written, and would win at the next start.
    await (store.save(_record(earlier)) if earlier else store.remove())
    raise StewardError("ageing_table_unwritable")


async def async_remove_table(hass: HomeAssistant, entry_id: str) -> None:
    """Go back to the built-in table."""
    await _store(hass, entry_id).remove()
