"""Ask for an address, and find out what answers there."""

import asyncio
import re
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from ipaddress import ip_address
from typing import Any

import voluptuous as vol
from homeassistant.config_entries import ConfigEntryBaseFlow, ConfigFlowResult
from homeassistant.helpers import selector

from ..battery.snapshot import Bank
from ..control.ceiling import is_ceiling
from ..devices.device import Nameplate
from ..devices.limit import Limit
from ..devices.profile.library import AUTO, SUNSPEC, Library
from ..errors import StewardError
from ..helpers import async_load_texts, error_message
from ..sources.links import temporary_links
from ..sources.modbus import async_detect, async_load_library
from ..storage.addresses import Address, Endpoint, Framing
from ..storage.coding import from_dict
from .forms import TEXT, Answers, choice, whole

# These have texts of their own, so that they show in each user's language.
_COMMON_ERRORS = ("cannot_connect", "no_answer", "unknown_device", "profile_mismatch")
_CURED_BY_DEDICATED_LINK = ("link_in_use", "unit_zero_on_shared_link")
_HOST_NAME = re.compile(r"\w[\w-]{0,62}(\.\w[\w-]{0,62})*\.?", re.ASCII)

ENDPOINT_FIELDS = {
    vol.Required("host"): TEXT,
    vol.Required("port", default=Endpoint.port): whole(1, 65535),
    vol.Required("unit_id", default=Endpoint.unit_id): whole(0, 255),
    vol.Required("framing", default=Framing.TCP.value): choice("framing", Framing),
}


@dataclass(frozen=True)
class FoundDevice:
    """A device that answered."""

    address: Address
    nameplate: Nameplate
    bank: Bank
    ceilings: list[Limit]
    dedicated: bool
    """Whether it was reached over a dedicated link."""


def endpoint_in(answers: Mapping[str, Any]) -> Endpoint | None:
    """Read the address from a form, unless its host is none."""
    host = answers["host"].strip().strip("[]")
    try:
        ip_address(host)
    except ValueError:
        if not _HOST_NAME.fullmatch(host):
            return None
    return from_dict(Endpoint, {**answers, "host": host})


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
    """Leads from an address form, through a progress bar, to the next step."""

    found: FoundDevice
    _answers: Answers | None = None
    _failure: StewardError | None = None
    _task: asyncio.Task[FoundDevice]
    _asked_in: str
    _next_step: str

    async def async_ask_address(
        self,
        step_id: str,
        user_input: Answers | None,
        *,
        then: str,
        suggested: Mapping[str, Any] | None = None,
        dedicated: bool = False,
    ) -> ConfigFlowResult:
        """Show the form, or act on its answers."""
        self._asked_in, self._next_step = step_id, then
        errors = {}
        if user_input is not None:
            self._answers = user_input
            if endpoint := endpoint_in(user_input):
                self._task = self.hass.async_create_task(
                    self._find(endpoint, user_input["profile"], dedicated=dedicated),
                    eager_start=False,
                )
                return await self.async_step_detect()
            errors["host"] = "invalid_host"
        library = await async_load_library(self.hass)
        await async_load_texts(self.hass)
        mistakes = [error_message(self.hass, m) for m in library.mistakes.values()]
        placeholders = {"mistakes": "\n\n".join(mistakes), "reason": ""}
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

    async def _find(
        self, endpoint: Endpoint, profile: str, *, dedicated: bool
    ) -> FoundDevice:
        try:
            async with temporary_links(self.hass, dedicated=dedicated) as links:
                address, detected = await async_detect(
                    self.hass, links, endpoint, profile, self.async_update_progress
                )
                ceilings: list[Limit] = []
                with suppress(StewardError):
                    ceilings += filter(is_ceiling, await detected.device.limits())
        except StewardError as error:
            if dedicated or error.key not in _CURED_BY_DEDICATED_LINK:
                raise
            return await self._find(endpoint, profile, dedicated=True)
        nameplate = detected.device.nameplate
        return FoundDevice(address, nameplate, detected.bank, ceilings, dedicated)
