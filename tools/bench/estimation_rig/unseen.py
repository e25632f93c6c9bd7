"""SOC on each measured cell, started from a circuit that only the others gave."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from statistics import fmean, median
from typing import NamedTuple

from custom_components.battery_steward.battery.chemistry import Chemistry
from custom_components.battery_steward.battery.estimation import states
from custom_components.battery_steward.battery.estimation.cell import Cell
from custom_components.battery_steward.tables.ocv import read_ocv
from tools.replay.run import Replay

from .measured import CALCE, NCA, PLETT, our_scores
from .traces import Trace, traces_of


class Circuit(NamedTuple):
    """The settings of a chemistry that describe a cell, and not an error."""

    fast_resistance: float
    slow_resistance: float
    diffusion_lag: float


class MeasuredCell(NamedTuple):
    """A cell with its own curve imported, and its traces."""

    name: str
    cell: Cell
    traces: list[Trace]

    @classmethod
    def read(cls, data: Path, name: str, chemistry: Chemistry) -> MeasuredCell:
        """Read a cell's folder."""
        curve = read_ocv((data / name / "ocv.csv").read_bytes(), chemistry).curve
        return cls(name, Cell.of(chemistry, curve), traces_of(data, name))

    def circuit(self) -> Circuit:
        """Give the median of what the filter learns from each trace."""
        tuning, learned = self.cell.tuning, []
        for trace in self.traces:
            run = trace.sampled(0)
            replay = Replay(self.cell, run.capacity, initial_soc=run.initial_soc)
            for reading in run.readings:
                replay.step(reading)
            assert replay.tracker.estimator is not None
            mean = replay.tracker.estimator.kalman.belief.mean
            learned.append(
                (
                    tuning.fast_resistance * mean[states.FAST_OHMS],
                    mean[states.SLOW_OHMS],
                    tuning.diffusion_lag * mean[states.LAG],
                )
            )
        return Circuit(*map(median, zip(*learned, strict=True)))

    def scores(self, cell: Cell, phases: Sequence[int]) -> tuple[float, float, float]:
        """Give the mean RMSE, the worst trace's, and the % within the uncertainty."""
        scores = [
            [our_scores(trace.sampled(phase), cell) for phase in phases]
            for trace in self.traces
        ]
        errors = [fmean(run["ours"] for run in trace) for trace in scores]
        within = fmean(run["within, %"] for trace in scores for run in trace)
        return fmean(errors), max(errors), within


def rows(
    data: Path, further_nmc: Path | None, phases: Sequence[int]
) -> Iterator[tuple[str, dict[str, float]]]:
    """Score each cell from the usual start, and from the other cells' mean circuit."""
    cells = [
        MeasuredCell.read(data, NCA, Chemistry.NMC),
        MeasuredCell.read(data, CALCE, Chemistry.LFP),
        MeasuredCell.read(data, PLETT, Chemistry.LFP),
    ]
    for curve in sorted(further_nmc.glob("*/ocv.csv")) if further_nmc else ():
        folder = curve.parent
        cells.append(MeasuredCell.read(folder.parent, folder.name, Chemistry.NMC))
    circuits = {each.name: each.circuit() for each in cells}
    for each in cells:
        others = [circuit for name, circuit in circuits.items() if name != each.name]
        start = Circuit(*map(fmean, zip(*others, strict=True)))
        tuning = replace(each.cell.tuning, **start._asdict())
        usual, usual_worst, _ = each.scores(each.cell, phases)
        mean, worst, within = each.scores(replace(each.cell, tuning=tuning), phases)
        yield (
            each.name,
            {
                "usual start": usual,
                "its worst trace": usual_worst,
                "the others' circuit": mean,
                "worst trace": worst,
                "within, %": within,
            },
        )
