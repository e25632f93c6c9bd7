"""A bank of modules behind an inverter. No sockets, no clock of its own."""

from collections.abc import Sequence
from dataclasses import dataclass
from math import ceil
from typing import Literal

from .battery import Battery
from .circuit import divide, in_parallel, in_series
from .household import DAY, Household
from .module import SimModule, VoltageSource

type Topology = Literal["parallel", "series", "independent"]

_INSTANT = 1e-6


@dataclass(kw_only=True, eq=False)
class SimBank(Battery):
    """A bank that moves only at `step`. `modules` may be changed at any time."""

    modules: list[SimModule]
    topology: Topology = "parallel"
    serial: str = "SIM-BANK-1"
    demand: float = 0
    """Watts asked of the bank, on top of the household's."""
    household: Household | None = None
    ambient: float = 25
    time: float = 120 * DAY
    """Seconds since 1 January."""
    cutoff_soc: float = 0
    obeys_limits: bool = True
    rescales_soc: bool = False
    """Report SOC within the window from the cut-off to the limit."""
    longest_step: float = 60
    grid_import: float = 0
    grid_export: float = 0

    @property
    def online(self) -> list[SimModule]:
        """The modules whose contactors are closed."""
        return [module for module in self.modules if module.connected]

    @property
    def soc(self) -> float:
        """The true SOC. Setting it sets every module's."""
        modules = self.online or self.modules
        held = sum(m.soc * m.capacity for m in modules)
        return held / sum(m.capacity for m in modules)

    @soc.setter
    def soc(self, percent: float) -> None:
        for module in self.modules:
            module.soc = percent

    @property
    def bms_soc(self) -> float:
        """The SOC that the BMS believes, and that the limit acts on."""
        modules = self.online or self.modules
        held = sum(m.bms_soc * m.capacity for m in modules)
        return held / sum(m.capacity for m in modules)

    @property
    def soh(self) -> float:
        """The capacity left, of all modules. Setting it sets every module's."""
        rated = sum(m.rated_capacity for m in self.modules)
        return 100 * sum(m.capacity for m in self.modules) / rated

    @soh.setter
    def soh(self, percent: float) -> None:
        for module in self.modules:
            module.soh = percent

    @property
    def temperature(self) -> float:
        """The mean of the modules. Setting it sets theirs and the room's."""
        return sum(m.temperature for m in self.modules) / len(self.modules)

    @temperature.setter
    def temperature(self, celsius: float) -> None:
        self.ambient = celsius
        for module in self.modules:
            module.temperature = celsius

    @property
    def voltage(self) -> float:
        """The voltage of the bus."""
        volts = [module.voltage for module in self.online or self.modules]
        return sum(volts) / (1 if self.topology == "series" else len(volts))

    @property
    def power(self) -> float:
        """The watts that it delivers."""
        return self.voltage * self.current

    def reading(self, quantity: str) -> float | None:
        """Give what the BMS says, working it out from the modules where it must."""
        if quantity == "soc" and self.rescales_soc and "soc" not in self.reported:
            window = max(self.soc_limit - self.cutoff_soc, 1)
            return min(max(100 * (self.bms_soc - self.cutoff_soc) / window, 0), 100)
        if quantity in self.reported or hasattr(self, quantity):
            return super().reading(quantity)
        values: list[float] = [getattr(module, quantity) for module in self.modules]
        series = self.topology == "series"
        if quantity in ("rated_capacity", "capacity", "max_current"):
            return min(values) if series else sum(values)
        if quantity in ("rated_energy", "rated_power"):
            return sum(values)
        if quantity == "cell_count":
            return sum(values) if series else max(values)
        if quantity == "cycles":
            return max(values)
        if quantity.startswith(("min_", "max_")):
            return min(values) if quantity.startswith("min_") else max(values)
        return sum(values) / len(values)

    def swap(self, first: int, second: int) -> None:
        """Let two modules change places."""
        modules = self.modules
        modules[first], modules[second] = modules[second], modules[first]

    def step(self, seconds: float = 0) -> None:
        """Let time pass. With none, only bring the currents up to date."""
        steps = max(ceil(seconds / self.longest_step), 1)
        for _ in range(steps):
            self._step(seconds / steps or _INSTANT)
            self.time += seconds / steps

    def _step(self, seconds: float) -> None:
        demand = self.demand
        if self.household:
            demand += self.household.demand(self.time + seconds / 2)
            self.ambient = self.household.ambient(self.time)
        online = self.online
        if self.topology == "series" and len(online) < len(self.modules):
            online = []
        if len(online) < len(self.modules):
            for module in self.modules:
                if module not in online:
                    module.carry(0, 0, seconds, self.ambient)

        wanted = self.set_point if self.remote_control else demand
        watts = self.current = 0.0
        if online and self.topology == "independent":
            watts = self._run_units(online, wanted, seconds)
        elif online:
            watts = self._run_bus(online, wanted, seconds)
        self.count_energy(watts, seconds)
        self.grid_import += max(demand - watts, 0) * seconds / 3.6e6
        self.grid_export += max(watts - demand, 0) * seconds / 3.6e6

    def _run_bus(self, modules: list[SimModule], watts: float, seconds: float) -> float:
        sources = [module.source(seconds) for module in modules]
        series = self.topology == "series"
        whole = in_series(sources) if series else in_parallel(sources)
        self.current = amps = self._allowed(self, modules, whole, watts, seconds)
        if series:
            for module, source in zip(modules, sources, strict=True):
                volts = source.volts - amps * source.ohms
                module.carry(amps, volts, seconds, self.ambient)
            return whole.watts_at(amps)
        bus, currents = divide(sources, amps)
        for module, current in zip(modules, currents, strict=True):
            module.carry(current, bus, seconds, self.ambient)
        return bus * amps

    def _run_units(self, units: list[SimModule], watts: float, seconds: float) -> float:
        """Run the controlled units first; the others share what is left equally."""
        delivered = 0.0
        # Those with the least room go first, so that the rest make up for them.
        way = 1 if watts > 0 else -1
        order = sorted(units, key=lambda m: (not m.remote_control, way * m.soc))
        for done, unit in enumerate(order):
            share = (watts - delivered) / (len(order) - done)
            if self.obeys_limits:
                most = min(
                    self.charge_power_limit, self.charge_current_limit * unit.voltage
                )
                share = max(share, -most / len(order))
            source = unit.source(seconds)
            asked = unit.set_point if unit.remote_control else share
            amps = self._allowed(unit, [unit], source, asked, seconds)
            unit.carry(amps, source.volts - amps * source.ohms, seconds, self.ambient)
            delivered += source.watts_at(amps)
            self.current += amps
        return delivered

    def _allowed(
        self,
        settings: Battery,
        modules: Sequence[SimModule],
        source: VoltageSource,
        watts: float,
        seconds: float,
    ) -> float:
        """Give the current of a converter that is asked for a power."""
        if not watts:
            return 0
        held = capacity = rating = 0.0
        for module in modules:
            held += module.bms_soc * module.capacity
            capacity += module.capacity
            rating += module.max_current
        if self.topology == "series":
            rating = min(module.max_current for module in modules)
            held, capacity = held / len(modules), capacity / len(modules)

        def amps_to(soc: float) -> float:
            return (held - soc * capacity) * 36 / seconds

        if watts > 0:
            floor = max(self.cutoff_soc, self.reserve_soc, settings.reserve_soc)
            room = max(amps_to(floor), 0)
            return min(source.current_for(watts), source.highest, rating, room)
        if self.obeys_limits:
            watts = max(watts, -settings.charge_power_limit)
            rating = min(rating, settings.charge_current_limit)
            # At 100 % the cells end the charge, whatever the BMS has counted.
            if (limit := min(self.soc_limit, settings.soc_limit)) < 100:
                rating = min(rating, max(-amps_to(limit), 0))
        return max(source.current_for(watts), source.lowest, -rating)


def members(battery: Battery) -> list[SimModule]:
    """Give the modules of a bank, or a module by itself."""
    if isinstance(battery, SimBank):
        return battery.modules
    assert isinstance(battery, SimModule)
    return [battery]
