"""Method 2: split a bank's power so that its modules draw level."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from enum import StrEnum
from statistics import fmean

from .snapshot import Bank
from .totals import capacities

_NO_IMBALANCE = 0.01


class Basis(StrEnum):
    """What is levelled: SOC, or the charge left as a share of the rated capacity."""

    SOC = "soc"
    SOC_SOH = "soc_soh"


@dataclass(frozen=True, kw_only=True)
class BalancingRules:
    """The method's settings."""

    basis: Basis = Basis.SOC
    small_imbalance: float = 1
    large_imbalance: float = 10
    small_gain: float = 0.5
    medium_gain: float = 3
    large_gain: float = 6
    taper_below: float = 0
    """The mean state under which less and less discharge power is on offer."""

    def gain(self, imbalance: float) -> float:
        """Give the gain of the band that this imbalance is in."""
        if imbalance <= self.small_imbalance:
            return self.small_gain
        return self.medium_gain if imbalance < self.large_imbalance else self.large_gain


@dataclass(frozen=True, kw_only=True)
class Participant:
    """A module, as far as balancing is concerned. Without an SOC it takes no part."""

    name: str
    soc: float | None
    soh: float = 100
    capacity: float = 1
    max_charge_power: float = math.inf
    max_discharge_power: float = math.inf
    empty_at: float = 0
    full_at: float = 100

    def limit(self, power: float) -> float:
        """Give the most that it can take or give in the direction of this power."""
        if self.soc is None:
            return 0
        if power > 0:
            return self.max_discharge_power if self.soc > self.empty_at else 0
        return self.max_charge_power if self.soc < self.full_at else 0


@dataclass(frozen=True, kw_only=True)
class Balance:
    """A split of the total power."""

    targets: Mapping[str, float]
    gain: float
    imbalance: float
    shortfall: float
    """The part of the total, with its sign, that is left to the grid."""
    deviations: Mapping[str, float]
    """How far each module was taken to be from the mean."""


def participants(bank: Bank) -> list[Participant]:
    """Describe a bank's modules for balancing."""
    return [
        Participant(
            name=module.name,
            soc=module.soc,
            soh=module.soh or 100,
            capacity=capacity,
            max_charge_power=_or_unlimited(module.max_charge_power),
            max_discharge_power=_or_unlimited(module.max_discharge_power),
            empty_at=bank.cutoff_soc or 0,
        )
        for module, capacity in zip(bank.modules, capacities(bank.modules), strict=True)
    ]


def _or_unlimited(limit: float | None) -> float:
    return math.inf if limit is None else limit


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
            targets=targets,
            gain=rules.gain(0),
            imbalance=0,
            shortfall=total_power,
            deviations={},
        )

    mean_capacity = fmean(module.capacity for module in active)
    weights = [module.capacity / mean_capacity for module in active]
    states = {module.name: _state(module, rules.basis) for module in active}
    mean_state = fmean(states.values(), weights)
    deviations = {name: state - mean_state for name, state in states.items()}
    if previous is not None:
        deviations = _steadied(deviations, previous.deviations, _reading_step(active))

    centre = fmean(deviations.values(), weights)
    distances = [
        weight * (deviation - centre)
        for weight, deviation in zip(weights, deviations.values(), strict=True)
    ]
    imbalance = round(sum(map(abs, distances)), 9)
    gain = rules.gain(imbalance)

    power = total_power
    if power > 0 and mean_state < rules.taper_below:
        power *= mean_state / rules.taper_below
    direction = math.copysign(1, power)
    push = direction * gain / imbalance if imbalance > _NO_IMBALANCE else 0
    wishes = [
        abs(power) / len(active) * (weight + push * distance)
        for weight, distance in zip(weights, distances, strict=True)
    ]
    limits = [module.limit(power) for module in active]
    for module, size in zip(
        active, _fit(wishes, limits, weights, abs(power)), strict=True
    ):
        targets[module.name] = direction * size + 0.0
    return Balance(
        targets=targets,
        gain=gain,
        imbalance=imbalance,
        shortfall=total_power - direction * min(abs(power), sum(limits)),
        deviations=deviations,
    )


def _state(module: Participant, basis: Basis) -> float:
    soc = module.soc or 0
    return soc * module.soh / 100 if basis is Basis.SOC_SOH else soc


def _reading_step(modules: Sequence[Participant]) -> float:
    whole = all(float(module.soc or 0).is_integer() for module in modules)
    return 1 if whole else 0.2


def _steadied(
    deviations: dict[str, float], held: Mapping[str, float], step: float
) -> dict[str, float]:
    """Let the held deviations trail the measured ones, with a step of slack.

    The shares do not shrink with the imbalance, so without slack the module whose
    reading ticks first would at once lose most of its load. Readings that flicker
    by a step move a deviation by less than two; more than that is a real jump.
    """
    if deviations.keys() != held.keys() or any(
        abs(deviation - held[name]) >= 3 * step
        for name, deviation in deviations.items()
    ):
        return deviations
    return {
        name: min(max(held[name], deviation - step), deviation + step)
        for name, deviation in deviations.items()
    }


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
        if rise > 0 and reached + rise >= total:
            shift += (total - reached) / slope
            break
        shift, reached, slope = corner, reached + rise, slope + change
    return [
        min(max(wish + shift * weight, 0), limit)
        for wish, limit, weight in zip(wishes, limits, weights, strict=True)
    ]
