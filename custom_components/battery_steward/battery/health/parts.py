"""Readings of a module, completed by its bank's where it has none of its own."""

from collections.abc import Iterator

from ..snapshot import Bank, Module, Readings, Topology

# Where the size is not known, that of a common rack module.
_USUAL_AMPERE_HOURS = 100
_USUAL_KILOWATT_HOURS = 5


def parts_with(bank: Bank, quantity: str) -> Iterator[tuple[str | None, Readings]]:
    """Give the answering modules that tell a quantity, or else the bank if it does."""
    modules = [m for m in bank.modules if m.online and getattr(m, quantity) is not None]
    yield from ((module.name, module) for module in modules)
    if not modules and getattr(bank, quantity) is not None:
        yield None, bank


def soc_of(part: Readings, bank: Bank) -> float | None:
    """Give a part's SOC. The modules of a series stack often have none."""
    return bank.soc if part.soc is None else part.soc


def c_rate(part: Readings, bank: Bank) -> float:
    """Give the load in full discharges an hour, charging negative. Unknown is 0."""
    if part.current is not None and part.rated_capacity:
        return part.current / part.rated_capacity
    if part.power is not None and part.rated_energy:
        return part.power / 1000 / part.rated_energy
    if isinstance(part, Module):
        own_flow = part.power is not None or part.current is not None
        if not own_flow or bank.topology is Topology.SERIES or len(bank.modules) == 1:
            return c_rate(bank, bank)
    if part.power is not None:
        return part.power / 1000 / _USUAL_KILOWATT_HOURS
    return (part.current or 0) / _USUAL_AMPERE_HOURS
