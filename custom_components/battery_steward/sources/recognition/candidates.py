"""The batteries that Home Assistant has, and which of them are not set up yet."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from urllib.parse import urlsplit

from homeassistant.config_entries import ConfigEntry
from homeassistant.core import HomeAssistant, valid_entity_id
from homeassistant.helpers import entity_registry as er

from ...battery.totals import total
from ...const import DOMAIN
from ...storage.addresses import Address, Endpoint
from ...storage.coding import BadRecordError, from_dict
from ...storage.options import Options
from ...storage.sensors import POWERS, BankSensors
from ..energy_preferences import BatteryStatistics, async_energy_preferences
from ..entities import is_of_entities
from ..states import entity_fits
from .batteries import KnownBattery, async_known_batteries, device_of
from .neighbours import guess_readings, is_ours, is_portable

_UNIT_ID_KEYS = ("unit_id", "slave_id", "slave", "modbus_addr")


async def async_home_batteries(hass: HomeAssistant) -> list[KnownBattery]:
    """Give those of the table and of the Energy preferences, the latter first."""
    known = await async_known_batteries(hass)
    sources: dict[int, list[BatteryStatistics]] = {}
    for source in (await async_energy_preferences(hass)).batteries:
        place = _place_among(hass, source, known)
        if place is None and (battery := _of_preferences(hass, source)):
            place = len(known)
            known.append(battery)
        if place is not None:
            sources.setdefault(place, []).append(source)
    batteries = [_completed(hass, known[i], some) for i, some in sources.items()]
    batteries += (battery for i, battery in enumerate(known) if i not in sources)
    return [b for b in batteries if not is_portable(hass, b.soc_entity)]


async def async_candidates(hass: HomeAssistant) -> list[KnownBattery]:
    """Give the home batteries that no entry of ours has."""
    batteries = await async_home_batteries(hass)
    # An entry may have been added meanwhile, so the entries are listed last.
    entries = hass.config_entries.async_entries(DOMAIN, include_ignore=False)
    return [
        battery
        for battery in batteries
        if not any(_has(hass, entry, battery) for entry in entries)
    ]


async def async_sole_client_at(hass: HomeAssistant, endpoint: Endpoint) -> str | None:
    """Name the integration that holds the only connection of the device there."""
    for battery in await async_known_batteries(hass):
        row, other = battery.row, entry_of(hass, battery.soc_entity)
        if row and row.one_client and is_at(other, endpoint):
            return row.name
    return None


def entry_of(hass: HomeAssistant, entity_id: str) -> ConfigEntry | None:
    """Give the config entry that provides an entity."""
    entity = er.async_get(hass).async_get(entity_id)
    entry_id = entity.config_entry_id if entity else None
    return hass.config_entries.async_get_entry(entry_id) if entry_id else None


def _place_among(
    hass: HomeAssistant, source: BatteryStatistics, known: Sequence[KnownBattery]
) -> int | None:
    """Find the battery that a source of the Energy dashboard is about."""
    ids = {source.soc} if source.soc else set()
    for wanted in (ids, source.ids):
        for place, battery in enumerate(known):
            if not wanted.isdisjoint((*battery.sensors.entity_ids(), *battery.unread)):
                return place
    registry = er.async_get(hass)
    devices = {e.device_id for e in map(registry.async_get, source.ids) if e} - {None}
    for place, battery in enumerate(known):
        soc = registry.async_get(battery.soc_entity)
        if battery.row and soc and soc.device_id in devices:
            return place
    return None


def _readings(
    hass: HomeAssistant, source: BatteryStatistics
) -> dict[str, Sequence[str]]:
    """Give those of a source's statistics that are entities and can be read."""

    def usable(**named: Sequence[str]) -> dict[str, Sequence[str]]:
        fit = all(
            ids
            and all(
                valid_entity_id(id_)
                and (hass.states.get(id_) or er.async_get(hass).async_get(id_))
                and entity_fits(hass, id_, quantity)
                and not is_ours(hass, id_)
                for id_ in ids
            )
            for quantity, ids in named.items()
        )
        return named if fit else {}

    power = usable(power=[source.power] if source.power else ()) or usable(
        charge_power=source.charge_power, discharge_power=source.discharge_power
    )
    return (
        usable(soc=[source.soc] if source.soc else ())
        | power
        | usable(energy_charged=source.energy_charged)
        | usable(energy_discharged=source.energy_discharged)
    )


def _of_preferences(
    hass: HomeAssistant, source: BatteryStatistics
) -> KnownBattery | None:
    """Describe a battery of an unknown integration. Its SOC may be beside a meter."""
    readings = _readings(hass, source)
    beside = (guess_readings(hass, ids[0]).get("soc") for ids in readings.values())
    soc = readings["soc"][0] if "soc" in readings else next(filter(None, beside), None)
    if soc is None:
        return None
    device = device_of(hass, soc)
    serial = device.serial_number if device else None
    return KnownBattery(
        sensors=BankSensors(sensors={"soc": soc}),
        serials=frozenset([serial] if serial else ()),
    )


def _completed(
    hass: HomeAssistant, battery: KnownBattery, sources: Sequence[BatteryStatistics]
) -> KnownBattery:
    """Add what the owner told the Energy dashboard: name, size, sensors and sign."""
    sensors, source = battery.sensors, sources[0]
    of_modules = {
        i for m in sensors.modules for ids in m.readings.values() for i in ids
    }
    if len(sources) > 1 or not of_modules.isdisjoint(source.ids):
        every_module = len(sources) == len(sensors.modules)
        capacity = total(s.capacity for s in sources) if every_module else None
        return replace(battery, capacity=capacity)
    readings = _readings(hass, source)
    powers = {q: readings[q] for q in POWERS if q in readings}
    # The owner has seen the sign on a real battery, so it overrules the table's.
    if powers and (
        not sensors.sign_known
        or not sensors.entity_ids(*POWERS)
        or source.power in sensors.entity_ids("power")
    ):
        if (
            not sensors.sign_known
            or sensors.charging_positive != source.charging_positive
        ):
            sensors = sensors.without_anywhere(*POWERS)
        sensors = replace(
            sensors.with_readings(sensors.without(*POWERS).readings | powers),
            charging_positive=source.charging_positive,
            sign_known=True,
            unsigned_current=True,
        )
    meters = {q: ids for q, ids in readings.items() if q.startswith("energy_")}
    return replace(
        battery,
        sensors=sensors.with_readings(meters | sensors.readings),
        name=source.name,
        capacity=source.capacity,
    )


def _has(hass: HomeAssistant, entry: ConfigEntry, battery: KnownBattery) -> bool:
    """Say whether one of our entries reads or holds this battery."""
    try:
        options = Options.of(entry.options)
        used = {options.soc_limit_entity, options.gate_entity}
        if is_of_entities(entry.data):
            used.update(from_dict(BankSensors, entry.data).entity_ids("soc", *POWERS))
        addresses = list(_addresses(entry, options))
    except BadRecordError:
        # A damaged entry must not keep the owner from adding the battery anew.
        return False
    if not used.isdisjoint((*battery.entity_ids, *battery.unread)):
        return True
    other = entry_of(hass, battery.soc_entity)
    return any(
        address.serial in battery.serials or is_at(other, address)
        for address in addresses
    )


def _addresses(entry: ConfigEntry, options: Options) -> Iterator[Address]:
    if not is_of_entities(entry.data):
        yield from_dict(Address, entry.data)
    yield from options.addresses
    if options.limit_device:
        yield options.limit_device


def host_in(text: str) -> str:
    """Give the host of a web address, or else the text itself, in lower case."""
    with suppress(ValueError):
        if text.count(":") < 2 or "://" in text:
            return urlsplit(text if "://" in text else f"//{text}").hostname or ""
    return text.lower()


def is_at(other: ConfigEntry | None, address: Endpoint) -> bool:
    """Say whether another integration's entry names our address."""
    settings = {**other.data, **other.options} if other else {}
    units = {str(settings[key]) for key in _UNIT_ID_KEYS if key in settings}
    return (
        host_in(str(settings.get("host", ""))) == address.host.lower()
        and str(settings.get("port", address.port)) == str(address.port)
        and units <= {str(address.unit_id)}
    )
