"""Resistance, from how the voltage follows steps of the current."""

from dataclasses import dataclass
from math import sqrt

SMALLEST_STEP = 0.04
LONGEST_STEP_SECONDS = 120
_KEPT = 0.995
_FEWEST_STEPS = 2.9
_MANY_STEPS = 10
_OUTLIER = 3
_LEAST_RESISTANCE = 0.005


@dataclass(slots=True)
class StepResistance:
    """A least-squares line through the origin that slowly forgets old steps."""

    steps: float = 0
    rate_squares: float = 0
    products: float = 0
    voltage_squares: float = 0

    def add(self, rate_step: float, voltage_fall: float) -> None:
        """Take in a step, its rate scaled by the temperature's effect."""
        if self.steps > _MANY_STEPS and (known := self.value) is not None:
            # Voltage and current are not read at the same instant, so some steps
            # show in only one of them.
            expected = known * rate_step
            limit = max(_OUTLIER * self._scatter(), 0.1 * abs(expected))
            voltage_fall = min(max(voltage_fall, expected - limit), expected + limit)
        self.steps = _KEPT * self.steps + 1
        self.rate_squares = _KEPT * self.rate_squares + rate_step**2
        self.products = _KEPT * self.products + rate_step * voltage_fall
        self.voltage_squares = _KEPT * self.voltage_squares + voltage_fall**2

    @property
    def value(self) -> float | None:
        """Volts at 1C and 25 C, or None before there is evidence."""
        if (
            self.steps < _FEWEST_STEPS
            or self.products <= _LEAST_RESISTANCE * self.rate_squares
        ):
            return None
        return self.products / self.rate_squares

    @property
    def reversed(self) -> bool:
        """Say whether the voltage clearly rises with the load: the sign is wrong."""
        if self.products >= 0:
            return False
        alike = 0.7 * sqrt(self.rate_squares * self.voltage_squares)
        clear = max(alike, _LEAST_RESISTANCE * self.rate_squares)
        return self.steps > _MANY_STEPS and self.products < -clear

    @property
    def relative_doubt(self) -> float:
        """The standard deviation of a known value, as a share of it."""
        return self._scatter() * sqrt(self.rate_squares) / self.products

    def _scatter(self) -> float:
        unexplained = self.voltage_squares - self.products**2 / self.rate_squares
        return sqrt(max(unexplained, 0) / (self.steps - 1))
