"""A check that the cell count and the chemistry can explain a module's voltage."""

from dataclasses import dataclass

from .cell import Cell, Sample
from .tuning import temperature_factors

_TOLERANCE = 0.015
_HIGHEST_RESISTANCE = 0.4
"""Volts at 1C and 25 C."""
_LASTING = 900
_LONGEST_STEP = 600
_EMPTY, _FULL, _FAR_APART = 12, 97, 20

_LEAST_RATE = 0.012
"""Anything less may be the sensor's offset."""
_WIDEST_WINDOW, _WIDEST_AT_AN_END = 30, 14
_WINDOW_SECONDS = 24 * 3600
_CHARGE_A_POINT, _SPARE_CHARGE = 1.5, 8
_TRAVEL_TO_CLEAR, _TRAVEL_TO_CLEAR_BMS = 1000, 100


@dataclass(slots=True)
class Window:
    """A stretch of time: the SOCs that its voltages allow, and the charge moved."""

    lowest_soc: float = 100
    highest_soc: float = 0
    below_top: float = 0
    """The net charge drawn since the stretch's fullest moment, in points."""
    above_bottom: float = 0
    seconds: float = 0

    def add(self, low: float, high: float, charge: float, seconds: float) -> None:
        """Take in a sample that allows these SOCs, after a discharge of `charge`."""
        self.lowest_soc = min(self.lowest_soc, low)
        self.highest_soc = max(self.highest_soc, high)
        self.below_top = max(self.below_top + charge, 0)
        self.above_bottom = max(self.above_bottom - charge, 0)
        self.seconds += seconds

    @property
    def width(self) -> float:
        """The most by which the SOC can have changed."""
        return self.highest_soc - self.lowest_soc

    @property
    def impossible(self) -> bool:
        """Whether far more charge has moved than that change can hold."""
        moved = max(self.below_top, self.above_bottom)
        # Makes differ least at the top, where every charge ends.
        spare = _SPARE_CHARGE / 2 if self.lowest_soc > _FULL else _SPARE_CHARGE
        return moved > _CHARGE_A_POINT * self.width + spare


@dataclass(slots=True)
class VoltageCheck:
    """The evidence that the module is not made of the cells that it is taken for.

    One cell too many or too few puts LFP on a steep end of its curve for good, and
    the wrong chemistry gives the wrong slope. Either way, charge flows that the
    curve has no room for. A garbled sample only widens that room.
    """

    time: float | None = None
    window: Window | None = None
    travel_to_clear: float = 0
    """Points of charge that must yet flow with no contradiction."""
    odd_for: float = 0
    """Seconds for which the voltage has been out of place."""
    has_fitted: bool = False
    """Whether the voltage was ever seen between empty and full."""
    voltage: float | None = None
    """Of one cell when the check failed. None while it passes."""
    rate: float = 0
    """At the last sample."""

    def update(self, cell: Cell, sample: Sample, reported_soc: float | None) -> None:
        """Take in a sample that such a cell can show."""
        seconds = self._seconds_to(sample.time)
        # The circuit is not used, since it is learned on the assumption under test.
        cold = max(temperature_factors(sample.temperature)[1], 1)
        drop = _HIGHEST_RESISTANCE * cold * sample.rate
        low = cell.curve.soc_at(sample.voltage + min(drop, 0) - _TOLERANCE)
        high = cell.curve.soc_at(sample.voltage + max(drop, 0) + _TOLERANCE)

        # A BMS can be far off too, so it is heard only until the voltage has fitted.
        self.has_fitted |= low < _FULL and high > _EMPTY
        odd = (
            not self.has_fitted
            and reported_soc is not None
            and not low - _FAR_APART < reported_soc < high + _FAR_APART
        )
        self.odd_for = self.odd_for + min(seconds, _LONGEST_STEP) + 1 if odd else 0
        if self.odd_for >= _LASTING:
            self.travel_to_clear = max(self.travel_to_clear, _TRAVEL_TO_CLEAR_BMS)

        # A load that shows in one sample may have lasted only a moment.
        rate, self.rate = sorted((self.rate, sample.rate, 0))[1], sample.rate
        # A full cell can take charge for ever, and pass it on to its balancer.
        idle = abs(rate) < _LEAST_RATE or (rate < 0 and high > _FULL)
        charge = 0 if idle or seconds > _LONGEST_STEP else rate * seconds / 36
        self.travel_to_clear = max(self.travel_to_clear - abs(charge), 0)
        self._watch(low, high, charge, seconds)
        self._conclude(sample.voltage)

    def too_high(self, now: float, voltage: float) -> None:
        """Take in a cell voltage above any that the chemistry can have."""
        self.odd_for += min(self._seconds_to(now), _LONGEST_STEP)
        self.window = None
        self._conclude(voltage)

    def _seconds_to(self, now: float) -> float:
        before, self.time = self.time, now
        return 0 if before is None else abs(now - before)

    def _watch(self, low: float, high: float, charge: float, seconds: float) -> None:
        # A window that began on the way to an end would excuse what happens there.
        widest = _WIDEST_AT_AN_END if low > _FULL or high < _EMPTY else _WIDEST_WINDOW
        if high - low > widest:
            self.window = None
            return
        if (window := self.window) is None:
            window, charge, seconds = Window(), 0, 0
        window.add(low, high, charge, seconds)
        if window.width > widest or window.seconds > _WINDOW_SECONDS:
            self.window = None
        elif window.impossible:
            self.window, self.travel_to_clear = None, _TRAVEL_TO_CLEAR
        else:
            self.window = window

    def _conclude(self, voltage: float) -> None:
        if not self.travel_to_clear and self.odd_for < _LASTING:
            self.voltage = None
        elif self.voltage is None:
            self.voltage = round(voltage, 2)
