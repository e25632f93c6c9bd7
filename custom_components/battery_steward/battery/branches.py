"""From a bank's readings and the owner's settings to the inputs of method 3."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from statistics import fmean, median

from .parallel import (
    Branch,
    ExclusionOrder,
    ParallelRules,
    ParallelVerdict,
    check_parallel,
)
from .resistance import ResistanceRules
from .snapshot import Bank, Module, Readings, Topology
from .totals import over_known

# Sensors on one 50 V bus disagree by up to 55 mV, which is no circulating current.
_SENSOR_SPREAD = 0.0012
# A module that carries nothing and is this far off the bus voltage is not on it.
_OFF_BUS_VOLTAGE = 0.01
_NO_CURRENT = 0.3


class UnknownVoltageError(Exception):
    """A module gives no voltage, so there is no verdict."""


class UnknownRatingError(Exception):
    """Nothing says how much current a module may carry."""


@dataclass(frozen=True, kw_only=True)
class ParallelSettings:
    """What the owner can set. None stands for the battery's own figure."""

    allowed_current: float | None = None
    max_discharge_current: float | None = None
    max_charge_current: float | None = None
    min_modules: int = 1
    order: ExclusionOrder = ExclusionOrder.LARGEST_CURRENT
    keep_first_allowances: bool = False
    resistance: ResistanceRules = field(default_factory=ResistanceRules)


def isolated(bank: Bank) -> set[str]:
    """Name the modules that say they are off the bus, or that behave so."""
    working = [m.voltage for m in bank.modules if abs(m.current or 0) > _NO_CURRENT]
    bus = over_known(median, working) or bank.voltage

    def behaves_isolated(module: Module) -> bool:
        if bus is None or module.voltage is None or module.current is None:
            return False
        apart = abs(module.voltage - bus) > _OFF_BUS_VOLTAGE * bus
        return apart and abs(module.current) <= _NO_CURRENT

    return {
        module.name
        for module in bank.modules
        if module.connected is False or behaves_isolated(module)
    }


def live_branches(bank: Bank, settings: ParallelSettings) -> list[Branch]:
    """Describe the bank's modules, or the bank as one where they are not parallel."""
    if bank.topology is not Topology.PARALLEL:
        voltage = bank.voltage if bank.cell_side_voltage else None
        return [_branch("Bank", bank, voltage, bank, settings)]
    off_bus = isolated(bank)
    voltages = {module.name: module.voltage for module in bank.modules}
    joined = {n: v for n, v in voltages.items() if n not in off_bus and v is not None}
    if joined:
        bus = fmean(joined.values())
        if max(joined.values()) - min(joined.values()) <= _SENSOR_SPREAD * bus:
            voltages |= dict.fromkeys(joined, bus)
    return [
        replace(
            _branch(module.name, module, voltages[module.name], bank, settings),
            on_bus=module.name not in off_bus,
        )
        for module in bank.modules
    ]


def described_branch(
    name: str,
    voltage: float,
    resistance: float | None,
    bank: Bank,
    settings: ParallelSettings,
) -> Branch:
    """Describe a module that was measured at rest, taken to be like the others."""
    branch = _branch(name, Readings(), voltage, bank, settings)
    return replace(branch, resistance=resistance or branch.resistance)


def _branch(
    name: str,
    readings: Readings,
    voltage: float | None,
    bank: Bank,
    settings: ParallelSettings,
) -> Branch:
    if voltage is None:
        raise UnknownVoltageError(name)

    def allowed(own_limit: float | None) -> float:
        # A live limit of 0 means "full" or "empty", and is no rating.
        current = (
            settings.allowed_current or own_limit or _one_c(readings, bank, voltage)
        )
        if current is None:
            raise UnknownRatingError(name)
        return current

    resistance = settings.resistance.of(name, voltage, readings.temperature)
    return Branch(
        name=name,
        voltage=voltage + (readings.current or 0) * resistance,
        resistance=resistance,
        allowed_discharge=allowed(readings.max_discharge_current),
        allowed_charge=allowed(readings.max_charge_current),
    )


def _one_c(readings: Readings, bank: Bank, voltage: float) -> float | None:
    side_by_side = len(bank.modules) if bank.topology is Topology.PARALLEL else 1
    for rated, shares in ((readings, 1), (bank, max(side_by_side, 1))):
        if rated.rated_capacity:
            return rated.rated_capacity / shares
        if rated.rated_energy:
            return 1000 * rated.rated_energy / voltage / shares
    return None


def judge(
    branches: Sequence[Branch], bank: Bank, settings: ParallelSettings
) -> ParallelVerdict:
    """Run method 3 with the owner's largest loads, or else the bank's."""

    def load(entered: float | None, limit: float | None, allowed: float) -> float:
        if entered is not None:
            return entered
        return allowed / 2 if limit is None else min(limit, allowed / 2)

    rules = ParallelRules(
        discharge_load=load(
            settings.max_discharge_current,
            bank.max_discharge_current,
            sum(branch.allowed_discharge for branch in branches),
        ),
        charge_load=load(
            settings.max_charge_current,
            bank.max_charge_current,
            sum(branch.allowed_charge for branch in branches),
        ),
        min_modules=settings.min_modules,
        order=settings.order,
        keep_first_allowances=settings.keep_first_allowances,
    )
    return check_parallel(branches, rules)
