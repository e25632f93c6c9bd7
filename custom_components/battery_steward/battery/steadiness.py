"""A filter that keeps the steps of an SOC reading out of the balancing targets.

Balancing shares do not shrink with the imbalance. In a level bank, the module whose
reading ticks first would at once lose most of its load, and get it back a moment
later. So the targets follow held deviations, which trail the measured ones.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from statistics import fmean

_ROUNDING = 1e-9


@dataclass(frozen=True)
class Steadiness:
    """The filter's state, carried from one split to the next."""

    states: Mapping[str, float]
    deviations: Mapping[str, float]
    """How far each module is taken to be from the mean."""


def steadied(
    states: Mapping[str, float],
    weights: Sequence[float],
    step: float,
    before: Steadiness | None,
) -> Steadiness:
    """Move the held deviations only by what the readings' steps cannot explain."""
    mean = fmean(states.values(), weights)
    measured = {name: state - mean for name, state in states.items()}
    if before is None or _jumped(states, before.states, step):
        return Steadiness(states, measured)
    whole = sum(weights)
    held = {}
    for (name, deviation), weight in zip(measured.items(), weights, strict=True):
        # The furthest that rounding to steps can put a module from the mean.
        slack = step * (1 - weight / whole) + _ROUNDING
        last = before.deviations[name]
        if last * deviation <= _ROUNDING**2:
            # It has drawn level. Pushing on would only swing it to the other side.
            last = 0
        held[name] = min(max(last, deviation - slack), deviation + slack)
    return Steadiness(states, held)


def _jumped(
    states: Mapping[str, float], before: Mapping[str, float], step: float
) -> bool:
    """Say whether the modules moved apart by more than a flicker."""
    if states.keys() != before.keys():
        return True
    moves = [state - before[name] for name, state in states.items()]
    return min(max(map(abs, moves)), max(moves) - min(moves)) > step + _ROUNDING
