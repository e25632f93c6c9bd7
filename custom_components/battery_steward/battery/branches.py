"""The parallel check's inputs, made from a bank's readings and the options."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, field, replace
from statistics import fmean

from ..errors import BadRequestError, StewardError
from .parallel import Branch, ExclusionOrder, ParallelRules
from .resistance import ResistanceRules
from .snapshot import Bank, Readings, Topology
from .totals import over_known

# Sensors on one 50 V bus disagree by up to 55 mV, which is no circulating current.
_SENSOR_SPREAD = 0.0012
_RACK_CAPACITY = 100
WHOLE_BANK = "Bank"


class UnknownVoltageError(StewardError):
    """The error for a module that gives no voltage."""

    def __init__(self, module: str) -> None:
        super().__init__("module_voltage_unknown", module=module)


class UnknownRatingError(BadRequestError):
    """The error for a module whose allowed current is not known."""

    def __init__(self, module: str) -> None:
        super().__init__("allowed_current_unknown", module=module)


@dataclass(frozen=True, kw_only=True)
class ParallelSettings:
    """The options of the parallel check. None stands for the battery's own figure."""

    allowed_current: float | None = None
    max_discharge_current: float | None = None
    max_charge_current: float | None = None
    min_modules: int = 1
    order: ExclusionOrder = ExclusionOrder.LARGEST_CURRENT
    keep_first_allowances: bool = False
    resistance: ResistanceRules = field(default_factory=ResistanceRules)

    def rules(self, branches: Sequence[Branch], bank: Bank | None) -> ParallelRules:
        """Take the owner's largest loads, or else the bank's."""

        def load(entered: float | None, limit: float | None, allowed: float) -> float:
            if entered is not None:
                return entered
            # A live limit of 0 means "full" or "empty", which will pass.
            return min(limit or allowed, allowed / 2)

        return ParallelRules(
            discharge_load=load(
                self.max_discharge_current,
                bank.max_discharge_current if bank else None,
                sum(branch.allowed_discharge for branch in branches),
            ),
            charge_load=load(
                self.max_charge_current,
                bank.max_charge_current if bank else None,
                sum(branch.allowed_charge for branch in branches),
            ),
            min_modules=self.min_modules,
            order=self.order,
            keep_first_allowances=self.keep_first_allowances,
        )


@dataclass(frozen=True, kw_only=True)
class Described:
    """A module that the owner measured at rest."""

    name: str
    voltage: float
    resistance: float | None = None
    allowed_current: float | None = None
    capacity: float | None = None


def live_branches(
    bank: Bank, settings: ParallelSettings, off_bus: Collection[str]
) -> list[Branch]:
    """Describe the bank's modules, or the bank as one where they are not parallel."""
    if not bank.cell_side_voltage or (
        bank.topology is Topology.INDEPENDENT and len(bank.modules) > 1
    ):
        raise UnknownVoltageError(WHOLE_BANK)
    if bank.topology is not Topology.PARALLEL or not bank.modules:
        return [
            _branch(
                WHOLE_BANK,
                bank,
                bank,
                settings,
                _smallest_capacity(bank, bank.voltage or 1),
            )
        ]
    joined = [m.voltage for m in bank.modules if m.name not in off_bus and m.voltage]
    bus = fmean(joined) if joined else 0
    agree = bool(joined) and max(joined) - min(joined) <= _SENSOR_SPREAD * bus
    branches, smallest = [], _smallest_capacity(bank, bus or 1)
    for module in bank.modules:
        readings, on_bus = module, module.name not in off_bus
        if not module.online:
            raise UnknownVoltageError(module.name)
        if on_bus and agree and module.voltage:
            readings = replace(readings, voltage=bus)
        if on_bus and module.current is None and bank.current and joined:
            readings = replace(readings, current=bank.current / len(joined))
        branch = _branch(module.name, readings, bank, settings, smallest)
        branches.append(replace(branch, on_bus=on_bus))
    return branches


def _branch(
    name: str,
    readings: Readings,
    bank: Bank,
    settings: ParallelSettings,
    smallest: float | None,
) -> Branch:
    voltage = readings.voltage
    if not voltage:
        raise UnknownVoltageError(name)
    one_c = _capacity(readings, voltage) or _module_capacity(bank, voltage, smallest)

    def allowed(own_limit: float | None) -> float:
        # A live limit of 0 means "full", "empty" or "switched off", and is no rating.
        if current := settings.allowed_current or own_limit or one_c:
            return current
        raise UnknownRatingError(name)

    racks = _racks(bank, one_c)
    resistance = settings.resistance.of(name, voltage, readings.temperature, racks)
    return Branch(
        name=name,
        voltage=voltage + (readings.current or 0) * resistance,
        resistance=resistance,
        allowed_discharge=allowed(readings.max_discharge_current),
        allowed_charge=allowed(readings.max_charge_current),
    )


def described_branch(
    module: Described, bank: Bank | None, settings: ParallelSettings, *, on_bus: bool
) -> Branch:
    """Fill in what the owner left out, taking the module to be like the bank's."""
    allowed = module.allowed_current or settings.allowed_current or module.capacity
    if not allowed and bank:
        allowed = _typical_allowed_current(bank, module.voltage)
    if not allowed:
        raise UnknownRatingError(module.name)
    return Branch(
        name=module.name,
        voltage=module.voltage,
        resistance=module.resistance
        or settings.resistance.of(module.name, module.voltage, None),
        allowed_discharge=allowed,
        allowed_charge=allowed,
        on_bus=on_bus,
    )


def _typical_allowed_current(bank: Bank, voltage: float) -> float | None:
    limits = [module.max_discharge_current or None for module in bank.modules]
    if one_c := _module_capacity(bank, voltage, _smallest_capacity(bank, voltage)):
        limits.append(one_c / _racks(bank, one_c))
    return over_known(min, limits)


def _capacity(readings: Readings, voltage: float) -> float | None:
    """Give the Ah, which is 1C in A."""
    if readings.rated_capacity or not readings.rated_energy:
        return readings.rated_capacity
    return 1000 * readings.rated_energy / (readings.voltage or voltage)


def _smallest_capacity(bank: Bank, voltage: float) -> float | None:
    return over_known(min, (_capacity(m, voltage) for m in bank.modules))


def _module_capacity(
    bank: Bank, voltage: float, smallest: float | None
) -> float | None:
    """Give the Ah of one module: the smallest that is rated, or an equal part."""
    if bank.topology is Topology.SERIES:
        return _capacity(bank, voltage)
    whole = _capacity(bank, voltage)
    return smallest or (whole and whole / max(len(bank.modules), 1))


def _racks(bank: Bank, capacity: float | None) -> int:
    """Guess how many racks hide in a bank that reports as one.

    Taken for one module, three racks would seem to drive a third of their current,
    into a newcomer three times as strong.
    """
    if capacity is None or (
        bank.topology is Topology.PARALLEL and len(bank.modules) > 1
    ):
        return 1
    return max(1, round(capacity / _RACK_CAPACITY))
