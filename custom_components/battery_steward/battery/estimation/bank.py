"""The estimates of a bank's modules, and what they say together."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from statistics import fmean

from ..snapshot import Bank, Module, Topology
from .cell import Cell
from .drift import DriftWatch
from .pack import Share
from .peers import compare_depths, judge_by_health
from .tracker import CERTAIN_SOH, Estimate, Tracker

_SPARE_TRACKERS = 16
_MODULES_AT_A_TIME = 24


@dataclass(frozen=True)
class Finding:
    """Something to tell the owner about one module."""

    kind: str
    module: str
    placeholders: Mapping[str, object]


def can_estimate(bank: Bank, module: Module) -> bool:
    """Say whether a module gives its cells' voltage, a current and a size."""
    sizes = (
        module.rated_capacity,
        module.rated_energy,
        bank.rated_capacity,
        bank.rated_energy,
    )
    measured = module.voltage is not None and module.current is not None
    return bank.cell_side_voltage and measured and any(sizes)


class BankEstimator:
    """The trackers of a bank's modules, and the comparisons between them."""

    def __init__(self, cell: Cell, trackers: dict[str, Tracker]) -> None:
        self.cell = cell
        self.trackers = trackers
        self.estimates: dict[str, Estimate | None] = {}
        """By module id, for those that the last poll told enough about."""

    def update(self, bank: Bank, now: float, rated_energy: float | None) -> None:
        """Take in a poll."""
        for _ in self.updating(bank, now, rated_energy):
            pass

    def updating(
        self, bank: Bank, now: float, rated_energy: float | None
    ) -> Iterator[None]:
        """Take in a poll a few modules at a time, so that the caller can pause."""
        if not bank.cell_side_voltage:
            self.estimates = {}
            return
        share, estimates = Share.of(bank, rated_energy), {}
        # A bank's BMSs share their habits, so one notice of drift serves for all.
        told = DriftWatch()
        for _, tracker in self.tracked(bank):
            told.follow(tracker.drift)
        for number, module in enumerate(bank.modules, 1):
            # Taken out and put back, so that those longest gone come first.
            known = self.trackers.pop(module.id, None)
            tracker = known or Tracker()
            self.trackers[module.id] = tracker
            tracker.drift.follow(told)
            if tracker.update(module, share, now, self.cell) and not tracker.reversed:
                estimates[module.id] = tracker.estimate()
            told.follow(tracker.drift)
            if number % _MODULES_AT_A_TIME == 0:
                yield
        # A module can have been forgotten during a pause.
        self.estimates = {k: v for k, v in estimates.items() if k in self.trackers}
        if len(self.estimates) > 1:
            compare_depths(
                [
                    (tracker.standing, depth)
                    for tracker in map(self.trackers.__getitem__, self.estimates)
                    if (depth := tracker.depth())
                ]
            )
        while len(self.trackers) > len(bank.modules) + _SPARE_TRACKERS:
            self.forget(next(iter(self.trackers)))

    def forget(self, module_id: str) -> None:
        """Drop all that was learned of a module."""
        for known in (self.trackers, self.estimates):
            known.pop(module_id, None)

    def tracked(self, bank: Bank) -> Iterator[tuple[Module, Tracker]]:
        """Give the bank's modules that have an estimator, offline ones too."""
        for module in bank.modules if bank.cell_side_voltage else ():
            if (tracker := self.trackers.get(module.id)) and tracker.estimator:
                yield module, tracker

    def soh(self, bank: Bank) -> float | None:
        """Give the bank's SOH, once that of every module is certain enough."""
        return self._of_bank(
            bank,
            [
                (health[0], tracker)
                for _, tracker in self.tracked(bank)
                if (health := tracker.health()) and health[1] <= CERTAIN_SOH
            ],
        )

    def soh_at_least(self, bank: Bank) -> float | None:
        """Give a lower bound on the bank's SOH, once every module has one."""
        return self._of_bank(
            bank,
            [(least, t) for _, t in self.tracked(bank) if (least := t.soh_at_least())],
        )

    @staticmethod
    def _of_bank(bank: Bank, known: list[tuple[float, Tracker]]) -> float | None:
        if not known or len(known) < len(bank.modules):
            return None
        sohs = [soh for soh, _ in known]
        sizes = [tracker.rating * tracker.cells for _, tracker in known]
        soh = min(sohs) if bank.topology is Topology.SERIES else fmean(sohs, sizes)
        # Capacity beyond the rating is often a reserve that the BMS does not release.
        return round(min(soh, 100), 1)

    def resistances(self, bank: Bank) -> dict[str, float]:
        """Give the ohms that are known, by module name."""
        return {
            module.name: estimate.resistance
            for module in bank.modules
            if (estimate := self.estimates.get(module.id)) and estimate.resistance
        }

    def findings(self, bank: Bank) -> Iterator[Finding]:
        """Give what the owner should know. A finding's figures stay as first seen."""
        self._judge_ageing([tracker for _, tracker in self.tracked(bank)])
        unfit = False
        for module in bank.modules if bank.cell_side_voltage else ():
            if not (tracker := self.trackers.get(module.id)):
                continue
            # The chemistry is the bank's, so one module stands for all.
            if not (tracker.mismatch and unfit):
                for kind, figures in _findings_of(tracker, self.cell):
                    yield Finding(kind, module.name, {"module": module.name, **figures})
            unfit |= tracker.mismatch

    @staticmethod
    def _judge_ageing(trackers: list[Tracker]) -> None:
        certain = [
            (tracker.standing, *health)
            for tracker in trackers
            if (health := tracker.health()) and health[1] <= CERTAIN_SOH
        ]
        judged = []
        if len(certain) > 1:
            judge_by_health(certain)
            judged = [id(standing) for standing, _, _ in certain]
        for tracker in trackers:
            if len(trackers) < 2:
                tracker.standing.shortfall = None
            elif id(tracker.standing) not in judged:
                tracker.standing.judge_by_share(len(trackers))


def _findings_of(
    tracker: Tracker, cell: Cell
) -> Iterator[tuple[str, Mapping[str, object]]]:
    if tracker.mismatch:
        yield (
            "voltage_mismatch",
            {
                "voltage": tracker.check.voltage,
                "cells": tracker.cells,
                "chemistry": cell.tuning.name,
            },
        )
    elif tracker.reversed:
        yield "current_reversed", {}
    else:
        if found := tracker.drift.found:
            yield (
                "soc_doubtful" if found.at_full else "soc_drift",
                {"reported": found.reported, "estimated": found.estimated},
            )
        if short := tracker.standing.shortfall:
            yield "ageing_faster", {"soh": short.own, "others": short.others}
