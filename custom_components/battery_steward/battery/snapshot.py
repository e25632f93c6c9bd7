"""A bank and its modules at one moment. What is not known is None."""

from dataclasses import dataclass
from enum import StrEnum


class Topology(StrEnum):
    """The way in which a bank's modules are joined."""

    PARALLEL = "parallel"
    SERIES = "series"
    INDEPENDENT = "independent"


class AlarmKind(StrEnum):
    """The cause of an alarm, in terms that hold for every device."""

    CELL_OVERVOLTAGE = "cell_overvoltage"
    PACK_OVERVOLTAGE = "pack_overvoltage"
    CELL_UNDERVOLTAGE = "cell_undervoltage"
    PACK_UNDERVOLTAGE = "pack_undervoltage"
    LOW_SOC = "low_soc"
    CELL_IMBALANCE = "cell_imbalance"
    CELL_FAULT = "cell_fault"
    OVERCURRENT = "overcurrent"
    SHORT_CIRCUIT = "short_circuit"
    HIGH_TEMPERATURE = "high_temperature"
    LOW_TEMPERATURE = "low_temperature"
    INSULATION = "insulation"
    COMMUNICATION = "communication"
    HARDWARE = "hardware"
    """A failed switch, fuse, sensor or circuit of the BMS."""
    OTHER = "other"
    UNSPECIFIED = "unspecified"
    """The device does not say why, so it may be the end of a charge or discharge."""

    @property
    def ends_charge(self) -> bool:
        """Say whether a sound battery raises it when it is full."""
        return self in (
            AlarmKind.CELL_OVERVOLTAGE,
            AlarmKind.PACK_OVERVOLTAGE,
            AlarmKind.UNSPECIFIED,
        )

    @property
    def ends_discharge(self) -> bool:
        """Say whether a sound battery raises it when it is empty."""
        return self in (
            AlarmKind.CELL_UNDERVOLTAGE,
            AlarmKind.PACK_UNDERVOLTAGE,
            AlarmKind.LOW_SOC,
            AlarmKind.UNSPECIFIED,
        )


@dataclass(frozen=True, slots=True)
class Alarm:
    """A warning or a tripped protection that a device reports."""

    kind: AlarmKind
    tripped: bool = False
    """True for a protection or fault that has stopped the current."""
    name: str = ""
    """Where the device shows it, such as "protection bit 6", or its own text."""


@dataclass(frozen=True, kw_only=True, slots=True)
class Readings:
    """The quantities that a module and a whole bank both have."""

    soc: float | None = None
    soh: float | None = None
    voltage: float | None = None
    current: float | None = None
    power: float | None = None
    temperature: float | None = None
    temperature_max: float | None = None
    """The hottest cell sensor, where `temperature` is the mean of several."""
    cell_voltage_min: float | None = None
    cell_voltage_max: float | None = None
    cell_count: float | None = None
    energy_charged: float | None = None
    energy_discharged: float | None = None
    rated_energy: float | None = None
    rated_capacity: float | None = None
    max_charge_current: float | None = None
    max_discharge_current: float | None = None
    max_charge_power: float | None = None
    max_discharge_power: float | None = None
    cycles: float | None = None
    """The BMS's own count. A bank's is that of its most used module."""
    cell_voltages: tuple[float, ...] = ()
    """Every cell, from cell 1 on. Empty unless the device gives them all."""
    lowest_cell_reads_zero: bool = False
    """True if only the highest cell has a voltage: one is dead, or none is reported."""
    alarms: tuple[Alarm, ...] | None = None
    """None if the device does not report alarms. A bank's include its modules'."""


@dataclass(frozen=True, kw_only=True, slots=True)
class Module(Readings):
    """The smallest part of a bank that reports for itself."""

    id: str
    """Its serial number where that is unique, else its address."""
    address: str = ""
    """Where it is at present."""
    name: str
    serial: str | None = None
    online: bool = True
    connected: bool | None = None
    """Whether its contactor is closed, where it says so."""


@dataclass(frozen=True, kw_only=True, slots=True)
class Bank(Readings):
    """A whole battery: its totals and its modules."""

    topology: Topology
    modules: tuple[Module, ...]
    cutoff_soc: float | None = None
    """Where discharge stops."""
    reserve_soc: float | None = None
    """What is kept back for a power cut."""
    cell_side_voltage: bool = True
    """False where voltages are those of a converter's bus, not of the cells."""

    @property
    def own_alarms(self) -> tuple[Alarm, ...]:
        """Give the alarms that no module has. A bank often repeats its modules'."""
        known = {(a.kind, a.tripped) for m in self.modules for a in m.alarms or ()}
        return tuple(a for a in self.alarms or () if (a.kind, a.tripped) not in known)

    @property
    def usable_capacity(self) -> float | None:
        """Give the energy between 0 and 100 % SOC at today's health."""
        if self.rated_energy is None:
            return None
        return self.rated_energy * (100 if self.soh is None else self.soh) / 100
