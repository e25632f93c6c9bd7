"""Advice on closing the breaker of a module that is off the bus."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from .branches import ParallelSettings
from .parallel import (
    Branch,
    ParallelVerdict,
    bus_voltage,
    can_all_join,
    check_parallel,
    join_window,
)
from .snapshot import Bank


@dataclass(frozen=True, kw_only=True)
class Joining:
    """The advice for one module. All voltages are those at rest."""

    close_breaker: bool
    module_voltage: float
    bank_voltage: float | None
    """None where nothing is on the bus."""
    bring_bank_to: tuple[float, float] | None
    """The bank voltages at which it could join, if there are any."""


@dataclass(frozen=True)
class Assessment:
    """The verdict, and what it means for each module that is off the bus."""

    verdict: ParallelVerdict
    joining: Mapping[str, Joining]

    def connectable(self, name: str) -> bool:
        """Say whether a module may be, or stay, on the bus."""
        if name in self.joining:
            return self.joining[name].close_breaker
        return name in self.verdict.connect


def assess(
    branches: Sequence[Branch], bank: Bank | None, settings: ParallelSettings
) -> Assessment:
    """Run the parallel check, and advise on the breakers that are open."""
    verdict = check_parallel(branches, settings.rules(branches, bank))
    on_bus = [branch for branch in branches if branch.on_bus]
    bus = bus_voltage(on_bus) if on_bus else None
    joining = {}
    for joiner in (branch for branch in branches if not branch.on_bus):
        # A verdict may make room for it by excluding another, or count on a second
        # newcomer. A breaker does neither, so it must also suit the bus as it is.
        rules = settings.rules([*on_bus, joiner], bank)
        suits = can_all_join([*on_bus, joiner], rules)
        window = join_window(joiner, on_bus, rules)
        bring_to = None
        if window and bus is not None:
            bring_to = (
                bus + joiner.voltage - window[1],
                bus + joiner.voltage - window[0],
            )
        joining[joiner.name] = Joining(
            close_breaker=suits and joiner.name in verdict.connect,
            module_voltage=joiner.voltage,
            bank_voltage=bus,
            bring_bank_to=bring_to,
        )
    return Assessment(verdict, joining)
