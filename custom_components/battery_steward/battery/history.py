"""A battery's and its home's past, hour by hour."""

from dataclasses import dataclass


@dataclass(frozen=True, kw_only=True, slots=True)
class Hour:
    """One hour of a battery and its home. Energies are kWh; unknown is None."""

    start: float
    """Seconds since the epoch."""
    soc: float | None = None
    """The mean over the hour."""
    soc_min: float | None = None
    soc_max: float | None = None
    charged: float | None = None
    discharged: float | None = None
    load: float | None = None
    """What the house used, wherever it came from."""
    solar: float | None = None


@dataclass(frozen=True, kw_only=True)
class Prices:
    """What a kWh from and to the grid is worth, in the home's currency."""

    buy: float | None = None
    sell: float | None = None
