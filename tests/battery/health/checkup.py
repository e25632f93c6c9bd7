"""Snapshots to check, and a monitor that has watched them for a while."""

from custom_components.battery_steward.battery.chemistry import Chemistry
from custom_components.battery_steward.battery.health.monitor import (
    HealthContext,
    HealthMonitor,
)
from custom_components.battery_steward.battery.snapshot import Bank, Module, Topology
from custom_components.battery_steward.battery.totals import with_totals


def bank_of(*modules, topology=Topology.PARALLEL, **readings):
    """Make a bank of modules of 100 Ah, each given by its readings."""
    made = tuple(
        Module(id=str(number), name=f"Module {number}", rated_capacity=100, **own)
        for number, own in enumerate(modules, 1)
    )
    return with_totals(Bank(topology=topology, modules=made, **readings))


class CheckUp:
    def __init__(self, chemistry=Chemistry.LFP):
        self.monitor, self.now = HealthMonitor(chemistry), 0

    def watch(self, bank, seconds=900, **context):
        """Poll a bank for a time, and give each finding's kind, severity and module."""
        for _ in range(seconds // 10):
            self.now += 10
            self.monitor.update(bank, self.now, HealthContext(**context))
        return {(x.kind, x.severity, x.module) for x in self.monitor.findings}
