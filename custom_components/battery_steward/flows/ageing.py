"""The options step in which the owner uploads an ageing table, or drops it."""

from typing import Any

import voluptuous as vol
from homeassistant.components.file_upload import process_uploaded_file
from homeassistant.config_entries import ConfigEntryState, ConfigFlowResult, OptionsFlow
from homeassistant.core import HomeAssistant
from homeassistant.helpers.selector import (
    BooleanSelector,
    FileSelector,
    FileSelectorConfig,
)

from ..battery.ageing import AgeingTable
from ..errors import BadRequestError, StewardError
from ..helpers import async_load_texts, error_message
from ..storage.ageing_table import (
    async_has_table,
    async_load_table,
    async_remove_table,
    async_save_table,
    read_ageing_file,
)
from ..storage.options import Options

_FILE, _BUILT_IN = "file", "use_built_in"


def _read_upload(hass: HomeAssistant, file_id: str) -> AgeingTable:
    try:
        with process_uploaded_file(hass, file_id) as path:
            return read_ageing_file(path.parent, path.name)
    except ValueError as error:
        raise BadRequestError("upload_gone") from error


class AgeingSteps(OptionsFlow):
    """The step for an ageing table. The table is stored apart from the options."""

    async def async_step_ageing_table(
        self, user_input: dict[str, Any] | None = None
    ) -> ConfigFlowResult:
        """Take a file or, where one is in use, go back to the built-in table."""
        errors, cause = {}, ""
        if user_input is not None:
            file_id, built_in = user_input.get(_FILE), user_input.get(_BUILT_IN, False)
            if bool(file_id) == built_in:
                errors["base"] = "ageing_table_choose"
            else:
                try:
                    return await self._async_replace_table(file_id)
                except StewardError as error:
                    errors["base"] = "ageing_table_refused"
                    await async_load_texts(self.hass)
                    cause = error_message(self.hass, error)
        fields: dict[Any, Any] = {
            vol.Optional(_FILE): FileSelector(
                FileSelectorConfig(accept=".csv,.tsv,.txt,text/csv")
            )
        }
        if await async_has_table(self.hass, self.config_entry.entry_id):
            fields[vol.Optional(_BUILT_IN, default=False)] = BooleanSelector()
        return self.async_show_form(
            step_id="ageing_table",
            data_schema=vol.Schema(fields),
            errors=errors,
            description_placeholders={"cause": cause},
        )

    async def _async_replace_table(self, file_id: str | None) -> ConfigFlowResult:
        hass, entry = self.hass, self.config_entry
        if file_id:
            table = await hass.async_add_executor_job(_read_upload, hass, file_id)
            await async_save_table(hass, entry.entry_id, table)
        else:
            await async_remove_table(hass, entry.entry_id)
            chemistry = Options.of(entry.options).chemistry
            table = await async_load_table(hass, entry.entry_id, chemistry)
        if entry.state is ConfigEntryState.LOADED:
            await entry.runtime_data.coordinator.async_use_table(table)
        return self.async_abort(
            reason="ageing_table_imported" if file_id else "ageing_table_built_in",
            description_placeholders={"points": str(len(table.rates))},
        )
