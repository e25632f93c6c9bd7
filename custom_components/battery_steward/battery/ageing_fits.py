"""Published calendar-ageing models that judge years of use.

Each takes the loss so far as a fraction, the SOC as a fraction, kelvin and days,
and gives the loss afterwards. It carries on from the time at which the present
conditions would have caused that loss.
"""

from collections.abc import Callable, Sequence
from math import atanh, exp, tanh

from .ageing import neighbours
from .ageing_models import BUILT_IN_MODELS, graphite_potential
from .chemistry import Chemistry
from .units import DAY

type Fit = Callable[[float, float, float, float], float]

_SOCS = [tenth / 10 for tenth in range(11)]
_VOLTS = (3.331, 3.491, 3.581, 3.627, 3.655, 3.697, 3.775, 3.869, 3.965, 4.073, 4.162)
# A fit that is no power law depends on the order of the SOCs, so they are mixed.
_ROUNDS_A_YEAR = 6


def _power_law(loss: float, factor: float, exponent: float, days: float) -> float:
    return float((loss ** (1 / exponent) + factor ** (1 / exponent) * days) ** exponent)


def lfp_gasper(loss: float, soc: float, kelvin: float, days: float) -> float:
    """Sony LFP cells: Naumann et al. 2018, refitted by Gasper et al. 2022."""
    u, rate = graphite_potential(soc), 1.3051e-4
    most = 0.989687 * exp(u**0.5 * (8742.063 / kelvin - 2881067.56 / kelvin**2))
    p = 3.328503e-4 * exp(
        u ** (1 / 3) * (7.34553186e11 / kelvin**4 - 3.28499132e9 / kelvin**3)
        + u**0.25 * (1.27227594e-3 * kelvin**2 - 2.82161576e-6 * kelvin**3)
    )
    if loss >= most * tanh(1):
        # These conditions would take thousands of years to cause it.
        return loss
    elapsed = (2 * atanh(loss / most)) ** (1 / p)
    return most * tanh((elapsed + rate * days) ** p / 2)


def lfp_naumann(loss: float, soc: float, kelvin: float, days: float) -> float:
    """The same cells in Naumann's own fit, with the constants of TU Munich's SimSES."""
    heat = exp(-17126 / 8.314 * (1 / kelvin - 1 / 298.15))
    factor = 1.2571e-5 * heat * (2.8575 * (soc - 0.5) ** 3 + 0.60225)
    return _power_law(loss, factor, 0.5, DAY * days)


def nmc_schmalstieg(loss: float, soc: float, kelvin: float, days: float) -> float:
    """Sanyo NMC cells: Schmalstieg et al. 2014."""
    volts = sum(_VOLTS[index] * weight for index, weight in neighbours(_SOCS, soc))
    factor = (7.543 * volts - 23.75) * 1e6 * exp(-6976 / kelvin)
    return _power_law(loss, factor, 0.75, days)


def built_in_fit(chemistry: Chemistry) -> Fit:
    """Give the model that a chemistry's built-in table is made from."""
    model = BUILT_IN_MODELS[chemistry]
    return lambda loss, soc, kelvin, days: _power_law(
        loss, model.factor(soc, kelvin), model.exponent, days
    )


JUDGES: dict[Chemistry, tuple[Fit, ...]] = {
    Chemistry.LFP: (lfp_gasper, lfp_naumann),
    Chemistry.NMC: (nmc_schmalstieg,),
    Chemistry.LMO: (built_in_fit(Chemistry.LMO),),
}
"""Models that the planner's tables are not made from. For LMO there is only one."""


def points_lost(
    fit: Fit, hours_at: Sequence[float], temperature: float, years: int = 10
) -> float:
    """Give the capacity lost when the hours at each whole SOC repeat for years."""
    days = 365 / _ROUNDS_A_YEAR / sum(hours_at)
    stays = [(soc / 100, hours * days) for soc, hours in enumerate(hours_at) if hours]
    loss = 0.0
    for _ in range(years * _ROUNDS_A_YEAR):
        stays.reverse()
        for soc, stay in stays:
            loss = fit(loss, soc, temperature + 273.15, stay)
    return 100 * loss
