"""The detection of modules that are off a parallel bank's bus."""

from collections.abc import Collection
from statistics import median

from .snapshot import Bank, Module, Topology
from .totals import over_known

# A module that carries nothing and is this share off the bus voltage is not on it.
_OFF_BUS_VOLTAGE = 0.01
_NO_CURRENT = 0.3


def _working(module: Module) -> bool:
    return abs(module.current or 0) > _NO_CURRENT


def _bus_voltage(bank: Bank) -> float | None:
    closed = [module for module in bank.modules if module.connected is not False]
    working = over_known(median, (m.voltage for m in closed if _working(m)))
    return working or bank.voltage or over_known(median, (m.voltage for m in closed))


def isolated(bank: Bank, before: Collection[str] = ()) -> frozenset[str]:
    """Name the modules that say they are off the bus, or that behave so.

    One that was off before stays so until it carries current or says otherwise:
    bringing the bank to its voltage does not close its breaker.
    """
    if bank.topology is not Topology.PARALLEL:
        return frozenset()
    bus = _bus_voltage(bank)

    def off_bus(module: Module) -> bool:
        if module.connected is False:
            return True
        if _working(module):
            return False
        remembered = module.connected is None and module.name in before
        if module.voltage is None or bus is None:
            return remembered
        if module.current is None:
            return False
        return remembered or abs(module.voltage - bus) > _OFF_BUS_VOLTAGE * bus

    return frozenset(module.name for module in bank.modules if off_bus(module))
