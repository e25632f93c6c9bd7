"""The choice of the limits that hold a target, within what the owner allows."""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass

from ..battery.storage_target import DEFAULT_HIGHEST_LIMIT, DEFAULT_LOWEST_LIMIT
from ..battery.units import rounded
from ..devices.limit import Limit, LimitKind
from ..errors import BadRequestError

DEFAULT_HYSTERESIS = 5


@dataclass(frozen=True, kw_only=True)
class CeilingRules:
    """The owner's bounds for a ceiling."""

    lowest: int = DEFAULT_LOWEST_LIMIT
    highest: int = DEFAULT_HIGHEST_LIMIT
    gate: bool = False
    hysteresis: float = DEFAULT_HYSTERESIS


@dataclass(frozen=True)
class ConverterPlan:
    """The SOC limit, its value and the gate with which one converter holds a target."""

    register: Limit | None
    value: float | None
    gate: Limit | None


def _register_value(limit: Limit, target: float, rules: CeilingRules) -> float | None:
    """Give the nearest value, upwards, that both the device and the owner allow."""
    values = list(limit.options)
    if not values:
        steps = math.ceil(rounded(max(target - limit.minimum, 0) / limit.step))
        above = min(limit.minimum + steps * limit.step, limit.maximum)
        values = [rounded(above), rounded(above - limit.step)]
    low, high = max(rules.lowest, limit.minimum), max(rules.highest, target)
    allowed = [value for value in values if low <= value <= high]
    upwards = [value for value in allowed if value >= target]
    return min(upwards) if upwards else max(allowed, default=None)


def plans_for(
    limits: Iterable[Limit],
    target: float,
    rules: CeilingRules,
    has_no_effect: Callable[[Limit], object] = lambda limit: False,
) -> list[ConverterPlan]:
    """Plan for each converter. A gate is used where no SOC limit does the job."""
    converters: dict[str | None, dict[LimitKind, Limit]] = {}
    for limit in limits:
        converters.setdefault(limit.module, {})[limit.kind] = limit
    plans = []
    for kinds in converters.values():
        register, gate = kinds.get(LimitKind.SOC), kinds.get(LimitKind.GATE)
        value = _register_value(register, target, rules) if register else None
        reached = (
            register
            and value is not None
            and value - target < register.step
            and not has_no_effect(register)
        )
        needed = rules.gate and target < 100 and not reached
        plans.append(ConverterPlan(register, value, gate if needed else None))
    return plans


def check_reach(
    limits: Sequence[Limit], target: float, rules: CeilingRules, *, exact: bool
) -> None:
    """Raise unless the limits can hold a target or, if not `exact`, come near it."""
    if not limits:
        raise BadRequestError("no_charge_limit")
    for plan in plans_for(limits, target, rules):
        if plan.gate or (target >= 100 and plan.value is None):
            continue
        if plan.register is None:
            raise BadRequestError("gate_not_enabled")
        low, high = plan.register.minimum, plan.register.maximum
        if plan.value is None or (exact and not low <= target <= high):
            raise BadRequestError(
                "outside_device_range", value=target, low=low, high=high
            )
