"""An extended Kalman filter on an equivalent circuit with hysteresis.

    voltage = OCV(SOC at the surface) + hysteresis - ohmic drop - two RC drops

The resistances, the surface's lag and the width of the hysteresis are states, so
they are learned from the module itself. The circuit is still never quite right, and
its error lasts for hours. Taken for noise, that error would be averaged into a
certainty about the wrong SOC, above all on LFP's plateau. So further states carry it.
"""

from dataclasses import dataclass, field
from math import copysign, exp, hypot, log
from typing import Self

from ..units import DAY
from .cell import Load, Unloaded
from .curve import OcvCurve
from .gaussian import Gaussian
from .noise import VoltageNoise
from .states import (
    BIAS,
    BIAS_DOUBT,
    BRANCH,
    CURVE_ERROR,
    FAST,
    FAST_OHMS,
    LAG,
    LOAD_ERROR,
    OFFSET,
    OFFSET_DOUBT,
    OHMIC,
    SLOW,
    SLOW_OHMS,
    SOC,
    TYPICAL_OHMIC,
    WIDTH,
    WIDTH_DOUBT,
    completed,
    first_belief,
    keep_physical,
    loosen_circuit,
)
from .tuning import Tuning

__all__ = [
    "DAY",
    "FULL_DOUBT",
    "OFFSET_DOUBT",
    "TYPICAL_OHMIC",
    "KalmanFilter",
    "Load",
    "Unloaded",
]

_OFFSET_SECONDS = 365 * DAY
_CIRCUIT_DRIFT = 0.015
"""The share by which polarisation and lag may change over one point."""
_CURVE_TRAVEL = 5000
"""The points over which the curve's bias and hysteresis may change altogether."""
_TEMPERATURE_DOUBT, _TEMPERATURE_STEP = 0.15, 0.05
_JITTER_SECONDS = 250
_CURVE_ERROR_SECONDS = 4 * DAY
_LOAD_ERROR_SECONDS = 1200
_USUAL_PERIOD = 10
_MODEL_FLOOR = 0.002
FULL_DOUBT = 0.5
_HARDLY_MOVED = 2
# The errors' squares exceed this once in 400 times, unless the SOC itself is off.
_SUSPICIOUS = 12


@dataclass(slots=True)
class KalmanFilter:
    """The belief about one cell, and what the current has been like of late."""

    belief: Gaussian
    jitter: float = 0
    """The mean square of the rate's steps between samples."""
    activity: float = 0
    """The mean size of the rate."""
    noise: VoltageNoise = field(default_factory=VoltageNoise)
    coldness: float = 0
    """The logarithm of the polarisation factor at which the circuit was learned."""

    def __post_init__(self) -> None:
        self.belief = completed(self.belief)

    @classmethod
    def starting(cls, soc: float, doubt: float, rate: float, tuning: Tuning) -> Self:
        """Start with no knowledge of the cell but its chemistry."""
        started = cls(first_belief(soc, doubt, tuning))
        started.resume(soc, 0, rate)
        return started

    @property
    def soc(self) -> float:
        """The SOC."""
        return self.belief.mean[SOC]

    @property
    def soc_doubt(self) -> float:
        """The SOC's standard deviation."""
        return self.belief.doubt(SOC)

    @property
    def offset(self) -> float:
        """The rate that the sensor reads when none flows."""
        return self.belief.mean[OFFSET]

    @property
    def recent_rate(self) -> float:
        """The larger of the rates that the two RC pairs have followed."""
        return max(abs(self.belief.mean[FAST]), abs(self.belief.mean[SLOW]))

    def resume(self, soc: float, variance: float, rate: float) -> None:
        """Carry on after a time in which the current was not seen."""
        belief = self.belief
        belief.mean[SOC] = soc
        belief.loosen(SOC, variance)
        for pair in (FAST, SLOW):
            belief.restart(pair, 0.3 * rate, 0.2 * hypot(1, rate))
        belief.restart(LOAD_ERROR, 0, 1)
        if variance > _HARDLY_MOVED**2:
            belief.restart(BRANCH, 0, 1)
            belief.restart(CURVE_ERROR, 0, 1)

    def change_curve(self) -> None:
        """Forget how the cell differed from the curve, once that no longer holds."""
        self.belief.restart(BIAS, 0, BIAS_DOUBT)
        self.belief.restart(WIDTH, 1, WIDTH_DOUBT)
        self.belief.restart(CURVE_ERROR, 0, 1)

    def sampling_variance(self, step: float, seconds: float, tuning: Tuning) -> float:
        """Note a step of the rate, and give the variance of the mean that it hides."""
        self.jitter += (1 - exp(-seconds / _JITTER_SECONDS)) * (step**2 - self.jitter)
        unseen = tuning.sampling_noise * (0.6 * self.jitter + 0.4 * step**2)
        return unseen * min(seconds / _USUAL_PERIOD, 1)

    def predict(
        self,
        rate: float,
        rate_variance: float,
        seconds: float,
        points_per_rate: float,
        capacity_doubt: float,
        tuning: Tuning,
    ) -> float:
        """Move on by a step with this mean measured rate. Give the SOC's change."""
        belief = self.belief
        before = belief.mean[SOC]
        belief.mean[SOC] -= points_per_rate * rate
        # An exact zero is an open contactor or a dead band, and has no offset.
        if rate:
            belief.add_to(SOC, OFFSET, points_per_rate)
            rate -= belief.mean[OFFSET]
        change = belief.mean[SOC] - before

        fast = exp(-seconds / tuning.fast_seconds)
        slow = exp(-seconds / tuning.slow_seconds)
        self.activity += (1 - slow) * (abs(rate) - self.activity)
        # Brief reversals do not change the branch, so travel goes by the slow rate.
        trend = slow * belief.mean[SLOW] + (1 - slow) * rate
        travel = abs(trend) * points_per_rate
        branch = exp(-travel / tuning.hysteresis_travel)
        curve = exp(
            -travel / tuning.curve_doubt_travel - seconds / _CURVE_ERROR_SECONDS
        )
        load = exp(-seconds / _LOAD_ERROR_SECONDS)
        belief.decay((1, 1, 1, 1, fast, slow, branch, curve, load, 1, 1, 1, 1))
        mean = belief.mean
        mean[FAST] += (1 - fast) * rate
        mean[SLOW] = trend
        mean[BRANCH] -= copysign(1 - branch, trend)
        mean[SOC] = min(max(mean[SOC], 0), 100)

        # Charge that passed between samples also charged the RC pairs. Through this
        # link the voltage reveals some of it.
        belief.disturb(
            ((SOC, -points_per_rate), (FAST, 1 - fast), (SLOW, 1 - slow)),
            rate_variance,
        )
        strain = mean[CURVE_ERROR] ** 2 + mean[LOAD_ERROR] ** 2 - _SUSPICIOUS
        rows = belief.covariance
        rows[SOC][SOC] += (
            rate_variance * points_per_rate**2 / 4
            + capacity_doubt**2 * abs(change) / 100
            + seconds / DAY / 2
            + max(strain, 0) * seconds / 600
        )
        if rows[OFFSET][OFFSET] < OFFSET_DOUBT**2:
            rows[OFFSET][OFFSET] += OFFSET_DOUBT**2 * seconds / _OFFSET_SECONDS
        rows[OHMIC][OHMIC] += (tuning.resistance_drift * mean[OHMIC]) ** 2 * travel
        drift = _CIRCUIT_DRIFT**2 * travel
        rows[SLOW_OHMS][SLOW_OHMS] += (mean[SLOW_OHMS] + 0.02) ** 2 * drift
        rows[FAST_OHMS][FAST_OHMS] += max(mean[FAST_OHMS], 0.2) ** 2 * drift
        rows[LAG][LAG] += drift
        rows[WIDTH][WIDTH] += WIDTH_DOUBT**2 * travel / _CURVE_TRAVEL
        rows[BIAS][BIAS] += BIAS_DOUBT**2 * travel / _CURVE_TRAVEL
        rows[FAST][FAST] += rate_variance * (1 - fast) ** 2
        rows[BRANCH][BRANCH] += (1 - branch**2) / 4
        rows[CURVE_ERROR][CURVE_ERROR] += 1 - curve**2
        rows[LOAD_ERROR][LOAD_ERROR] += 1 - load**2
        return change

    def drops(self, load: Load, tuning: Tuning) -> tuple[float, float]:
        """Give the ohmic and the polarisation drop."""
        mean = self.belief.mean
        fast_ohms = tuning.fast_resistance * mean[FAST_OHMS]
        pairs = fast_ohms * mean[FAST] + mean[SLOW_OHMS] * mean[SLOW]
        return (
            load.ohmic_factor * mean[OHMIC] * load.rate,
            load.polarisation_factor * pairs,
        )

    def correct(
        self,
        voltage: float,
        voltage_doubt: float,
        load: Load,
        seconds: float,
        curve: OcvCurve,
        tuning: Tuning,
    ) -> None:
        """Take in a voltage, measured `seconds` after the one before."""
        belief, mean = self.belief, self.belief.mean
        cold = load.polarisation_factor
        # Each make follows the temperature in its own way.
        if (change := abs(log(cold) - self.coldness)) > _TEMPERATURE_STEP:
            loosen_circuit(belief, _TEMPERATURE_DOUBT**2 * change)
            self.coldness = log(cold)
        ohmic, polarisation = self.drops(load, tuning)
        typical_lag = tuning.diffusion_lag * cold
        lag = typical_lag * mean[LAG] * mean[SLOW]
        surface = min(max(mean[SOC] - lag, 0), 100)
        soc_doubt = belief.doubt(SOC)
        slope = curve.slope_at(surface, max(tuning.slope_reach, soc_doubt))
        hysteresis = curve.hysteresis_at(surface)
        curve_error = hypot(
            tuning.curve_doubt_volts,
            voltage_doubt,
            self.noise.lasting_error,
            tuning.curve_doubt_points * slope,
            _MODEL_FLOOR * (cold - 1),
        )
        load_error = hypot(
            _MODEL_FLOOR,
            tuning.polarisation_doubt * polarisation,
            tuning.activity_doubt * self.activity * cold,
            tuning.diffusion_doubt * slope * lag,
        )
        residual = voltage - (
            curve.voltage_at(surface)
            + mean[BIAS]
            + hysteresis * mean[WIDTH] * mean[BRANCH]
            + curve_error * mean[CURVE_ERROR]
            + load_error * mean[LOAD_ERROR]
            - ohmic
            - polarisation
        )
        ohmic_slope = -load.ohmic_factor * load.rate
        noise = (
            max(tuning.voltage_noise**2, self.noise.variance)
            + (0.06 * ohmic) ** 2
            + (tuning.step_noise * load.ohmic_factor * mean[OHMIC]) ** 2 * self.jitter
            # While resistance or SOC is far from known, so is the linearisation.
            + 2 * (belief.doubt(OHMIC) * ohmic_slope) ** 2
            + (slope * soc_doubt) ** 2 / 2
        )
        slopes = (
            slope,
            0.0,
            ohmic_slope,
            -cold * mean[SLOW],
            -cold * tuning.fast_resistance * mean[FAST_OHMS],
            -cold * mean[SLOW_OHMS] - slope * typical_lag * mean[LAG],
            hysteresis * mean[WIDTH],
            curve_error,
            load_error,
            -slope * typical_lag * mean[SLOW],
            -cold * tuning.fast_resistance * mean[FAST],
            hysteresis * mean[BRANCH],
            1.0,
        )
        self.noise.add(residual, load.rate, seconds, tuning.voltage_noise)
        # Faster samples share their errors, and tell no more in a given time.
        crowding = max(_USUAL_PERIOD / seconds, 1)
        belief.observe(slopes, residual, noise * crowding)
        keep_physical(belief.mean)

    def correct_to_full(self, soc: float) -> None:
        """Take in that the cell is at least this full."""
        belief, residual = self.belief, max(soc - self.soc, 0)
        # A surprise this large is the SOC's own error, not the sensor's offset.
        if residual > 3 * self.soc_doubt + FULL_DOUBT:
            belief.loosen(SOC, residual**2)
        belief.observe_one(SOC, residual, FULL_DOUBT**2)
        keep_physical(belief.mean)

    def overrule(self, soc: float, doubt: float) -> None:
        """Start again from an SOC that is known without the circuit.

        A wrong start or capacity can lead the filter to blame the curve for good.
        """
        self.belief.restart(SOC, soc, doubt)
        self.change_curve()

    def check_offset(self, offset: float, doubt: float) -> None:
        """Go by an offset that counting has shown, if it refutes the filter's own."""
        if abs(offset - self.offset) > 2 * doubt:
            self.belief.restart(OFFSET, offset, doubt)

    def unloaded(
        self, voltage: float, load: Load, curve: OcvCurve, tuning: Tuning
    ) -> Unloaded:
        """Work back from a voltage to the OCV."""
        belief, mean = self.belief, self.belief.mean
        ohmic, polarisation = self.drops(load, tuning)
        hysteresis = curve.hysteresis_at(mean[SOC]) * mean[WIDTH]
        cold = load.polarisation_factor
        return Unloaded(
            voltage + ohmic + polarisation - hysteresis * mean[BRANCH],
            hypot(
                tuning.curve_doubt_volts,
                self.noise.lasting_error,
                hysteresis * max(belief.doubt(BRANCH) - 0.2, 0.3),
                load.ohmic_factor * load.rate * belief.doubt(OHMIC),
                0.1 * ohmic,
                0.5 * polarisation,
                tuning.slow_resistance * cold * self.activity / 2,
                _MODEL_FLOOR * (cold - 1),
            ),
            tuning.diffusion_lag * cold * mean[LAG] * mean[SLOW],
            mean[BIAS],
            hysteresis * mean[BRANCH],
        )
