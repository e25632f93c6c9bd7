"""The charge counted over a stretch of time, and what it does to the SOC."""

from dataclasses import dataclass
from math import sqrt

from ..units import DAY
from .gaussian import Gaussian

# GAIN is rated over true capacity; DRIFT is the offset in points an hour.
SOC, GAIN, DRIFT = range(3)
_UNKNOWN_SOC = 100
GAIN_VARIANCE_A_DAY = 0.001**2
_DRIFT_DOUBT = 0.3
_DRIFT_VARIANCE_A_DAY = _DRIFT_DOUBT**2 / 1000
UNSTEADY_DRIFT = 0.03
"""Points an hour by which the count errs in ways that no constant offset explains."""


def unknown() -> Gaussian:
    """Give the belief about SOC, gain and drift before any anchor."""
    return Gaussian.independent((50, _UNKNOWN_SOC), (1, 0.3), (0, _DRIFT_DOUBT))


@dataclass(slots=True)
class Leg:
    """The charge counted over a stretch of time."""

    charge: float = 0
    """Discharged, in points of the rated capacity."""
    hours: float = 0
    """In which the sensor read a current."""
    days: float = 0
    variance: float = 0

    def count(self, rate: float, seconds: float, variance: float) -> None:
        """Add a step at this mean measured rate, with its variance in points."""
        self.charge += rate * seconds / 36
        self.hours += seconds / 3600 if rate else 0
        self.days += seconds / DAY
        self.variance += variance

    @property
    def doubt(self) -> float:
        """Of the charge, apart from the sensor's gain and constant offset."""
        return sqrt(self.variance + (UNSTEADY_DRIFT * self.hours) ** 2)

    def applied_to(self, start: Gaussian) -> Gaussian:
        """Give the belief at the end of the stretch."""
        end = start.copy()
        end.loosen(GAIN, GAIN_VARIANCE_A_DAY * self.days)
        end.loosen(DRIFT, _DRIFT_VARIANCE_A_DAY * self.days)
        end.add_to(SOC, GAIN, -self.charge)
        end.add_to(SOC, DRIFT, self.hours)
        end.loosen(SOC, self.doubt**2)
        return end

    def __add__(self, other: Leg) -> Leg:
        return Leg(
            self.charge + other.charge,
            self.hours + other.hours,
            self.days + other.days,
            self.variance + other.variance,
        )
