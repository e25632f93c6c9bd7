"""Cell chemistries."""

from enum import StrEnum

# LFP passes this only in the last minutes of a charge; the others rest above it.
_HIGHEST_LFP_VOLTAGE = 3.66


class Chemistry(StrEnum):
    """The cathode, which decides how a cell ages and what voltage it rests at."""

    LFP = "lfp"
    NMC = "nmc"
    LMO = "lmo"


def suggest_chemistry(cell_voltage: float | None, soc: float | None) -> Chemistry:
    """Guess the chemistry from one cell voltage. Voltage cannot tell LMO from NMC."""
    if cell_voltage is None:
        return Chemistry.LFP
    far_from_full = soc is not None and soc < 60
    ceiling = 3.48 if far_from_full else _HIGHEST_LFP_VOLTAGE
    return Chemistry.NMC if cell_voltage > ceiling else Chemistry.LFP
