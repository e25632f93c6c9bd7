"""SOC, SOH and notices on the logs of batteries in service."""

import gzip
from collections.abc import Iterable, Iterator, Mapping, Sequence
from csv import DictReader
from dataclasses import dataclass, field, replace
from itertools import islice
from math import inf, nan, sqrt
from pathlib import Path
from statistics import fmean
from typing import NamedTuple

from custom_components.battery_steward.battery.chemistry import Chemistry
from custom_components.battery_steward.battery.estimation.bank import (
    BankEstimator,
    Finding,
)
from custom_components.battery_steward.battery.estimation.cell import Cell
from custom_components.battery_steward.battery.estimation.tracker import Estimate
from custom_components.battery_steward.battery.snapshot import Bank, Module, Topology
from custom_components.battery_steward.battery.units import DAY


class Row(NamedTuple):
    """One module's reading. Discharging is positive."""

    time: float
    current: float
    voltage: float
    temperature: float | None
    bms_soc: float | None
    soc_ref: float | None


@dataclass(frozen=True)
class FieldLog:
    """A battery, and for each module the files that follow one another."""

    title: str
    capacity: float
    cells: int
    files: Mapping[str, Sequence[str]]
    chemistry: Chemistry = Chemistry.LFP
    current_factors: Mapping[str, float] = field(default_factory=dict)
    """By module. One whose current is scaled down is one that holds less."""

    def rows(self, data: Path, name: str, every: int) -> Iterator[Row]:
        """Read one module's log."""
        factor = -self.current_factors.get(name, 1)
        for file in self.files[name]:
            with gzip.open(data / f"{file}.csv.gz", "rt") as lines:
                for row in islice(DictReader(lines), 0, None, every):
                    yield Row(
                        float(row["time_s"]),
                        factor * float(row["current_a"]),
                        float(row["voltage_v"]),
                        *(
                            float(text) if (text := row.get(column)) else None
                            for column in ("temperature_c", "bms_soc", "soc_ref")
                        ),
                    )


def pylontech(*parts: str, modules: Iterable[int] = range(1, 7)) -> FieldLog:
    """Describe these parts of the Pylontech log, such as 2021a."""
    files = {f"m{n}": [f"pylontech/m{n}_{part}" for part in parts] for n in modules}
    return FieldLog(f"Pylontech {parts[0][:4]}", 50, 15, files)


def opencem(year: int) -> FieldLog:
    """Describe one of the campus microgrid's logs."""
    return FieldLog(f"OpenCEM {year}", 200, 16, {"bank": [f"opencem/bank1_{year}"]})


LOGS = (pylontech("2021a", "2021b"), pylontech("2023"), opencem(2025), opencem(2026))


def with_a_worn_module() -> Iterator[FieldLog]:
    """Give the spring's log with 15 % less current in the weakest or best module."""
    for name in ("m2", "m6"):
        title = f"Pylontech, {name} made to hold 15 % less"
        yield replace(pylontech("2021a"), title=title, current_factors={name: 0.85})


@dataclass
class ModuleScore:
    """How the estimates of one module compare with its log's reference."""

    ours: list[float] = field(default_factory=list)
    of_bms: list[float] = field(default_factory=list)
    within: list[bool] = field(default_factory=list)
    lowest_top: float = inf
    """The lowest upper end that the SOH's interval ever had."""
    last: Estimate | None = None

    def add(self, row: Row, estimate: Estimate) -> None:
        """Score one estimate."""
        self.last = estimate
        if estimate.soh is not None and estimate.soh_uncertainty is not None:
            top = estimate.soh + estimate.soh_uncertainty
            self.lowest_top = min(self.lowest_top, top)
        if row.soc_ref is not None and row.bms_soc is not None:
            self.ours.append(error := estimate.soc - row.soc_ref)
            self.of_bms.append(row.bms_soc - row.soc_ref)
            self.within.append(abs(error) <= estimate.soc_uncertainty)

    def scores(self) -> dict[str, float]:
        """Give the figures, in points."""
        last = self.last
        return {
            "SOC RMSE": _rms(self.ours),
            "the BMS's": _rms(self.of_bms),
            "within, %": 100 * fmean(self.within) if self.within else nan,
            "last SOH": (last and last.soh) or nan,
            "at least": (last and last.soh_at_least) or nan,
            "lowest SOH + uncertainty": nan
            if self.lowest_top == inf
            else self.lowest_top,
        }


def _rms(errors: Sequence[float]) -> float:
    return sqrt(fmean(error**2 for error in errors)) if errors else nan


class Outcome(NamedTuple):
    """What the estimators made of a log."""

    estimator: BankEstimator
    modules: dict[str, ModuleScore]
    notices: list[tuple[float, Finding]]
    """Each time that one was raised, with the day."""

    def described_notices(self) -> str:
        """Name the notices in a line."""
        each = (f"{f.kind} of {f.module} on day {day:.0f}" for day, f in self.notices)
        return ", ".join(each) or "none"


def replayed(
    data: Path,
    log: FieldLog,
    days: tuple[float, float] = (0, inf),
    every: int = 1,
    estimator: BankEstimator | None = None,
) -> Outcome:
    """Feed a span of the log, or every nth row of it, to a bank's estimators."""
    estimator = estimator or BankEstimator(Cell.of(log.chemistry), {})
    outcome = Outcome(estimator, {name: ModuleScore() for name in log.files}, [])
    standing: set[tuple[str, str]] = set()
    for rows in zip(*(log.rows(data, name, every) for name in log.files), strict=True):
        if (day := rows[0].time / DAY) < days[0]:
            continue
        if day > days[1]:
            break
        named = dict(zip(log.files, rows, strict=True))
        modules = tuple(
            Module(
                id=name,
                name=name,
                soc=row.bms_soc,
                voltage=row.voltage,
                current=row.current,
                temperature=row.temperature,
                cell_count=log.cells,
                rated_capacity=log.capacity,
            )
            for name, row in named.items()
        )
        bank = Bank(topology=Topology.PARALLEL, modules=modules)
        estimator.update(bank, rows[0].time, None)
        for name, estimate in estimator.estimates.items():
            assert estimate is not None
            outcome.modules[name].add(named[name], estimate)
            if (tracker := estimator.trackers[name]).fit_due:
                tracker.take(tracker.fitting(estimator.cell)(), estimator.cell)
        found = {(f.kind, f.module): f for f in estimator.findings(bank)}
        outcome.notices.extend((day, f) for k, f in found.items() if k not in standing)
        standing = set(found)
    return outcome
