"""The monitor, which runs every check and keeps the findings that last."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field

from ..chemistry import Chemistry
from ..snapshot import Bank
from .alarms import check_alarms
from .capacity import CapacityEvidence, check_capacity
from .cells import check_cells, check_lowest_cells
from .findings import (
    GRAVE_SECONDS,
    FindingKey,
    FindingKind,
    HealthCheck,
    HealthFinding,
    Observations,
    Verdict,
)
from .full_charge import FullChargeRecord, check_full_charge
from .modules import Headcount, check_missing, check_modules
from .temperature import check_temperature

# Without one of these, nothing has looked inside the battery.
_NEEDED_FOR_GOOD = {HealthCheck.CELLS, HealthCheck.ALARMS, HealthCheck.CAPACITY}
# A reading that is lost does not show that its finding is over.
_ON_READINGS = {HealthCheck.CELLS, HealthCheck.ALARMS, HealthCheck.TEMPERATURE}
_STOP_USING = (FindingKind.OVERHEATED, FindingKind.CELL_DEAD)
_LONGEST_FIRST_WAIT = 300
_EASING_SECONDS = 600


@dataclass(frozen=True, kw_only=True)
class HealthContext:
    """The inputs of the checks, besides the snapshot."""

    isolated: Collection[str] = ()
    low_shares: Mapping[str, float] = field(default_factory=dict)
    capacity: CapacityEvidence = field(default_factory=CapacityEvidence)
    full_charges: FullChargeRecord = field(default_factory=FullChargeRecord)


@dataclass
class HealthMonitor:
    """A bank's findings. Each has to last before it shows, and before it clears."""

    chemistry: Chemistry
    online: bool = False
    checked: set[HealthCheck] = field(default_factory=set)
    """The checks that the last snapshot allowed."""
    headcount: Headcount = field(default_factory=Headcount, kw_only=True)
    _standing: dict[FindingKey, HealthFinding] = field(default_factory=dict)
    _seen_since: dict[tuple[FindingKey, Verdict], float] = field(default_factory=dict)
    _gone_since: dict[FindingKey, float] = field(default_factory=dict)
    _grave_at: dict[FindingKey, float] = field(default_factory=dict)
    _settled: bool = False
    _with_lowest_cell: set[str | None] = field(default_factory=set)

    @property
    def findings(self) -> list[HealthFinding]:
        """Give the findings, the grave ones first."""
        return sorted(
            self._standing.values(),
            key=lambda x: (x.severity is not Verdict.ACT, x.kind not in _STOP_USING),
        )

    @property
    def verdict(self) -> Verdict | None:
        """Give the verdict, or None where there is too little to judge."""
        if findings := self.findings:
            return findings[0].severity
        enough = self._settled and self.checked & _NEEDED_FOR_GOOD
        return Verdict.GOOD if enough else None

    def update(self, bank: Bank, now: float, context: HealthContext) -> None:
        """Take a snapshot."""
        seen = self._observe(bank, now, context)
        self.checked, self.online = seen.checked, True
        self._raise(seen, now)
        self._clear(seen, now)
        # After a start, "good" must not show while a fault is being confirmed.
        self._settled |= all(x.lasts > _LONGEST_FIRST_WAIT for x in seen.found)

    def lost(self) -> None:
        """Take a failed poll. Findings stand, since nothing shows them over."""
        self.checked, self.online, self._settled = set(), False, False
        self._gone_since.clear()

    def _observe(self, bank: Bank, now: float, context: HealthContext) -> Observations:
        seen = Observations()
        check_cells(bank, self.chemistry, seen)
        check_lowest_cells(bank, self._with_lowest_cell, seen)
        check_alarms(bank, self.chemistry, seen)
        check_modules(bank, context.isolated, context.low_shares, seen)
        check_missing(self.headcount.missing(bank, now), seen)
        check_temperature(bank, seen)
        check_capacity(bank, context.capacity, seen)
        check_full_charge(context.full_charges, now, seen)
        return seen

    def _raise(self, seen: Observations, now: float) -> None:
        before, self._seen_since = self._seen_since, {}
        for found in seen.found:
            # Time spent at "act" counts towards "watch", so that neither is missed.
            for severity in {Verdict.WATCH, found.severity}:
                stage = found.key, severity
                self._seen_since[stage] = min(before.get(stage, now), now)
            if now - self._seen_since[found.key, found.severity] < found.lasts:
                continue
            standing = self._standing.get(found.key)
            if found.severity is Verdict.ACT:
                self._grave_at[found.key] = now
            elif standing and now - self._grave_at.get(found.key, 0) < _EASING_SECONDS:
                # A gap at the edge of "act" would otherwise flap with the current.
                continue
            self._standing[found.key] = found

    def _clear(self, seen: Observations, now: float) -> None:
        before, self._gone_since = self._gone_since, {}
        for key, found in list(self._standing.items()):
            present = (key, Verdict.WATCH) in self._seen_since
            unread = found.check in _ON_READINGS and found.check not in seen.checked
            if present or unread or (found.kind, found.module) in seen.undecided:
                continue
            self._gone_since[key] = min(before.get(key, now), now)
            if now - self._gone_since[key] >= GRAVE_SECONDS:
                del self._standing[key]
                self._grave_at.pop(key, None)
