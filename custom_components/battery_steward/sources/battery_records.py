"""The statistics that may hold a bank's past: its own, and other integrations'."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

from homeassistant.components.sensor import SensorDeviceClass
from homeassistant.config_entries import ConfigEntry
from homeassistant.const import Platform
from homeassistant.core import HomeAssistant
from homeassistant.helpers import entity_registry as er

from ..battery.snapshot import Bank, Module
from ..const import DOMAIN
from ..storage.addresses import Address
from ..storage.coding import BadRecordError, from_dict
from ..storage.options import Options
from ..storage.sensors import BankSensors
from .energy_preferences import (
    BatteryStatistics,
    EnergyPreferences,
)
from .entities import is_of_entities
from .recognition.batteries import async_known_batteries, device_of
from .recognition.candidates import entry_of, is_at
from .recognition.neighbours import guess_readings
from .states import quantity_in
from .statistics import Battery, mean_soc


@dataclass(frozen=True)
class Candidate:
    """Another integration's record of a battery, which may be this bank."""

    battery: Battery
    linked: bool
    """Whether it shares a sensor, a serial number or an address with the bank."""
    soc: float | None
    """What its sensors show now."""
    joined: bool = False
    """Whether it is the sum of several others."""


@dataclass(frozen=True)
class Records:
    """The statistics that may hold one bank's past."""

    configured: Battery
    """The sensors that the bank is made of. Empty for a Modbus bank."""
    own: Battery
    """The bank's own entities."""
    known: Battery | None = None
    """A record that has the bank's very SOC sensor, and so needs no test."""
    candidates: tuple[Candidate, ...] = ()


@dataclass(frozen=True)
class _Other:
    battery: Battery
    serials: set[str]


async def async_records(
    hass: HomeAssistant, entry: ConfigEntry, bank: Bank, home: EnergyPreferences
) -> Records:
    """Find the statistics that are this bank's, and those that could be."""
    configured, own = _configured(entry), _own(hass, entry)
    rivals = [
        other
        for other in hass.config_entries.async_entries(DOMAIN, include_ignore=False)
        if other is not entry
    ]
    linked: list[Battery] = []
    unlinked: list[Battery] = []
    for other in await _async_others(hass, home):
        if _socs(configured) and _socs(other.battery) == _socs(configured):
            return Records(configured, own, known=other.battery)
        # The owner may have put our own sensors in the place of the earlier ones.
        our_meters = _ids(other.battery) & (_ids(own) - _socs(own))
        if our_meters and _socs(other.battery) <= _socs(own):
            continue
        if _is_linked(hass, entry, other, bank.modules):
            linked.append(other.battery)
        elif not any(_is_of_rival(hass, rival, other) for rival in rivals):
            unlinked.append(other.battery)
    candidates = []
    for batteries in (linked, unlinked):
        # Another integration may list each tower of one bank as a battery.
        together = [sum(batteries, ())] if len(batteries) > 1 else []
        for battery in (*batteries, *together):
            is_linked, joined = batteries is linked, battery in together
            if _socs(battery):
                soc = _soc(hass, battery)
                candidates.append(Candidate(battery, is_linked, soc, joined))
            elif is_linked or (len(batteries) == 1 and _lacks_flows(configured)):
                socs = [BatteryStatistics(soc=p.soc) for p in configured or own]
                whole = (*socs, *battery)
                candidates.append(Candidate(whole, is_linked, bank.soc, joined))
    return Records(configured, own, candidates=tuple(candidates))


def _socs(battery: Battery) -> set[str]:
    return {part.soc for part in battery if part.soc}


def _lacks_flows(battery: Battery) -> bool:
    return bool(battery) and not any(part.has_flows for part in battery)


def _ids(battery: Battery) -> set[str]:
    return {id_ for part in battery for id_ in part.ids}


def _soc(hass: HomeAssistant, battery: Battery) -> float | None:
    shown = [quantity_in(hass.states.get(p.soc), "soc") for p in battery if p.soc]
    socs = [soc for soc in shown if soc is not None]
    return mean_soc(battery, socs) if len(socs) == len(shown) else None


def _own(hass: HomeAssistant, entry: ConfigEntry) -> Battery:
    registry = er.async_get(hass)
    readings = {
        key: (entity_id,)
        for key in ("soc", "energy_charged", "energy_discharged")
        if (
            entity_id := registry.async_get_entity_id(
                Platform.SENSOR, DOMAIN, f"{entry.entry_id}_{key}"
            )
        )
    }
    return _parts(readings, charging_positive=False)


def _configured(entry: ConfigEntry) -> Battery:
    if not is_of_entities(entry.data):
        return ()
    return _of_sensors(from_dict(BankSensors, entry.data))


def _parts(readings: Mapping[str, Sequence[str]], charging_positive: bool) -> Battery:
    """Give one part, and one for each of several power sensors that have no meters."""
    powers = readings.get("power", ())
    part = BatteryStatistics(
        soc=next(iter(readings.get("soc", ())), None),
        power=powers[0] if len(powers) == 1 else None,
        charging_positive=charging_positive,
        charge_power=tuple(readings.get("charge_power", ())),
        discharge_power=tuple(readings.get("discharge_power", ())),
        energy_charged=tuple(readings.get("energy_charged", ())),
        energy_discharged=tuple(readings.get("energy_discharged", ())),
    )
    inputs = (
        BatteryStatistics(power=power, charging_positive=charging_positive)
        for power in (() if part.has_flows else powers)
    )
    return (part, *inputs)


def _of_sensors(sensors: BankSensors) -> Battery:
    """Take the SOC and the energy from the whole, or else from all its modules."""
    sensors = sensors.readable
    sign = sensors.charging_positive
    parts = whole = _parts(sensors.readings, sign)
    modules = [(m, _parts(m.readings, sign)) for m in sensors.modules]
    if not _socs(whole):
        parts += tuple(
            BatteryStatistics(soc=own[0].soc, capacity=module.rated_energy)
            for module, own in modules
        )
    if _lacks_flows(whole) and not any(_lacks_flows(own) for _, own in modules):
        parts += tuple(replace(part, soc=None) for _, own in modules for part in own)
    return parts


async def _async_others(hass: HomeAssistant, home: EnergyPreferences) -> list[_Other]:
    """Give the batteries of the Energy preferences, and those recognised besides."""
    known = await async_known_batteries(hass)
    others = []
    for source in home.batteries:
        soc = source.soc
        # A sensor that is rescaled to a window would give only the window's energy.
        if same := next((k for k in known if soc in k.unread), None):
            soc = same.sensors.sensors.get("soc")
        beside = (_soc_beside(hass, id_) for id_ in sorted(source.ids))
        soc = soc or next(filter(None, beside), None)
        others.append(_Other((replace(source, soc=soc),), set()))
    for battery in known:
        sensors = battery.sensors
        ids = set(sensors.entity_ids())
        listed = [other for other in others if not ids.isdisjoint(_ids(other.battery))]
        for other in listed:
            other.serials.update(battery.serials)
        # The dashboard may name meters without an SOC, or only one of two modules.
        socs = {soc for other in listed for soc in _socs(other.battery)}
        if not socs.issuperset(sensors.entity_ids("soc")[:1]):
            others.append(_Other(_of_sensors(sensors), set(battery.serials)))
    return others


def _soc_beside(hass: HomeAssistant, entity_id: str) -> str | None:
    """Give the SOC on a meter's device, also where its integration is switched off."""
    device = device_of(hass, entity_id)
    entities = er.async_entries_for_device(
        er.async_get(hass), device.id if device else "", include_disabled_entities=True
    )
    socs = [
        entity.entity_id
        for entity in entities
        if entity.domain == Platform.SENSOR
        and entity.original_device_class == SensorDeviceClass.BATTERY
    ]
    return socs[0] if len(socs) == 1 else guess_readings(hass, entity_id).get("soc")


def _is_of_rival(hass: HomeAssistant, rival: ConfigEntry, other: _Other) -> bool:
    try:
        return _is_linked(hass, rival, other, ())
    except BadRecordError:
        # One damaged entry must not cost the others their past.
        return False


def _is_linked(
    hass: HomeAssistant, entry: ConfigEntry, other: _Other, modules: Sequence[Module]
) -> bool:
    ids = _ids(other.battery)
    if not ids.isdisjoint(_ids(_configured(entry) + _own(hass, entry))):
        return True
    if is_of_entities(entry.data):
        return False
    addresses = [from_dict(Address, entry.data), *Options.of(entry.options).addresses]
    ours = {*(a.serial for a in addresses), *(m.serial for m in modules)} - {None, ""}
    devices = filter(None, (device_of(hass, id_) for id_ in ids))
    return not ours.isdisjoint(
        {*other.serials, *(device.serial_number for device in devices)}
    ) or any(is_at(entry_of(hass, id_), at) for id_ in ids for at in addresses)
