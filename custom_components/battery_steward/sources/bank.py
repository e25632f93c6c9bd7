"""One bank's readings and limits, put together as its config entry says."""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import replace
from functools import cached_property

from homeassistant.config_entries import ConfigEntry
from homeassistant.core import HomeAssistant

from ..battery.snapshot import Bank
from ..battery.totals import over_known
from ..control.ceiling import is_ceiling
from ..control.override import Override
from ..devices.availability import AvailabilityLog
from ..devices.device import Nameplate
from ..devices.limit import Limit, LimitKind
from ..devices.profile.device import ProfileDevice
from ..devices.reserve import InverterReserve
from ..devices.several import Member, read_several
from ..errors import NoAnswerError
from ..storage.addresses import Address
from ..storage.coding import from_dict
from ..storage.controls import EntityControl
from ..storage.options import LimitSource, Options
from ..storage.sensors import POWERS, BankSensors
from .entities import EntityDevice, is_of_entities
from .entity_controls import async_refresh, ceiling_limit, modes_in
from .limits import DeviceLimits, register_limit
from .links import Links
from .modbus import async_open_device


class BankSource:
    """The origin of one bank's snapshots, and of the limits that may be written."""

    def __init__(
        self, hass: HomeAssistant, entry: ConfigEntry, options: Options
    ) -> None:
        self.links = Links(hass, entry, dedicated=options.dedicated_link)
        self.over_modbus = not is_of_entities(entry.data)
        self._hass, self._entry, self._options = hass, entry, options
        self.limits: list[Limit] = []
        """What may be written, as of the last poll."""
        self._members: list[Member] = []
        self._own_limits: dict[int, DeviceLimits] = {}
        self._other_limits: DeviceLimits | None = None
        self._inverter: InverterReserve | None = None
        self._register: Limit | None = None
        self._addresses: list[str] = []
        self._availability = AvailabilityLog(entry.title)

    async def open(self, rosters: dict[str, dict[str, str]]) -> None:
        """Load the profiles. This asks no device anything."""
        options, data = self._options, self._entry.data
        if self.over_modbus:
            addresses = [from_dict(Address, data), *options.addresses]
            for address in addresses:
                number = address.number
                roster = rosters.setdefault(address.identity, {})
                limits = await self._open(address, roster)
                device = limits.device
                modules = (
                    device.profile.modules
                    if isinstance(device, ProfileDevice)
                    else None
                )
                shared = bool(modules and modules.share_converter)
                self._members.append(Member(number, device, shared, roster))
                self._own_limits[number] = limits
        else:
            stale_after = 60 * (options.stale_after_minutes or 0)
            sensors = EntityDevice(
                self._hass, from_dict(BankSensors, data), stale_after
            )
            self._members.append(Member(1, sensors))
        if options.limit_source is LimitSource.OTHER_DEVICE and options.limit_device:
            self._other_limits = await self._open(options.limit_device, {})
            self._inverter = InverterReserve(self._other_limits.device)
        if options.limit_source is LimitSource.REGISTER and options.limit_register:
            self._register = register_limit(self.links, options.limit_register)

    async def _open(self, address: Address, roster: dict[str, str]) -> DeviceLimits:
        device = await async_open_device(self._hass, self.links, address, roster)
        return DeviceLimits(device, address, self.links.dedicated)

    @property
    def nameplate(self) -> Nameplate:
        """Give the first device's nameplate."""
        return self._members[0].device.nameplate

    async def read(self, now: float) -> Bank:
        """Read the bank, with what the owner entered in place of the device's."""
        if len(self._members) == 1:
            bank = await self._members[0].device.read(now)
        else:
            bank = await read_several(self._members, now)
        self._availability.update(bank)
        addresses = [module.address for module in bank.modules]
        for member in self._members:
            if (limits := self._own_limits.get(member.number)) and member.answered:
                if addresses != self._addresses:
                    limits.search_soon()
                await limits.search_if_due()
        self._addresses = addresses
        if self._other_limits:
            await self._other_limits.search_if_due()
        if self._inverter:
            bank = await self._inverter.applied_to(bank, now)
        options = self._options
        return replace(
            bank,
            rated_energy=options.rated_energy or bank.rated_energy,
            cutoff_soc=bank.cutoff_soc
            if options.cutoff_soc is None
            else options.cutoff_soc,
            # A reserve that the device raises later must not be hidden by the option.
            reserve_soc=over_known(max, (options.reserve_soc, bank.reserve_soc)),
        )

    def remove_module(self, address: str) -> bool:
        """Stop asking for a silent module, if it is one that was found by searching."""
        return any(member.remove_module(address) for member in self._members)

    @property
    def ceiling_devices(self) -> set[str]:
        """Name the devices that the charge limit is on, even while they are silent."""
        if self._options.limit_source is LimitSource.DEVICE:
            return {limits.address.identity for limits in self._own_limits.values()}
        if self._other_limits:
            return {self._other_limits.address.identity}
        return {self._register.device} if self._register else set(self.controls)

    @property
    def controls(self) -> dict[str, tuple[LimitKind, EntityControl | None]]:
        """Give the other integrations' entities that serve as limits, by their id."""
        options = self._options
        if options.limit_source is not LimitSource.NUMBER:
            return {}
        named = (
            (options.soc_limit_entity, LimitKind.SOC, options.soc_limit_control),
            (options.gate_entity, LimitKind.GATE, options.gate_control),
        )
        return {id_: (kind, control) for id_, kind, control in named if id_}

    def is_superseded(self, held: Override) -> bool:
        """Say whether an override has set modes that the options no longer name."""
        _, control = self.controls.get(held.device, (None, None))
        named = {mode.entity_id for mode in control.modes} if control else set()
        return not modes_in(held.origin) <= named

    def update_limits(self, overrides: Mapping[str, Override]) -> list[Limit]:
        """Give the limits that are known so far. This asks no device anything.

        One whose override is superseded is left out, until that has been restored.
        """
        self.limits = [
            limit
            for limit in self._known_limits()
            if not (limit.key in overrides and self.is_superseded(overrides[limit.key]))
        ]
        return self.limits

    async def async_refresh_entities(self) -> None:
        """Ask for fresh states of the controls, and of the sensors that judge them."""
        await async_refresh(self._hass, [*self.controls, *self._judging_sensors])

    @property
    def last_report(self) -> float:
        """Give the time at which one of those sensors last reported."""
        states = filter(None, map(self._hass.states.get, self._judging_sensors))
        return max((state.last_reported_timestamp for state in states), default=0)

    @cached_property
    def _judging_sensors(self) -> list[str]:
        if self.over_modbus:
            return []
        sensors = from_dict(BankSensors, self._entry.data)
        return sensors.entity_ids("soc", "current", *POWERS)

    def _known_limits(self) -> Iterator[Limit]:
        own_ceiling = self._options.limit_source is LimitSource.DEVICE
        for member in self._members:
            own = self._own_limits.get(member.number)
            for limit in own.known.values() if own else ():
                if own_ceiling or not is_ceiling(limit):
                    several = len(self._members) > 1
                    yield member.placed(limit) if several else limit
        if self._other_limits:
            yield from filter(is_ceiling, self._other_limits.known.values())
        if self._register:
            yield self._register
        for entity_id, (kind, control) in self.controls.items():
            with suppress(NoAnswerError):
                limit = ceiling_limit(self._hass, entity_id, kind, control)
                yield replace(limit, shares_budget_with=tuple(self.controls))
