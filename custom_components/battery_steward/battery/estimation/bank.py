"""The estimates of a bank's modules, and what they say together."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from statistics import fmean, median

from ..snapshot import Bank, Module, Topology
from .estimator import Cell
from .pack import Share
from .tracker import CERTAIN_SOH, Estimate, Tracker

_SPARE_TRACKERS = 16
_BEHIND, _CAUGHT_UP = 5, 3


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
    """A tracker for each module."""

    def __init__(self, cell: Cell, trackers: dict[str, Tracker]) -> None:
        self.cell = cell
        self.trackers = trackers
        self.estimates: dict[str, Estimate | None] = {}
        """By module id, for those that the last poll told enough about."""
        self._behind: dict[str, Mapping[str, int]] = {}

    def update(self, bank: Bank, now: float, rated_energy: float | None) -> None:
        """Take in a poll."""
        self.estimates = {}
        if not bank.cell_side_voltage:
            return
        share = Share.of(bank, rated_energy)
        for module in bank.modules:
            # Taken out and put back, so that those longest gone come first.
            tracker = self.trackers.pop(module.id, None) or Tracker()
            self.trackers[module.id] = tracker
            if tracker.update(module, share, now, self.cell) and not tracker.reversed:
                self.estimates[module.id] = tracker.estimate()
        while len(self.trackers) > len(bank.modules) + _SPARE_TRACKERS:
            self.forget(next(iter(self.trackers)))

    def forget(self, module_id: str) -> None:
        """Drop all that was learned of a module."""
        for known in (self.trackers, self.estimates, self._behind):
            known.pop(module_id, None)

    def tracked(self, bank: Bank) -> Iterator[tuple[Module, Tracker]]:
        """Give the bank's modules of which something is known, silent ones too."""
        for module in bank.modules if bank.cell_side_voltage else ():
            if (tracker := self.trackers.get(module.id)) and tracker.estimator:
                yield module, tracker

    def soh(self, bank: Bank) -> float | None:
        """Give the bank's SOH, once that of every module is certain enough."""
        known = [
            (health[0], tracker.rating * tracker.cells)
            for _, tracker in self.tracked(bank)
            if (health := tracker.health()) and health[1] <= CERTAIN_SOH
        ]
        if not known or len(known) < len(bank.modules):
            return None
        sohs, sizes = zip(*known, strict=True)
        soh: float = (
            min(sohs) if bank.topology is Topology.SERIES else fmean(sohs, sizes)
        )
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
        tracked = list(self.tracked(bank))
        self._compare_health({m.id: h for m, t in tracked if (h := t.health())})
        for module, tracker in tracked:
            named = {"module": module.name}
            if tracker.reversed:
                yield Finding("current_reversed", module.name, named)
            elif found := tracker.drift.found:
                yield Finding(
                    "soc_doubtful" if found.at_full else "soc_drift",
                    module.name,
                    {**named, "reported": found.reported, "estimated": found.estimated},
                )
            if behind := self._behind.get(module.id):
                yield Finding("ageing_faster", module.name, {**named, **behind})

    def _compare_health(self, healths: Mapping[str, tuple[float, float]]) -> None:
        before, self._behind = self._behind, {}
        if len(healths) < 2:
            return
        # For a module below the middle, this is the median of the others.
        rest = median(sorted(soh for soh, _ in healths.values())[1:])
        rest_uncertainty = median(uncertainty for _, uncertainty in healths.values())
        for module_id, (soh, uncertainty) in healths.items():
            if module_id in before and rest - soh > _CAUGHT_UP:
                self._behind[module_id] = before[module_id]
            elif rest - soh > max(_BEHIND, 1.5 * max(uncertainty, rest_uncertainty)):
                self._behind[module_id] = {"soh": round(soh), "others": round(rest)}
