"""Balancing: the split of a bank's power that brings its modules to one SOC."""

import math
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from enum import StrEnum
from statistics import fmean

from .snapshot import Bank, Module
from .steadiness import Steadiness, steadied
from .totals import capacities
from .units import unsigned_zero

_NO_IMBALANCE = 0.01
_ROUNDING = 1e-12


class Basis(StrEnum):
    """The state that is equalised: SOC, or charge as a share of rated capacity."""

    SOC = "soc"
    SOC_SOH = "soc_soh"


@dataclass(frozen=True, kw_only=True)
class BalancingRules:
    """The settings of balancing."""

    basis: Basis = Basis.SOC
    small_imbalance: float = 1
    large_imbalance: float = 10
    small_gain: float = 0.5
    medium_gain: float = 3
    large_gain: float = 6
    taper_below: float = 0
    """The mean state under which less and less discharge power is on offer."""
    soc_step: float = 1
    """The step of an SOC reading, which alone must not move the targets."""

    def gain(self, imbalance: float) -> float:
        """Give the gain of the band that this imbalance is in."""
        if imbalance <= self.small_imbalance:
            return self.small_gain
        return self.medium_gain if imbalance < self.large_imbalance else self.large_gain


@dataclass(frozen=True, kw_only=True)
class Participant:
    """A module's inputs to balancing. Without an SOC it takes no part."""

    name: str
    soc: float | None
    soh: float = 100
    capacity: float = 1
    max_charge_power: float = math.inf
    max_discharge_power: float = math.inf
    empty_at: float = 0
    full_at: float = 100

    def limit(self, power: float) -> float:
        """Give its rating in the direction of this power."""
        return self.max_discharge_power if power > 0 else self.max_charge_power


@dataclass(frozen=True, kw_only=True)
class Balance:
    """A split of the total power."""

    targets: Mapping[str, float]
    gain: float
    imbalance: float
    """As measured, while the gain and the targets follow the steadied states."""
    shortfall: float
    """The part of the total, with its sign, that is left to the grid."""
    steadiness: Steadiness | None = field(default=None, compare=False)
    resting: frozenset[tuple[str, bool]] = field(default=frozenset(), compare=False)
    """Those found empty (with True) or full (with False)."""


def participants(
    bank: Bank, ceiling: float | None = None, absent: Collection[str] = ()
) -> list[Participant]:
    """Describe a bank's modules for balancing."""
    return [
        Participant(
            name=module.name,
            soc=module.soc if module.online and module.name not in absent else None,
            soh=module.soh or 100,
            capacity=capacity,
            max_charge_power=_most_power(
                module, module.max_charge_power, module.max_charge_current
            ),
            max_discharge_power=_most_power(
                module, module.max_discharge_power, module.max_discharge_current
            ),
            empty_at=max(bank.cutoff_soc or 0, bank.reserve_soc or 0),
            full_at=100 if ceiling is None else ceiling,
        )
        for module, capacity in zip(bank.modules, _sizes(bank.modules), strict=True)
    ]


def _sizes(modules: Sequence[Module]) -> list[float]:
    # A module that never answered has no size, which must not level the others'.
    online = [module for module in modules if module.online]
    sizes = iter(capacities(online))
    return [next(sizes) if module.online else 1 for module in modules]


def _most_power(module: Module, power: float | None, current: float | None) -> float:
    most = math.inf if power is None else power
    if current is not None and module.voltage is not None:
        return min(most, current * module.voltage)
    return most


def balance(
    modules: Sequence[Participant],
    total_power: float,
    rules: BalancingRules,
    previous: Balance | None = None,
) -> Balance:
    """Split the power. Given the last split, one step of a reading moves nothing."""
    active = [module for module in modules if module.soc is not None]
    targets = dict.fromkeys((module.name for module in modules), 0.0)
    if not active:
        return Balance(
            targets=targets, gain=rules.gain(0), imbalance=0, shortfall=total_power
        )

    mean_capacity = fmean(module.capacity for module in active)
    weights = [module.capacity / mean_capacity for module in active]
    states = {module.name: _state(module, rules.basis) for module in active}
    steadiness = steadied(
        states, weights, rules.soc_step, previous.steadiness if previous else None
    )
    distances = _distances(list(steadiness.deviations.values()), weights)
    steadied_imbalance = _imbalance(distances)
    gain = rules.gain(steadied_imbalance)

    power = total_power
    mean_state = fmean(states.values(), weights)
    if power > 0 and mean_state < rules.taper_below:
        power *= mean_state / rules.taper_below
    direction = 1 if power > 0 else -1
    push = (
        direction * gain / steadied_imbalance
        if steadied_imbalance > _NO_IMBALANCE
        else 0
    )
    wishes = [
        abs(power) / len(active) * (weight + push * distance)
        for weight, distance in zip(weights, distances, strict=True)
    ]
    resting = _resting(active, rules.soc_step, previous.resting if previous else ())
    limits = [
        0 if (module.name, power > 0) in resting else module.limit(power)
        for module in active
    ]
    for module, size in zip(
        active, _fit(wishes, limits, weights, abs(power)), strict=True
    ):
        targets[module.name] = unsigned_zero(direction * size)
    return Balance(
        targets=targets,
        gain=gain,
        imbalance=_imbalance(_distances(list(states.values()), weights)),
        shortfall=total_power - direction * min(abs(power), sum(limits)),
        steadiness=steadiness,
        resting=resting,
    )


def _state(module: Participant, basis: Basis) -> float:
    soc = module.soc or 0
    return soc * module.soh / 100 if basis is Basis.SOC_SOH else soc


def _distances(states: Sequence[float], weights: Sequence[float]) -> list[float]:
    mean = fmean(states, weights)
    return [w * (state - mean) for w, state in zip(weights, states, strict=True)]


def _imbalance(distances: Sequence[float]) -> float:
    # Rounded, so that floating point does not choose the band at its very edge.
    return round(sum(map(abs, distances)), 9)


def _resting(
    modules: Sequence[Participant], step: float, before: Collection[tuple[str, bool]]
) -> frozenset[tuple[str, bool]]:
    """Keep an empty or full module out until it is more than a step from its end."""
    resting = set()
    for module in modules:
        soc = module.soc or 0
        for empty, room in (
            (True, soc - module.empty_at),
            (False, module.full_at - soc),
        ):
            if room <= (step if (module.name, empty) in before else 0):
                resting.add((module.name, empty))
    return frozenset(resting)


def _fit(
    wishes: Sequence[float],
    limits: Sequence[float],
    weights: Sequence[float],
    total: float,
) -> list[float]:
    """Shift all wishes, by weight, until they add up to the total when clamped."""
    if sum(limits) <= total:
        return list(limits)
    # The clamped sum is piecewise linear in the shift: walk along its corners.
    corners = []
    for wish, limit, weight in zip(wishes, limits, weights, strict=True):
        corners.append((-wish / weight, weight))
        corners.append(((min(limit, total) - wish) / weight, -weight))
    corners.sort()
    shift, reached, slope = corners[0][0], 0.0, 0.0
    for corner, change in corners:
        rise = slope * (corner - shift)
        if rise > 0 and reached + rise >= total * (1 - _ROUNDING):
            shift += (total - reached) / slope
            break
        shift, reached, slope = corner, reached + rise, slope + change
    return [
        min(max(wish + shift * weight, 0), limit)
        for wish, limit, weight in zip(wishes, limits, weights, strict=True)
    ]
