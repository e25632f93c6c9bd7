"""The noise of a voltage sensor, as its readings show it."""

from dataclasses import dataclass
from math import sqrt

from ..units import DAY

_SAMPLES = 40
_LARGEST_STEP = 0.05
_STEADY_RATE = 0.02
# A voltage that jumps under a steady current has a loose contact or a failing sensor
# behind it, and was seen to lie several of its deviations off for days.
_LASTING_ERROR = 4
_ERRATIC = 0.008
"""Volts, above the flicker of a 48 V reading in steps of 0.1 V."""


@dataclass(slots=True)
class VoltageNoise:
    """The variance of the voltage round the circuit's, under a steady current.

    It comes from steps that undo the step before, so a smooth error adds nothing.
    """

    variance: float = 0
    rate: float = 0
    residual: float = 0
    step: float = 0
    erratic_for: float = 0
    """Seconds for which no conclusion is to be drawn from the voltage."""

    def add(self, residual: float, rate: float, seconds: float, usual: float) -> None:
        """Take in a sample's residual. `usual` is what the circuit itself leaves."""
        step = min(max(residual - self.residual, -_LARGEST_STEP), _LARGEST_STEP)
        if abs(rate - self.rate) > _STEADY_RATE:
            step = 0
        self.variance += (max(-step * self.step, 0) - self.variance) / _SAMPLES
        self.erratic_for = max(self.erratic_for - seconds, 0)
        if self.variance > max(_ERRATIC, usual) ** 2:
            self.erratic_for = DAY
        self.rate, self.residual, self.step = rate, residual, step

    @property
    def lasting_error(self) -> float:
        """The volts by which such a sensor may be off for a long time."""
        least = _ERRATIC if self.erratic_for else 0
        return _LASTING_ERROR * max(sqrt(self.variance), least)
