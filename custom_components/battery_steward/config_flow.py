"""Add a bank, or point it at another address or at other sensors."""

from dataclasses import replace
from typing import override

import voluptuous as vol
from homeassistant.config_entries import (
    SOURCE_RECONFIGURE,
    ConfigEntry,
    ConfigFlowResult,
)
from homeassistant.core import callback

from .battery.snapshot import Bank
from .const import DOMAIN
from .errors import StewardError
from .flows.addresses import is_set_up
from .flows.battery import battery_form, name_of, reach_of
from .flows.detection import DetectionSteps
from .flows.entities import EntitySteps
from .flows.forms import SWITCH, Answers
from .flows.options import StewardOptionsFlow
from .helpers import plain, sentence, timestamp
from .sources.entities import BankSensors, EntityDevice, is_of_entities
from .storage.addresses import Address
from .storage.coding import from_dict, to_dict
from .storage.options import LimitSource, Options
from .storage.store import async_get_journal


class StewardConfigFlow(DetectionSteps, EntitySteps, domain=DOMAIN):
    """It only ever reads from the battery."""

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
        """Ask where the readings come from."""
        return self.async_show_menu(step_id="user", menu_options=["modbus", "entities"])

    async def async_step_modbus(
        self, user_input: Answers | None = None
    ) -> ConfigFlowResult:
        """Ask for the battery's address."""
        return await self.async_ask_address("modbus", user_input, then="battery")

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
            return self._create(to_dict(found.address), user_input | link, name)
        key, figures = reach_of(found.ceilings)
        return self.async_show_form(
            step_id="battery",
            data_schema=battery_form(name, found.bank, has_limit=bool(found.ceilings)),
            description_placeholders={
                "device": plain(name),
                "modules": str(len(found.bank.modules)),
                "limit": sentence(self.hass, key, **figures),
            },
            last_step=True,
        )

    @override
    async def async_sensors_chosen(self) -> ConfigFlowResult:
        if self.source == SOURCE_RECONFIGURE:
            entry = self._get_reconfigure_entry()
            return self.async_update_reload_and_abort(entry, data=to_dict(self.sensors))
        self._async_abort_entries_match(to_dict(self.sensors))
        return await self.async_step_entity_battery()

    async def async_step_entity_battery(
        self, user_input: Answers | None = None
    ) -> ConfigFlowResult:
        """Ask for what sensors do not tell."""
        if user_input is not None:
            return self._create(to_dict(self.sensors), user_input, "Battery")
        bank: Bank | None
        try:
            device = EntityDevice(self.hass, self.sensors)
            bank = await device.read(timestamp())
        except StewardError:
            bank = None
        return self.async_show_form(
            step_id="entity_battery",
            data_schema=battery_form("Battery", bank, has_limit=False),
            last_step=True,
        )

    def _create(self, data: Answers, answers: Answers, name: str) -> ConfigFlowResult:
        options = dict(answers)
        title = options.pop("name").strip() or name
        if "soc_limit_entity" in options:
            options["limit_source"] = LimitSource.NUMBER.value
        return self.async_create_entry(title=title, data=data, options=options)

    async def async_step_reconfigure(
        self, user_input: Answers | None = None
    ) -> ConfigFlowResult:
        """Ask again for the address, or for the sensors."""
        entry = self._get_reconfigure_entry()
        if is_of_entities(entry.data):
            self.sensors = from_dict(BankSensors, entry.data)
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
        loans = (await async_get_journal(self.hass)).records.loans.values()
        if address.profile != before.profile and any(
            loan.device == before.identity for loan in loans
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
