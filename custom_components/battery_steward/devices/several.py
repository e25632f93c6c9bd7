"""One bank that spans several addresses."""

import asyncio
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from itertools import chain
from typing import Any

from ..battery.snapshot import Bank, Module, Readings, Topology
from ..battery.totals import combined, over_known
from ..errors import NoAnswerError
from .device import Device, as_one_module, identified
from .limit import Limit


@dataclass
class Member:
    """One address of the bank."""

    number: int
    device: Device
    one_converter: bool = False
    """Whether its modules share a converter, so that it can only work as a whole."""
    roster: dict[str, str] = field(default_factory=dict)
    """Shared with the device, where its modules have unit ids of their own."""
    last: Bank | None = None
    answered: bool = True

    def _own(self, name: str) -> str:
        # The first address keeps the ids that it had when it was alone.
        return name if self.number == 1 else f"address_{self.number}_{name}"

    @property
    def _whole_id(self) -> str:
        """Name it as one module: the first address, as its only module was named."""
        if self.number != 1:
            return f"address_{self.number}"
        ids = [serial or address for address, serial in self.roster.items()]
        return ids[0] if len(ids) == 1 else "whole"

    def remove_module(self, address: str) -> bool:
        """Stop asking for a module, and say whether it was known."""
        listed = [own for own in self.roster if self._own(own) == address]
        for own in listed:
            del self.roster[own]
        return bool(listed)

    def placed(self, limit: Limit) -> Limit:
        """Say which of the bank's modules one of its limits acts on."""
        if limit.module is None:
            return replace(limit, module=f"address_{self.number}")
        return replace(limit, module=self._own(limit.module))

    def modules(self, bank: Bank | None) -> Sequence[Module]:
        """Give what it adds to the bank, all offline if it did not answer."""
        known = bank or self.last
        address, whole_name = f"address_{self.number}", f"Module {self.number}"
        if known is None:
            return [
                Module(
                    id=self._whole_id, address=address, name=whole_name, online=False
                )
            ]
        modules: Sequence[Module] = [
            replace(
                module,
                id=self._own(module.id),
                address=self._own(module.address),
                name=module.name.replace("Module ", f"{whole_name}."),
            )
            for module in known.modules
        ]
        undivided = [module.address for module in known.modules] == ["whole"]
        if undivided or self.one_converter or known.topology is Topology.SERIES:
            whole = as_one_module(known, address, whole_name)
            parts = (known, *known.modules)
            hottest = over_known(max, (part.temperature_max for part in parts))
            whole = replace(whole, id=self._whole_id, temperature_max=hottest)
            modules = [replace(whole, **_cells(known))]
        return modules if bank else [_offline(module) for module in modules]


def _cells(bank: Bank) -> dict[str, Any]:
    """Give the cells by which a whole battery is judged when it stands as a module."""
    if bank.topology is Topology.SERIES:
        rows = [module.cell_voltages for module in bank.modules]
        return {"cell_voltages": tuple(chain(*rows))} if all(rows) else {}
    # Packs side by side can differ in SOC, so only cells of one pack compare.
    spreads = {
        module: module.cell_voltage_max - (module.cell_voltage_min or 0)
        for module in bank.modules
        if module.cell_voltage_max and (module.cell_voltage_min or module.cell_voltages)
    }
    if not spreads:
        return {}
    widest = max(spreads, key=spreads.__getitem__)
    names = ("cell_voltages", "cell_voltage_min", "cell_voltage_max")
    return {name: getattr(widest, name) for name in names}


def _offline(module: Module) -> Module:
    return Module(
        id=module.id,
        address=module.address,
        name=module.name,
        serial=module.serial,
        online=False,
        rated_energy=module.rated_energy,
        rated_capacity=module.rated_capacity,
    )


async def read_several(members: Sequence[Member], now: float) -> Bank:
    """Read all addresses at once. One that is silent costs only its own modules."""
    results = await asyncio.gather(
        *(member.device.read(now) for member in members), return_exceptions=True
    )
    failures = [result for result in results if isinstance(result, BaseException)]
    for failure in failures:
        if not isinstance(failure, NoAnswerError) or len(failures) == len(members):
            raise failure

    modules: list[Module] = []
    parts: list[Readings] = []
    for member, result in zip(members, results, strict=True):
        bank = result if isinstance(result, Bank) else None
        member.last, member.answered = bank or member.last, bank is not None
        modules += member.modules(bank)
        rated = member.last.rated_energy if member.last else None
        parts.append(bank or Readings(rated_energy=rated))
    banks = [member.last for member in members if member.last]
    parallel = all(bank.topology is Topology.PARALLEL for bank in banks)
    topology = Topology.PARALLEL if parallel else Topology.INDEPENDENT
    return Bank(
        topology=topology,
        modules=identified(modules),
        cutoff_soc=over_known(max, (bank.cutoff_soc for bank in banks)),
        reserve_soc=over_known(max, (bank.reserve_soc for bank in banks)),
        cell_side_voltage=all(bank.cell_side_voltage for bank in banks),
        **combined(parts, topology),
    )
