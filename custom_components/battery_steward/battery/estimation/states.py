"""The quantities that the Kalman filter estimates, and their first values."""

from math import inf

from .gaussian import Gaussian
from .tuning import Tuning

SIZE = 13
SOC, OFFSET, OHMIC, SLOW_OHMS = range(4)
# FAST and SLOW are the rate as each RC pair has followed it. BRANCH goes from -1
# (discharge) to 1 (charge). The two errors are in standard deviations.
FAST, SLOW, BRANCH, CURVE_ERROR, LOAD_ERROR = range(4, 9)
# LAG and FAST_OHMS are factors on the chemistry's values, and WIDTH on the curve's
# hysteresis. BIAS is the volts by which the cell lies above the whole curve.
LAG, FAST_OHMS, WIDTH, BIAS = range(9, SIZE)

OFFSET_DOUBT = 0.004
"""Of a current sensor's zero, as a rate."""
TYPICAL_OHMIC = 0.08
WIDTH_DOUBT, BIAS_DOUBT = 0.25, 0.004
_OHMIC_DOUBT = 0.1
_ELECTROCHEMICAL = 0.6
"""The share of the ohmic resistance that is not in metal."""
_RANGES = (
    (SOC, 0.0, 100.0),
    (OFFSET, -0.02, 0.02),
    (OHMIC, 0.003, inf),
    (SLOW_OHMS, 0.003, inf),
    (BRANCH, -1.0, 1.0),
    (LAG, 0.0, 10.0),
    (FAST_OHMS, 0.0, 10.0),
    (WIDTH, 0.0, 3.0),
    (BIAS, -0.02, 0.02),
)
_FROM_LAG = ((1, 0.3), (1, 0), (1, WIDTH_DOUBT), (0, BIAS_DOUBT))


def first_belief(soc: float, doubt: float, tuning: Tuning) -> Gaussian:
    """Give the belief about a cell of which only the chemistry is known."""
    belief = Gaussian.independent(
        (soc, doubt),
        (0, OFFSET_DOUBT),
        (TYPICAL_OHMIC, _OHMIC_DOUBT),
        (tuning.slow_resistance, tuning.slow_resistance_doubt),
        *[(0.0, 1.0)] * (LAG - FAST),
        *_FROM_LAG,
    )
    loosen_circuit(belief, tuning.make_doubt**2)
    return belief


def completed(stored: Gaussian) -> Gaussian:
    """Check a stored belief, and add the states that the first format lacks."""
    if len(stored.mean) == LAG:
        stored.check(LAG)
        return stored.extended(*_FROM_LAG)
    stored.check(SIZE)
    return stored


def loosen_circuit(belief: Gaussian, variance: float) -> None:
    """Allow for one unknown factor on all the cell's resistances and its lag.

    A cell with thin electrodes, or a warm one, has less of each. So the ohmic
    resistance, which every step of the current shows, also tells of the others.
    """
    mean = belief.mean
    effects = [(state, mean[state]) for state in (SLOW_OHMS, FAST_OHMS, LAG)]
    belief.disturb([(OHMIC, _ELECTROCHEMICAL * mean[OHMIC]), *effects], variance)


def keep_physical(mean: list[float]) -> None:
    """Move each quantity back into the range that a cell can have."""
    for state, lowest, highest in _RANGES:
        if not lowest <= mean[state] <= highest:
            mean[state] = min(max(mean[state], lowest), highest)
