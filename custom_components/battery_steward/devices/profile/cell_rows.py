"""A profile's rows of cell voltages, turned into the cells of each module."""

from collections.abc import Sequence
from itertools import batched
from statistics import median

from ...battery.plausible import plausible
from ..cells import adds_up, cells_in
from ..points import Values
from .finding import FoundModule

# Less than half a cell of 32.
_SAME_VOLTAGE = 0.015


class CellRows:
    """A trimmer of rows. It remembers their lengths, as a last cell can go flat."""

    def __init__(self) -> None:
        self._lengths: dict[tuple[str, str | None], int] = {}

    def trim(self, bank: Values, modules: Sequence[FoundModule]) -> None:
        """Replace each row by its cells, and count them where the device does not."""
        self._trim(bank, ("", None))
        for module in modules:
            if module.values:
                self._trim(module.values, (module.address, module.serial))

    def _trim(self, values: Values, key: tuple[str, str | None]) -> None:
        if not (row := values.pop("cell_voltages", None)):
            return
        voltage = values.get("voltage")
        count = plausible("cell_count", values.get("cell_count"))
        if cells := cells_in(row, voltage, count or self._lengths.get(key)):
            values |= {"cell_voltages": cells, "cell_count": count or len(cells)}
            if self._lengths.get(key, 0) < len(cells) and adds_up(
                cells, voltage, _SAME_VOLTAGE
            ):
                self._lengths[key] = len(cells)


def share_out_cells(bank: Values, modules: Sequence[FoundModule]) -> None:
    """Give each module of a string its part of one row of cells."""
    cells = bank.get("cell_voltages")
    if not (cells and modules) or not (size := _cells_of_one(cells, modules)):
        return
    parts = list(batched(bank.pop("cell_voltages"), size, strict=True))
    for place, module in enumerate(modules):
        own = parts[place if len(parts) == len(modules) else module.number - 1]
        if module.values:
            module.values.setdefault("cell_voltages", own)
            module.values.setdefault("cell_count", size)


def _cells_of_one(cells: Sequence[float], modules: Sequence[FoundModule]) -> int | None:
    """Count a module's cells. The row still holds those of one that has dropped out."""
    volts = [v for m in modules if m.values and (v := m.values.get("voltage"))]
    size = round(median(volts) / median(cells)) if volts else 0
    if size > 0 and not len(cells) % size and len(cells) // size >= modules[-1].number:
        return size
    return None if len(cells) % len(modules) else len(cells) // len(modules)
