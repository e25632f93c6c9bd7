"""The form for a Modbus address, and the progress bar while it is searched."""

import asyncio
from collections.abc import Mapping
from typing import Any

import voluptuous as vol
from homeassistant.config_entries import ConfigEntryBaseFlow, ConfigFlowResult
from homeassistant.helpers import selector

from ..devices.profile.library import AUTO, SUNSPEC, Library
from ..errors import StewardError
from ..helpers import async_load_texts, error_message
from ..sources.modbus import async_load_library
from ..sources.recognition.candidates import async_sole_client_at
from ..storage.addresses import Endpoint, Framing
from .forms import TEXT, Answers, choice, whole
from .search import DeviceSearch, FoundDevice, endpoint_in

# These have texts of their own, so that they show in each user's language.
_COMMON_ERRORS = ("cannot_connect", "no_answer", "unknown_device", "profile_mismatch")

ENDPOINT_FIELDS = {
    vol.Required("host"): TEXT,
    vol.Required("port", default=Endpoint.port): whole(1, 65535),
    vol.Required("unit_id", default=Endpoint.unit_id): whole(0, 255),
    vol.Required("framing", default=Framing.TCP.value): choice("framing", Framing),
}


def _profiles(library: Library) -> selector.SelectSelector:
    labels = {AUTO: "Detect automatically", SUNSPEC: "SunSpec"}
    labels |= {key: profile.name for key, profile in library.profiles.items()}
    labels |= {key: key for key in library.mistakes}
    return selector.SelectSelector(
        selector.SelectSelectorConfig(
            options=[
                selector.SelectOptionDict(value=key, label=label)
                for key, label in labels.items()
            ],
            mode=selector.SelectSelectorMode.DROPDOWN,
            translation_key="profile",
        )
    )


class DetectionSteps(ConfigEntryBaseFlow):
    """The steps from an address form to the device that answers there."""

    found: FoundDevice
    _answers: Answers | None = None
    _failure: StewardError | None = None
    _task: asyncio.Task[FoundDevice]
    _asked_in: str
    _next_step: str
    _warned_of: Endpoint | None = None

    async def async_ask_address(
        self,
        step_id: str,
        user_input: Answers | None,
        *,
        then: str,
        suggested: Mapping[str, Any] | None = None,
        dedicated: bool = False,
        search_nearby: bool = False,
    ) -> ConfigFlowResult:
        """Show the form, or search for the device that its answers name."""
        self._asked_in, self._next_step = step_id, then
        errors, reason = {}, ""
        if user_input is not None:
            self._answers = dict(user_input)
            if (endpoint := endpoint_in(user_input)) is None:
                errors["host"] = "invalid_host"
            elif reason := await self._other_client(endpoint):
                errors["base"] = "one_client"
            else:
                self._answers |= {"host": endpoint.host, "port": endpoint.port}
                search = DeviceSearch(
                    self.hass,
                    user_input["profile"],
                    self.async_update_progress,
                    dedicated,
                )
                find = search.near if search_nearby else search.at
                self._task = self.hass.async_create_task(
                    find(endpoint), eager_start=False
                )
                return await self.async_step_detect()
        library = await async_load_library(self.hass)
        await async_load_texts(self.hass)
        mistakes = [error_message(self.hass, m) for m in library.mistakes.values()]
        placeholders = {"mistakes": "\n\n".join(mistakes), "reason": reason}
        if failure := self._failure:
            self._failure = None
            errors["base"] = failure.key if failure.key in _COMMON_ERRORS else "failed"
            placeholders["reason"] = error_message(self.hass, failure)
        schema = vol.Schema(
            {
                **ENDPOINT_FIELDS,
                vol.Required("profile", default=AUTO): _profiles(library),
            }
        )
        return self.async_show_form(
            step_id=step_id,
            data_schema=self.add_suggested_values_to_schema(
                schema, self._answers or suggested
            ),
            errors=errors,
            description_placeholders=placeholders,
        )

    async def _other_client(self, endpoint: Endpoint) -> str:
        """Name an integration that connecting would throw off, but only once."""
        if endpoint == self._warned_of:
            return ""
        self._warned_of = endpoint
        return await async_sole_client_at(self.hass, endpoint) or ""

    async def async_step_detect(
        self, user_input: Answers | None = None
    ) -> ConfigFlowResult:
        """Show progress until the device is known."""
        if not self._task.done():
            return self.async_show_progress(
                step_id="detect", progress_action="detect", progress_task=self._task
            )
        try:
            self.found = self._task.result()
        except StewardError as error:
            self._failure = error
            return self.async_show_progress_done(next_step_id=self._asked_in)
        return self.async_show_progress_done(next_step_id=self._next_step)

    async def async_turn_down(self, error: StewardError) -> ConfigFlowResult:
        """Go back to the address form, because of what was found there."""
        self._failure = error
        return await self.async_ask_address(self._asked_in, None, then=self._next_step)
