"""The action that imports the owner's ageing table."""

from pathlib import Path

import voluptuous as vol
from homeassistant.helpers import config_validation as cv

from ..const import FOLDER
from ..models import RuntimeData
from ..storage.ageing_table import async_save_table, read_ageing_file
from .action import Action, Fields, Response


async def _import(runtime: RuntimeData, fields: Fields) -> Response:
    hass = runtime.coordinator.hass
    table = await hass.async_add_executor_job(
        read_ageing_file, Path(hass.config.path(FOLDER)), fields["filename"]
    )
    await async_save_table(hass, runtime.coordinator.config_entry.entry_id, table)
    await runtime.coordinator.async_use_table(table)
    decision = runtime.care.state.decision
    return {
        "points": len(table.rates),
        "soh": list(table.sohs),
        "soc": list(table.socs),
        "temperature": list(table.temperatures),
        "lowest_rate": min(table.rates),
        "highest_rate": max(table.rates),
        "target_soc": decision.target.soc if decision else None,
    }


ACTIONS = (
    Action(
        name="import_ageing_table",
        handler=_import,
        fields={vol.Required("filename"): cv.string},
    ),
)
