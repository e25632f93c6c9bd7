"""All the estimators of one module, fed one sample at a time."""

from dataclasses import dataclass, field
from math import hypot, sqrt
from typing import Self

from ..units import DAY
from .anchors import Anchor, anchor_of, least_soc_of
from .blend import Blend, TwoPartSoc
from .capacity import CapacityEstimator
from .cell import Cell, Load, Sample, Unloaded
from .curve import OcvCurve
from .kalman import FULL_DOUBT, KalmanFilter
from .leg import Leg
from .pairs import Pairs
from .peers import Depth
from .states import TYPICAL_OHMIC
from .steps import LONGEST_STEP_SECONDS, SMALLEST_STEP, StepResistance
from .tuning import Tuning, temperature_factors

__all__ = ["UNKNOWN_SOC_DOUBT", "Cell", "Estimator", "Sample"]

UNKNOWN_SOC_DOUBT = 20
_SHORTEST_GAP = 300
_LONGEST_PERIOD = 1200
_GAP_RATE = 0.3
"""What may have flowed, on average, in a gap of an hour or more."""
_TAIL_RATE = 0.05
_IDLE_RATE, _TRICKLE = 0.02, 0.005
_LOOSEST_COUNT = 3
_LOOSEST_DEPTH = 5
_USABLE_RESISTANCE = 0.25
_RELAXED = 900
_DEEP_DISCHARGE = 4
_BLEND_SHARE = 0.1
_NEARLY_FULL, _BRIMFUL = 90, 99.8
# The filter leans on the count more than an unmeasured capacity deserves, since the
# voltage of LFP is a worse guide still. The doubt that is shown includes the rest.
_COUNTING_DOUBT, _UNMEASURED_SOH_DOUBT = 0.6, 8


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
    curve_doubt: float = 0
    """The cell's, at the last sample."""
    last_anchor: Anchor | None = None
    """What the last sample showed. One garbled reading must not make an anchor."""
    misled: bool = False
    """Whether the voltage has been erratic since the SOC was last well known."""
    uncharged_for: float = 0
    """Seconds since it last charged."""
    since_full: Leg | None = None
    voltage_soc: float = 100
    """What the last voltage suggests by the given curve, hysteresis aside."""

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
        """The SOC: mostly the filter's, which recovers sooner from a wrong start."""
        share = _BLEND_SHARE
        return (1 - share) * self.kalman.soc + share * self.blend.state.soc

    @property
    def soc_doubt(self) -> float:
        """The SOC's standard deviation."""
        capacity, soc = self.capacity, self.soc
        soh_doubt = capacity.doubt if capacity.confirmed else _UNMEASURED_SOH_DOUBT
        # What is wrong with capacity or curve shows least at the two ends.
        span = min(100 - soc, 4 * soc)
        curve = self.curve_doubt * min(span / 20, 1)
        doubt = hypot(self.kalman.soc_doubt, FULL_DOUBT, span * soh_doubt / 100, curve)
        return min(doubt, 50)

    @property
    def depth(self) -> Depth | None:
        """How far the module is below its last full charge, if the count holds."""
        if self.since_full is None:
            return None
        drawn, doubt = self.capacity.discharged(self.since_full)
        return Depth(drawn, self.voltage_soc) if doubt <= _LOOSEST_DEPTH else None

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
        uncharged = min(sample.rate, self.rate) > -_TRICKLE and 0 < seconds <= longest
        self.uncharged_for = self.uncharged_for + seconds if uncharged else 0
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
        if (measured := self.capacity.soh) is None or not self.capacity.confirmed:
            least = min(self.capacity.delivered.most, 100)
            return max(self.assumed_soh, least), _COUNTING_DOUBT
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
        # What flows into a full module goes to its balancers, and is no offset.
        spilled = self.full and rate < 0 and self.kalman.soc > _BRIMFUL
        self._tally(0 if spilled else rate, seconds, variance)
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

    def _tally(self, rate: float, seconds: float, variance: float) -> None:
        self.capacity.count(rate, seconds, variance)
        if self.since_full:
            self.since_full.count(rate, seconds, variance)

    def _bridge(self, sample: Sample, seconds: float, bms_change: float | None) -> None:
        """Count nothing across a gap, and be less sure of the SOC."""
        rate = max(abs(self.rate), abs(sample.rate)) + _GAP_RATE * seconds / 3600
        unseen = min(min(rate, _GAP_RATE) * seconds / 36, 100)
        self._tally(0, seconds, unseen**2)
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
        if (top := sample.highest_cell or sample.voltage) >= cell.full_voltage:
            top += min(sum(kalman.drops(load, tuning)), 0)
        looks_full = (
            top >= cell.full_voltage
            and abs(sample.rate) <= _TAIL_RATE
            and kalman.recent_rate <= 4 * _TAIL_RATE
        )
        self.full = looks_full and (self.looked_full or kalman.soc > _NEARLY_FULL)
        self.looked_full, self.curve_doubt = looks_full, cell.curve_doubt
        if self.full:
            soc = max(cell.curve.soc_at(top), 98)
            self.drawn_since_full, self.since_full, self.voltage_soc = 0, Leg(), soc
            kalman.correct_to_full(soc)
            self.blend.step(change, variance, kalman.soc, 0.5)
            self.capacity.anchor(soc, FULL_DOUBT + (100 - soc) / 4)
            kalman.check_offset(*self.capacity.offset)
            self.misled = False
        elif looks_full or self._settling(sample, tuning):
            self.blend.step(change, variance, 0, 0)
        else:
            kalman.correct(
                sample.voltage, sample.voltage_doubt, load, seconds, curve, tuning
            )
            seen = kalman.unloaded(sample.voltage, load, curve, tuning)
            self._blend(cell, seen, sample, seconds, change, variance)
            self._anchor(anchor_of(cell, sample, seen, load, kalman.activity))
            # The learned hysteresis would hide some of a module's lost capacity.
            self.voltage_soc = cell.curve.soc_at(seen.ocv + seen.hysteresis)
            least = self.uncharged_for >= _RELAXED and least_soc_of(cell, sample)
            if least and least.soc > kalman.soc + least.doubt:
                self._overrule(least)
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
        soc = min(max(curve.soc_at(seen.ocv - seen.bias) + seen.lag, 0), 100)
        slope = curve.slope_at(self.kalman.soc, cell.tuning.slope_reach)
        doubt = hypot(
            hypot(seen.doubt, sample.voltage_doubt) / slope,
            seen.lag / 2,
            1,
        )
        self.blend.step(change, variance, soc, self.blend.weight(doubt, seconds))

    def _anchor(self, seen: Anchor | None) -> None:
        """Pass on an SOC that two samples in a row have shown."""
        before, self.last_anchor = self.last_anchor, seen
        kalman = self.kalman
        if kalman.noise.erratic_for and not (seen and seen.soc < _DEEP_DISCHARGE):
            self.misled = True
        elif seen and before:
            self.misled, doubt = False, hypot(seen.doubt, (seen.soc - before.soc) / 2)
            self.capacity.anchor(seen.soc, doubt)
            kalman.check_offset(*self.capacity.offset)
            if abs(seen.soc - kalman.soc) > 3 * hypot(doubt, kalman.soc_doubt):
                self._overrule(Anchor(seen.soc, doubt))

    def _overrule(self, known: Anchor) -> None:
        self.kalman.overrule(known.soc, known.doubt)
        self.blend.step(0, known.doubt**2, known.soc, 1)

    def _gather(
        self, cell: Cell, seen: Unloaded, seconds: float, change: float
    ) -> None:
        """Keep the pair of SOC and OCV, weighted by how well the OCV is known."""
        counted = self.capacity.counted_soc()
        self.pairs.add(
            abs(change),
            (abs(change) + seconds / 7200) / (0.5 + (seen.doubt / 0.015) ** 2),
            _pair(cell, seen, self.kalman.soc),
            _pair(cell, seen, counted.soc) if counted.doubt <= _LOOSEST_COUNT else None,
        )


def _pair(cell: Cell, seen: Unloaded, soc: float) -> tuple[float, float]:
    return soc - seen.lag, seen.ocv - cell.curve.voltage_at(soc - seen.lag)
