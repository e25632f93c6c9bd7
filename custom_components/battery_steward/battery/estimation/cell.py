"""The average cell of a module: what is assumed of it, and one reading of it."""

from dataclasses import dataclass
from typing import NamedTuple, Self

from ..chemistry import Chemistry
from .built_in import built_in_curve
from .curve import OcvCurve
from .tuning import TUNINGS, Tuning


@dataclass(frozen=True, slots=True)
class Cell:
    """The curve and the settings that are taken as given for a module's cells."""

    tuning: Tuning
    curve: OcvCurve
    """Built in or imported. Capacity rests on it, so it is never a learned one."""
    curve_doubt: float
    """In points of SOC."""
    full_voltage: float
    imported: bool

    @classmethod
    def of(cls, chemistry: Chemistry, imported: OcvCurve | None = None) -> Self:
        """Describe a cell of this chemistry, with the owner's curve if there is one."""
        tuning = TUNINGS[chemistry]
        curve = imported or built_in_curve(chemistry)
        doubt = 1.5 if imported else tuning.generic_curve_doubt
        full = max(tuning.full_voltage, curve.voltage_at(98))
        return cls(tuning, curve, doubt, full, imported is not None)

    def can_show(self, voltage: float) -> bool:
        """Say whether a working cell of this kind can be at this voltage."""
        return self.tuning.lowest_voltage <= voltage <= self.tuning.highest_voltage


class Sample(NamedTuple):
    """One reading, for an average cell."""

    time: float
    voltage: float
    rate: float
    temperature: float = 25
    highest_cell: float | None = None
    lowest_cell: float | None = None
    terminal_voltage: float | None = None
    """The module's voltage over its cell count, where `voltage` is not just that."""
    voltage_doubt: float = 0
    """Of the sensor's calibration."""


class Load(NamedTuple):
    """The current at one sample, and what the temperature makes of it."""

    rate: float
    ohmic_factor: float
    polarisation_factor: float


class Unloaded(NamedTuple):
    """A voltage with the circuit's drops taken off."""

    ocv: float
    """With the drops and the hysteresis taken out."""
    doubt: float
    """Of that voltage. Cautious: half of what was taken out may be wrong."""
    lag: float
    """The points by which the SOC lies above the one that the voltage shows."""
    bias: float = 0
    """The volts by which the filter has found the cell to lie above the curve."""
    hysteresis: float = 0
    """The volts that were taken out for it: positive on the charge branch."""
