"""A typical OCV curve for each chemistry: SOC, volts, and hysteresis in mV."""

from functools import cache

from ..chemistry import Chemistry
from .curve import OcvCurve

# fmt: off
_TABLES = {
    # An A123 cell at C/30 and 25 C, measured in Gregory Plett's laboratory at the
    # University of Colorado Colorado Springs and published with his ESC toolbox.
    Chemistry.LFP: (
        (0, 2.161, 30), (0.5, 2.604, 30), (1, 2.724, 30), (2, 2.853, 29),
        (3, 2.933, 26), (5, 3.037, 24), (7, 3.108, 23), (10, 3.183, 21),
        (12, 3.209, 21), (15, 3.219, 21), (20, 3.245, 23), (25, 3.264, 27),
        (30, 3.280, 29), (35, 3.292, 27), (40, 3.3016, 19), (45, 3.3057, 16),
        (50, 3.3081, 17), (55, 3.3115, 18), (60, 3.3168, 19), (65, 3.3228, 20),
        (70, 3.3303, 20), (75, 3.341, 16), (80, 3.3453, 14), (85, 3.3479, 13),
        (90, 3.3518, 12), (93, 3.357, 12), (95, 3.366, 13), (97, 3.390, 14),
        (98, 3.418, 15), (99, 3.473, 16), (99.5, 3.518, 16), (100, 3.590, 10),
    ),
    # A Panasonic 18650PF, a nickel-rich cell, at C/20 and 25 C, measured by Phillip
    # Kollmeyer at the University of Wisconsin-Madison, doi:10.17632/wykht8y7tg.1.
    Chemistry.NMC: (
        (0, 2.713, 30), (0.5, 2.925, 30), (1, 3.023, 30), (2, 3.143, 30),
        (3, 3.222, 30), (5, 3.310, 30), (7, 3.336, 30), (10, 3.364, 30),
        (15, 3.427, 24), (20, 3.486, 24), (25, 3.533, 23), (30, 3.566, 21),
        (40, 3.621, 19), (50, 3.685, 20), (55, 3.733, 21), (60, 3.788, 18),
        (70, 3.876, 16), (80, 3.962, 15), (90, 4.070, 16), (95, 4.112, 17),
        (98, 4.146, 18), (100, 4.185, 15),
    ),
    # Calculated, not measured: the usual fit to the potential of LiMn2O4 (after
    # Doyle and others, 1996) from 0.95 to 0.175 lithiated, less that of graphite
    # (Chen and others, 2020) from 0.026 to 0.85. The hysteresis is assumed.
    Chemistry.LMO: (
        (0, 2.804, 10), (1, 3.010, 10), (2, 3.160, 10), (5, 3.410, 10),
        (10, 3.584, 10), (15, 3.714, 10), (20, 3.758, 10), (30, 3.808, 10),
        (40, 3.873, 10), (50, 3.941, 10), (60, 3.974, 10), (70, 3.997, 10),
        (80, 4.024, 10), (90, 4.033, 10), (95, 4.060, 10), (98, 4.112, 10),
        (100, 4.184, 10),
    ),
}
# fmt: on


@cache
def built_in_curve(chemistry: Chemistry) -> OcvCurve:
    """Give the curve that serves until one is learned or imported."""
    socs, voltages, millivolts = zip(*_TABLES[chemistry], strict=True)
    return OcvCurve.through(socs, voltages, [gap / 1000 for gap in millivolts])
