"""The check for a cell that is far from its neighbours."""

import math
from dataclasses import dataclass
from statistics import median

from ..chemistry import Chemistry
from ..plausible import plausible
from ..snapshot import Bank, Readings, Topology
from ..totals import over_known
from .findings import (
    GRAVE_SECONDS,
    FindingKind,
    HealthCheck,
    HealthFinding,
    Observations,
    Verdict,
)
from .parts import c_rate, parts_with, soc_of

# Gaps in volts at rest. Sound packs stay under 0.03 between the ends of the curve.
_WATCH_GAP = 0.07
_ACT_GAP = 0.2
_WATCH_SECONDS = 300
_OVERCHARGED_SECONDS = 75
# What 1 C does to a cell's voltage, and at most to the gap between sound cells.
_VOLTS_PER_C = 0.1
_LOW_SOC = 15
_MIDDLE_SOC = 30
_HIGH_SOC = 85


@dataclass(frozen=True, kw_only=True)
class _Curve:
    """Landmarks of a chemistry's resting voltage."""

    harmful_below: float
    steep_below: float
    """Under this, the emptiest cell falls away from the others."""
    maybe_steep_below: float
    """The same, where the SOC is low too."""
    middle: float
    steep_above: float
    """Over this, the fullest cell runs ahead of the others."""
    limit: float
    """The most that makers allow, with a margin. A full cell soon sinks under it."""
    harmful_above: float


_LFP = _Curve(
    harmful_below=2.3,
    steep_below=3.22,
    maybe_steep_below=3.28,
    middle=3.3,
    steep_above=3.335,
    limit=3.7,
    harmful_above=3.85,
)
_SLOPED = _Curve(
    harmful_below=2.5,
    steep_below=3.45,
    maybe_steep_below=3.6,
    middle=3.9,
    steep_above=math.inf,
    limit=4.25,
    harmful_above=4.35,
)
_HIGHEST_TYPICAL_LFP = 3.68


def cell_spread(part: Readings) -> float | None:
    """Give the volts between a part's highest and lowest cell."""
    low, high = part.cell_voltage_min, part.cell_voltage_max
    return None if low is None or high is None or high < low else high - low


def widest_cell_spread(bank: Bank) -> float | None:
    """Give a bank's spread. Only in series do the cells of two modules compare."""
    widest = over_known(max, map(cell_spread, bank.modules))
    if widest is None or bank.topology is Topology.SERIES:
        return over_known(max, (widest, cell_spread(bank)))
    return widest


def check_cells(bank: Bank, chemistry: Chemistry, seen: Observations) -> None:
    """Add what the cells show."""
    before = len(seen.found)
    parts = list(parts_with(bank, "cell_voltage_max"))
    for name, part in parts:
        # The highest and lowest cell of separate batteries say nothing together.
        separate = bank.topology is Topology.INDEPENDENT and len(bank.modules) > 1
        if name is not None or not separate:
            _check_part(name, part, bank, chemistry, seen)
    # A whole module can be apart from the rest of its string.
    in_series = bank.topology is Topology.SERIES and len(parts) > 1
    if in_series and len(seen.found) == before:
        _check_part(None, bank, bank, chemistry, seen)


def check_lowest_cells(bank: Bank, known: set[str | None], seen: Observations) -> None:
    """Add a lowest cell that has gone to 0. `known` gathers the parts that had one."""
    for name, part in parts_with(bank, "cell_voltage_max"):
        if part.cell_voltage_min is not None:
            known.add(name)
        elif part.lowest_cell_reads_zero and name in known:
            _add_dead_cell(name, {"cell_mv": 0}, seen)


def _typical_cell(part: Readings, low: float, high: float, middle: float) -> float:
    """Give the voltage of the ordinary cells, by the best evidence that there is."""
    if part.cell_voltages:
        return min(max(median(part.cell_voltages), low), high)
    if part.voltage and part.cell_count and part.cell_count > 2:
        others = (part.voltage - low - high) / (part.cell_count - 2)
        if low <= others <= high:
            return others
    return min(low, high, key=lambda volts: abs(volts - middle))


def _check_for_dead_cell(name: str | None, part: Readings, seen: Observations) -> None:
    """Add a cell that shows what no working cell can, which is most often nothing."""
    dead = [
        (volts, number)
        for number, volts in enumerate(part.cell_voltages, 1)
        if plausible("cell_voltage_min", volts) is None
    ]
    if dead:
        volts, number = min(dead)
        _add_dead_cell(name, {"cell": number, "cell_mv": round(1000 * volts)}, seen)


def _add_dead_cell(
    name: str | None, evidence: dict[str, float], seen: Observations
) -> None:
    seen.checked.add(HealthCheck.CELLS)
    finding = HealthFinding(
        kind=FindingKind.CELL_DEAD,
        check=HealthCheck.CELLS,
        module=name,
        severity=Verdict.ACT,
        evidence=evidence,
    )
    seen.found.append(finding)


def _check_part(
    name: str | None,
    part: Readings,
    bank: Bank,
    chemistry: Chemistry,
    seen: Observations,
) -> None:
    low, high = part.cell_voltage_min, part.cell_voltage_max
    if low is None:
        _check_for_dead_cell(name, part, seen)
    if low is None or high is None or high < low:
        return
    seen.checked.add(HealthCheck.CELLS)
    # LFP is the default option, so it may be set for cells that cannot be LFP.
    curve = _LFP if chemistry is Chemistry.LFP else _SLOPED
    if _typical_cell(part, low, high, curve.middle) > _HIGHEST_TYPICAL_LFP:
        curve = _SLOPED
    typical = _typical_cell(part, low, high, curve.middle)
    load, soc = c_rate(part, bank), soc_of(part, bank)
    resting, allowance = typical + _VOLTS_PER_C * load, _VOLTS_PER_C * abs(load)
    low_soc = soc is None or soc <= max(_LOW_SOC, bank.cutoff_soc or 0)
    # Cold or worn cells sag twice as far, so a load must not make half full look empty.
    sag = _VOLTS_PER_C * max(load, 0) if (soc or 0) >= _MIDDLE_SOC else 0
    steep_below = curve.maybe_steep_below if low_soc else curve.steep_below
    near_empty = resting + sag < steep_below
    near_full = resting >= curve.steep_above or (
        curve is _LFP and (soc or 0) >= _HIGH_SOC
    )
    # A cell that is still on the plateau while the others are full is not low.
    under = min(typical, curve.steep_above - _VOLTS_PER_C * load) - low
    for kind, volts, gap, ordinary, harmful in (
        (FindingKind.CELL_LOW, low, under, near_empty, low < curve.harmful_below),
        (
            FindingKind.CELL_HIGH,
            high,
            high - typical,
            near_full or near_empty,
            high > curve.harmful_above,
        ),
    ):
        if not harmful and gap < _WATCH_GAP + allowance:
            continue
        if ordinary and not harmful and volts <= curve.limit:
            seen.undecided.add((kind, name))
            continue
        grave = harmful or (not ordinary and gap >= _ACT_GAP + allowance)
        wait = _OVERCHARGED_SECONDS if volts > curve.limit else _WATCH_SECONDS
        evidence = {"cell_mv": round(1000 * volts), "usual_mv": round(1000 * typical)}
        if cells := part.cell_voltages:
            extreme = min(cells) if kind is FindingKind.CELL_LOW else max(cells)
            evidence["cell"] = cells.index(extreme) + 1
        seen.found.append(
            HealthFinding(
                kind=kind,
                check=HealthCheck.CELLS,
                module=name,
                severity=Verdict.ACT if grave else Verdict.WATCH,
                lasts=GRAVE_SECONDS if grave else wait,
                evidence=evidence,
            )
        )
