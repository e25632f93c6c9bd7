"""One module: an OCV behind a resistance and an RC pair, with its own heat."""

from dataclasses import dataclass, field
from itertools import count
from math import exp, sqrt
from typing import NamedTuple

from .battery import Battery
from .cells import LFP, Curve

_POLARISATION_SHARE = 0.5
_POLARISATION_SECONDS = 120
_RESISTANCE_PER_KELVIN = -0.02
_KELVIN_PER_WATT = 0.2
_THERMAL_SECONDS = 3 * 3600
_CELL_SPREAD_VOLTS = 0.004
_CELL_SPREAD_KELVIN = 0.5

_numbers = count(1)


class VoltageSource(NamedTuple):
    """A battery over one step: volts behind ohms, and the currents it can keep up."""

    volts: float
    ohms: float
    lowest: float
    highest: float

    def current_for(self, watts: float) -> float:
        """Give the current that delivers a power, or the most power there is."""
        root = sqrt(max(self.volts**2 - 4 * self.ohms * watts, 0))
        return (self.volts - root) / (2 * self.ohms)

    def watts_at(self, amps: float) -> float:
        """Give the power at the terminals."""
        return amps * (self.volts - amps * self.ohms)


@dataclass(kw_only=True, eq=False)
class SimModule(Battery):
    """A module. `soc` and `soh` are the truth; `reading` is what its BMS says."""

    soc: float = 50
    soh: float = 100
    rated_capacity: float = 100
    resistance: float = 0.02
    """Ohms at 25 C."""
    temperature: float = 25
    warmer_by: float = 0
    """Kelvin over the room at rest, as high in a rack."""
    cell_count: int = 16
    curve: Curve = LFP
    max_current: float = 50
    connected: bool = True
    soc_error: float = 0
    """What the BMS adds to the true SOC. A full charge clears it."""
    soc_drift: float = 0
    """Points a day by which that error grows."""
    self_discharge: float = 0
    """Points a day."""
    cycles: float = 0
    cell_offsets: dict[int, float] = field(default_factory=dict)
    """The volts by which a cell differs from the others, by its number from 1."""
    ocv_offset: float = 0
    polarisation: float = 0

    def __post_init__(self) -> None:
        self.serial = self.serial or f"SIM-X{next(_numbers):04}"

    @property
    def capacity(self) -> float:
        """The Ah that it holds today."""
        return self.rated_capacity * self.soh / 100

    @property
    def rated_energy(self) -> float:
        """The kWh that it held when new."""
        return self.rated_capacity * self.cell_count * self.curve.nominal / 1000

    @property
    def rated_power(self) -> float:
        """The watts of its highest current."""
        return self.max_current * self.cell_count * self.curve.nominal

    @property
    def bms_soc(self) -> float:
        """The SOC that the BMS believes."""
        return min(max(self.soc + self.soc_error, 0), 100)

    @property
    def ohms(self) -> float:
        """The resistance at the present temperature."""
        return self.resistance * exp(_RESISTANCE_PER_KELVIN * (self.temperature - 25))

    @property
    def ocv(self) -> float:
        """The voltage after a long rest."""
        return self.cell_count * self.curve.at(self.soc)[0] + self.ocv_offset

    @property
    def voltage(self) -> float:
        """The terminal voltage. Setting it shifts the OCV curve."""
        return self.ocv - self.polarisation - self.current * self.ohms

    @voltage.setter
    def voltage(self, volts: float) -> None:
        self.ocv_offset += volts - self.voltage

    @property
    def power(self) -> float:
        """The watts at its terminals."""
        return self.voltage * self.current

    @property
    def cell_voltage(self) -> float:
        """The mean of its cells."""
        return self.voltage / self.cell_count

    @property
    def cell_voltages(self) -> list[float]:
        """Its cells, which add up to its voltage. The first two differ a little."""
        offsets = {1: -_CELL_SPREAD_VOLTS, 2: _CELL_SPREAD_VOLTS} | self.cell_offsets
        usual = (self.voltage - sum(offsets.values())) / self.cell_count
        return [usual + offsets.get(n, 0) for n in range(1, self.cell_count + 1)]

    @property
    def min_cell_voltage(self) -> float:
        """Its lowest cell."""
        if self.cell_offsets:
            return min(self.cell_voltages)
        return self.cell_voltage - _CELL_SPREAD_VOLTS

    @property
    def max_cell_voltage(self) -> float:
        """Its highest cell."""
        if self.cell_offsets:
            return max(self.cell_voltages)
        return self.cell_voltage + _CELL_SPREAD_VOLTS

    @property
    def min_temperature(self) -> float:
        """Its coldest cell."""
        return self.temperature - _CELL_SPREAD_KELVIN

    @property
    def max_temperature(self) -> float:
        """Its warmest cell."""
        return self.temperature + _CELL_SPREAD_KELVIN

    def source(self, seconds: float) -> VoltageSource:
        """Describe it at the end of a step, which keeps long steps stable."""
        volts, slope = self.curve.at(self.soc)
        kept = exp(-seconds / _POLARISATION_SECONDS)
        points_per_amp = seconds / 36 / self.capacity
        return VoltageSource(
            self.cell_count * volts + self.ocv_offset - kept * self.polarisation,
            self.ohms * (1 + _POLARISATION_SHARE * (1 - kept))
            + self.cell_count * slope * points_per_amp,
            min(self.soc - 100, 0) / points_per_amp,
            max(self.soc, 0) / points_per_amp,
        )

    def carry(self, amps: float, volts: float, seconds: float, ambient: float) -> None:
        """Carry a current for one step."""
        ohms = self.ohms
        points = amps * seconds / 36 / self.capacity
        days = seconds / 86400
        self.current = amps
        self.soc = min(max(self.soc - points - self.self_discharge * days, 0), 100)
        self.soc_error += (self.soc_drift + self.self_discharge) * days
        if self.soc > 99.9:
            self.soc_error = 0
        self.cycles += abs(points) / 200
        self.count_energy(amps * volts, seconds)

        settled = amps * ohms * _POLARISATION_SHARE
        kept = exp(-seconds / _POLARISATION_SECONDS)
        self.polarisation = settled + (self.polarisation - settled) * kept
        heat = amps * (amps * ohms + self.polarisation)
        warm = ambient + self.warmer_by + heat * _KELVIN_PER_WATT
        kept = exp(-seconds / _THERMAL_SECONDS)
        self.temperature = warm + (self.temperature - warm) * kept
