"""The settings, counters and reports that a bank and a module both have."""

from dataclasses import dataclass, field
from math import inf
from random import Random


@dataclass(kw_only=True, eq=False)
class Battery:
    """A bank or a module. A module's settings act only if it has a converter."""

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
    terminal_noise: float = 0
    """What comes on top of that at the terminals, where cells add up."""
    current_noise: float = 0
    """The same for a current, and so for a power."""
    warnings: set[str] = field(default_factory=set)
    """The kinds of alarm that its BMS warns of, such as "high_temperature"."""
    protections: set[str] = field(default_factory=set)
    """The kinds of protection that read as tripped. They open no contactor."""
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
        if quantity.endswith("voltage"):
            noise = self.voltage_noise + self.terminal_noise * (quantity == "voltage")
        elif quantity == "power" and self.current:
            noise = self.current_noise * value / self.current
        else:
            noise = self.current_noise * (quantity == "current")
        return value + self.random.uniform(-1, 1) * noise if noise else value

    def count_energy(self, watts: float, seconds: float) -> None:
        """Add to the energy counters."""
        if watts > 0:
            self.energy_discharged += watts * seconds / 3.6e6
        else:
            self.energy_charged -= watts * seconds / 3.6e6
