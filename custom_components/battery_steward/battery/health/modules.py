"""The check for a module that is silent, isolated, carries too little or runs hot."""

from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, field
from functools import partial
from statistics import median

from ..snapshot import Bank, Module, Topology
from .findings import (
    GRAVE_SECONDS,
    FindingKind,
    HealthCheck,
    HealthFinding,
    Observations,
    Verdict,
)

# A gateway drops a unit for a few polls now and then.
_ABSENT_SECONDS = 75
# A BMS takes a full or an empty module off the bus, and puts it back, by itself.
_FULL_SOC = 97
_EMPTY_SOC = 10
# The top of a sound stack is up to 6 K warmer than its foot.
_WATCH_WARMER = 8
_ACT_WARMER = 20
_WARMER_SECONDS = 600
# Under this, it is the others that are cold.
_WARM = 25

_finding = partial(HealthFinding, check=HealthCheck.MODULES)


@dataclass
class Headcount:
    """The modules that a bank has had. Many a device simply leaves a silent one out."""

    _names: dict[str, str] = field(default_factory=dict)
    _grown_at: float | None = None

    def missing(self, bank: Bank, now: float) -> list[str]:
        """Take a snapshot, and name the modules that have gone with none in place."""
        present = {module.id: module.name for module in bank.modules}
        if self._names and len(present) > len(self._names):
            self._grown_at = min(self._grown_at or now, now)
            if now - self._grown_at < _ABSENT_SECONDS:
                return []
        self._grown_at = None
        if len(present) >= len(self._names):
            self._names = present
        gone = [name for id_, name in self._names.items() if id_ not in present]
        # One that was replaced has left its name to the new one.
        gone.sort(key=lambda name: name in present.values())
        return gone[: len(self._names) - len(present)]

    def forget(self, module_id: str) -> None:
        """Stop expecting a module."""
        self._names.pop(module_id, None)


def check_missing(names: Iterable[str], seen: Observations) -> None:
    """Add the modules that the device no longer lists."""
    for name in names:
        kind = FindingKind.MODULE_SILENT
        seen.checked.add(HealthCheck.MODULES)
        seen.found.append(_finding(kind=kind, module=name, lasts=_ABSENT_SECONDS))


def check_modules(
    bank: Bank,
    isolated: Collection[str],
    low_shares: Mapping[str, float],
    seen: Observations,
) -> None:
    """Add what a comparison of the modules shows."""
    if len(bank.modules) < 2:
        return
    seen.checked.add(HealthCheck.MODULES)
    for module in bank.modules:
        name = module.name
        if not module.online:
            kind = FindingKind.MODULE_SILENT
            seen.found.append(_finding(kind=kind, module=name, lasts=_ABSENT_SECONDS))
            seen.undecided.update((x, name) for x in FindingKind if x is not kind)
        elif name in isolated and _is_at_an_end(module):
            seen.undecided.add((FindingKind.MODULE_ISOLATED, name))
        elif name in isolated:
            kind = FindingKind.MODULE_ISOLATED
            seen.found.append(_finding(kind=kind, module=name, lasts=_ABSENT_SECONDS))
        elif name in low_shares:
            kind, share = FindingKind.MODULE_LOW_SHARE, round(100 * low_shares[name])
            seen.found.append(
                _finding(kind=kind, module=name, evidence={"share": share})
            )
    # Separate batteries may stand in different rooms.
    if bank.topology is not Topology.INDEPENDENT:
        _check_warmth(bank, seen)


def _is_at_an_end(module: Module) -> bool:
    if module.connected is False or module.soc is None:
        return False
    return not _EMPTY_SOC < module.soc < _FULL_SOC


def _check_warmth(bank: Bank, seen: Observations) -> None:
    known = {m.name: m.temperature for m in bank.modules if m.temperature is not None}
    if len(known) < 2:
        return
    usual = median(sorted(known.values())[:-1])
    for name, temperature in known.items():
        if temperature >= max(usual + _WATCH_WARMER, _WARM):
            grave = temperature >= usual + _ACT_WARMER
            finding = _finding(
                kind=FindingKind.MODULE_HOT,
                module=name,
                severity=Verdict.ACT if grave else Verdict.WATCH,
                lasts=GRAVE_SECONDS if grave else _WARMER_SECONDS,
                evidence={"temperature": round(temperature), "usual": round(usual)},
            )
            seen.found.append(finding)
