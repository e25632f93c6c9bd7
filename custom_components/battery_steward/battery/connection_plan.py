"""The switches to close for parallel or series, in order."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from enum import StrEnum

from ..errors import BadRequestError
from .parallel import Cause, ParallelStatus, ParallelVerdict


class Pole(StrEnum):
    """The terminal that a module's switch leads to."""

    POSITIVE_BUS = "positive_bus"
    NEGATIVE_BUS = "negative_bus"
    NEXT_MODULE = "next_module"


BUS_POLES = (Pole.POSITIVE_BUS, Pole.NEGATIVE_BUS)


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

    def applied_to(self, closed: frozenset[Switch]) -> frozenset[Switch]:
        """Give the switches that are closed after this step."""
        return closed | {self.switch} if self.close else closed - {self.switch}


def parallel_plan(verdict: ParallelVerdict) -> frozenset[Switch]:
    """Give the switches that put the accepted modules on the bus."""
    if verdict.status is ParallelStatus.BLOCKED:
        by_load = verdict.cause is Cause.LOAD_TOO_HIGH
        raise BadRequestError(
            "plan_blocked_by_load" if by_load else "plan_blocked",
            excluded=", ".join(verdict.excluded),
        )
    return frozenset(
        Switch(name, pole) for name in verdict.connect for pole in BUS_POLES
    )


def series_plan(
    voltages: Mapping[str, float],
    *,
    rated_for_series: bool,
    highest_bus_voltage: float | None,
) -> frozenset[Switch]:
    """Give the switches that chain the modules, in the order of their wiring."""
    if not rated_for_series:
        raise BadRequestError("plan_not_rated_for_series")
    if highest_bus_voltage is None:
        raise BadRequestError("plan_no_highest_bus_voltage")
    if not sum(voltages.values()) < highest_bus_voltage:
        raise BadRequestError(
            "plan_bus_voltage_too_high",
            voltage=round(sum(voltages.values()), 1),
            highest=highest_bus_voltage,
        )
    names = list(voltages)
    links = {Switch(name, Pole.NEXT_MODULE) for name in names[:-1]}
    return frozenset(links | _outer_ends(names))


def _outer_ends(names: Sequence[str]) -> set[Switch]:
    return {Switch(names[0], Pole.POSITIVE_BUS), Switch(names[-1], Pole.NEGATIVE_BUS)}


def steps(
    closed: frozenset[Switch], plan: frozenset[Switch], order: Sequence[str]
) -> list[Step]:
    """Order the way from one state to another, every opening before any closing.

    So each state on the way is part of the first or of the last, and opening
    switches cannot make a short circuit.
    """
    ranks = {name: rank for rank, name in enumerate(order)}

    def place(switch: Switch) -> tuple[int, Switch]:
        return ranks.get(switch.module, len(ranks)), switch

    return [
        *(Step(switch, close=False) for switch in sorted(closed - plan, key=place)),
        *(Step(switch, close=True) for switch in sorted(plan - closed, key=place)),
    ]
