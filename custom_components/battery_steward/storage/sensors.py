"""The sensors that make up a bank, as its config entry stores them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Self

from ..battery.snapshot import AlarmKind, Topology

POWERS = ("power", "charge_power", "discharge_power")


@dataclass(frozen=True, kw_only=True)
class AlarmSensor:
    """An entity that shows an alarm, and the glob patterns of the states that do."""

    entity_id: str
    kind: AlarmKind = AlarmKind.OTHER
    warning: tuple[str, ...] = ()
    tripped: tuple[str, ...] = ()


@dataclass(frozen=True, kw_only=True)
class PartSensors:
    """The sensors of a whole bank or of one module."""

    sensors: dict[str, str]
    """Entity ids by quantity."""
    groups: dict[str, tuple[str, ...]] = field(default_factory=dict)
    """The same, for quantities that several entities make up."""
    alarms: tuple[AlarmSensor, ...] = ()
    rated_energy: float | None = None
    """What the owner entered. It holds while no sensor gives the size."""

    @property
    def readings(self) -> dict[str, tuple[str, ...]]:
        """Give the entity ids of each quantity, however many they are."""
        return self.groups | {name: (id_,) for name, id_ in self.sensors.items()}

    def with_readings(self, readings: Mapping[str, Sequence[str]]) -> Self:
        """Give a copy that has these readings in place of its own."""
        return replace(
            self,
            sensors={name: ids[0] for name, ids in readings.items() if len(ids) == 1},
            groups={name: tuple(ids) for name, ids in readings.items() if len(ids) > 1},
        )

    def without(self, *quantities: str) -> Self:
        """Give a copy that lacks these readings."""
        kept = {q: ids for q, ids in self.readings.items() if q not in quantities}
        return self.with_readings(kept)

    def filled_from(self, other: PartSensors) -> Self:
        """Give a copy with the other's alarms, and those readings that this lacks."""
        if not self.readings.keys().isdisjoint(POWERS):
            other = other.without(*POWERS)
        filled = self.with_readings(other.readings | self.readings)
        return replace(filled, alarms=tuple(dict.fromkeys(self.alarms + other.alarms)))


@dataclass(frozen=True, kw_only=True)
class ModuleSensors(PartSensors):
    """The sensors of one module."""

    id: str
    name: str


@dataclass(frozen=True, kw_only=True)
class BankSensors(PartSensors):
    """The sensors of a bank and its modules, and how to read them."""

    charging_positive: bool = False
    sign_known: bool = True
    """If not, power and current are not read until the SOC has shown their sign."""
    unsigned_current: bool = False
    """Whether a current's own sign is ignored, and the power gives its direction."""
    topology: Topology = Topology.PARALLEL
    bus_voltage: bool = False
    modules: tuple[ModuleSensors, ...] = ()

    def entity_ids(self, *quantities: str) -> list[str]:
        """Give the bank's and then the modules' entities: all, or some quantities'."""
        ids: list[str] = []
        for part in (self, *self.modules):
            for quantity in quantities or part.readings:
                ids += part.readings.get(quantity, ())
            if not quantities:
                ids += (alarm.entity_id for alarm in part.alarms)
        return ids

    def without_anywhere(self, *quantities: str) -> Self:
        """Give a copy in which neither the bank nor a module has these readings."""
        modules = tuple(module.without(*quantities) for module in self.modules)
        return replace(self.without(*quantities), modules=modules)

    @property
    def readable(self) -> Self:
        """Give a copy without the sensors whose sign is not known."""
        if self.sign_known:
            return self
        return replace(self.without_anywhere("power", "current"), sign_known=True)
