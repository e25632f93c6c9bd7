"""A bank and its modules at one moment. What is not known is None."""

from dataclasses import dataclass
from enum import StrEnum


class Topology(StrEnum):
    """How the modules of a bank are joined."""

    PARALLEL = "parallel"
    SERIES = "series"
    INDEPENDENT = "independent"


@dataclass(frozen=True, kw_only=True, slots=True)
class Readings:
    """What can be said of a module and of a whole bank alike."""

    soc: float | None = None
    soh: float | None = None
    voltage: float | None = None
    current: float | None = None
    power: float | None = None
    temperature: float | None = None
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
    """One battery, as its owner thinks of it."""

    topology: Topology
    modules: tuple[Module, ...]
    cutoff_soc: float | None = None
    """Where discharge stops."""
    reserve_soc: float | None = None
    """What is kept back for a power cut."""
    cell_side_voltage: bool = True
    """False where voltages are those of a converter's bus, not of the cells."""

    @property
    def usable_capacity(self) -> float | None:
        """Give the energy between 0 and 100 % SOC at today's health."""
        if self.rated_energy is None:
            return None
        return self.rated_energy * (100 if self.soh is None else self.soh) / 100
