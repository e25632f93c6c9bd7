"""The parallel check's current model against two measured cells in parallel.

The data is that of Weng, Movahedi, Wong, Siegel and Stefanopoulou (arXiv:2310.10396),
and is not part of the project.
"""

import argparse
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from custom_components.battery_steward.battery.branches import (
    ParallelSettings,
    live_branches,
)
from custom_components.battery_steward.battery.parallel import (
    Branch,
    circulating_currents,
    load_shares,
)
from custom_components.battery_steward.battery.resistance import ResistanceRules
from custom_components.battery_steward.battery.snapshot import Bank, Module, Topology

type Table = NDArray[np.float64]

RUNS = {"1.25 A": "two_cells_c4.csv.gz", "0.5 A": "two_cells_c10.csv.gz"}
NAMES = ("1", "2")
CAPACITIES = (1.83, 1.93)
OWN_RESISTANCES = (0.549, 0.277)
COMMON_RESISTANCES = (sum(OWN_RESISTANCES) / 2,) * 2

_LOADED = 0.02
# A minute of rows, to average out 4 mA of noise.
_MINUTE = 12


@dataclass(frozen=True)
class Run:
    """A charge, a rest and a discharge. Discharging is positive."""

    times: Table
    voltages: Table
    currents: Table

    @property
    def loads(self) -> Table:
        """The current of both cells together."""
        return self.currents[:, 0] + self.currents[:, 1]

    @property
    def rest_after_charge(self) -> int:
        """The first row without load after the charge."""
        charging = int(np.argmax(self.loads < -_LOADED))
        return charging + int(np.argmax(self.loads[charging:] > -_LOADED))


@dataclass(frozen=True)
class Errors:
    """One run's results, in A."""

    own: float
    common: float
    equal_split: float
    measured_at_rest: float
    modelled_at_rest: float
    live_at_rest: float


def read_run(path: Path) -> Run:
    """Read a trace, in which charging is positive."""
    rows = np.loadtxt(path, delimiter=",", skiprows=1)
    return Run(rows[:, 0], rows[:, 1], -rows[:, 2:4])


def modelled(run: Run, cells: Table, resistances: Sequence[float]) -> Table:
    """Give both currents, from the starting voltage and the total current alone."""
    levels, curves = cells[:, 0], (cells[:, 1], cells[:, 3])
    socs = [float(np.interp(run.voltages[0], curve, levels)) for curve in curves]
    currents = np.zeros_like(run.currents)
    steps = np.diff(run.times, append=run.times[-1])
    for row, (load, seconds) in enumerate(zip(run.loads, steps, strict=True)):
        branches = [
            Branch(
                name=name,
                voltage=float(np.interp(soc, levels, curve)),
                resistance=resistance,
                allowed_discharge=0,
                allowed_charge=0,
            )
            for name, soc, curve, resistance in zip(
                NAMES, socs, curves, resistances, strict=True
            )
        ]
        circulating, shares = (
            circulating_currents(branches),
            load_shares(branches, load),
        )
        for cell, name in enumerate(NAMES):
            currents[row, cell] = circulating[name] + shares[name]
            socs[cell] -= currents[row, cell] * seconds / 36 / CAPACITIES[cell]
    return currents


def live_prediction(run: Run, rows: slice) -> float:
    """Give what the sensor of cell 2's circulating current shows for these readings."""
    voltage = float(run.voltages[rows].mean())
    modules = tuple(
        Module(id=name, name=name, voltage=voltage, current=float(current))
        for name, current in zip(NAMES, run.currents[rows].mean(axis=0), strict=True)
    )
    own = dict(zip(NAMES, OWN_RESISTANCES, strict=True))
    settings = ParallelSettings(allowed_current=2, resistance=ResistanceRules(own=own))
    bank = Bank(topology=Topology.PARALLEL, modules=modules)
    return circulating_currents(live_branches(bank, settings, ()))["2"]


def errors(folder: Path, file_name: str) -> Errors:
    """Compare the model with one run."""
    run = read_run(folder / file_name)
    cells = np.loadtxt(folder / "two_cells_parameters.csv", delimiter=",", skiprows=1)
    loaded = np.abs(run.loads) > _LOADED

    def rmse(currents: Table) -> float:
        return float(np.sqrt(np.mean((currents - run.currents)[loaded] ** 2)))

    own = modelled(run, cells, OWN_RESISTANCES)
    rest = run.rest_after_charge
    first_minute = slice(rest, rest + _MINUTE)
    return Errors(
        own=rmse(own),
        common=rmse(modelled(run, cells, COMMON_RESISTANCES)),
        equal_split=rmse(run.loads[:, None] / 2),
        measured_at_rest=float(run.currents[first_minute, 1].mean()),
        modelled_at_rest=float(own[first_minute, 1].mean()),
        live_at_rest=live_prediction(run, slice(rest - _MINUTE, rest)),
    )


def main() -> None:
    """Print the table."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "folder", nargs="?", type=Path, default=Path("../shared/parallel")
    )
    folder = parser.parse_args().folder
    if missing := [name for name in RUNS.values() if not (folder / name).exists()]:
        parser.error(f"{folder / missing[0]} is missing")
    results = [errors(folder, name) for name in RUNS.values()]
    print("| Total current |", " | ".join(RUNS), "|\n|---|---|---|")
    for title, field in (
        ("RMSE under load, each cell's own resistance", "own"),
        ("RMSE under load, one common resistance", "common"),
        ("RMSE under load, equal split", "equal_split"),
        ("Circulating current after the charge, measured", "measured_at_rest"),
        ("The same, modelled from the start of the run", "modelled_at_rest"),
        ("The same, foretold from the last minute under load", "live_at_rest"),
    ):
        cells = (f"{1000 * getattr(result, field):.0f} mA" for result in results)
        print(f"| {title} |", " | ".join(cells), "|")


if __name__ == "__main__":
    main()
