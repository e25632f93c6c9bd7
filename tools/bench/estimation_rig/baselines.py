"""Coulomb counting and a textbook Kalman filter, to compare with."""

from dataclasses import dataclass
from math import exp
from typing import Self

import numpy as np

from custom_components.battery_steward.battery.estimation.curve import OcvCurve

from .traces import PERIOD, Run, Trace

_TIME_CONSTANTS = (10, 20, 30, 50, 75, 100, 150, 200, 300)
_VOLTAGE_NOISE = 0.05


def counted(run: Run) -> list[float]:
    """Count the charge, holding each sample's current until the next."""
    socs = [run.initial_soc]
    for reading in run.readings[:-1]:
        soc = socs[-1] - reading.current * PERIOD / 36 / run.capacity
        socs.append(min(max(soc, 0), 100))
    return socs


@dataclass(frozen=True)
class Textbook:
    """An extended Kalman filter on the SOC and one RC pair, with fixed parameters."""

    curve: OcvCurve
    ohmic: float
    pair: float
    seconds: float

    @classmethod
    def fitted(cls, trace: Trace, curve: OcvCurve) -> Self:
        """Fit the circuit to a trace by least squares, knowing the true SOC."""
        times, amps, volts = np.array([reading[:3] for reading in trace.readings]).T
        truth = np.array(trace.truth)
        drops = np.array([curve.voltage_at(soc) for soc in trace.truth]) - volts
        used, fits = (truth >= 10) & (truth <= 95), []
        for seconds in _TIME_CONSTANTS:
            followed = [0.0]
            for kept, held in zip(
                np.exp(-np.diff(times) / seconds), amps, strict=False
            ):
                followed.append(kept * followed[-1] + (1 - kept) * held)
            terms = np.column_stack((amps, followed))[used]
            ohms, squares, *_ = np.linalg.lstsq(terms, drops[used])
            fits.append(
                (squares[0], cls(curve, float(ohms[0]), float(ohms[1]), seconds))
            )
        return min(fits, key=lambda fit: fit[0])[1]

    def socs(self, run: Run) -> list[float]:
        """Filter a run."""
        soc, drop, kept = run.initial_soc, 0.0, exp(-PERIOD / self.seconds)
        of_soc, of_both, of_drop = 20.0**2, 0.0, 0.01**2  # the covariance
        socs = []
        for reading in run.readings:
            slope = self.curve.slope_at(soc, 1)
            expected = self.curve.voltage_at(soc) - drop - self.ohmic * reading.current
            to_soc, to_drop = of_soc * slope - of_both, of_both * slope - of_drop
            variance = to_soc * slope - to_drop + _VOLTAGE_NOISE**2
            surprise = (reading.voltage - expected) / variance
            socs.append(soc := min(max(soc + to_soc * surprise, 0), 100))

            soc = min(max(soc - reading.current * PERIOD / 36 / run.capacity, 0), 100)
            drop += to_drop * surprise
            drop = kept * drop + (1 - kept) * self.pair * reading.current
            of_soc += 1e-3 - to_soc**2 / variance
            of_both = kept * (of_both - to_soc * to_drop / variance)
            of_drop = kept**2 * (of_drop - to_drop**2 / variance) + 1e-6
        return socs
