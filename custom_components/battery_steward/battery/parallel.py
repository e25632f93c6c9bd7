"""The parallel check: the modules that can share a bus within their currents."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from enum import StrEnum

_ROUNDING = 1e-9


class ParallelStatus(StrEnum):
    """The verdict on a set of modules."""

    READY = "ready"
    PARTIAL = "partial"
    BLOCKED = "blocked"
    NOT_PARALLEL = "not_parallel"


class Cause(StrEnum):
    """The reason for which modules were excluded."""

    VOLTAGE_DIFFERENCE = "voltage_difference"
    LOAD_TOO_HIGH = "load_too_high"
    LOAD_TOO_HIGH_FOR_THE_REST = "load_too_high_for_the_rest"


class ExclusionOrder(StrEnum):
    """The order in which modules over their allowance are excluded."""

    LARGEST_CURRENT = "largest_current"
    HIGHEST_VOLTAGE = "highest_voltage"
    LOWEST_VOLTAGE = "lowest_voltage"


@dataclass(frozen=True, kw_only=True)
class Branch:
    """A module as a branch of the bus: a voltage behind a resistance."""

    name: str
    voltage: float
    """Open-circuit."""
    resistance: float
    allowed_discharge: float
    allowed_charge: float
    on_bus: bool = True


@dataclass(frozen=True, kw_only=True)
class ParallelRules:
    """The largest loads, and the order of exclusion."""

    discharge_load: float
    charge_load: float
    min_modules: int = 1
    order: ExclusionOrder = ExclusionOrder.LARGEST_CURRENT
    keep_first_allowances: bool = False


@dataclass(frozen=True, kw_only=True)
class ParallelVerdict:
    """The modules to connect, and the currents that would flow."""

    status: ParallelStatus
    cause: Cause | None
    connect: tuple[str, ...]
    excluded: tuple[str, ...]
    currents: Mapping[str, float]
    """Circulating currents with every module joined."""
    allowances: Mapping[str, float]
    """What each may carry of that, on top of its share of the load."""
    join_windows: Mapping[str, tuple[float, float] | None]
    """For each module not on the bus, the voltages at which it could join the rest."""


@dataclass(frozen=True)
class _Allowance:
    discharge: float
    charge: float

    def facing(self, current: float) -> float:
        if abs(current) <= _ROUNDING:
            return min(self.discharge, self.charge)
        return self.discharge if current > 0 else self.charge


def _conductance(branches: Sequence[Branch]) -> float:
    return sum(1 / branch.resistance for branch in branches)


def bus_voltage(branches: Sequence[Branch]) -> float:
    """Give the voltage that these settle at when joined, with no load."""
    return sum(b.voltage / b.resistance for b in branches) / _conductance(branches)


def circulating_currents(branches: Sequence[Branch]) -> dict[str, float]:
    """Give what flows out of each when these are joined, with no load."""
    bus = bus_voltage(branches)
    return {b.name: (b.voltage - bus) / b.resistance for b in branches}


def load_shares(branches: Sequence[Branch], load: float) -> dict[str, float]:
    """Give what each carries of a load, on top of its circulating current."""
    conductance = _conductance(branches)
    return {b.name: load / b.resistance / conductance for b in branches}


def _allowances(
    branches: Sequence[Branch], rules: ParallelRules
) -> dict[str, _Allowance]:
    discharge = load_shares(branches, rules.discharge_load)
    charge = load_shares(branches, rules.charge_load)
    return {
        b.name: _Allowance(
            b.allowed_discharge - discharge[b.name], b.allowed_charge - charge[b.name]
        )
        for b in branches
    }


def _worst(
    offenders: Sequence[Branch], currents: Mapping[str, float], order: ExclusionOrder
) -> Branch:
    def badness(branch: Branch) -> tuple[bool, float]:
        measure = {
            ExclusionOrder.LARGEST_CURRENT: abs(currents[branch.name]),
            ExclusionOrder.HIGHEST_VOLTAGE: branch.voltage,
            ExclusionOrder.LOWEST_VOLTAGE: -branch.voltage,
        }[order]
        return not branch.on_bus, measure

    return max(offenders, key=badness)


def _offenders(
    branches: Sequence[Branch],
    currents: Mapping[str, float],
    allowances: Mapping[str, _Allowance],
) -> list[Branch]:
    return [
        branch
        for branch in branches
        if abs(current := currents[branch.name])
        > allowances[branch.name].facing(current) + _ROUNDING
    ]


def can_all_join(branches: Sequence[Branch], rules: ParallelRules) -> bool:
    """Say whether these can share a bus with none left out."""
    currents = circulating_currents(branches)
    return not _offenders(branches, currents, _allowances(branches, rules))


def check_parallel(branches: Sequence[Branch], rules: ParallelRules) -> ParallelVerdict:
    """Exclude offenders one by one until the rest can be joined."""
    first_currents = circulating_currents(branches)
    first = _allowances(branches, rules)

    def allowances_of(joined: Sequence[Branch]) -> Mapping[str, _Allowance]:
        return first if rules.keep_first_allowances else _allowances(joined, rules)

    rest, excluded = list(branches), list[str]()
    cause = None
    while rest:
        currents, allowances = circulating_currents(rest), allowances_of(rest)
        if not (offenders := _offenders(rest, currents, allowances)):
            break
        room = min(allowances[b.name].facing(currents[b.name]) for b in offenders)
        overloaded = room < -_ROUNDING
        if cause is None:
            cause = Cause.LOAD_TOO_HIGH if overloaded else Cause.VOLTAGE_DIFFERENCE
        elif overloaded and cause is Cause.VOLTAGE_DIFFERENCE:
            cause = Cause.LOAD_TOO_HIGH_FOR_THE_REST
        worst = _worst(offenders, currents, rules.order)
        rest = [branch for branch in rest if branch is not worst]
        excluded.append(worst.name)

    status = ParallelStatus.READY
    if excluded:
        enough = len(rest) >= rules.min_modules
        status = ParallelStatus.PARTIAL if enough else ParallelStatus.BLOCKED
    windows = {}
    for branch in branches:
        if branch.name in excluded or not branch.on_bus:
            others = [other for other in rest if other is not branch]
            windows[branch.name] = _join_window(
                branch, others, allowances_of([*others, branch])
            )
    return ParallelVerdict(
        status=status,
        cause=cause,
        connect=() if status is ParallelStatus.BLOCKED else tuple(b.name for b in rest),
        excluded=tuple(excluded),
        currents=first_currents,
        allowances={name: first[name].facing(i) for name, i in first_currents.items()},
        join_windows=windows,
    )


def join_window(
    joiner: Branch, others: Sequence[Branch], rules: ParallelRules
) -> tuple[float, float] | None:
    """Give the voltages at which a module could join these, if there are any."""
    return _join_window(joiner, others, _allowances([*others, joiner], rules))


def _join_window(
    joiner: Branch, others: Sequence[Branch], allowances: Mapping[str, _Allowance]
) -> tuple[float, float] | None:
    """Solve for the joiner's voltage: every current is linear in it."""
    if not others:
        return None
    bus, conductance = bus_voltage(others), _conductance(others)
    bus_shift = 1 / (1 + conductance * joiner.resistance)
    lows, highs = [], []
    for branch in (*others, joiner):
        allowance = allowances[branch.name]
        if min(allowance.discharge, allowance.charge) < -_ROUNDING:
            return None
        if branch is joiner:
            at_bus, slope = 0.0, (1 - bus_shift) / branch.resistance
        else:
            at_bus = (branch.voltage - bus) / branch.resistance
            slope = -bus_shift / branch.resistance
        ends = (
            (allowance.discharge - at_bus) / slope,
            (-allowance.charge - at_bus) / slope,
        )
        lows.append(min(ends))
        highs.append(max(ends))
    low, high = max(lows), min(highs)
    return (bus + low, bus + high) if low <= high else None
