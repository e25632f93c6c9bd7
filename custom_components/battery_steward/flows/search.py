"""Read an address as people write it, and search it for a device. This only reads."""

import re
from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from ipaddress import ip_address
from typing import Any
from urllib.parse import urlsplit

from homeassistant.core import HomeAssistant
from modbus_connection import ModbusError

from ..battery.snapshot import Bank
from ..control.ceiling import is_ceiling
from ..devices.bus import LinkSettings
from ..devices.device import Nameplate
from ..devices.limit import Limit
from ..devices.sunspec.chain import BASE_ADDRESSES
from ..errors import StewardError
from ..sources.links import temporary_links
from ..sources.modbus import async_detect
from ..storage.addresses import Address, Endpoint, Framing
from ..storage.coding import from_dict

type Progress = Callable[[float], None]

_HOST_NAME = re.compile(r"\w[\w-]{0,62}(\.\w[\w-]{0,62})*\.?", re.ASCII)
_WEB_PORTS = (80, 443)
_CURED_BY_DEDICATED_LINK = ("link_in_use", "unit_zero_on_shared_link")
_UNRECOGNISED = ("unknown_device", "profile_mismatch", "no_battery")

# Sigenergy, Victron, SMA, Kostal, Sungrow's batteries, second devices, Huawei's Wi-Fi.
USUAL_UNIT_IDS = (247, 100, 126, 71, 200, 2, 3, 0)
_UNUSUAL_UNIT_ID = 173
PROBE_SECONDS = 0.7


@dataclass(frozen=True)
class FoundDevice:
    """A device that answered."""

    address: Address
    nameplate: Nameplate
    bank: Bank
    ceilings: list[Limit]
    dedicated: bool
    """Whether it was reached over a dedicated link."""


def _is_host(text: str) -> bool:
    try:
        ip_address(text)
    except ValueError:
        return bool(_HOST_NAME.fullmatch(text))
    return True


def endpoint_in(answers: Mapping[str, Any]) -> Endpoint | None:
    """Read a form's address, if its host is a host, `host:port` or a URL."""
    text = answers["host"].strip()
    endpoint = from_dict(Endpoint, {**answers, "host": text.strip("[]")})
    if _is_host(endpoint.host):
        return endpoint
    try:
        url = urlsplit(text if "://" in text else f"//{text}")
        host, port = url.hostname or "", url.port
    except ValueError:
        return None
    if (
        not _is_host(host)
        or port == 0
        or not (url.scheme or url.netloc == text.rstrip("/"))
    ):
        return None
    # A web page's port is not Modbus's, unless the owner has given no other.
    web = url.scheme in ("http", "https")
    if web and (port in _WEB_PORTS or endpoint.port != Endpoint.port):
        port = None
    return replace(endpoint, host=host, port=port or endpoint.port)


async def async_read_device(
    hass: HomeAssistant,
    endpoint: Endpoint,
    profile: str,
    progress: Progress = lambda share: None,
    *,
    dedicated: bool = False,
) -> FoundDevice:
    """Recognise and read the device at exactly this endpoint."""
    async with temporary_links(hass, dedicated=dedicated) as links:
        address, detected = await async_detect(hass, links, endpoint, profile, progress)
        ceilings: list[Limit] = []
        with suppress(StewardError):
            ceilings += filter(is_ceiling, await detected.device.limits())
    nameplate = detected.device.nameplate
    return FoundDevice(address, nameplate, detected.bank, ceilings, dedicated)


@dataclass(frozen=True)
class DeviceSearch:
    """A search at one host and port. It never asks another."""

    hass: HomeAssistant
    profile: str
    progress: Progress
    dedicated: bool

    async def at(
        self, endpoint: Endpoint, start: float = 0, end: float = 1
    ) -> FoundDevice:
        """Read one endpoint, over a dedicated link if the shared one cannot."""
        read = partial(
            async_read_device,
            self.hass,
            endpoint,
            self.profile,
            lambda share: self.progress(start + (end - start) * share),
        )
        try:
            return await read(dedicated=self.dedicated)
        except StewardError as error:
            if self.dedicated or error.key not in _CURED_BY_DEDICATED_LINK:
                raise
        return await read(dedicated=True)

    async def near(self, endpoint: Endpoint) -> FoundDevice:
        """Read an endpoint, or else try the other framing and the usual unit ids."""
        try:
            return await self.at(endpoint, 0, 0.4)
        except StewardError as error:
            failure = error
        silent = failure.key in ("no_answer", "cannot_connect")
        if not (silent or failure.key in _UNRECOGNISED):
            raise failure
        # A device that answers under any unit id would only be read again.
        if not silent and await self._answers(
            replace(endpoint, unit_id=_UNUSUAL_UNIT_ID)
        ):
            raise failure
        others = list(_alternatives(endpoint, both_framings=silent))
        for tried, other in enumerate(others):
            self.progress(share := 0.4 + 0.3 * tried / len(others))
            if await self._answers(other):
                try:
                    return await self.at(other, share, share)
                except StewardError as error:
                    # That something answers says more than the first silence did.
                    failure, silent = (error if silent else failure), False
        if failure.key == "no_answer":
            # Some devices answer only for their own registers, so no probe finds them.
            with suppress(StewardError):
                return await self.at(others[0], 0.7, 1)
        raise failure

    async def _answers(self, endpoint: Endpoint) -> bool:
        """Say whether a unit replies to one read, even with a refusal."""
        unit_zero = endpoint.unit_id == 0 and endpoint.framing is Framing.RTU_OVER_TCP
        dedicated = self.dedicated or unit_zero
        async with temporary_links(self.hass, dedicated=dedicated) as links:
            bus, settings = (
                links.bus(endpoint),
                LinkSettings(timeout=PROBE_SECONDS, guess=True),
            )
            with suppress(ModbusError, StewardError):
                unit = bus.unit(endpoint.unit_id, settings, likely=False)
                await unit.read("holding", BASE_ADDRESSES[0], 2)
            return bool(bus.answers or bus.refusals)


def _alternatives(endpoint: Endpoint, *, both_framings: bool) -> Iterator[Endpoint]:
    """Give what else the owner may have meant, the other framing first."""
    framings = [endpoint.framing]
    if both_framings:
        framings += (framing for framing in Framing if framing is not endpoint.framing)
        yield replace(endpoint, framing=framings[1])
    # A unit id that the owner has chosen is kept: another one is another device.
    if endpoint.unit_id == Endpoint.unit_id:
        for unit_id in USUAL_UNIT_IDS:
            for framing in framings:
                yield replace(endpoint, framing=framing, unit_id=unit_id)
