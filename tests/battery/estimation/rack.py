"""Simulated modules wired straight to the estimators."""

from dataclasses import replace

from custom_components.battery_steward.battery.chemistry import Chemistry
from custom_components.battery_steward.battery.estimation.bank import BankEstimator
from custom_components.battery_steward.battery.estimation.estimator import Cell
from custom_components.battery_steward.battery.estimation.tracker import Tracker
from custom_components.battery_steward.battery.snapshot import Bank, Module, Topology
from custom_components.battery_steward.storage.coding import from_dict, to_dict
from tools.simulator import LFP, NMC, SimModule


class Rack:
    """A simulated bank. Keywords go to SimModule, and `told` overrides readings."""

    def __init__(self, *modules, chemistry=Chemistry.LFP, curve=None, **settings):
        cells = LFP if chemistry is Chemistry.LFP else NMC
        self.modules = [
            SimModule(curve=cells, **settings | own) for own in modules or [{}]
        ]
        self.truth = self.modules[0]
        self.estimator = BankEstimator(Cell.of(chemistry, curve), {})
        self.now, self.offset, self.sign = 0, 0, 1
        self.told, self.of_bank = {}, {"topology": Topology.PARALLEL}

    @property
    def bank(self):
        modules = (
            Module(
                id=str(number),
                name=f"Module {number}",
                soc=round(module.bms_soc),
                voltage=round(module.voltage, 2),
                current=round(self.sign * module.current + self.offset, 1),
                temperature=module.temperature,
                cell_count=module.cell_count,
                rated_capacity=module.rated_capacity,
            )
            for number, module in enumerate(self.modules, 1)
        )
        told = tuple(replace(module, **self.told) for module in modules)
        return Bank(modules=told, **self.of_bank)

    @property
    def estimate(self):
        return self.estimator.estimates.get("1")

    @property
    def tracker(self):
        return self.estimator.trackers["1"]

    @property
    def findings(self):
        return {f.kind: f.placeholders for f in self.estimator.findings(self.bank)}

    def restart(self):
        """Carry on from the stored form alone."""
        kept = {
            k: from_dict(Tracker, to_dict(t))
            for k, t in self.estimator.trackers.items()
        }
        self.estimator = BankEstimator(self.estimator.cell, kept)

    def run(self, amps=0, times=1, seconds=60, *, seen=True, by_capacity=False):
        """Ask each module for a current, as far as it can carry it."""
        for _ in range(times):
            for module in self.modules:
                source, warmth = module.source(seconds), module.temperature
                asked = amps * module.soh / 100 if by_capacity else amps
                carried = min(max(asked, source.lowest), source.highest)
                module.carry(carried, module.voltage, seconds, warmth)
                module.temperature = warmth
            self.now += seconds
            if seen:
                bank = self.bank
                self.estimator.update(bank, self.now, bank.rated_energy)
        return self.estimate

    def fill(self):
        while min(module.soc for module in self.modules) < 99.9:
            self.run(-25)
        return self.run(0, 20)

    def drain(self, to=4):
        while min(module.soc for module in self.modules) > to:
            self.run(20)
        return self.run(0, 20)

    def cycle(self, times=1, to=4):
        for _ in range(times):
            self.fill()
            self.drain(to)
        return self.estimate

    def switch_loads(self, times=10):
        for _ in range(times):
            self.run(20, 3, 5)
            self.run(-20, 3, 5)
        return self.estimate
