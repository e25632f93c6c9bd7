"""Feed readings to a module's tracker, as the integration does with polls."""

from typing import NamedTuple

from custom_components.battery_steward.battery.estimation.estimator import Cell
from custom_components.battery_steward.battery.estimation.pack import Share
from custom_components.battery_steward.battery.estimation.tracker import Tracker
from custom_components.battery_steward.battery.snapshot import Module

from .log import Reading

_NO_SHARE = Share(None, None, alone=False)


class Result(NamedTuple):
    """A row of the output. What the entities would show as unknown is None."""

    time_s: float
    soc: float | None = None
    soc_blend: float | None = None
    soc_kalman: float | None = None
    soc_uncertainty: float | None = None
    soh: float | None = None
    soh_uncertainty: float | None = None
    resistance_ohm: float | None = None


class Replay:
    """One module, whose BMS gives at most a first SOC."""

    def __init__(
        self,
        cell: Cell,
        capacity: float,
        cells: int = 1,
        initial_soc: float | None = None,
    ) -> None:
        self.cell, self.tracker = cell, Tracker()
        self._capacity, self._cells, self._initial_soc = capacity, cells, initial_soc

    def step(self, reading: Reading) -> Result:
        """Take in the next reading."""
        tracker = self.tracker
        module = Module(
            id="",
            name="",
            soc=None if tracker.estimator else self._initial_soc,
            voltage=reading.voltage,
            current=reading.current,
            temperature=reading.temperature,
            cell_count=self._cells,
            rated_capacity=self._capacity,
        )
        if not tracker.update(module, _NO_SHARE, reading.time, self.cell):
            return Result(reading.time)
        estimate, estimator = tracker.estimate(), tracker.estimator
        assert estimate is not None
        assert estimator is not None
        if tracker.fit_due:
            tracker.take(tracker.fitting(self.cell)(), self.cell)
        return Result(
            reading.time,
            estimate.soc,
            estimator.blend.state.soc,
            estimator.kalman.soc,
            estimate.soc_uncertainty,
            estimate.soh,
            estimate.soh_uncertainty,
            estimate.resistance,
        )
