"""Method 3's plans: the switches to close for parallel or series, in order."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from enum import StrEnum

from .parallel import ParallelStatus, ParallelVerdict


class Pole(StrEnum):
    """What a module's switch leads to."""

    POSITIVE_BUS = "positive_bus"
    NEGATIVE_BUS = "negative_bus"
    NEXT_MODULE = "next_module"


class Refusal(StrEnum):
    """Why there is no plan."""

    BLOCKED = "blocked"
    NOT_RATED_FOR_SERIES = "not_rated_for_series"
    NO_HIGHEST_BUS_VOLTAGE = "no_highest_bus_voltage"
    BUS_VOLTAGE_TOO_HIGH = "bus_voltage_too_high"


class PlanRefusedError(Exception):
    """The arrangement would not be safe."""

    def __init__(self, refusal: Refusal) -> None:
        super().__init__(refusal)
        self.refusal = refusal


@dataclass(frozen=True, order=True)
class Switch:
    """One of a module's three switches."""

    module: str
    pole: Pole


@dataclass(frozen=True)
class Step:
    """One switching operation."""

    switch: Switch
    close: bool


def parallel_plan(verdict: ParallelVerdict) -> frozenset[Switch]:
    """Give the switches that put the accepted modules on the bus."""
    if verdict.status is ParallelStatus.BLOCKED:
        raise PlanRefusedError(Refusal.BLOCKED)
    poles = (Pole.POSITIVE_BUS, Pole.NEGATIVE_BUS)
    return frozenset(Switch(name, pole) for name in verdict.connect for pole in poles)


def series_plan(
    voltages: Mapping[str, float],
    *,
    rated_for_series: bool,
    highest_bus_voltage: float | None,
) -> frozenset[Switch]:
    """Give the switches that chain the modules, in the order of their wiring."""
    if not rated_for_series:
        raise PlanRefusedError(Refusal.NOT_RATED_FOR_SERIES)
    if highest_bus_voltage is None:
        raise PlanRefusedError(Refusal.NO_HIGHEST_BUS_VOLTAGE)
    if not sum(voltages.values()) < highest_bus_voltage:
        raise PlanRefusedError(Refusal.BUS_VOLTAGE_TOO_HIGH)
    names = list(voltages)
    links = {Switch(name, Pole.NEXT_MODULE) for name in names[:-1]}
    return frozenset(links | _outer_ends(names))


def _outer_ends(names: Sequence[str]) -> set[Switch]:
    return {Switch(names[0], Pole.POSITIVE_BUS), Switch(names[-1], Pole.NEGATIVE_BUS)}


def shorts_nothing(closed: Collection[Switch], names: Sequence[str]) -> bool:
    """Say whether a state is safe: with a link closed, only the outer ends may be."""
    on_a_bus = {switch for switch in closed if switch.pole is not Pole.NEXT_MODULE}
    return len(on_a_bus) == len(closed) or on_a_bus <= _outer_ends(names)


def steps(closed: frozenset[Switch], plan: frozenset[Switch]) -> list[Step]:
    """Order the way from one state to another, every opening before any closing."""
    return [
        *(Step(switch, close=False) for switch in sorted(closed - plan)),
        *(Step(switch, close=True) for switch in sorted(plan - closed)),
    ]
