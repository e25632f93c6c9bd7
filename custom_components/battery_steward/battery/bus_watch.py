"""Detectors of a module that could join the bus, and of one with a low share."""

import math
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field

from .joining import Joining
from .snapshot import Bank, Module
from .totals import capacities

_SAFE_FOR = 60
_TELL_AGAIN_AFTER = 900
# A BMS takes a full module off the charge by itself, and puts it back by itself.
_FULL = 97
_EMPTY = 10

# Shares are judged over this many seconds under load, so that no moment decides.
_SHARE_WINDOW = 900
_LONGEST_STEP = 120
_FAR_LESS = 0.5
_RECOVERED = 0.7
# Below C/20, or 2 A a module, the currents are mostly sensor offset and levelling.
_LOADED_C_RATE = 0.05
_LOADED_CURRENT = 2
# Sound LFP modules at different points of their curve share a load unequally for
# hours, but still share its steps by resistance. A bad connection shares neither.
_STEP_WINDOW = 7200
_LEAST_STEP_EVIDENCE = 0.5


@dataclass
class JoinWatch:
    """A detector of isolated modules that have been safe to join for a while."""

    safe: set[str] = field(default_factory=set)
    _safe_since: dict[str, float] = field(default_factory=dict)
    _told_at: dict[str, float] = field(default_factory=dict)
    _seen_on_bus: set[str] = field(default_factory=set)
    _left_full: set[str] = field(default_factory=set)

    def update(self, bank: Bank, joining: Mapping[str, Joining], now: float) -> None:
        """Take a poll. A module that is missing from the advice is not safe."""
        for module in bank.modules:
            name, advice = module.name, joining.get(module.name)
            if advice is None:
                self._seen_on_bus.add(name)
                self._left_full.discard(name)
            elif name in self._seen_on_bus:
                self._seen_on_bus.discard(name)
                if module.connected is None and (module.soc or 0) >= _FULL:
                    self._left_full.add(name)
            waits = not module.connected and name not in self._left_full
            self._settle(name, bool(advice and advice.close_breaker and waits), now)
        self.safe &= {module.name for module in bank.modules}

    def forget(self) -> None:
        """Take back all advice, because the readings are gone."""
        self.safe.clear()
        self._safe_since.clear()

    def _settle(self, name: str, safe: bool, now: float) -> None:
        """Take advice back at once, but give it only when it has lasted."""
        if not safe:
            self.safe.discard(name)
            self._safe_since.pop(name, None)
            return
        lasted = now - self._safe_since.setdefault(name, now) >= _SAFE_FOR
        rested = now - self._told_at.get(name, -math.inf) >= _TELL_AGAIN_AFTER
        if lasted and rested and name not in self.safe:
            self.safe.add(name)
            self._told_at[name] = now


@dataclass
class _Share:
    seconds: float = 0
    carried: float = 0
    due: float = 0
    step_carried: float = 0
    step_due: float = 0
    """Least-squares sums of its current's steps against its share of the bank's."""

    @property
    def follows_steps(self) -> bool:
        """Say whether it was seen to take its share of sudden changes of the load."""
        enough = self.step_due >= _LEAST_STEP_EVIDENCE
        return enough and self.step_carried / self.step_due >= _FAR_LESS


@dataclass
class ShareWatch:
    """A detector of connected modules that carry far less than their share."""

    shirking: dict[str, float] = field(default_factory=dict)
    """What each carried, as a part of its share by capacity."""
    _records: dict[str, _Share] = field(default_factory=dict)
    _last: float | None = None
    _currents: dict[str, float] = field(default_factory=dict)

    def update(self, bank: Bank, off_bus: Collection[str], now: float) -> None:
        """Take a poll."""
        seconds = 0 if self._last is None else min(now - self._last, _LONGEST_STEP)
        before, self._last = self._last, now
        names = {m.name for m in bank.modules if m.connected is not False}
        self.shirking = {n: part for n, part in self.shirking.items() if n in names}
        modules = [
            m
            for m in bank.modules
            if m.current is not None and (m.connected or m.name not in off_bus)
        ]
        total = sum(module.current or 0 for module in modules)
        modules = [module for module in modules if _can_carry(module, total)]
        total = sum(module.current or 0 for module in modules)
        self._follow_steps(
            modules,
            0 < now - (-math.inf if before is None else before) <= _LONGEST_STEP,
        )
        if len(modules) < 2 or abs(total) < sum(map(_least_load, modules)):
            return
        sizes = capacities(modules)
        whole = sum(sizes)
        for module, size in zip(modules, sizes, strict=True):
            carried = (module.current or 0) * (1 if total > 0 else -1)
            due = abs(total) * size / whole
            self._record(module.name, carried, due, max(seconds, 0))

    def _follow_steps(self, modules: Sequence[Module], in_a_row: bool) -> None:
        before = self._currents
        self._currents = {module.name: module.current or 0 for module in modules}
        if not in_a_row or len(modules) < 2 or before.keys() != self._currents.keys():
            return
        step = sum(self._currents.values()) - sum(before.values())
        sizes = capacities(modules)
        whole = sum(sizes)
        for module, size in zip(modules, sizes, strict=True):
            record = self._records.setdefault(module.name, _Share())
            due = step * size / whole / _least_load(module)
            own = (self._currents[module.name] - before[module.name]) / _least_load(
                module
            )
            record.step_carried += own * due
            record.step_due += due * due

    def _record(self, name: str, carried: float, due: float, seconds: float) -> None:
        record = self._records.setdefault(name, _Share())
        kept = 1 - seconds / _SHARE_WINDOW
        record.seconds += seconds
        record.carried = record.carried * kept + carried * seconds
        record.due = record.due * kept + due * seconds
        record.step_carried *= 1 - seconds / _STEP_WINDOW
        record.step_due *= 1 - seconds / _STEP_WINDOW
        if record.seconds < _SHARE_WINDOW:
            return
        part = max(record.carried / record.due, 0)
        begins = part < _FAR_LESS and not record.follows_steps
        if begins or (name in self.shirking and part < _RECOVERED):
            self.shirking[name] = part
        else:
            self.shirking.pop(name, None)


def _can_carry(module: Module, total: float) -> bool:
    """Excuse a module that is nearly empty in a discharge, or full in a charge."""
    if module.soc is None:
        return True
    return module.soc > _EMPTY if total > 0 else module.soc < _FULL


def _least_load(module: Module) -> float:
    return max(_LOADED_CURRENT, _LOADED_C_RATE * (module.rated_capacity or 0))
