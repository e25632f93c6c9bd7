"""The values that a home battery can really have."""

import math
from collections.abc import Mapping

from .units import unsigned_zero

# Wide on purpose: these catch garbage from the link, not a battery in trouble.
PLAUSIBLE: Mapping[str, tuple[float, float]] = {
    "soc": (0, 100),
    # A new battery can beat its rating, and no battery in service is below 20.
    "soh": (20, 110),
    "voltage": (1, 1500),
    "current": (-3000, 3000),
    "power": (-1e6, 1e6),
    "temperature": (-45, 100),
    "temperature_max": (-45, 100),
    # A failed cell can be almost flat. An input with no cell reads 0.
    "cell_voltage_min": (0.1, 5),
    "cell_voltage_max": (1, 5),
    "cell_count": (1, 1000),
    "energy_charged": (0, 1e7),
    "energy_discharged": (0, 1e7),
    "rated_energy": (0.05, 5000),
    "rated_capacity": (1, 50000),
    "max_charge_current": (0, 5000),
    "max_discharge_current": (0, 5000),
    "max_charge_power": (0, 1e6),
    "max_discharge_power": (0, 1e6),
    "cycles": (0, 30000),
    "cutoff_soc": (0, 90),
    "reserve_soc": (0, 100),
}


def plausible(quantity: str, value: float | None) -> float | None:
    """Return the value if a battery could have it. Garbage is dropped, not clamped."""
    low, high = PLAUSIBLE[quantity]
    if value is None or not math.isfinite(value) or not low <= value <= high:
        return None
    return unsigned_zero(value)
