"""Connection plans: safe switching steps from a bank's state to an arrangement."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from enum import StrEnum

from ..errors import BadRequestError, StewardError
from .branches import ParallelSettings, UnknownVoltageError, live_branches
from .connection_plan import (
    BUS_POLES,
    Pole,
    Step,
    Switch,
    parallel_plan,
    series_plan,
    steps,
)
from .isolation import isolated
from .parallel import (
    Branch,
    ParallelRules,
    ParallelVerdict,
    bus_voltage,
    can_all_join,
    check_parallel,
)
from .snapshot import Bank, Topology
from .totals import total

DEFAULT_IDLE_CURRENT = 2.0


class Arrangement(StrEnum):
    """The way in which modules are joined."""

    PARALLEL = "parallel"
    SERIES = "series"


@dataclass(frozen=True, kw_only=True)
class Plan:
    """The switches that are closed at the end, and the steps that lead there."""

    arrangement: Arrangement
    modules: tuple[str, ...]
    """Those that will be connected."""
    closed: frozenset[Switch]
    steps: tuple[Step, ...]
    verdict: ParallelVerdict | None = None


@dataclass(frozen=True, kw_only=True)
class ConnectionPlanner:
    """The planner of one bank's switching.

    A bus pole without a switch counts as wired, and a link without one as open.
    """

    switches: Sequence[Switch]
    """In the order in which the modules are wired."""
    module_ids: frozenset[tuple[str, str]]
    """The names and ids of the modules that these switches were found for."""
    settings: ParallelSettings
    isolated_before: Collection[str] = ()
    idle_current: float = DEFAULT_IDLE_CURRENT
    rated_for_series: bool = False
    highest_bus_voltage: float | None = None

    def plan(
        self,
        arrangement: Arrangement,
        bank: Bank,
        closed: frozenset[Switch],
        doubtful: Collection[Switch] = (),
    ) -> Plan:
        """Plan the way from the closed switches, also opening the doubtful ones."""
        verdict = None
        if arrangement is Arrangement.SERIES:
            goal, modules = self._series(bank), self._chain(bank)
        else:
            branches = self._branches(bank, closed)
            verdict = check_parallel(branches, self.settings.rules(branches, bank))
            goal = parallel_plan(verdict) & frozenset(self.switches)
            if stuck := [name for name in verdict.excluded if not self._poles(name)]:
                raise BadRequestError("plan_needs_breaker", module=stuck[0])
            modules = self._joining_order(
                [branch for branch in branches if branch.name in verdict.connect],
                closed,
            )
        self.require_idle(bank)
        # Modules leave in the order of their exclusion, and join in the order found.
        order = [*(verdict.excluded if verdict else ()), *modules]
        return Plan(
            arrangement=arrangement,
            modules=tuple(modules),
            closed=goal,
            steps=tuple(steps(closed | (frozenset(doubtful) - goal), goal, order)),
            verdict=verdict,
        )

    def require_idle(self, bank: Bank) -> None:
        """Refuse unless this is the same bank, and known to carry next to nothing."""
        if {(module.name, module.id) for module in bank.modules} != self.module_ids:
            raise StewardError("plan_modules_changed")
        currents = [bank.current, total(module.current for module in bank.modules)]
        if bank.power is not None and bank.voltage:
            currents.append(bank.power / bank.voltage)
        known = [abs(current) for current in currents if current is not None]
        if not known:
            raise StewardError("plan_current_unknown")
        if max(known) > self.idle_current:
            raise BadRequestError(
                "plan_under_load", current=round(max(known), 1), most=self.idle_current
            )

    def confirm(
        self, plan: Plan, bank: Bank, closed: frozenset[Switch], closing: Switch
    ) -> None:
        """Refuse unless this measurement still allows the plan and its next closing."""
        if plan.arrangement is Arrangement.SERIES:
            self._series(bank)
            return
        branches = self._branches(bank, closed)
        rules = self.settings.rules(branches, bank)
        if plan.verdict and rules.keep_first_allowances:
            suits = set(plan.modules) <= set(check_parallel(branches, rules).connect)
        else:
            planned = [branch for branch in branches if branch.name in plan.modules]
            suits = bool(planned) and can_all_join(planned, rules)
        joined = [b for b in branches if self._joined(b.name, closed | {closing})]
        if not (suits and self._bearable(joined)):
            raise StewardError("plan_voltages_changed")

    def _poles(self, name: str) -> set[Switch]:
        return {Switch(name, pole) for pole in BUS_POLES}.intersection(self.switches)

    def _joined(self, name: str, closed: Collection[Switch]) -> bool:
        return self._poles(name).issubset(closed)

    def _branches(self, bank: Bank, closed: frozenset[Switch]) -> list[Branch]:
        """Describe the modules, without those whose hand breaker is open."""
        bank = replace(bank, topology=Topology.PARALLEL)
        off_bus = isolated(bank, self.isolated_before) | {
            m.name for m in bank.modules if not self._joined(m.name, closed)
        }
        # Only a module that says so is surely off the bus. Taking one for off that
        # is not would leave it out of the sum.
        modules = [
            m for m in bank.modules if self._poles(m.name) or m.connected is not False
        ]
        branches = live_branches(
            replace(bank, modules=tuple(modules)), self.settings, off_bus
        )
        highest = max(branch.voltage for branch in branches)
        if self.highest_bus_voltage is not None and highest >= self.highest_bus_voltage:
            raise BadRequestError(
                "plan_bus_voltage_too_high",
                voltage=round(highest, 1),
                highest=self.highest_bus_voltage,
            )
        return branches

    def _bearable(self, joined: Sequence[Branch]) -> bool:
        """Say whether these can share the idle bus, on the way to the whole plan."""
        idle = ParallelRules(
            discharge_load=self.idle_current, charge_load=self.idle_current
        )
        return len(joined) < 2 or can_all_join(joined, idle)

    def _joining_order(
        self, accepted: Sequence[Branch], closed: frozenset[Switch]
    ) -> list[str]:
        """Start from the middle, since the two extremes may not suit each other."""
        middle = bus_voltage(accepted)
        joined = [branch for branch in accepted if self._joined(branch.name, closed)]
        waiting = [branch for branch in accepted if branch not in joined]
        waiting.sort(key=lambda branch: abs(branch.voltage - middle))
        while waiting:
            fitting = (b for b in waiting if self._bearable([*joined, b]))
            if (branch := next(fitting, None)) is None:
                raise BadRequestError("plan_no_safe_order", module=waiting[0].name)
            waiting.remove(branch)
            joined.append(branch)
        return [branch.name for branch in joined]

    def _chain(self, bank: Bank) -> list[str]:
        wired = (switch.module for switch in self.switches)
        return list(dict.fromkeys([*wired, *(module.name for module in bank.modules)]))

    def _series(self, bank: Bank) -> frozenset[Switch]:
        chain = self._chain(bank)
        measured = {module.name: module.voltage for module in bank.modules}
        voltages = {}
        for name in chain:
            if not (voltage := measured.get(name)) or not bank.cell_side_voltage:
                raise UnknownVoltageError(name)
            voltages[name] = voltage
        goal = series_plan(
            voltages,
            rated_for_series=self.rated_for_series,
            highest_bus_voltage=self.highest_bus_voltage,
        )
        # A link has to be there to close, and an inner bus pole to open.
        needed = {s for s in goal if s.pole is Pole.NEXT_MODULE}
        needed |= {Switch(name, pole) for name in chain for pole in BUS_POLES} - goal
        if missing := needed.difference(self.switches):
            raise BadRequestError("plan_switches_missing", module=min(missing).module)
        return goal.intersection(self.switches)
