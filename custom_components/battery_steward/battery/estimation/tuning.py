"""What the estimators assume of a chemistry. Doubts are standard deviations."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import lru_cache
from math import exp

from ..chemistry import Chemistry

_KELVIN = 273.15
_OHMIC_ACTIVATION = 4500
_POLARISATION_ACTIVATION = 4000
# Busbars, contacts and foils do not follow the electrolyte's temperature.
_METALLIC_SHARE = 0.4


@lru_cache(maxsize=64)
def temperature_factors(temperature: float) -> tuple[float, float]:
    """Give the ohmic and the polarisation resistance over their values at 25 C."""
    coldness = 1 / (temperature + _KELVIN) - 1 / (25 + _KELVIN)
    electrolyte = exp(_OHMIC_ACTIVATION * coldness)
    return (
        _METALLIC_SHARE + (1 - _METALLIC_SHARE) * electrolyte,
        exp(_POLARISATION_ACTIVATION * coldness),
    )


@dataclass(frozen=True, kw_only=True, slots=True)
class Tuning:
    """A chemistry's settings. Resistances are volts at 1C and 25 C, and SOC is points.

    Resistances and lag are only where the filter starts to learn from.
    """

    name: str = ""
    nominal_voltage: float
    lowest_voltage: float
    highest_voltage: float
    full_voltage: float
    """No cell rests above this unless it is full, whatever its curve says."""
    settles_to: float | None
    """Left idle, a full cell can sink to this voltage without losing charge."""
    largest_headroom: float
    """Makers spare the cells by calling them full up to this many points early."""

    fast_seconds: float
    fast_resistance: float
    slow_seconds: float
    slow_resistance: float
    slow_resistance_doubt: float
    diffusion_lag: float
    """How far the electrodes' surface runs ahead of the SOC at 1C."""
    hysteresis_travel: float
    """The charge over which the voltage moves to the other branch."""
    resistance_drift: float
    """The share by which the ohmic resistance may change over one point."""

    curve_doubt_volts: float
    curve_doubt_points: float
    curve_doubt_travel: float
    """The charge over which the curve's error stays alike."""
    generic_curve_doubt: float
    """How far other makes of cell lie from the built-in curve."""
    polarisation_doubt: float
    """As a share of the modelled drop, like the next."""
    diffusion_doubt: float
    activity_doubt: float
    """Volts for each 1C that flowed of late, in either direction."""
    voltage_noise: float
    """Volts on a sample every ten seconds; mostly what the circuit leaves out."""
    step_noise: float
    """The share of the ohmic drop's jitter that the circuit gets wrong."""
    sampling_noise: float
    """The variance of the unseen mean current, over that of a step between samples."""
    slope_reach: float
    """Features of the curve narrower than this differ from cell to cell."""
    make_doubt: float = 0.35
    """The share by which another make's resistances and lag differ, all together."""
    plateau: tuple[float, float] | None = None
    """The SOCs between which the curve is too flat to measure a capacity by."""


_LFP = Tuning(
    name="LFP",
    nominal_voltage=3.2,
    lowest_voltage=1.5,
    highest_voltage=3.9,
    full_voltage=3.44,
    settles_to=3.315,
    largest_headroom=0,
    fast_seconds=10,
    fast_resistance=0.05,
    slow_seconds=75,
    slow_resistance=0.018,
    slow_resistance_doubt=0.002,
    diffusion_lag=0.8,
    hysteresis_travel=2,
    resistance_drift=0.015,
    curve_doubt_volts=0.003,
    curve_doubt_points=1.5,
    curve_doubt_travel=12,
    generic_curve_doubt=1.5,
    polarisation_doubt=0.04,
    diffusion_doubt=0.6,
    activity_doubt=0.002,
    voltage_noise=0.003,
    step_noise=0.08,
    sampling_noise=0.3,
    slope_reach=1.5,
    # On the plateau a wrong start would pass for resistance. So the circuit starts
    # out firm, and is learned as charge flows.
    make_doubt=0.03,
    plateau=(30, 96),
)
_NMC = Tuning(
    name="NMC",
    nominal_voltage=3.65,
    lowest_voltage=2.0,
    highest_voltage=4.5,
    full_voltage=4.0,
    settles_to=None,
    largest_headroom=18,
    fast_seconds=45,
    fast_resistance=0.01,
    slow_seconds=200,
    slow_resistance=0.05,
    slow_resistance_doubt=0.01,
    diffusion_lag=3.5,
    hysteresis_travel=4,
    resistance_drift=0.05,
    curve_doubt_volts=0.009,
    curve_doubt_points=3.3,
    curve_doubt_travel=10,
    generic_curve_doubt=4.5,
    polarisation_doubt=0.1,
    diffusion_doubt=0.2,
    activity_doubt=0.003,
    voltage_noise=0.035,
    step_noise=0.1,
    sampling_noise=0.5,
    slope_reach=1,
)

TUNINGS: Mapping[Chemistry, Tuning] = {
    Chemistry.LFP: _LFP,
    Chemistry.NMC: _NMC,
    # No LMO trace was at hand, and blends with NMC lie well below the pure curve.
    Chemistry.LMO: replace(
        _NMC,
        name="LMO",
        nominal_voltage=3.75,
        curve_doubt_volts=0.03,
        generic_curve_doubt=6,
    ),
}
