"""The config flow: adding a bank, and giving it another address or other sensors."""

from dataclasses import replace
from typing import override

import voluptuous as vol
from homeassistant.config_entries import (
    SOURCE_RECONFIGURE,
    ConfigEntry,
    ConfigFlowResult,
)
from homeassistant.core import callback

from .const import DOMAIN
from .errors import StewardError
from .flows.addresses import is_set_up
from .flows.battery import (
    create_entry,
    describe_limits,
    entity_fields,
    guessed_size,
    name_of,
    nameplate_fields,
)
from .flows.completion import CompletionSteps
from .flows.detection import DetectionSteps
from .flows.forms import SWITCH, Answers
from .flows.found import FoundSteps
from .flows.options import StewardOptionsFlow
from .helpers import plain
from .sources.entities import is_of_entities
from .storage.addresses import Address
from .storage.coding import from_dict, to_dict
from .storage.options import Options
from .storage.sensors import BankSensors
from .storage.store import async_get_journal


class StewardConfigFlow(FoundSteps, DetectionSteps, CompletionSteps, domain=DOMAIN):
    """The steps of the set-up. None of them writes to a battery."""

    VERSION = 1

    @staticmethod
    @callback
    @override
    def async_get_options_flow(config_entry: ConfigEntry) -> StewardOptionsFlow:
        return StewardOptionsFlow()

    @override
    async def async_step_user(
        self, user_input: Answers | None = None
    ) -> ConfigFlowResult:
        """Offer a battery that was found, and the two ways to add one by hand."""
        name = await self.async_choose_candidate()
        return self.async_show_menu(
            step_id="user",
            menu_options=[*(["found"] if name else []), "modbus", "entities"],
            description_placeholders={"name": name or ""},
        )

    async def async_step_modbus(
        self, user_input: Answers | None = None
    ) -> ConfigFlowResult:
        """Ask for the battery's address."""
        return await self.async_ask_address(
            "modbus", user_input, then="battery", search_nearby=True
        )

    async def async_step_battery(
        self, user_input: Answers | None = None
    ) -> ConfigFlowResult:
        """Show what was found, and ask for the rest."""
        found = self.found
        await self.async_set_unique_id(found.address.identity, raise_on_progress=False)
        self._abort_if_unique_id_configured()
        if is_set_up(self.hass, found.address):
            return self.async_abort(reason="already_configured")
        name = name_of(found.nameplate)
        if user_input is not None:
            link = {"dedicated_link": True} if found.dedicated else {}
            answers = user_input | link | guessed_size(found.bank, user_input)
            return create_entry(self, to_dict(found.address), answers, name)
        fields = nameplate_fields(name, found.bank)
        fields |= entity_fields(has_limit=bool(found.ceilings))
        return self.async_show_form(
            step_id="battery",
            data_schema=vol.Schema(fields),
            description_placeholders={
                "device": plain(name),
                "modules": str(len(found.bank.modules)),
                "limit": describe_limits(self.hass, found.ceilings),
            },
            last_step=True,
        )

    @override
    async def async_sensors_chosen(self) -> ConfigFlowResult:
        if self.source == SOURCE_RECONFIGURE:
            entry = self._get_reconfigure_entry()
            return self.async_update_reload_and_abort(
                entry, unique_id=None, data=to_dict(self.sensors)
            )
        for entry in self._async_current_entries(include_ignore=False):
            if is_of_entities(entry.data):
                theirs = from_dict(BankSensors, entry.data).entity_ids()
                if set(self.sensors.entity_ids()) <= set(theirs):
                    return self.async_abort(reason="already_configured")
        return await self.async_step_entity_battery()

    async def async_step_reconfigure(
        self, user_input: Answers | None = None
    ) -> ConfigFlowResult:
        """Ask again for the address, or for the sensors."""
        entry = self._get_reconfigure_entry()
        if is_of_entities(entry.data):
            self.sensors = from_dict(BankSensors, entry.data).readable
            return await self.async_step_entities()
        return await self.async_ask_address(
            "reconfigure",
            user_input,
            then="moved",
            suggested=entry.data,
            dedicated=Options.of(entry.options).dedicated_link,
        )

    async def async_step_moved(
        self, user_input: Answers | None = None
    ) -> ConfigFlowResult:
        """Take the new address, if it is the same battery."""
        entry, address = self._get_reconfigure_entry(), self.found.address
        before = from_dict(Address, entry.data)
        if address.identity != before.identity and is_set_up(self.hass, address):
            return self.async_abort(reason="already_configured")
        if before.serial is not None and address.serial != before.serial:
            return await self.async_step_replace()
        overrides = (await async_get_journal(self.hass)).records.loans.values()
        if address.profile != before.profile and any(
            held.device == before.identity for held in overrides
        ):
            # The owner's value would go back into another register.
            return await self.async_turn_down(StewardError("release_first"))
        return self._move_to(replace(address, identity=before.identity))

    async def async_step_replace(
        self, user_input: Answers | None = None
    ) -> ConfigFlowResult:
        """Ask whether another device really is to take the battery's place."""
        if user_input is None:
            return self.async_show_form(
                step_id="replace",
                data_schema=vol.Schema(
                    {vol.Required("replace", default=False): SWITCH}
                ),
                description_placeholders={
                    "device": plain(name_of(self.found.nameplate))
                },
            )
        if not user_input["replace"]:
            return self.async_abort(reason="other_device")
        return self._move_to(self.found.address)

    def _move_to(self, address: Address) -> ConfigFlowResult:
        entry = self._get_reconfigure_entry()
        link = {"dedicated_link": True} if self.found.dedicated else {}
        return self.async_update_reload_and_abort(
            entry,
            unique_id=address.identity,
            data=to_dict(address),
            options={**entry.options, **link},
        )
