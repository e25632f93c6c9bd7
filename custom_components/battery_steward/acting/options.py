"""The owner's options for balancing and connecting, as typed settings."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from ..battery.balancing import BalancingRules, Basis
from ..battery.branches import ParallelSettings
from ..battery.connection_plan import Pole
from ..battery.parallel import ExclusionOrder
from ..battery.resistance import ResistanceMode, ResistanceRules
from ..battery.snapshot import Bank

type Options = Mapping[str, Any]

BALANCING_ENABLED = "balancing_enabled"
BASIS = "basis"
SMALL_IMBALANCE = "small_imbalance"
LARGE_IMBALANCE = "large_imbalance"
GAINS = ("small_gain", "medium_gain", "large_gain")
TAPER_BELOW = "taper_below"
SOC_STEP = "soc_step"
BALANCING_NUMBERS = (SMALL_IMBALANCE, LARGE_IMBALANCE, *GAINS, TAPER_BELOW, SOC_STEP)
MOST_POWER = "most_module_power"
RESPONSE_TIME = "response_time"
SET_POINT_ENTITIES = "set_point_entities"

ALLOWED_CURRENT = "allowed_current"
LOADS = ("max_discharge_current", "max_charge_current")
CURRENTS = (ALLOWED_CURRENT, *LOADS)
MIN_MODULES = "min_modules"
EXCLUSION_ORDER = "exclusion_order"
KEEP_FIRST_ALLOWANCES = "keep_first_allowances"
RESISTANCE_MODE = "resistance_mode"
COMMON_RESISTANCE = "common_resistance"
MODULE_RESISTANCES = "module_resistances"
NOTIFY = "notify_about_modules"

CONTACTORS_ENABLED = "contactors_enabled"
SWITCH_ENTITIES = "switch_entities"
IDLE_CURRENT = "idle_current"
RATED_FOR_SERIES = "rated_for_series"
HIGHEST_BUS_VOLTAGE = "highest_bus_voltage"

# The columns of the lists above. A module is given by its id.
MODULE = "module"
ENTITY = "entity"
CHARGING_POSITIVE = "charging_positive"
RESISTANCE = "resistance"


@dataclass(frozen=True)
class AssignedSetPoint:
    """A number entity that sets a module's power."""

    entity_id: str
    charging_positive: bool


def balancing_rules(options: Options) -> BalancingRules:
    """Read the settings for balancing."""
    return BalancingRules(
        basis=Basis(options.get(BASIS, Basis.SOC)),
        **{key: options[key] for key in BALANCING_NUMBERS if key in options},
    )


def parallel_settings(
    options: Options, bank: Bank | None, learned: Mapping[str, float]
) -> ParallelSettings:
    """Read the parallel check's settings. An entered resistance beats a learned one."""
    by_id = {
        row[MODULE]: row[RESISTANCE] for row in options.get(MODULE_RESISTANCES, ())
    }
    entered = {
        m.name: by_id[m.id] for m in (bank.modules if bank else ()) if m.id in by_id
    }
    return ParallelSettings(
        **{key: options.get(key) for key in CURRENTS},
        min_modules=int(options.get(MIN_MODULES, 1)),
        order=ExclusionOrder(
            options.get(EXCLUSION_ORDER, ExclusionOrder.LARGEST_CURRENT)
        ),
        keep_first_allowances=options.get(KEEP_FIRST_ALLOWANCES, False),
        resistance=ResistanceRules(
            mode=ResistanceMode(options.get(RESISTANCE_MODE, ResistanceMode.OWN)),
            common=options.get(COMMON_RESISTANCE),
            own={name: ohms for name, ohms in learned.items() if ohms > 0} | entered,
        ),
    )


def assigned_set_points(options: Options) -> dict[str, AssignedSetPoint]:
    """Give the number entities by module id."""
    return {
        row[MODULE]: AssignedSetPoint(row[ENTITY], row.get(CHARGING_POSITIVE, False))
        for row in options.get(SET_POINT_ENTITIES, ())
    }


def assigned_switches(options: Options) -> dict[str, dict[Pole, str]]:
    """Give the switch entities by module id, in the order of the wiring."""
    return {
        row[MODULE]: {pole: row[pole] for pole in Pole if row.get(pole)}
        for row in options.get(SWITCH_ENTITIES, ())
    }
