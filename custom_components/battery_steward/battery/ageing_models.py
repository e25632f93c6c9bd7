"""Built-in ageing tables, from published calendar-ageing models.

The constants are those of NREL's BLAST-Lite 1.1.1: Gasper et al. 2023 for
prismatic LFP and pouch NMC cells, and a fit to Braco et al. for LMO. Each model
has the form loss = k x days ^ p.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from math import exp, tanh

from .ageing import AgeingTable
from .chemistry import Chemistry

# The models' rate is infinite for a cell that has lost nothing yet.
_LEAST_LOSS = 0.02

_SOHS = (50, 60, 70, 80, 85, 90, 93, 95, 97, 98)
_SOCS = range(0, 101, 2)
_TEMPERATURES = range(-10, 61, 5)


def graphite_potential(soc: float) -> float:
    """Give the anode's potential in volts (Safari and Delacourt 2011)."""
    x = 0.0085 + 0.7715 * soc
    return (
        0.6379
        + 0.5416 * exp(-305.5309 * x)
        - 0.044 * tanh((x - 0.1958) / 0.1088)
        - 0.1978 * tanh((x - 1.0571) / 0.0854)
        - 0.6875 * tanh((x + 0.0117) / 0.0529)
        - 0.0175 * tanh((x - 0.5692) / 0.0875)
    )


def _lfp_factor(soc: float, kelvin: float) -> float:
    return 8.37e4 * exp(-(5210 + 3560 * graphite_potential(soc)) / kelvin)


def _nmc_factor(soc: float, kelvin: float) -> float:
    stress = (graphite_potential(soc) / 0.123) ** (1 / 3) * (308.15 / kelvin) ** 3
    return float(36.2 * exp(-4.4 * stress) / 10000**0.708)


def _lmo_factor(soc: float, kelvin: float) -> float:
    return 3.25e8 * exp((162 * soc - 7580) / kelvin)


@dataclass(frozen=True)
class _PowerLaw:
    """A loss of factor(SOC, kelvin) x days ^ exponent."""

    factor: Callable[[float, float], float]
    exponent: float

    def rate(self, soh: float, soc: float, temperature: float) -> float:
        """Give the slope of the loss where it has reached 100 - SOH."""
        p = self.exponent
        k = self.factor(soc / 100, temperature + 273.15)
        loss = max(1 - soh / 100, _LEAST_LOSS)
        return float(100 * 365 * p * k ** (1 / p) * loss ** (1 - 1 / p))


BUILT_IN_MODELS = {
    Chemistry.LFP: _PowerLaw(_lfp_factor, 0.526),
    Chemistry.NMC: _PowerLaw(_nmc_factor, 0.708),
    Chemistry.LMO: _PowerLaw(_lmo_factor, 0.464),
}


@cache
def built_in_table(chemistry: Chemistry) -> AgeingTable:
    """Tabulate a chemistry's model. The first call takes some milliseconds."""
    model = BUILT_IN_MODELS[chemistry]
    return AgeingTable.sample(model.rate, _SOHS, _SOCS, _TEMPERATURES)
