"""The cells in a row of voltages, which may also hold padding or a dead cell."""

from collections.abc import Sequence
from statistics import median

from ..battery.plausible import PLAUSIBLE, plausible

_LOWEST, _HIGHEST = PLAUSIBLE["cell_voltage_min"]
_LEAST_OF_A_SOUND_CELL = PLAUSIBLE["cell_voltage_max"][0]
# Beside a broken sense wire, one input reads nothing and the next reads two cells.
_TWO_CELLS = 9
# More than this is a device that is starting, or no row of cells at all.
_MOST_DEAD = 1 / 4
_VOLTS_OFF_THE_SUM = 0.5


def live_cells(row: Sequence[float | None]) -> list[float]:
    """Give the voltages that a cell can have, or none if all of them are flat."""
    live = [volts for volts in row if volts and _LOWEST <= volts <= _HIGHEST]
    return live if live and max(live) >= _LEAST_OF_A_SOUND_CELL else []


def cells_in(
    row: Sequence[float | None], voltage: float | None, count: float | None
) -> tuple[float, ...]:
    """Give a row's cells with the dead ones, without its padding. Empty if unclear.

    The pack's voltage or its count of cells tells a dead last cell from padding.
    """
    live = live_cells(row)
    if len(live) == len(row):
        return tuple(live)
    known = [volts for volts in row if volts is not None and volts >= 0]
    if not live or len(known) < len(row):
        return ()
    count = plausible("cell_count", count)
    if count == len(live):
        return tuple(live)
    cells = known[: _length(known, median(live), voltage, count)]
    dead = len(cells) - len(live_cells(cells))
    clear = max(cells) <= _TWO_CELLS and dead <= _MOST_DEAD * len(cells)
    return tuple(cells) if clear else ()


def _length(
    row: Sequence[float], usual: float, voltage: float | None, count: float | None
) -> int:
    if count and count <= len(row) and not live_cells(row[int(count) :]):
        return int(count)
    length = max(n for n, v in enumerate(row, 1) if _LOWEST <= v <= _TWO_CELLS)
    unexplained = (voltage or 0) - sum(row[:length])
    one_more = abs(unexplained - usual) <= _VOLTS_OFF_THE_SUM and all(row[:length])
    return length + one_more


def adds_up(cells: Sequence[float], voltage: float | None, tolerance: float) -> bool:
    """Say whether cells give a pack's voltage, within a share of it.

    A cell that reads nothing may be flat, or sound behind a broken sense wire.
    """
    if not (voltage and cells):
        return False
    live = live_cells(cells)
    mended = sum(live) + (len(cells) - len(live)) * median(cells)
    return any(abs(total / voltage - 1) <= tolerance for total in (sum(cells), mended))
