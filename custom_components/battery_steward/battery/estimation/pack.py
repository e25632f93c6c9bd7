"""The conversion of a module's readings to those of its average cell."""

from dataclasses import dataclass
from typing import NamedTuple

from ..snapshot import Bank, Module, Topology
from .cell import Cell, Sample
from .states import TYPICAL_OHMIC

_ROOM_TEMPERATURE = 25
_HIGHEST_RATE = 15
# Pack sensors on one bus were seen 55 mV apart over 16 cells.
_PACK_SENSOR_DOUBT = 0.003
# Beyond this many cells, a count that rests on the voltage alone may be off by one.
_SURELY_GUESSED = 24
_MISCOUNT_DOUBT = 0.02
_CLOSE_CELLS = 0.05
_VOTES = 500
_BELIEVED = (0.6, 1.45)
"""Of the nominal voltage: what a cell shows, even one of another chemistry."""


class Share(NamedTuple):
    """A module's part of the bank's rating, for one that gives none of its own."""

    capacity: float | None
    energy: float | None
    alone: bool

    @classmethod
    def of(cls, bank: Bank, rated_energy: float | None) -> Share:
        """Divide the bank evenly."""
        count = max(len(bank.modules), 1)
        side_by_side = 1 if bank.topology is Topology.SERIES else count
        return cls(
            bank.rated_capacity and bank.rated_capacity / side_by_side,
            rated_energy and rated_energy / count,
            count == 1,
        )


def rated_capacity(
    module: Module, share: Share, nominal_voltage: float
) -> float | None:
    """Give the Ah that the module's SOH is measured against."""
    capacity = module.rated_capacity
    if not capacity and not module.rated_energy:
        capacity = share.capacity
    energy = (share.alone and share.energy) or module.rated_energy or share.energy
    by_energy = energy and 1000 * energy / nominal_voltage
    # An inverter's Ah are a setting that nobody may have made; the owner knows better.
    if share.alone and capacity and by_energy and not 0.8 < capacity / by_energy < 1.25:
        return by_energy
    return capacity or by_energy


@dataclass(slots=True)
class CellCount:
    """The number of cells in series: as reported, or else as the voltages suggest."""

    mean: float = 0
    weight: float = 0
    cells: int = 0
    guessed: bool = False

    def update(self, module: Module, voltage: float, rate: float, cell: Cell) -> int:
        """Take in a reading, and give the count."""
        low, high = module.cell_voltage_min, module.cell_voltage_max
        # Some devices count the cells in parallel too.
        told, nominal = module.cell_count, cell.tuning.nominal_voltage
        if told and _BELIEVED[0] <= voltage / told / nominal <= _BELIEVED[1]:
            self.cells, self.guessed = round(told), False
        # Behind an open contactor, the terminals can read next to nothing.
        if self.cells and (
            told == self.cells or voltage < self.cells * cell.tuning.lowest_voltage
        ):
            return self.cells
        if low and high:
            one_cell, weight = (
                (low + high) / 2,
                1 if high - low < _CLOSE_CELLS else 0.01,
            )
        else:
            soc = 50 if module.soc is None else module.soc
            # Only the middle of the curve says what a cell's voltage should be.
            one_cell = (
                cell.curve.voltage_at(min(max(soc, 10), 97)) - TYPICAL_OHMIC * rate
            )
            weight = 1 if 15 < soc < 90 and abs(rate) < 0.3 else 0.01
        self.guessed = not (low and high)
        self.weight = min(self.weight + weight, _VOTES)
        self.mean += (voltage / max(one_cell, 1) - self.mean) * weight / self.weight
        if abs(self.mean - self.cells) > max(0.6, self.cells / 100):
            self.cells = round(self.mean)
        return max(self.cells, 1)


def sample_of(
    module: Module, now: float, capacity: float, count: CellCount, cell: Cell
) -> Sample | None:
    """Give the average cell's reading, unless no cell of this kind could show it."""
    assert module.voltage is not None
    assert module.current is not None
    terminal = voltage = module.voltage / max(count.cells, 1)
    rate = module.current / capacity
    low, high = module.cell_voltage_min, module.cell_voltage_max
    if not cell.can_show(terminal) or abs(rate) > _HIGHEST_RATE:
        return None
    if low and high and low <= high and cell.can_show(high):
        # The cells' sensors are the better ones, and see no drop in the cables.
        voltage = min(max(terminal, low), high)
        doubt = min(_PACK_SENSOR_DOUBT, high - low)
    elif count.guessed and count.cells > _SURELY_GUESSED:
        doubt = _MISCOUNT_DOUBT
    else:
        doubt = _PACK_SENSOR_DOUBT if count.cells > 1 else 0
    return Sample(
        now,
        voltage,
        rate,
        _ROOM_TEMPERATURE if module.temperature is None else module.temperature,
        high if high and cell.can_show(high) else None,
        low if low and cell.can_show(low) else None,
        terminal,
        doubt,
    )
