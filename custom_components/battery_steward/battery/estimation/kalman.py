"""An extended Kalman filter on an equivalent circuit with hysteresis.

    voltage = OCV(SOC at the surface) + hysteresis - ohmic drop - two RC drops

The circuit is never quite right, and its error lasts for hours. Taken for noise,
that error would be averaged into a certainty about the wrong SOC, above all on
LFP's plateau. So two states carry it: the curve's error and the load model's.
"""

from dataclasses import dataclass
from math import copysign, exp, hypot
from typing import NamedTuple, Self

from .curve import OcvCurve
from .gaussian import Gaussian
from .tuning import Tuning

_SIZE = 9
# _FAST and _SLOW are the rate as each RC pair has followed it. _BRANCH goes from
# -1 (discharge) to 1 (charge). The two errors are in standard deviations.
_SOC, _OFFSET, _OHMIC, _SLOW_OHMS, _FAST, _SLOW = range(6)
_BRANCH, _CURVE_ERROR, _LOAD_ERROR = range(6, _SIZE)
_ONLY_SOC = (1.0,) + (0.0,) * (_SIZE - 1)

DAY = 86400
OFFSET_DOUBT = 0.004
"""Of a current sensor's zero, as a rate."""
TYPICAL_OHMIC = 0.08
_OHMIC_DOUBT = 0.1
_LEAST_RESISTANCE = 0.003
_LARGEST_OFFSET = 0.02
_OFFSET_SECONDS = 30 * DAY
_JITTER_SECONDS = 250
_CURVE_ERROR_SECONDS = 4 * DAY
_LOAD_ERROR_SECONDS = 1200
_USUAL_PERIOD = 10
_MODEL_FLOOR = 0.002
FULL_DOUBT = 0.5
_HARDLY_MOVED = 2
# The errors' squares exceed this once in 400 times, unless the SOC itself is off.
_SUSPICIOUS = 12


class Load(NamedTuple):
    """The current at one sample, and what the temperature makes of it."""

    rate: float
    ohmic_factor: float
    polarisation_factor: float


class Unloaded(NamedTuple):
    """What the circuit makes of a voltage."""

    ocv: float
    """With the drops and the hysteresis taken out."""
    doubt: float
    """Of that voltage. Cautious: half of what was taken out may be wrong."""
    lag: float
    """The points by which the SOC lies above the one that the voltage shows."""


@dataclass(slots=True)
class KalmanFilter:
    """The belief about one cell, and what the current has been like of late."""

    belief: Gaussian
    jitter: float = 0
    """The mean square of the rate's steps between samples."""
    activity: float = 0
    """The mean size of the rate."""

    def __post_init__(self) -> None:
        self.belief.check(_SIZE)

    @classmethod
    def starting(cls, soc: float, doubt: float, rate: float, tuning: Tuning) -> Self:
        """Start with no knowledge of the cell but its chemistry."""
        unknown = (0.0, 1.0)
        started = cls(
            Gaussian.independent(
                (soc, doubt),
                (0, OFFSET_DOUBT),
                (TYPICAL_OHMIC, _OHMIC_DOUBT),
                (tuning.slow_resistance, tuning.slow_resistance_doubt),
                *[unknown] * 5,
            )
        )
        started.resume(soc, 0, rate)
        return started

    @property
    def soc(self) -> float:
        """The SOC."""
        return self.belief.mean[_SOC]

    @property
    def soc_doubt(self) -> float:
        """Its standard deviation."""
        return self.belief.doubt(_SOC)

    @property
    def offset(self) -> float:
        """The rate that the sensor reads when none flows."""
        return self.belief.mean[_OFFSET]

    @property
    def recent_rate(self) -> float:
        """The larger of the rates that the two RC pairs still feel."""
        return max(abs(self.belief.mean[_FAST]), abs(self.belief.mean[_SLOW]))

    def resume(self, soc: float, variance: float, rate: float) -> None:
        """Carry on after a time in which the current was not seen."""
        belief = self.belief
        belief.mean[_SOC] = soc
        belief.loosen(_SOC, variance)
        for pair in (_FAST, _SLOW):
            belief.restart(pair, 0.3 * rate, 0.2 * hypot(1, rate))
        belief.restart(_LOAD_ERROR, 0, 1)
        if variance > _HARDLY_MOVED**2:
            belief.restart(_BRANCH, 0, 1)
            belief.restart(_CURVE_ERROR, 0, 1)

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
        before = belief.mean[_SOC]
        belief.mean[_SOC] -= points_per_rate * rate
        # An exact zero is an open contactor or a dead band, and has no offset.
        if rate:
            belief.add_to(_SOC, _OFFSET, points_per_rate)
            rate -= belief.mean[_OFFSET]
        change = belief.mean[_SOC] - before

        fast = exp(-seconds / tuning.fast_seconds)
        slow = exp(-seconds / tuning.slow_seconds)
        self.activity += (1 - slow) * (abs(rate) - self.activity)
        # Brief reversals do not change the branch, so travel goes by the slow rate.
        trend = slow * belief.mean[_SLOW] + (1 - slow) * rate
        travel = abs(trend) * points_per_rate
        branch = exp(-travel / tuning.hysteresis_travel)
        curve = exp(
            -travel / tuning.curve_doubt_travel - seconds / _CURVE_ERROR_SECONDS
        )
        load = exp(-seconds / _LOAD_ERROR_SECONDS)
        belief.decay((1, 1, 1, 1, fast, slow, branch, curve, load))
        mean = belief.mean
        mean[_FAST] += (1 - fast) * rate
        mean[_SLOW] = trend
        mean[_BRANCH] -= copysign(1 - branch, trend)
        mean[_SOC] = min(max(mean[_SOC], 0), 100)

        # Charge that passed between samples also charged the RC pairs. Through this
        # link the voltage reveals some of it.
        belief.disturb(
            ((_SOC, -points_per_rate), (_FAST, 1 - fast), (_SLOW, 1 - slow)),
            rate_variance,
        )
        strain = mean[_CURVE_ERROR] ** 2 + mean[_LOAD_ERROR] ** 2 - _SUSPICIOUS
        rows = belief.covariance
        rows[_SOC][_SOC] += (
            rate_variance * points_per_rate**2 / 4
            + capacity_doubt**2 * abs(change) / 100
            + seconds / DAY
            + max(strain, 0) * seconds / 600
        )
        if rows[_OFFSET][_OFFSET] < OFFSET_DOUBT**2:
            rows[_OFFSET][_OFFSET] += OFFSET_DOUBT**2 * seconds / _OFFSET_SECONDS
        rows[_OHMIC][_OHMIC] += (tuning.resistance_drift * mean[_OHMIC]) ** 2 * travel
        rows[_SLOW_OHMS][_SLOW_OHMS] += (0.02 * (mean[_SLOW_OHMS] + 0.02)) ** 2 * travel
        rows[_FAST][_FAST] += rate_variance * (1 - fast) ** 2
        rows[_BRANCH][_BRANCH] += (1 - branch**2) / 16
        rows[_CURVE_ERROR][_CURVE_ERROR] += 1 - curve**2
        rows[_LOAD_ERROR][_LOAD_ERROR] += 1 - load**2
        return change

    def drops(self, load: Load, tuning: Tuning) -> tuple[float, float]:
        """Give the ohmic and the polarisation drop."""
        mean = self.belief.mean
        pairs = tuning.fast_resistance * mean[_FAST] + mean[_SLOW_OHMS] * mean[_SLOW]
        return (
            load.ohmic_factor * mean[_OHMIC] * load.rate,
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
        ohmic, polarisation = self.drops(load, tuning)
        lag = tuning.diffusion_lag * cold * mean[_SLOW]
        surface = min(max(mean[_SOC] - lag, 0), 100)
        soc_doubt = belief.doubt(_SOC)
        slope = curve.slope_at(surface, max(tuning.slope_reach, soc_doubt))
        hysteresis = curve.hysteresis_at(surface)
        curve_error = hypot(
            tuning.curve_doubt_volts,
            voltage_doubt,
            tuning.curve_doubt_points * slope,
            _MODEL_FLOOR * (cold - 1),
        )
        load_error = hypot(
            _MODEL_FLOOR,
            tuning.polarisation_doubt * polarisation,
            tuning.activity_doubt * self.activity * cold,
            tuning.diffusion_doubt * slope * lag,
        )
        expected = (
            curve.voltage_at(surface)
            + hysteresis * mean[_BRANCH]
            + curve_error * mean[_CURVE_ERROR]
            + load_error * mean[_LOAD_ERROR]
            - ohmic
            - polarisation
        )
        ohmic_slope = -load.ohmic_factor * load.rate
        noise = (
            tuning.voltage_noise**2
            + (0.06 * ohmic) ** 2
            + (tuning.step_noise * load.ohmic_factor * mean[_OHMIC]) ** 2 * self.jitter
            # While resistance or SOC is far from known, so is the linearisation.
            + 2 * (belief.doubt(_OHMIC) * ohmic_slope) ** 2
            + (slope * soc_doubt) ** 2 / 2
        )
        slopes = (
            slope,
            0,
            ohmic_slope,
            -cold * mean[_SLOW],
            -cold * tuning.fast_resistance,
            -cold * (mean[_SLOW_OHMS] + slope * tuning.diffusion_lag),
            hysteresis,
            curve_error,
            load_error,
        )
        # Faster samples share their errors, and tell no more in a given time.
        crowding = max(_USUAL_PERIOD / seconds, 1)
        belief.observe(slopes, voltage - expected, noise * crowding)
        self._keep_physical()

    def correct_to_full(self, soc: float) -> None:
        """Take in that the cell is at least this full."""
        belief = self.belief
        residual = max(soc - self.soc, 0)
        # A surprise this large is the SOC's own error, not the sensor's offset.
        if residual > 3 * self.soc_doubt + FULL_DOUBT:
            belief.loosen(_SOC, residual**2)
        belief.observe(_ONLY_SOC, residual, FULL_DOUBT**2)
        self._keep_physical()

    def unloaded(
        self, voltage: float, load: Load, curve: OcvCurve, tuning: Tuning
    ) -> Unloaded:
        """Work back from a voltage to the OCV."""
        belief, mean = self.belief, self.belief.mean
        ohmic, polarisation = self.drops(load, tuning)
        hysteresis = curve.hysteresis_at(mean[_SOC])
        cold = load.polarisation_factor
        return Unloaded(
            voltage + ohmic + polarisation - hysteresis * mean[_BRANCH],
            hypot(
                tuning.curve_doubt_volts,
                hysteresis * max(belief.doubt(_BRANCH), 0.3),
                load.ohmic_factor * load.rate * belief.doubt(_OHMIC),
                0.1 * ohmic,
                0.5 * polarisation,
                tuning.slow_resistance * cold * self.activity / 2,
                _MODEL_FLOOR * (cold - 1),
            ),
            tuning.diffusion_lag * cold * mean[_SLOW],
        )

    def _keep_physical(self) -> None:
        mean = self.belief.mean
        mean[_SOC] = min(max(mean[_SOC], 0), 100)
        mean[_OFFSET] = min(max(mean[_OFFSET], -_LARGEST_OFFSET), _LARGEST_OFFSET)
        mean[_OHMIC] = max(mean[_OHMIC], _LEAST_RESISTANCE)
        mean[_SLOW_OHMS] = max(mean[_SLOW_OHMS], _LEAST_RESISTANCE)
        mean[_BRANCH] = min(max(mean[_BRANCH], -1), 1)
