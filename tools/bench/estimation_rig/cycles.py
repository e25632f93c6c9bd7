"""The SOH of measured cells, spliced into cycles and read as a BMS reports them."""

from bisect import bisect_right
from collections.abc import Iterator, Sequence
from csv import DictReader
from dataclasses import dataclass
from itertools import product
from math import nan
from pathlib import Path
from random import Random
from statistics import fmean
from typing import NamedTuple

from custom_components.battery_steward.battery.chemistry import Chemistry
from custom_components.battery_steward.battery.estimation.bank import BankEstimator
from custom_components.battery_steward.battery.estimation.cell import Cell
from custom_components.battery_steward.battery.estimation.curve import interpolated
from custom_components.battery_steward.battery.estimation.tracker import Estimate
from custom_components.battery_steward.battery.snapshot import Bank, Module, Topology
from custom_components.battery_steward.battery.units import HOUR

from .measured import CALCE, MIXED_HEALTH, NCA, PLETT
from .traces import Trace, traces_of

SOH = 85
"""Of the module of 100 Ah that each cell is scaled to."""
_STOPS = (0, 5, 10, 20)
_CYCLES = 3
_HOURS_BETWEEN_GAPS, _GAP = 12, 900


class Point(NamedTuple):
    """One measured moment. The rate is over the true capacity, discharging positive."""

    time: float
    rate: float
    voltage: float
    temperature: float
    soc: float


class Sensors(NamedTuple):
    """How a BMS is read. The current always comes in steps of 0.1 A."""

    period: int
    cells: int = 16
    volt_step: float = 0.01
    offset: float = 0
    gaps: bool = False


SENSORS = (Sensors(10), Sensors(60, 15, 0.1, 0.5, gaps=True), Sensors(300, offset=-0.3))


@dataclass(frozen=True)
class Cycle:
    """A measured discharge from full, and a measured charge to full."""

    chemistry: Chemistry
    discharge: Sequence[Point]
    charge: Sequence[Point]

    def chained(self, stop: float) -> list[Point]:
        """Go back and forth between full and this SOC, with no rest at the turn."""
        down = [point for point in self.discharge if point.soc >= stop - 0.5]
        up = [point for point in self.charge if point.soc >= down[-1].soc]
        points: list[Point] = []
        for part in (up, *[down, up] * _CYCLES):
            shift = (points[-1].time + 1 if points else 0) - part[0].time
            points += (point._replace(time=point.time + shift) for point in part)
        return points

    def estimated(self, stop: float, sensors: Sensors) -> tuple[Estimate | None, int]:
        """Give the last estimate, and how many kinds of notice were raised."""
        points, random = self.chained(stop), Random(1)
        times = [point.time for point in points]
        estimator, kinds = BankEstimator(Cell.of(self.chemistry), {}), set[str]()
        now = 0
        while (now := now + sensors.period) < times[-1]:
            chance = sensors.gaps * sensors.period / (_HOURS_BETWEEN_GAPS * HOUR)
            now += _GAP * (random.random() < chance)
            point, step = points[bisect_right(times, now) - 1], sensors.volt_step
            module = Module(
                id="1",
                name="1",
                voltage=round(point.voltage * sensors.cells / step) * step,
                current=round(point.rate * SOH + sensors.offset, 1),
                temperature=round(point.temperature),
                cell_count=sensors.cells,
                rated_capacity=100,
            )
            bank = Bank(topology=Topology.PARALLEL, modules=(module,))
            estimator.update(bank, now, None)
            kinds.update(finding.kind for finding in estimator.findings(bank))
        return estimator.estimates.get("1"), len(kinds)


def slow_cycle(curve: Path, chemistry: Chemistry, hours: float) -> Cycle:
    """Turn the two branches of a slow test back into the test, a minute a row."""
    rows = list(DictReader(curve.read_text().splitlines()))
    socs, minutes = [float(row["soc"]) for row in rows], round(60 * hours)

    def branch(column: str, sign: int) -> list[Point]:
        volts = [float(row[column]) for row in rows]
        passed = [100 * minute / minutes for minute in range(minutes + 1)][::-sign]
        return [
            Point(60 * minute, sign / hours, interpolated(socs, volts, soc), 25, soc)
            for minute, soc in enumerate(passed)
        ]

    return Cycle(chemistry, branch("ocv_discharge_v", 1), branch("ocv_charge_v", -1))


def _first_cycle(trace: Trace) -> Cycle:
    """Cut a trace's first discharge from full, and the charge that follows it."""
    points = [
        Point(r.time, r.current / trace.capacity, r.voltage, r.temperature or 25, soc)
        for r, soc in zip(trace.readings, trace.truth, strict=True)
    ]
    full = next(n for n, point in enumerate(points) if point.soc > 99.9)
    empty = next(n for n in range(full, len(points)) if points[n].soc < 1.2)
    filled = (n for n in range(empty, len(points)) if points[n].soc > 99.9)
    end = next(filled, len(points))
    turn = min(range(empty, end), key=lambda n: points[n].soc)
    return Cycle(Chemistry.LFP, points[full : turn + 1], points[turn:end])


def cycles(data: Path) -> dict[str, list[Cycle]]:
    """Give the measured cycles, by how they were driven."""
    driven = (*traces_of(data, PLETT), *traces_of(data, CALCE))
    return {
        "Slow tests": [
            slow_cycle(data / PLETT / "ocv.csv", Chemistry.LFP, 30),
            slow_cycle(data / NCA / "ocv.csv", Chemistry.NMC, 20),
        ],
        "LFP at 1 C": [_first_cycle(t) for t in traces_of(data, MIXED_HEALTH)],
        "LFP, driven": [_first_cycle(t) for t in driven if "cycle" in t.name],
    }


def rows(data: Path) -> Iterator[tuple[str, dict[str, float]]]:
    """Score each kind of cycle at each depth, over all the sensors."""
    for (name, group), stop in product(cycles(data).items(), _STOPS):
        runs = [c.estimated(stop, sensors) for c, sensors in product(group, SENSORS)]
        figures = [
            (last.soh - SOH, last.soh_uncertainty)
            for last, _ in runs
            if last and last.soh and last.soh_uncertainty
        ]
        yield (
            f"{name}, down to {stop} %",
            {
                "runs": len(runs),
                "figures": len(figures),
                "within 5": sum(abs(error) <= 5 for error, _ in figures),
                "within the uncertainty": sum(abs(e) <= reach for e, reach in figures),
                "worst error": max((e for e, _ in figures), key=abs, default=nan),
                "mean uncertainty": fmean([reach for _, reach in figures] or [nan]),
                "notices": sum(notices for _, notices in runs),
            },
        )
