"""The batteries in the entity registry that the table recognises."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from fnmatch import fnmatchcase

from homeassistant.const import STATE_UNKNOWN
from homeassistant.core import HomeAssistant
from homeassistant.helpers import device_registry as dr
from homeassistant.helpers import entity_registry as er

from ...storage.sensors import (
    AlarmSensor,
    BankSensors,
    ModuleSensors,
    PartSensors,
)
from ..entities import COMBINED
from ..states import entity_fits, number_in
from .controls import KnownControl, complete
from .lookup import Lookup, Match, ModuleKey, alternatives, best
from .table import ControlKeys, Integration, PartKeys, async_load_table

type _Find = Callable[[str], Sequence[Match]]

_SWITCHED_OFF = (er.RegistryEntryDisabler.CONFIG_ENTRY, er.RegistryEntryDisabler.DEVICE)


@dataclass(frozen=True, kw_only=True)
class KnownBattery:
    """A battery that another integration provides. Its entities may be disabled."""

    sensors: BankSensors
    row: Integration | None = None
    """None for a battery that only the Energy preferences name."""
    serials: frozenset[str] = frozenset()
    """Every text that may be its serial number or its inverter's."""
    soc_limit: KnownControl | None = None
    gate: KnownControl | None = None
    unread: tuple[str, ...] = ()
    """Sensors that are its own but mislead, such as an SOC rescaled to a window."""
    name: str | None = None
    capacity: float | None = None
    """The kWh that the owner gave the Energy dashboard."""

    @property
    def soc_entity(self) -> str:
        """Give the SOC sensor that stands for it: its own, or its first module's."""
        return self.sensors.entity_ids("soc")[0]

    @property
    def entity_ids(self) -> list[str]:
        """Give every entity that reading and holding it takes."""
        controls = filter(None, (self.soc_limit, self.gate))
        of_controls = [id_ for control in controls for id_ in control.entity_ids]
        return list(dict.fromkeys([*self.sensors.entity_ids(), *of_controls]))


async def async_known_batteries(hass: HomeAssistant) -> list[KnownBattery]:
    """Give every battery that the table recognises, also those that are set up."""
    table = await async_load_table(hass)
    by_platform = defaultdict(list)
    for entity in er.async_get(hass).entities.values():
        if entity.disabled_by not in _SWITCHED_OFF:
            by_platform[entity.platform].append(entity)
    batteries: list[KnownBattery] = []
    for row in table:
        entities = [e for domain in row.domains for e in by_platform[domain]]
        batteries += _of_row(hass, row, entities)
    return batteries


def _of_row(
    hass: HomeAssistant, row: Integration, entities: Sequence[er.RegistryEntry]
) -> list[KnownBattery]:
    by_entry = defaultdict(list)
    for entity in entities:
        by_entry[entity.config_entry_id].append(entity)
    finders = []
    for entry_id, some in by_entry.items():
        if _applies(hass, row, entry_id):
            lookup = Lookup(row, some)
            anchors = _anchors(hass, lookup)
            alone = len(anchors) == 1
            finders += [_Finder(hass, lookup, anchor, alone) for anchor in anchors]
    batteries = [battery for finder in finders if (battery := finder.battery())]
    if row.gate and row.gate.on_other_entry:
        # Two of our entries must not share one control.
        gate = None
        if len(batteries) == 1:
            gate = replace(finders[0], lookup=Lookup(row, entities)).control(row.gate)
        return [replace(battery, gate=gate) for battery in batteries]
    return batteries


def _applies(hass: HomeAssistant, row: Integration, entry_id: str | None) -> bool:
    entry = hass.config_entries.async_get_entry(entry_id) if entry_id else None
    if entry is None:
        return True
    settings = {**entry.data, **entry.options}
    return not entry.disabled_by and all(
        any(fnmatchcase(str(settings[name]).lower(), p) for p in alternatives(patterns))
        for name, patterns in row.only_with.items()
        if name in settings
    )


def _anchors(hass: HomeAssistant, lookup: Lookup) -> list[Match]:
    """Give one SOC sensor for each battery of a config entry."""
    row = lookup.row

    def matches(keys: str | None, *, of_module: bool = False) -> Iterator[Match]:
        for key in alternatives(keys) if keys is not None else ():
            yield from lookup.matches(key, of_module=of_module)

    # One key can end in another, as "bms_battery_capacity" does in SolaX's SOC.
    other_readings = {
        match.entity.entity_id
        for quantity, keys in row.readings.items()
        if quantity != "soc"
        for match in matches(keys)
    }
    socs = list(matches(row.readings.get("soc")))
    if row.modules and "{id}" in (row.modules.unique_id or ""):
        socs += matches(row.modules.readings["soc"], of_module=True)
    confirmed = {match.id for match in matches(row.requires)}
    anchors: dict[str | None, Match] = {}
    for match in socs:
        entity = match.entity
        if (
            entity.entity_id not in other_readings
            and (row.requires is None or match.id in confirmed)
            and entity_fits(hass, entity.entity_id, "soc")
        ):
            anchors.setdefault(match.id, match)
    return list(anchors.values())


@dataclass(frozen=True)
class _Finder:
    """The search for the entities of one battery."""

    hass: HomeAssistant
    lookup: Lookup
    anchor: Match
    alone: bool
    """Whether its config entry has no other battery."""

    def battery(self) -> KnownBattery | None:
        row = self.lookup.row
        whole = self._part(row, self._own)
        modules = list(self._modules(whole))
        if len(modules) == 1 and not (row.modules and row.modules.partial):
            whole, modules = whole.filled_from(modules[0]), []
        sensors = BankSensors(
            sensors=whole.sensors,
            groups=whole.groups,
            alarms=whole.alarms,
            charging_positive=bool(row.charging_positive),
            unsigned_current=True,
            topology=row.topology,
            bus_voltage=row.bus_voltage,
            modules=tuple(modules),
        )
        if not sensors.entity_ids("soc"):
            return None
        if row.charging_positive is None and sensors.entity_ids("power"):
            sensors = replace(sensors, sign_known=False)
        return KnownBattery(
            sensors=sensors,
            row=row,
            serials=self._serials(),
            soc_limit=self.control(row.soc_limit),
            gate=self.control(row.gate),
            unread=tuple(
                match.entity.entity_id
                for match in (self._own(row.unread) if row.unread else ())
            ),
        )

    def control(self, keys: ControlKeys | None) -> KnownControl | None:
        if keys is None:
            return None
        found = [self._own(key) for key in alternatives(keys.key)]
        entities = best(found)
        if len(entities) != 1:
            return None
        shown = number_in(self.hass.states.get(entities[0].entity_id))
        if shown is not None and shown == keys.cannot_restore:
            return None
        match = next(m for some in found for m in some if m.entity is entities[0])
        return complete(self.lookup, keys, match)

    def _own(self, key: str) -> Sequence[Match]:
        return self.lookup.of_battery(key, self.anchor.id, alone=self.alone)

    def _part(self, keys: PartKeys, find: _Find) -> PartSensors:
        found = {
            quantity: entities
            for quantity, cell in keys.readings.items()
            if (entities := self._usable(quantity, best(map(find, alternatives(cell)))))
        }
        if found.keys() >= {"charge_power", "discharge_power"} and (
            "power" not in found or found["power"][0].disabled
        ):
            found.pop("power", None)
        else:
            found.pop("charge_power", None)
            found.pop("discharge_power", None)
        alarms = tuple(
            AlarmSensor(
                entity_id=match.entity.entity_id,
                kind=kind,
                warning=alarm.warning,
                tripped=alarm.tripped,
            )
            for alarm in keys.alarms
            for key, kind in alarm.keys.items()
            for match in find(key)
            if not match.entity.disabled
        )
        return PartSensors(sensors={}, alarms=alarms).with_readings(
            {quantity: [e.entity_id for e in some] for quantity, some in found.items()}
        )

    def _usable(
        self, quantity: str, entities: list[er.RegistryEntry]
    ) -> list[er.RegistryEntry]:
        if quantity == "cell_voltages":
            # Enabling an entity for every cell would flood the recorder.
            return [] if any(e.disabled for e in entities) else entities
        if len(entities) > 1:
            if quantity not in COMBINED:
                return []
            # Some integrations have entities for inputs with nothing connected.
            is_state = self.hass.states.is_state
            entities = [e for e in entities if not is_state(e.entity_id, STATE_UNKNOWN)]
        unwanted = er.RegistryEntryDisabler.USER
        if quantity != "soc" and any(e.disabled_by is unwanted for e in entities):
            return []
        fit = all(entity_fits(self.hass, e.entity_id, quantity) for e in entities)
        return entities if fit else []

    def _modules(self, whole: PartSensors) -> Iterator[ModuleSensors]:
        if (keys := self.lookup.row.modules) is None:
            return
        by_key: dict[str, dict[ModuleKey, list[Match]]] = {}

        def by_module(key: str) -> dict[ModuleKey, list[Match]]:
            if key not in by_key:
                by_key[key] = defaultdict(list)
                for match in filter(
                    self._owns, self.lookup.matches(key, of_module=True)
                ):
                    by_key[key][match.module].append(match)
            return by_key[key]

        number = 0
        for module in by_module(keys.readings["soc"]):

            def find(key: str, module: ModuleKey = module) -> Sequence[Match]:
                return by_module(key).get(module, ())

            if keys.requires and not any(map(find, alternatives(keys.requires))):
                continue
            part = self._part(keys, find)
            if "soc" in part.sensors and self._is_present(part, whole):
                number += 1
                yield ModuleSensors(
                    id=str(number),
                    name=f"Module {number}",
                    sensors=part.sensors,
                    groups=part.groups,
                    alarms=part.alarms,
                )

    def _owns(self, match: Match) -> bool:
        if match.id is not None:
            return match.id == self.anchor.id
        device = device_of(self.hass, match.entity.entity_id)
        parent = device and device.via_device_id
        return self.alone or bool(parent and parent == self.anchor.entity.device_id)

    def _is_present(self, module: PartSensors, whole: PartSensors) -> bool:
        """Tell a module from an empty slot, which some integrations list as well."""
        if "soc" not in whole.sensors:
            return True
        own, overall = (self.hass.states.get(p.sensors["soc"]) for p in (module, whole))
        level, overall_level = number_in(own), number_in(overall)
        if overall_level is None:
            return own is not None and own.state != STATE_UNKNOWN
        return level is not None and (level > 0 or overall_level == 0)

    def _serials(self) -> frozenset[str]:
        # Some ids are a model and a serial number, joined by an underscore.
        id_ = self.anchor.id or ""
        serials = {id_, id_.rpartition("_")[2]}
        if device := device_of(self.hass, self.anchor.entity.entity_id):
            serials.add(device.serial_number or "")
        return frozenset(serials - {""})


def device_of(hass: HomeAssistant, entity_id: str) -> dr.DeviceEntry | None:
    """Give the device of an entity, unless it has none or only a part of one."""
    entity = er.async_get(hass).async_get(entity_id)
    if entity is None or entity.device_id is None:
        return None
    return dr.async_get(hass).async_get(entity.device_id, include_child_devices=False)
