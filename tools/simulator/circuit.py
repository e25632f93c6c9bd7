"""How current divides among modules."""

from collections.abc import Sequence

from .module import VoltageSource


def in_series(sources: Sequence[VoltageSource]) -> VoltageSource:
    """Join modules end to end: the first to be full or empty stops them all."""
    volts, ohms, lowest, highest = zip(*sources, strict=True)
    return VoltageSource(sum(volts), sum(ohms), max(lowest), min(highest))


def in_parallel(sources: Sequence[VoltageSource]) -> VoltageSource:
    """Join modules on one bus."""
    siemens = amps = lowest = highest = 0.0
    for volts, ohms, low, high in sources:
        siemens += 1 / ohms
        amps += volts / ohms
        lowest += low
        highest += high
    return VoltageSource(amps / siemens, 1 / siemens, lowest, highest)


def divide(sources: Sequence[VoltageSource], total: float) -> tuple[float, list[float]]:
    """Give the bus voltage and each current. A full or empty module blocks its own."""
    currents = [0.0] * len(sources)
    free = list(range(len(sources)))
    while True:
        whole = in_parallel([sources[i] for i in free])
        bus = whole.volts - total * whole.ohms
        excess = {}
        for i in free:
            volts, ohms, lowest, highest = sources[i]
            wanted = (volts - bus) / ohms
            currents[i] = min(max(wanted, lowest), highest)
            if currents[i] != wanted:
                excess[i] = wanted - currents[i]
        # Only those on the side that weighs more are sure to stay at their bound.
        too_high = sum(excess.values()) > 0
        held = {i for i, amps in excess.items() if (amps > 0) == too_high}
        free = [i for i in free if i not in held]
        if not held or not free:
            return bus, currents
        total -= sum(currents[i] for i in held)
