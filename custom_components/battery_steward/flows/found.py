"""The one form that sets up a battery which Home Assistant already has."""

import asyncio
import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any, override

import voluptuous as vol
from homeassistant.config_entries import ConfigFlow, ConfigFlowResult
from homeassistant.core import HomeAssistant
from homeassistant.helpers import entity_registry as er
from homeassistant.helpers.typing import DiscoveryInfoType

from ..battery.snapshot import Bank
from ..const import DOMAIN, LOGGER
from ..devices.limit import LimitKind
from ..errors import StewardError
from ..helpers import async_load_texts, plain, sentence
from ..sources.recognition.batteries import KnownBattery, device_of
from ..sources.recognition.candidates import async_candidates, entry_of, host_in
from ..sources.recognition.sign import async_with_sign
from ..sources.recognition.table import Integration
from ..storage.addresses import Endpoint
from ..storage.coding import BadRecordError, from_dict, to_dict
from ..storage.options import LimitSource
from .addresses import is_set_up
from .battery import async_snapshot, create_entry, guessed_size, nameplate_fields
from .discovery import async_offer, key_of, shows_charge
from .forms import SWITCH, Answers
from .found_texts import describe, disabled_entities
from .search import FoundDevice, async_read_device

SHARED_LINK_SECONDS = 12
"""How long the form waits for our profile before it settles for the sensors."""

_LEVEL_WORDS = re.compile(
    r"\s*\b(battery|batterie|akku|soc|state of charge|charge|level|lade(zu)?stand)\b",
    re.IGNORECASE,
)


def _name_of(hass: HomeAssistant, battery: KnownBattery) -> str:
    """Name a battery as the owner does, or else after its maker."""
    device = device_of(hass, battery.soc_entity)
    if name := battery.name or (device and device.name_by_user):
        return name
    if row := battery.row:
        return sentence(hass, "battery_of", maker=row.maker or row.name.split()[0])
    if device and device.name:
        return device.name
    # Two batteries that only the Energy dashboard names differ in their sensors alone.
    state = hass.states.get(battery.soc_entity)
    rest = _LEVEL_WORDS.sub("", state.name).strip(" -:()") if state else ""
    if not rest:
        return sentence(hass, "battery")
    return sentence(hass, "battery_of", maker=rest[0].upper() + rest[1:])


def _distinct_name(
    hass: HomeAssistant, battery: KnownBattery, candidates: Sequence[KnownBattery]
) -> str:
    """Number a battery whose name an entry or an earlier candidate has."""
    entries = hass.config_entries.async_entries(DOMAIN, include_ignore=False)
    taken = {entry.title for entry in entries}
    for candidate in candidates:
        name = plain_name = _name_of(hass, candidate)
        number = 1
        while name in taken:
            number += 1
            name = f"{plain_name} {number}"
        if candidate is battery:
            break
        taken.add(name)
    return name


def _shared_endpoint(row: Integration, settings: Mapping[str, Any]) -> Endpoint:
    """Give the host as that integration spells it, since links are shared by that."""
    if row.modbus_port is None:
        return from_dict(Endpoint, settings)
    host = host_in(str(settings["host"]))
    return from_dict(Endpoint, {"host": host, "port": settings.get(row.modbus_port)})


async def _async_on_shared_link(
    hass: HomeAssistant, battery: KnownBattery
) -> FoundDevice | None:
    """Read the battery by our profile, over the link that its integration holds."""
    entry, row = entry_of(hass, battery.soc_entity), battery.row
    if not (entry and row and row.profile and "host" in entry.data):
        return None
    controlled = battery.soc_limit or battery.gate
    if not (row.profile_reads or controlled):
        # The integration has found that the device takes no writes.
        return None
    try:
        endpoint = _shared_endpoint(row, entry.data)
        async with asyncio.timeout(SHARED_LINK_SECONDS):
            found = await async_read_device(hass, endpoint, row.profile)
    except (BadRecordError, StewardError, TimeoutError) as error:
        LOGGER.debug("Using the sensors of %s, not its link: %r", entry.domain, error)
        return None
    return found if found.ceilings or not controlled else None


class FoundSteps(ConfigFlow):
    """The step `found`, which the menu or a discovery leads to."""

    _key: str
    _name: str
    _battery: KnownBattery
    _device: FoundDevice | None = None
    """The battery on the shared link, where it is read there."""
    _limit_device: FoundDevice | None = None
    """The same, where only its limit is held there."""
    _examined = False

    async def async_choose_candidate(self) -> str | None:
        """Take the likeliest candidate, offer the others, and give its name."""
        candidates = await self._candidates()
        if not candidates:
            return None
        ignored = self._async_current_ids() - self._async_current_ids(
            include_ignore=False
        )

        def rank(battery: KnownBattery) -> tuple[bool, bool]:
            wanted = key_of(self.hass, battery) not in ignored
            return wanted, shows_charge(self.hass, battery)

        chosen = max(candidates, key=rank)
        self._take(chosen, candidates)
        async_offer(self.hass, (c for c in candidates if c is not chosen))
        return plain(self._name)

    @override
    async def async_step_integration_discovery(
        self, discovery_info: DiscoveryInfoType
    ) -> ConfigFlowResult:
        """Offer a further battery. Its device is asked only once the form is opened."""
        self._key = discovery_info["key"]
        await self.async_set_unique_id(self._key)
        self._abort_if_unique_id_configured()
        if not await self._look_again():
            return self.async_abort(reason="already_configured")
        self.context["title_placeholders"] = {"name": self._name}
        return await self._show()

    async def async_step_found(
        self, user_input: Answers | None = None
    ) -> ConfigFlowResult:
        """Show what was found. The defaults give a working entry."""
        if not await self._look_again():
            return self.async_abort(reason="already_configured")
        if not self._examined:
            found = await _async_on_shared_link(self.hass, self._battery)
            if self._battery.row and self._battery.row.profile_reads:
                self._device = found
            else:
                self._limit_device = found
            self._examined = True
        device, found = self._device, self._device or self._limit_device
        if found and is_set_up(self.hass, found.address):
            return self.async_abort(reason="already_configured")
        if user_input is None:
            return await self._show()
        identity = device.address.identity if device else self._key
        await self.async_set_unique_id(identity, raise_on_progress=False)
        self._abort_if_unique_id_configured()
        answers = user_input | guessed_size(await self._bank(), user_input)
        enable = answers.pop("enable_entities", False)
        if device is None:
            return self._create_of_sensors(answers, enable=enable)
        if device.bank.rated_energy is not None:
            answers.pop("rated_energy", None)
        return create_entry(self, to_dict(device.address), answers, self._name)

    async def _candidates(self) -> list[KnownBattery]:
        # Nothing may be awaited between listing and naming them, or a battery that is
        # added meanwhile counts both as an entry and as a candidate.
        await async_load_texts(self.hass)
        return await async_candidates(self.hass)

    def _take(self, battery: KnownBattery, candidates: Sequence[KnownBattery]) -> None:
        self._key = key_of(self.hass, battery)
        self._name = _distinct_name(self.hass, battery, candidates)
        self._battery = battery

    async def _look_again(self) -> bool:
        """Find the battery anew, since a discovery can wait for weeks."""
        candidates = await self._candidates()
        for battery in candidates:
            if key_of(self.hass, battery) == self._key:
                self._take(battery, candidates)
                sensors = await async_with_sign(self.hass, battery.sensors)
                self._battery = replace(battery, sensors=sensors)
                return True
        return False

    async def _bank(self) -> Bank | None:
        if self._device:
            return self._device.bank
        return await async_snapshot(self.hass, self._battery.sensors)

    async def _show(self) -> ConfigFlowResult:
        battery, device = self._battery, self._device
        bank = await self._bank()
        if device:
            disabled = []
            has_gate = any(limit.kind is LimitKind.GATE for limit in device.ceilings)
        else:
            disabled = disabled_entities(self.hass, battery)
            has_gate = battery.gate is not None
        fields = nameplate_fields(self._name, bank, battery.capacity)
        if disabled:
            fields[vol.Required("enable_entities", default=True)] = SWITCH
        if has_gate:
            fields[vol.Required("gate", default=False)] = SWITCH
        return self.async_show_form(
            step_id="found",
            # The same answers then serve any battery, whichever fields it gets.
            data_schema=vol.Schema(fields, extra=vol.REMOVE_EXTRA),
            description_placeholders=describe(
                self.hass, self._name, battery, bank, device
            ),
            last_step=True,
        )

    def _create_of_sensors(self, answers: Answers, *, enable: bool) -> ConfigFlowResult:
        battery, registry = self._battery, er.async_get(self.hass)
        for entity in disabled_entities(self.hass, battery) if enable else ():
            # Home Assistant reloads their integration half a minute later.
            registry.async_update_entity(entity.entity_id, disabled_by=None)
        answers |= self._limit_options()
        sensors = battery.sensors
        if sensors.entity_ids("rated_energy"):
            # As an option it would overrule the sensor, once that has started.
            sensors = replace(sensors, rated_energy=answers.pop("rated_energy", None))
        return create_entry(self, to_dict(sensors), answers, self._name)

    def _limit_options(self) -> Answers:
        """Give the options that say where the limit of a bank of sensors is held."""
        if self._limit_device:
            return {
                "limit_source": LimitSource.OTHER_DEVICE.value,
                "limit_device": to_dict(self._limit_device.address),
            }
        battery = self._battery
        off = {entity.entity_id for entity in disabled_entities(self.hass, battery)}
        options: Answers = {}
        for option, known in (("soc_limit", battery.soc_limit), ("gate", battery.gate)):
            if known and off.isdisjoint(known.entity_ids):
                options[f"{option}_entity"] = known.entity_id
                if known.needs_more:
                    options[f"{option}_control"] = to_dict(known.control)
        return options
