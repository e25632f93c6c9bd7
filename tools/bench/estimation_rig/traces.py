"""Measured cell traces, sampled as a poll would see them."""

from bisect import bisect_right
from collections.abc import Sequence
from csv import DictReader
from dataclasses import dataclass
from math import sqrt
from pathlib import Path
from statistics import fmean

from custom_components.battery_steward.tables.csv_table import Column, read_table
from tools.replay.log import Reading, content_of, read_log

PERIOD = 10
_OFFSET = 0.005
_SETTLING = 600


@dataclass(frozen=True)
class Run:
    """What an estimator is given, and the truth that it is not."""

    readings: list[Reading]
    truth: list[float]
    capacity: float
    initial_soc: float

    def scored[T](self, values: Sequence[T]) -> list[tuple[T, float]]:
        """Pair values with the truth, leaving out the first ten minutes."""
        start = _SETTLING // PERIOD
        return list(zip(values[start:], self.truth[start:], strict=True))

    def rmse(self, socs: Sequence[float]) -> float:
        """Give the error in points."""
        return sqrt(fmean((soc - true) ** 2 for soc, true in self.scored(socs)))


@dataclass(frozen=True)
class Trace:
    """One recording, with its true capacity."""

    name: str
    readings: list[Reading]
    truth: list[float]
    capacity: float

    def sampled(
        self, phase: int, from_soc: float | None = None, wrong_by: int = 0
    ) -> Run:
        """Sample every ten seconds, with an offset on the current and a wrong start."""
        times, first = [reading.time for reading in self.readings], 0
        if from_soc is not None:
            falling = range(1, len(times))
            first = next(
                n for n in falling if self.truth[n] <= from_soc < self.truth[n - 1]
            )
        readings, truth = [], []
        for time in range(int(times[first]) + phase, int(times[-1]) + 1, PERIOD):
            row = max(bisect_right(times, time) - 1, 0)
            current = self.readings[row].current - _OFFSET * self.capacity
            readings.append(self.readings[row]._replace(time=time, current=current))
            truth.append(self.truth[row])
        wrong_by = wrong_by or (20 if truth[0] < 50 else -20)
        return Run(readings, truth, self.capacity, truth[0] + wrong_by)


def traces_of(data: Path, cell: str) -> list[Trace]:
    """Read a cell's traces, but for those at a constant current."""
    traces = []
    for row in DictReader((data / "capacities.csv").read_text().splitlines()):
        folder, name = row["trace"].split("/")
        if folder == cell and not name.startswith("capacity"):
            path = data / f"{row['trace']}.csv.gz"
            references = read_table(content_of(path), [Column("soc_ref", -10, 110)])
            truth = [values["soc_ref"] for _, values in references]
            traces.append(Trace(name, read_log(path), truth, float(row["capacity_ah"])))
    return traces
