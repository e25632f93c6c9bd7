"""The limits of devices and of single registers, and the way back to any limit."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from homeassistant.core import HomeAssistant

from ..devices.bus import LinkSettings
from ..devices.device import Device
from ..devices.limit import Limit, LimitKind, RegisterSetting
from ..devices.profile.values import Register
from ..errors import StewardError
from ..storage.addresses import Address, LimitRegister, identity_of
from ..storage.coding import from_dict, to_dict
from .entity_controls import limit_from_origin
from .links import Links
from .modbus import async_open_device

_POLLS_BETWEEN_SEARCHES = 360


@dataclass
class DeviceLimits:
    """The limits of one device. Asking costs requests, so the answer is kept."""

    device: Device
    address: Address
    dedicated: bool
    known: dict[str, Limit] = field(default_factory=dict)
    _polls_to_wait: int = 0
    _searches: int = 0

    def search_soon(self) -> None:
        """Ask again at the next poll, as after a change of modules."""
        self._polls_to_wait = 0

    async def search(self) -> None:
        """Ask the device. A limit that it once had is kept: this may be a glitch."""
        origin = {
            "type": "device",
            "dedicated": self.dedicated,
            **to_dict(self.address),
        }
        for found in await self.device.limits():
            limit = replace(found, device=self.address.identity, origin=origin)
            self.known[limit.key] = limit

    async def search_if_due(self) -> None:
        """Ask often at first, in case of a bad start, and then seldom."""
        self._polls_to_wait -= 1
        if self._polls_to_wait > 0:
            return
        try:
            await self.search()
        except StewardError:
            return
        self._searches += 1
        self._polls_to_wait = min(6**self._searches, _POLLS_BETWEEN_SEARCHES)


def register_of(spec: LimitRegister) -> Register:
    """Describe how the owner's register is coded."""
    return Register(
        address=spec.address,
        type=spec.data_type,
        word_order="little" if spec.low_word_first else "big",
        scale=spec.scale,
    )


def register_limit(links: Links, spec: LimitRegister) -> Limit:
    """Describe a register that the owner has named. It has no identity to check."""
    unit = links.bus(spec).unit(spec.unit_id, LinkSettings())
    setting = RegisterSetting(unit, next(register_of(spec).fields()), spec.function_16)

    async def verify() -> None:
        value = await setting.read()
        if value is None or value > spec.maximum:
            raise StewardError("limit_unreadable")

    return Limit(
        kind=spec.kind,
        setting=setting,
        minimum=spec.minimum,
        maximum=spec.maximum,
        step=max(spec.scale, 1) if spec.kind is LimitKind.SOC else spec.scale,
        verify=verify,
        volatile=spec.volatile,
        lapses_after=spec.lapses_after if spec.volatile else None,
        device=f"{identity_of(spec, None)}@{spec.address}",
        origin={"type": "register", "dedicated": links.dedicated, **to_dict(spec)},
    )


async def async_limits_at(
    hass: HomeAssistant, links: Links, origin: Mapping[str, Any]
) -> Sequence[Limit]:
    """Reach limits again by what the journal says of them, with no config entry."""
    if origin["type"] == "number":
        return [limit_from_origin(hass, origin)]
    if origin["type"] == "register":
        return [register_limit(links, from_dict(LimitRegister, origin))]
    address = from_dict(Address, origin)
    device = await async_open_device(hass, links, address)
    limits = DeviceLimits(device, address, links.dedicated)
    await limits.search()
    return list(limits.known.values())
