"""The opening of a known Modbus device, and the detection of a new one."""

from collections.abc import Callable
from dataclasses import asdict
from pathlib import Path

from homeassistant.core import HomeAssistant

from ..const import FOLDER
from ..devices.detection import Detected, Detector
from ..devices.device import Device
from ..devices.profile.device import ProfileDevice
from ..devices.profile.library import SUNSPEC, Library, load_library
from ..devices.sunspec.device import SunSpecDevice
from ..helpers import timestamp
from ..storage.addresses import Address, Endpoint, identity_of
from .links import Links


async def async_load_library(hass: HomeAssistant, only: str | None = None) -> Library:
    """Read the built-in profiles and the owner's."""
    folder = Path(hass.config.path(FOLDER, "profiles"))
    return await hass.async_add_executor_job(load_library, folder, only)


async def async_open_device(
    hass: HomeAssistant,
    links: Links,
    address: Address,
    roster: dict[str, str] | None = None,
) -> Device:
    """Make the reader for a device that was detected before. This asks it nothing."""
    bus = links.bus(address)
    if address.profile == SUNSPEC:
        return SunSpecDevice(bus, address.unit_id, address.serial)
    library = await async_load_library(hass, address.profile)
    profile = library.get(address.profile)
    return ProfileDevice(profile, bus, address.unit_id, address.serial, roster)


async def async_detect(
    hass: HomeAssistant,
    links: Links,
    endpoint: Endpoint,
    profile: str,
    progress: Callable[[float], None],
) -> tuple[Address, Detected]:
    """Recognise and read a device, with reads only."""
    detected = await Detector(
        links.bus(endpoint),
        endpoint.unit_id,
        await async_load_library(hass),
        timestamp(),
        progress,
    ).detect(profile)
    serial = detected.device.nameplate.serial
    address = Address(
        **asdict(endpoint),
        profile=detected.profile,
        serial=serial,
        identity=identity_of(endpoint, serial),
    )
    return address, detected
