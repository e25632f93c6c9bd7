"""Whether a bank is full or empty, which its SOC alone does not always say."""

from dataclasses import dataclass, field

from .chemistry import Chemistry
from .snapshot import Bank, Module, Readings, Topology

_FULL_CELL_VOLTAGE = {Chemistry.LFP: 3.5, Chemistry.NMC: 4.17, Chemistry.LMO: 4.17}
# Under a larger charging current, a high voltage is only the cell's resistance.
_TAIL_C_RATE = 0.05
_TAIL_AMPS = 3
_TAIL_WATTS = 150
_SHORT_OF_TOP = 1
_SAME_SOC = 2
_NEAR_EMPTY = 2
# Further from the mean, a module beside others has drifted, and the rest carry on.
_STACK_SPREAD = 10


def _is_tapered(part: Readings) -> bool:
    if part.current is not None:
        rated = part.rated_capacity
        return -part.current <= (_TAIL_C_RATE * rated if rated else _TAIL_AMPS)
    return part.power is not None and -part.power <= _TAIL_WATTS


def _highest_cell(part: Readings, bank: Bank) -> float | None:
    if part.cell_voltage_max is not None:
        return part.cell_voltage_max
    if isinstance(part, Module) and part.voltage and part.cell_count:
        return part.voltage / part.cell_count if bank.cell_side_voltage else None
    return None


def full_by_voltage(part: Readings, bank: Bank, chemistry: Chemistry) -> bool:
    """Say whether the bank, or a module of it, has a full cell and takes no more."""
    flow = bank if part.current is None and part.power is None else part
    volts = _highest_cell(part, bank) or 0
    return volts >= _FULL_CELL_VOLTAGE[chemistry] and _is_tapered(flow)


def _socs_in_service(bank: Bank) -> list[float]:
    return [
        module.soc
        for module in bank.modules
        if module.soc is not None and module.connected is not False
    ]


def soc_spread(bank: Bank) -> float | None:
    """Give the points between the fullest and the emptiest module in service."""
    socs = _socs_in_service(bank)
    return max(socs) - min(socs) if len(socs) > 1 else None


def is_empty(bank: Bank, soc: float, bottom: float) -> bool:
    """Say whether discharge has ended. A stack stops with its emptiest module."""
    lowest = min([soc, *_socs_in_service(bank)])
    if bank.topology is not Topology.SERIES and soc - lowest > _STACK_SPREAD:
        lowest = soc
    return lowest <= bottom + _NEAR_EMPTY


@dataclass
class Fullness:
    """A record of the parts that are full.

    A full cell's voltage soon relaxes, so a part stays full until its SOC moves.
    """

    _full_at: dict[str | None, float] = field(default_factory=dict)

    def observe(self, bank: Bank, chemistry: Chemistry, top: float) -> bool:
        """Take one poll, and say whether the bank is as full as `top` lets it get."""
        by_voltage = full_by_voltage(bank, bank, chemistry)
        whole = self._follow(None, bank.soc, top, by_voltage=by_voltage)
        # An isolated module takes no charge, however long we wait. A silent one may.
        modules = [
            module
            for module in bank.modules
            if not module.online
            or (module.soc is not None and module.connected is not False)
        ]
        fullest = max((module.soc or 0 for module in modules), default=0)
        each = []
        for module in modules:
            if _highest_cell(module, bank) is None:
                # The bank's highest cell can speak for its fullest modules only.
                full = by_voltage and (module.soc or 0) >= fullest - _SAME_SOC
            else:
                full = full_by_voltage(module, bank, chemistry)
            each.append(self._follow(module.id, module.soc, top, by_voltage=full))
        if top < 100 and (bank.soc or 0) >= top - _SHORT_OF_TOP - _SAME_SOC and whole:
            # Such a limit stops the bank as a whole, wherever its modules are.
            return True
        return all(each) if each else whole

    def _follow(
        self, key: str | None, soc: float | None, top: float, *, by_voltage: bool
    ) -> bool:
        if soc is not None:
            if by_voltage or soc >= top - _SHORT_OF_TOP:
                self._full_at[key] = soc
            elif abs(soc - self._full_at.get(key, soc)) > _SAME_SOC:
                del self._full_at[key]
        return key in self._full_at
