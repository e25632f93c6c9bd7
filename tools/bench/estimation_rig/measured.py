"""SOC and capacity on measured cells."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from pathlib import Path
from statistics import fmean
from typing import NamedTuple

from custom_components.battery_steward.battery.chemistry import Chemistry
from custom_components.battery_steward.battery.estimation.curve_learning import Fit
from custom_components.battery_steward.battery.estimation.estimator import Cell
from custom_components.battery_steward.tables.ocv import read_ocv
from tools.replay.run import Replay

from .baselines import Textbook, counted
from .traces import Run, traces_of

PLETT, CALCE, NCA = "lfp_a123_plett", "lfp_a123_calce", "nca_panasonic_18650pf"
MIXED_HEALTH, _RATED = "lfp_a123_mixed_health", 2.5


class Case(NamedTuple):
    """A cell's traces under one condition."""

    title: str
    cell: str
    aim: float | None = None
    from_soc: float | None = None
    wrong_by: int = 0


CASES = (
    Case("NCA", NCA, 1.5),
    Case("LFP, CALCE", CALCE, 1.2),
    Case("LFP, Plett", PLETT, 4.0),
    Case("LFP, CALCE, from 60 %, 20 low", CALCE, 4.0, 60, -20),
    Case("LFP, CALCE, from 60 %, 20 high", CALCE, 4.0, 60, 20),
    Case("LFP, Plett, from 60 %, 20 low", PLETT, None, 60, -20),
    Case("LFP, Plett, from 60 %, 20 high", PLETT, None, 60, 20),
)
# The chemistry, and whose curve and which trace the textbook filter is given.
_CELLS = {
    NCA: (Chemistry.NMC, NCA, "mixed1_25c"),
    CALCE: (Chemistry.LFP, PLETT, "dst_20c"),
    PLETT: (Chemistry.LFP, PLETT, "udds_25c"),
}


def our_scores(run: Run, cell: Cell) -> dict[str, float]:
    """Give the errors, and how often the truth lay within the uncertainty shown."""
    replay = Replay(cell, run.capacity, initial_soc=run.initial_soc)
    results = [replay.step(reading) for reading in run.readings]

    def column(name: str) -> list[float]:
        return [getattr(result, name) for result in results]

    shown = list(zip(column("soc"), column("soc_uncertainty"), strict=True))
    within = [abs(soc - true) <= reach for (soc, reach), true in run.scored(shown)]
    return {
        "ours": run.rmse(column("soc")),
        "filter": run.rmse(column("soc_kalman")),
        "blend": run.rmse(column("soc_blend")),
        "within, %": 100 * fmean(within),
    }


def soc_scores(
    data: Path, case: Case, phases: Sequence[int]
) -> dict[str, dict[str, float]]:
    """Give each trace's scores, as the mean over the phases."""
    chemistry, curve_of, fitted_to = _CELLS[case.cell]
    traces = {trace.name: trace for trace in traces_of(data, case.cell)}
    curve = read_ocv((data / curve_of / "ocv.csv").read_bytes(), chemistry).curve
    textbook = Textbook.fitted(traces[fitted_to], curve)
    means = {}
    for name, trace in traces.items():
        scores = defaultdict(list)
        for phase in phases:
            run = trace.sampled(phase, case.from_soc, case.wrong_by)
            others = {
                "textbook": run.rmse(textbook.socs(run)),
                "counting": run.rmse(counted(run)),
            }
            for column, score in (our_scores(run, Cell.of(chemistry)) | others).items():
                scores[column].append(score)
        means[name] = {column: fmean(each) for column, each in scores.items()}
    return means


def curve_fits(data: Path) -> Iterator[tuple[str, Fit | None]]:
    """Give the curve learned from each trace that has several cycles."""
    for trace in traces_of(data, CALCE):
        if trace.name.startswith("three_cycles"):
            run, cell = trace.sampled(0), Cell.of(Chemistry.LFP)
            replay = Replay(cell, run.capacity, initial_soc=run.initial_soc)
            for reading in run.readings:
                replay.step(reading)
            fit = replay.tracker.fit or replay.tracker.fitting(cell)()
            yield f"LFP, CALCE, {trace.name}", fit


def capacities(data: Path) -> Iterator[tuple[str, dict[str, float]]]:
    """Give the capacity found for cells of mixed health, told only their rating."""
    for trace in traces_of(data, MIXED_HEALTH):
        replay = Replay(Cell.of(Chemistry.LFP), _RATED)
        last = [replay.step(reading) for reading in trace.sampled(0).readings][-1]
        found = _RATED * (last.soh or float("nan")) / 100
        yield (
            trace.name,
            {
                "true, Ah": trace.capacity,
                "found, Ah": found,
                "error, %": 100 * (found / trace.capacity - 1),
                "uncertainty, points": last.soh_uncertainty or float("nan"),
            },
        )
