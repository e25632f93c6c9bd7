"""A config entry's options, with their defaults. This is the stored format."""

from collections.abc import Mapping
from dataclasses import dataclass
from enum import StrEnum
from typing import Any, Self

from ..battery.balancing import BalancingRules, Basis
from ..battery.branches import ParallelSettings
from ..battery.chemistry import Chemistry
from ..battery.connection_plan import Pole
from ..battery.parallel import ExclusionOrder
from ..battery.planning import DEFAULT_IDLE_CURRENT
from ..battery.resistance import ResistanceMode, ResistanceRules
from ..battery.snapshot import Bank
from ..battery.storage_target import (
    DEFAULT_HIGHEST_LIMIT,
    DEFAULT_LOWEST_LIMIT,
    DEFAULT_MARGIN,
    DEFAULT_TOLERANCE,
    Method,
)
from ..control.care_state import CareRules
from ..control.ceiling import DEFAULT_HYSTERESIS, CeilingRules
from ..control.dispatch import DEFAULT_RESPONSE_TIME
from ..control.full_charge import FullChargeRules
from ..control.writer import DEFAULT_BUDGET
from .addresses import Address, LimitRegister
from .coding import from_dict
from .controls import EntityControl


class LimitSource(StrEnum):
    """The place of the charge limit."""

    DEVICE = "device"
    OTHER_DEVICE = "other_device"
    REGISTER = "register"
    NUMBER = "number"
    NONE = "none"


@dataclass(frozen=True, kw_only=True)
class SetPointEntity:
    """A number entity that sets the power of the module with this id."""

    module: str
    entity: str
    charging_positive: bool = False


@dataclass(frozen=True, kw_only=True)
class ModuleResistance:
    """The ohms that the owner has entered for the module with this id."""

    module: str
    resistance: float


@dataclass(frozen=True, kw_only=True)
class SwitchEntities:
    """The entities that switch the poles of the module with this id."""

    module: str
    positive_bus: str | None = None
    negative_bus: str | None = None
    next_module: str | None = None

    @property
    def by_pole(self) -> dict[Pole, str]:
        """Give the entities of the poles that have one."""
        return {pole: entity for pole in Pole if (entity := getattr(self, pole))}


@dataclass(frozen=True, kw_only=True)
class Options:
    """Every option of a config entry. Field names are the stored keys."""

    chemistry: Chemistry = Chemistry.LFP
    rated_energy: float | None = None
    guessed_energy: float | None = None
    """The kWh to plan by while no size is known. Nothing is judged by it."""
    cutoff_soc: float | None = None
    reserve_soc: float | None = None
    ambient_sensor: str | None = None

    lowest_limit: int = DEFAULT_LOWEST_LIMIT
    highest_limit: int = DEFAULT_HIGHEST_LIMIT
    margin: float = DEFAULT_MARGIN
    tolerance: float = DEFAULT_TOLERANCE
    method: Method = Method.AGEING
    gate: bool = False
    hysteresis: float = DEFAULT_HYSTERESIS
    write_budget: int = DEFAULT_BUDGET
    full_charge_days: float = FullChargeRules.interval_days
    full_charge_timeout_days: float = FullChargeRules.timeout_days
    full_charge_above_limit: bool = False
    lift_entity: str | None = None
    lift_below: float | None = None
    lift_above: float | None = None
    charge_late: bool = False
    replacement_price: float | None = None
    """For each kWh of a new battery, in the home's currency."""

    limit_source: LimitSource = LimitSource.DEVICE
    limit_device: Address | None = None
    limit_register: LimitRegister | None = None
    soc_limit_entity: str | None = None
    gate_entity: str | None = None
    soc_limit_control: EntityControl | None = None
    gate_control: EntityControl | None = None

    addresses: tuple[Address, ...] = ()
    """Further devices of the same bank."""
    last_address_number: int = 1
    poll_interval: float = 10
    dedicated_link: bool = False
    stale_after_minutes: float | None = None

    balancing_enabled: bool = False
    basis: Basis = BalancingRules.basis
    small_imbalance: float = BalancingRules.small_imbalance
    large_imbalance: float = BalancingRules.large_imbalance
    small_gain: float = BalancingRules.small_gain
    medium_gain: float = BalancingRules.medium_gain
    large_gain: float = BalancingRules.large_gain
    taper_below: float = BalancingRules.taper_below
    soc_step: float = BalancingRules.soc_step
    most_module_power: float | None = None
    response_time: float = DEFAULT_RESPONSE_TIME
    set_point_entities: tuple[SetPointEntity, ...] = ()

    allowed_current: float | None = None
    max_discharge_current: float | None = None
    max_charge_current: float | None = None
    min_modules: int = 1
    exclusion_order: ExclusionOrder = ExclusionOrder.LARGEST_CURRENT
    keep_first_allowances: bool = False
    resistance_mode: ResistanceMode = ResistanceMode.OWN
    common_resistance: float | None = None
    module_resistances: tuple[ModuleResistance, ...] = ()
    notify_about_modules: bool = True

    contactors_enabled: bool = False
    switch_entities: tuple[SwitchEntities, ...] = ()
    """In the order in which the modules are wired."""
    idle_current: float = DEFAULT_IDLE_CURRENT
    rated_for_series: bool = False
    highest_bus_voltage: float | None = None

    @classmethod
    def of(cls, options: Mapping[str, Any]) -> Self:
        """Read an entry's options."""
        return from_dict(cls, options)

    def care_rules(self, *, polling: bool = True) -> CareRules:
        """Give the options of the ceiling. Without polling, no gate would be opened."""
        return CareRules(
            chemistry=self.chemistry,
            margin=self.margin,
            tolerance=self.tolerance,
            method=self.method,
            charge_late=self.charge_late,
            ceiling=CeilingRules(
                lowest=self.lowest_limit,
                highest=self.highest_limit,
                gate=self.gate and polling,
                hysteresis=self.hysteresis,
            ),
            full_charge=FullChargeRules(
                interval_days=self.full_charge_days,
                timeout_days=self.full_charge_timeout_days,
                above_highest_limit=self.full_charge_above_limit,
            ),
        )

    def balancing_rules(self) -> BalancingRules:
        """Give the options of balancing."""
        return BalancingRules(
            basis=self.basis,
            small_imbalance=self.small_imbalance,
            large_imbalance=self.large_imbalance,
            small_gain=self.small_gain,
            medium_gain=self.medium_gain,
            large_gain=self.large_gain,
            taper_below=self.taper_below,
            soc_step=self.soc_step,
        )

    def parallel_settings(
        self, bank: Bank | None, learned: Mapping[str, float]
    ) -> ParallelSettings:
        """Give the parallel check's options. Entered ohms replace learned ones."""
        by_id = {row.module: row.resistance for row in self.module_resistances}
        modules = bank.modules if bank else ()
        entered = {m.name: by_id[m.id] for m in modules if m.id in by_id}
        usable = {name: ohms for name, ohms in learned.items() if ohms > 0}
        return ParallelSettings(
            allowed_current=self.allowed_current,
            max_discharge_current=self.max_discharge_current,
            max_charge_current=self.max_charge_current,
            min_modules=self.min_modules,
            order=self.exclusion_order,
            keep_first_allowances=self.keep_first_allowances,
            resistance=ResistanceRules(
                mode=self.resistance_mode,
                common=self.common_resistance,
                own=usable | entered,
            ),
        )
