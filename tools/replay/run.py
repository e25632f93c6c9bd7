"""Feed readings to a module's tracker, as the integration does with polls."""

from collections.abc import Iterator
from typing import NamedTuple

from custom_components.battery_steward.battery.estimation.bank import BankEstimator
from custom_components.battery_steward.battery.estimation.estimator import Cell
from custom_components.battery_steward.battery.estimation.pack import Share
from custom_components.battery_steward.battery.estimation.tracker import Tracker
from custom_components.battery_steward.battery.snapshot import Bank, Module, Topology
from custom_components.battery_steward.battery.units import HOUR

from .errors import texts
from .log import Gap, Log, Reading

_NO_SHARE = Share(None, None, alone=False)
_LONGEST_STEP = 240
_POLL = 60
# An export does not show when Home Assistant was off.
_LONGEST_HOLD = 6 * HOUR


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
        soc = None if tracker.estimator else self._initial_soc
        module = _module(reading, soc, self._capacity, self._cells)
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


def _module(reading: Reading, soc: float | None, capacity: float, cells: int) -> Module:
    return Module(
        id="",
        name="the battery",
        soc=soc,
        voltage=reading.voltage,
        current=reading.current,
        temperature=reading.temperature,
        cell_count=cells,
        rated_capacity=capacity,
    )


def _polls(log: Log) -> Iterator[tuple[Reading | Gap, bool]]:
    """Give what polls would have seen, and for each whether it is a row of the log.

    An export has no rows while nothing changes, which must not pass for a gap.
    """
    for row, after in zip(log.rows, [*log.rows[1:], None], strict=True):
        yield row, True
        silence = after.time - row.time if after and log.on_change else 0
        if isinstance(row, Reading) and _LONGEST_STEP < silence <= _LONGEST_HOLD:
            for seconds in range(_POLL, int(silence), _POLL):
                yield row._replace(time=row.time + seconds), False


def results_of(log: Log, replay: Replay) -> list[Result]:
    """Give a result for each row of the log."""
    results = []
    for poll, is_row in _polls(log):
        result = replay.step(poll) if isinstance(poll, Reading) else Result(poll.time)
        if is_row:
            results.append(result)
    return results


def notices(log: Log, cell: Cell, capacity: float, cells: int) -> Iterator[str]:
    """Word the notices that the integration would have raised, if the log has an SOC.

    This is a run of its own, so that the BMS's SOC has no part in the results.
    """
    if all(reading.soc is None for reading in log.readings):
        return
    estimator, standing, count = BankEstimator(cell, {}), set[str](), 0
    for poll, _ in _polls(log):
        if isinstance(poll, Gap):
            continue
        module = _module(poll, poll.soc, capacity, cells)
        bank = Bank(topology=Topology.PARALLEL, modules=(module,))
        estimator.update(bank, poll.time, None)
        if (tracker := estimator.trackers[module.id]).fit_due:
            tracker.take(tracker.fitting(cell)(), cell)
        found = {finding.kind: finding for finding in estimator.findings(bank)}
        for kind in found.keys() - standing:
            text, count = texts()["issues"][kind], count + 1
            title = text["title"].removeprefix("{title}: ")
            words = f"{title}. {text['description'].splitlines()[0]}"
            yield (
                f"Row {poll.row}, at {poll.time:.15g} s, notice {kind}: "
                + words.format(title="", **found[kind].placeholders)
            )
        standing = set(found)
    if not count:
        yield "With the BMS's SOC, no notice would have been raised."
    tracker = estimator.trackers[""]
    if tracker.health() is None and (least := tracker.soh_at_least()):
        yield (
            "There is no SOH, since it was not seen near both ends. It holds at least "
            f"{int(least)} % of its rating."
        )
