"""A lower bound on the capacity, from charge that was seen to flow."""

from dataclasses import dataclass
from math import sqrt

_SENSOR_GAIN_ERROR = 0.02
_AGEING_A_DAY = 4 / 365
# The longer a stretch, the more of it an unnoticed offset could be.
_LONGEST_HOURS = 96
_LARGEST_VARIANCE = 25


@dataclass(slots=True)
class Delivered:
    """The largest net discharge, in points of the rated capacity."""

    most: float = 0
    """Less its counting error, and less what ageing may have taken since."""
    charge: float = 0
    """Of the stretch since the module was last at its fullest."""
    variance: float = 0
    hours: float = 0

    def count(self, charge: float, variance: float, hours: float) -> None:
        """Add the least that can have been discharged in a step."""
        self.charge += charge
        self.variance += variance
        self.hours += hours
        if (
            self.charge <= 0
            or self.variance > _LARGEST_VARIANCE
            or self.hours > _LONGEST_HOURS
        ):
            self.restart()
        sure = (1 - _SENSOR_GAIN_ERROR) * self.charge - 2 * sqrt(self.variance)
        self.most = max(self.most - _AGEING_A_DAY * hours / 24, sure, 0)

    def restart(self) -> None:
        """Begin a new stretch."""
        self.charge = self.variance = self.hours = 0
