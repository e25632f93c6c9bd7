"""The options' steps for a bank that spans several addresses."""

import voluptuous as vol
from homeassistant.config_entries import ConfigFlowResult
from homeassistant.core import HomeAssistant
from homeassistant.helpers import selector

from ..const import DOMAIN
from ..errors import StewardError
from ..sources.entities import is_of_entities
from ..storage.addresses import Address
from ..storage.coding import from_dict, to_dict
from ..storage.options import Options
from .detection import DetectionSteps
from .forms import Answers, OptionSteps


def is_set_up(hass: HomeAssistant, address: Address) -> bool:
    """Say whether a device is already part of a bank."""
    return any(
        known.identity == address.identity
        or (known.place, known.serial) == (address.place, address.serial)
        for entry in hass.config_entries.async_entries(DOMAIN, include_ignore=False)
        if not is_of_entities(entry.data)
        for known in (
            from_dict(Address, entry.data),
            *Options.of(entry.options).addresses,
        )
    )


class AddressSteps(DetectionSteps, OptionSteps):
    """The steps that add and remove further addresses."""

    async def async_step_add_address(
        self, user_input: Answers | None = None
    ) -> ConfigFlowResult:
        """Ask for one more device of this bank."""
        return await self.async_ask_address(
            "add_address",
            user_input,
            then="address_found",
            suggested={key: self.config_entry.data[key] for key in ("port", "framing")},
            dedicated=self.options.dedicated_link,
        )

    async def async_step_address_found(
        self, user_input: Answers | None = None
    ) -> ConfigFlowResult:
        """Add the device, unless a bank has it already."""
        address = self.found.address
        if is_set_up(self.hass, address):
            return await self.async_turn_down(StewardError("already_in_a_bank"))
        number = 1 + self.options.last_address_number
        return self.save(
            addresses=[
                *map(to_dict, self.options.addresses),
                to_dict(address) | {"number": number},
            ],
            last_address_number=number,
            dedicated_link=self.found.dedicated,
        )

    async def async_step_remove_address(
        self, user_input: Answers | None = None
    ) -> ConfigFlowResult:
        """Ask which devices have left the bank."""
        addresses = self.options.addresses
        if user_input is not None:
            kept = [a for a in addresses if a.identity not in user_input["addresses"]]
            return self.save(addresses=[*map(to_dict, kept)])
        config = selector.SelectSelectorConfig(
            options=[
                selector.SelectOptionDict(value=a.identity, label=a.place)
                for a in addresses
            ],
            multiple=True,
            mode=selector.SelectSelectorMode.LIST,
        )
        field = vol.Required("addresses", default=[])
        return self.async_show_form(
            step_id="remove_address",
            data_schema=vol.Schema({field: selector.SelectSelector(config)}),
        )
