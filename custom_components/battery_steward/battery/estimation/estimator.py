"""All the estimators of one module, fed one sample at a time."""

from dataclasses import dataclass, field
from math import hypot, sqrt
from typing import NamedTuple, Self

from ..chemistry import Chemistry
from .blend import Blend, TwoPartSoc
from .built_in import built_in_curve
from .capacity import CapacityEstimator
from .curve import OcvCurve
from .kalman import DAY, FULL_DOUBT, TYPICAL_OHMIC, KalmanFilter, Load, Unloaded
from .pairs import Pairs
from .steps import LONGEST_STEP_SECONDS, SMALLEST_STEP, StepResistance
from .tuning import TUNINGS, Tuning, temperature_factors

UNKNOWN_SOC_DOUBT = 20
_SHORTEST_GAP = 300
_LONGEST_PERIOD = 1200
_GAP_RATE = 0.3
"""What may have flowed, on average, while nobody looked."""
_TAIL_RATE = 0.05
_IDLE_RATE = 0.02
_LOOSEST_ANCHOR = 3
_LOOSEST_COUNT = 3
_USABLE_RESISTANCE = 0.25
_BLEND_SHARE = 0.1
_NEARLY_FULL = 90
# The filter leans on the count more than an unmeasured capacity deserves, since the
# voltage of LFP is a worse guide still. The doubt that is shown owns up to it.
_COUNTING_DOUBT, _UNMEASURED_SOH_DOUBT = 0.6, 8


@dataclass(frozen=True, slots=True)
class Cell:
    """What is taken as given about a module's cells."""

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


@dataclass(slots=True)
class Estimator:
    """Everything that was learned about one module. Its size does not grow."""

    kalman: KalmanFilter
    blend: Blend
    time: float
    rate: float
    terminal_voltage: float
    temperature: float
    assumed_soh: float = 100
    """Stands in until the capacity has been measured."""
    period: float = _SHORTEST_GAP
    full: bool = False
    """Whether voltage and current show a full module."""
    looked_full: bool = True
    """At the last sample. One garbled reading must not fill a half-empty module."""
    drawn_since_full: float = 100
    capacity: CapacityEstimator = field(default_factory=CapacityEstimator)
    steps: StepResistance = field(default_factory=StepResistance)
    pairs: Pairs = field(default_factory=Pairs)
    learned: OcvCurve | None = None

    @classmethod
    def starting(
        cls,
        cell: Cell,
        sample: Sample,
        soc: float | None = None,
        doubt: float = UNKNOWN_SOC_DOUBT,
    ) -> Self:
        """Start from a guess at the SOC, or else from the voltage."""
        if soc is None:
            soc = cell.curve.soc_at(sample.voltage + TYPICAL_OHMIC * sample.rate)
            doubt = UNKNOWN_SOC_DOUBT
        started = cls(
            KalmanFilter.starting(soc, doubt, sample.rate, cell.tuning),
            Blend(TwoPartSoc(soc), doubt**2),
            sample.time,
            sample.rate,
            sample.terminal_voltage or sample.voltage,
            sample.temperature,
        )
        started._measure(cell, sample, 10, 0, 0)
        return started

    @property
    def soc(self) -> float:
        """Mostly the filter's SOC, which sheds a wrong start sooner than the blend."""
        share = _BLEND_SHARE
        return (1 - share) * self.kalman.soc + share * self.blend.state.soc

    @property
    def soc_doubt(self) -> float:
        """Its standard deviation."""
        capacity = self.capacity
        soh_doubt = _UNMEASURED_SOH_DOUBT if capacity.soh is None else capacity.doubt
        # What is wrong with capacity or curve shows least at the two ends.
        span = min(100 - self.soc, 4 * self.soc)
        return min(hypot(self.kalman.soc_doubt, FULL_DOUBT, span * soh_doubt / 100), 50)

    @property
    def resistance(self) -> float | None:
        """Volts at 1C and the present temperature, once steps have shown it."""
        value = self.steps.value
        if value is None or self.steps.relative_doubt > _USABLE_RESISTANCE:
            return None
        return value * temperature_factors(self.temperature)[0]

    def update(
        self, cell: Cell, sample: Sample, bms_change: float | None = None
    ) -> None:
        """Take in a sample. The BMS's change of SOC is used only across a gap."""
        seconds = sample.time - self.time
        if seconds == 0:
            return
        longest = max(_SHORTEST_GAP, 3 * self.period)
        if 0 < seconds <= longest:
            self._measure(cell, sample, seconds, *self._count(cell, sample, seconds))
        else:
            # A clock that was set back hides how much time has passed.
            self._bridge(sample, seconds if seconds > 0 else longest, bms_change)
            self._measure(cell, sample, 10, 0, 0)
        self.period += (min(abs(seconds), longest, _LONGEST_PERIOD) - self.period) / 4
        self.time, self.rate = sample.time, sample.rate
        self.terminal_voltage = sample.terminal_voltage or sample.voltage
        self.temperature = sample.temperature

    def _working_soh(self) -> tuple[float, float]:
        """Give the SOH to count with, and its doubt."""
        if (measured := self.capacity.soh) is None:
            return self.assumed_soh, _COUNTING_DOUBT
        doubt = self.capacity.doubt
        # The assumption gives way as far as the measurement contradicts it.
        assumed = max(_COUNTING_DOUBT**2, (measured - self.assumed_soh) ** 2 - doubt**2)
        share = assumed / (assumed + doubt**2)
        return self.assumed_soh + share * (measured - self.assumed_soh), doubt * sqrt(
            share
        )

    def _count(self, cell: Cell, sample: Sample, seconds: float) -> tuple[float, float]:
        """Count the charge since the last sample. Give its points and variance."""
        rate, step = (sample.rate + self.rate) / 2, sample.rate - self.rate
        soh, soh_doubt = self._working_soh()
        points_per_rate = seconds / 36 * 100 / soh
        unseen = self.kalman.sampling_variance(step, seconds, cell.tuning)
        change = self.kalman.predict(
            rate, unseen, seconds, points_per_rate, soh_doubt, cell.tuning
        )
        variance = unseen * points_per_rate**2 + seconds / DAY
        self.capacity.count(rate, seconds, variance)
        self.drawn_since_full = min(max(self.drawn_since_full - change, 0), 100)
        # Near either end the OCV itself moves, and resistance is not typical.
        if (
            abs(step) >= SMALLEST_STEP
            and seconds <= LONGEST_STEP_SECONDS
            and 10 < self.kalman.soc < 95
        ):
            fall = self.terminal_voltage - (sample.terminal_voltage or sample.voltage)
            fall += change * cell.curve.slope_at(self.kalman.soc, 2)
            self.steps.add(step * temperature_factors(sample.temperature)[0], fall)
        return change, variance + soh_doubt**2 * abs(change) / 100

    def _bridge(self, sample: Sample, seconds: float, bms_change: float | None) -> None:
        """Count nothing across a gap, and be less sure of the SOC."""
        unseen = min(_GAP_RATE * seconds / 36, 100)
        self.capacity.count(0, seconds, unseen**2)
        doubt = min(unseen, 30)
        if bms_change is not None:
            doubt = min(doubt, 1 + abs(bms_change) / 10 + sqrt(seconds / 3600), 30)
        soc = min(max(self.kalman.soc + (bms_change or 0), 0), 100)
        self.blend.step(soc - self.kalman.soc, doubt**2, 0, 0)
        self.kalman.resume(soc, doubt**2, sample.rate)
        if bms_change is None or bms_change < -2:
            self.drawn_since_full = min(self.drawn_since_full + unseen, 100)

    def _measure(
        self, cell: Cell, sample: Sample, seconds: float, change: float, variance: float
    ) -> None:
        """Take in the voltage, after `change` points were counted."""
        kalman, tuning, curve = self.kalman, cell.tuning, self.learned or cell.curve
        load = Load(sample.rate, *temperature_factors(sample.temperature))
        # The first cell to fill ends the charge, wherever the others are.
        top = (sample.highest_cell or sample.voltage) + min(
            sum(kalman.drops(load, tuning)), 0
        )
        looks_full = (
            top >= cell.full_voltage
            and abs(sample.rate) <= _TAIL_RATE
            and kalman.recent_rate <= 4 * _TAIL_RATE
        )
        self.full = looks_full and (self.looked_full or kalman.soc > _NEARLY_FULL)
        self.looked_full = looks_full
        if self.full:
            soc = max(cell.curve.soc_at(top), 98)
            self.drawn_since_full = 0
            kalman.correct_to_full(soc)
            self.blend.step(change, variance, kalman.soc, 0.5)
            self.capacity.anchor(soc, FULL_DOUBT + (100 - soc) / 4)
        elif looks_full or self._settling(sample, tuning):
            self.blend.step(change, variance, 0, 0)
        else:
            kalman.correct(
                sample.voltage, sample.voltage_doubt, load, seconds, curve, tuning
            )
            seen = kalman.unloaded(sample.voltage, load, curve, tuning)
            self._blend(cell, seen, sample, seconds, change, variance)
            self._anchor(cell, seen, sample)
            self._gather(cell, seen, seconds, change)

    def _settling(self, sample: Sample, tuning: Tuning) -> bool:
        """Say whether the voltage is only sinking back after a full charge."""
        return (
            tuning.settles_to is not None
            and self.drawn_since_full < 5
            and abs(sample.rate) < _IDLE_RATE
            and sample.voltage >= tuning.settles_to
        )

    def _blend(
        self,
        cell: Cell,
        seen: Unloaded,
        sample: Sample,
        seconds: float,
        change: float,
        variance: float,
    ) -> None:
        curve = self.learned or cell.curve
        soc = min(max(curve.soc_at(seen.ocv) + seen.lag, 0), 100)
        slope = curve.slope_at(self.kalman.soc, cell.tuning.slope_reach)
        doubt = hypot(seen.doubt / slope, sample.voltage_doubt / slope, seen.lag / 2, 1)
        self.blend.step(change, variance, soc, self.blend.weight(doubt, seconds))

    def _anchor(self, cell: Cell, seen: Unloaded, sample: Sample) -> None:
        """Pass on an SOC that the voltage alone pins down."""
        curve, ocv = cell.curve, seen.ocv
        if sample.lowest_cell is not None:
            # The first cell to empty ends the discharge.
            weakest = ocv - max(sample.voltage - sample.lowest_cell, 0)
            if weakest < curve.voltage_at(8):
                ocv = weakest
        soc, volts = curve.soc_at(ocv), hypot(seen.doubt, sample.voltage_doubt)
        if soc > 50 and cell.tuning.settles_to is not None:
            return
        spread = max(soc - curve.soc_at(ocv - volts), curve.soc_at(ocv + volts) - soc)
        # All makes of cell agree on where empty is. Capacity is rated under load,
        # so there the lag is no error.
        nearness = min(0.2 + soc / 10, 1)
        doubt = hypot(spread, nearness * cell.curve_doubt, nearness * seen.lag)
        if doubt <= hypot(_LOOSEST_ANCHOR, cell.curve_doubt):
            self.capacity.anchor(soc + min(soc / 10, 1) * seen.lag, doubt)

    def _gather(
        self, cell: Cell, seen: Unloaded, seconds: float, change: float
    ) -> None:
        """Keep the pair of SOC and OCV, weighted by how well the OCV is known."""

        def pair(soc: float) -> tuple[float, float]:
            return soc - seen.lag, seen.ocv - cell.curve.voltage_at(soc - seen.lag)

        counted = self.capacity.counted_soc()
        self.pairs.add(
            abs(change),
            (abs(change) + seconds / 7200) / (0.5 + (seen.doubt / 0.015) ** 2),
            pair(self.kalman.soc),
            pair(counted.soc) if counted.doubt <= _LOOSEST_COUNT else None,
        )
