"""What a bank and a module have in common: settings, counters and reports."""

from dataclasses import dataclass, field
from math import inf
from random import Random


@dataclass(kw_only=True, eq=False)
class Battery:
    """A module's settings act only where it has its own converter."""

    serial: str = ""
    soc_limit: float = 100
    reserve_soc: float = 0
    charge_current_limit: float = inf
    charge_power_limit: float = inf
    remote_control: bool = False
    set_point: float = 0
    """Watts to deliver under remote control."""
    current: float = 0
    energy_charged: float = 0
    energy_discharged: float = 0
    soc_resolution: float = 0.1
    soh_resolution: float = 0.1
    voltage_noise: float = 0
    """The most by which a voltage reading is off, either way."""
    reported: dict[str, float | None] = field(default_factory=dict)
    """Readings to give in place of the true ones. None is "not available"."""
    random: Random = field(default_factory=lambda: Random(0), repr=False)

    def reading(self, quantity: str) -> float | None:
        """Give what the BMS says of a quantity, named as an attribute."""
        if quantity in self.reported:
            return self.reported[quantity]
        value: float = getattr(self, "bms_soc" if quantity == "soc" else quantity)
        if quantity in ("soc", "soh"):
            step: float = getattr(self, f"{quantity}_resolution")
            return round(value / step) * step if step else value
        if self.voltage_noise and quantity.endswith("voltage"):
            value += self.random.uniform(-1, 1) * self.voltage_noise
        return value

    def count_energy(self, watts: float, seconds: float) -> None:
        """Add to the energy counters."""
        if watts > 0:
            self.energy_discharged += watts * seconds / 3.6e6
        else:
            self.energy_charged -= watts * seconds / 3.6e6
