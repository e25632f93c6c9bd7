"""One module's estimator, with the checks on what it is fed."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial
from typing import NamedTuple

from ..snapshot import Module
from .capacity import CapacityEstimator
from .cell import Cell, Sample
from .curve_learning import Fit, curve_of, fit
from .drift import DriftWatch
from .estimator import Estimator
from .pack import CellCount, Share, rated_capacity, sample_of
from .pairs import Pairs
from .peers import Depth, Standing
from .voltage_check import VoltageCheck

CERTAIN_SOH = 6
"""The largest uncertainty, in points, at which anything is decided by an SOH."""
# Some BMSs give their own idea of the capacity as the rating, which moves a little.
_SAME_RATING = 0.1
# What was learned over months is not given up for a few garbled polls.
_POLLS_TO_BELIEVE = 10
_LONGEST_COMPARISON = 600
_LOWEST_BELIEVED_SOH = 60
_LEAST_BOUND = 30
_SAME_SOH = 5
_TRAVEL_BETWEEN_FITS = 600
"""Points of charge, either way: three whole cycles."""


class Estimate(NamedTuple):
    """The figures shown for a module. An uncertainty is two standard deviations."""

    soc: float
    soc_uncertainty: float
    soh: float | None
    soh_uncertainty: float | None
    resistance: float | None
    """Ohms, at the present temperature."""
    resistance_uncertainty: float | None
    soh_at_least: float | None = None
    """A lower bound, from the charge that was seen to flow."""

    @property
    def soh_certain(self) -> bool:
        """Whether the SOH is certain enough to judge the module by."""
        return self.soh_uncertainty is not None and self.soh_uncertainty <= CERTAIN_SOH


@dataclass(slots=True)
class Tracker:
    """A module's estimator, its size and its checks. This is the stored format."""

    count: CellCount = field(default_factory=CellCount)
    cells: int = 0
    capacity: float = 0
    """The Ah that the estimator counts against."""
    rating: float = 0
    """The Ah that the module is rated at now."""
    odd_polls: int = 0
    """In a row, that described another module than the one that was learned."""
    estimator: Estimator | None = None
    reported_soc: float | None = None
    drift: DriftWatch = field(default_factory=DriftWatch)
    reversed: bool = False
    """Whether the current has the wrong sign."""
    fit: Fit | None = None
    """The curve that was learned last, adopted or not."""
    fitted_at: float = 0
    """The pairs' travel when that was last tried."""
    check: VoltageCheck = field(default_factory=VoltageCheck)
    standing: Standing = field(default_factory=Standing)

    def __post_init__(self) -> None:
        if self.estimator and min(self.cells, self.capacity, self.rating) <= 0:
            raise ValueError("an estimator needs a module with a size")
        if self.estimator and self.check.time is None:
            # The first stored format has no check, but has months of readings.
            self.check.has_fitted = True

    @property
    def mismatch(self) -> bool:
        """Whether the cell count or the chemistry cannot fit the voltage."""
        return self.check.voltage is not None

    def update(self, module: Module, share: Share, now: float, cell: Cell) -> bool:
        """Take in a poll, and say whether it was of use."""
        if not (sample := self._sample(module, share, now, cell)):
            return False
        self._check_sign()
        if self.estimator is None:
            self.estimator, seconds = Estimator.starting(cell, sample, module.soc), 0.0
        else:
            seconds = min(abs(now - self.estimator.time), _LONGEST_COMPARISON)
            self._advance(self.estimator, cell, sample, module.soc)
        self.reported_soc, estimator = module.soc, self.estimator
        if estimator.full:
            self.standing.end_discharge()
        if module.soc is not None and not self.check.odd_for:
            self.drift.update(module.soc, estimator, seconds, cell.tuning)
        if module.soh is not None:
            estimator.assumed_soh = min(max(module.soh, _LOWEST_BELIEVED_SOH), 100)
        return True

    def _sample(
        self, module: Module, share: Share, now: float, cell: Cell
    ) -> Sample | None:
        """Give the average cell's reading, if it passes every check."""
        if not module.online or not module.voltage or module.current is None:
            return None
        rate = module.current / self.capacity if self.capacity else 0
        cells = self.count.update(module, module.voltage, rate, cell)
        rating = rated_capacity(module, share, cells * cell.tuning.nominal_voltage)
        if not (rating := rating or self.rating) or not self._is_same(cells, rating):
            return None
        if not (sample := sample_of(module, now, self.capacity, self.count, cell)):
            if module.voltage / cells > cell.tuning.highest_voltage:
                self.check.too_high(now, module.voltage / cells)
            return None
        self.check.update(cell, sample, module.soc)
        if self.mismatch:
            if self.check.travel_to_clear and self.estimator:
                self._start_anew()
            return None
        return sample

    def _advance(
        self, estimator: Estimator, cell: Cell, sample: Sample, reported: float | None
    ) -> None:
        before, capacity = self.reported_soc, estimator.capacity
        unconfirmed = None if capacity.confirmed else capacity.soh
        change = None if before is None or reported is None else reported - before
        estimator.update(cell, sample, change)
        # A curve that was learned by counting with a wrong capacity is stretched.
        if unconfirmed and abs((capacity.soh or 0) - unconfirmed) > _SAME_SOH:
            self.forget_curve()

    def _check_sign(self) -> None:
        """Keep nothing that was learned while the current had the wrong sign."""
        if (estimator := self.estimator) and (
            estimator.steps.reversed or (self.reversed and estimator.resistance)
        ):
            self.reversed = estimator.steps.reversed
            self._start_anew()

    def _start_anew(self) -> None:
        self.estimator, self.drift, self.standing = None, DriftWatch(), Standing()
        self.forget_curve()

    def _is_same(self, cells: int, rating: float) -> bool:
        """Say whether to go on, starting anew if the module was rebuilt."""
        if cells != self.cells or abs(rating - self.capacity) > _SAME_RATING * rating:
            self.odd_polls += 1
            if self.estimator and self.odd_polls < _POLLS_TO_BELIEVE:
                return False
            # Under the wrong chemistry a guessed count wanders, and mends nothing.
            if not (self.count.guessed and self.check.travel_to_clear):
                self.check = VoltageCheck()
            self.cells, self.capacity = cells, rating
            self._start_anew()
        self.odd_polls, self.rating = 0, rating
        return True

    @property
    def fit_due(self) -> bool:
        """Say whether enough is new to try learning a curve."""
        travel = self.estimator.pairs.travel if self.estimator else 0
        return travel - self.fitted_at >= _TRAVEL_BETWEEN_FITS

    def fitting(self, cell: Cell) -> Callable[[], Fit | None]:
        """Give the work of learning a curve, which another thread may do."""
        assert self.estimator is not None
        pairs, present = (
            self.estimator.pairs.copy(),
            self.estimator.learned or cell.curve,
        )
        self.fitted_at = pairs.travel
        return partial(fit, pairs, cell.curve, present, imported=cell.imported)

    def take(self, learned: Fit | None, cell: Cell) -> None:
        """Keep the result of that work, and use the curve if it is better."""
        if learned and self.estimator:
            self.fit = learned
            if learned.better:
                self.estimator.learned = curve_of(learned.corrected, cell.curve)
                self.estimator.kalman.change_curve()

    def forget_curve(self) -> None:
        """Drop the learned curve and its pairs, which rest on the cell's curve."""
        self.fit, self.fitted_at = None, 0
        if self.estimator:
            self.estimator.learned, self.estimator.pairs = None, Pairs()
            self.estimator.kalman.change_curve()

    def _capacity(self) -> CapacityEstimator | None:
        usable = not (self.reversed or self.mismatch)
        return self.estimator.capacity if usable and self.estimator else None

    def health(self) -> tuple[float, float] | None:
        """Give the SOH and its uncertainty, once there is evidence."""
        if not (capacity := self._capacity()) or not capacity.soh:
            return None
        scale = self.capacity / self.rating
        return capacity.soh * scale, 2 * capacity.doubt * scale

    def soh_at_least(self) -> float | None:
        """Give a lower bound on the SOH, once it is high enough to mean something."""
        if not (capacity := self._capacity()):
            return None
        least = min(capacity.delivered.most * self.capacity / self.rating, 100)
        return least if least >= _LEAST_BOUND else None

    def depth(self) -> Depth | None:
        """Give how far the module is below full, in points of today's rating."""
        if not (depth := self.estimator and self.estimator.depth):
            return None
        return Depth(depth.drawn * self.capacity / self.rating, depth.soc)

    def estimate(self) -> Estimate | None:
        """Give what is known, as of the last poll that was of use."""
        if (estimator := self.estimator) is None:
            return None
        ohms = ohms_uncertainty = None
        if (volts := estimator.resistance) is not None:
            ohms = volts * self.cells / self.capacity
            ohms_uncertainty = 2 * ohms * estimator.steps.relative_doubt
        soh, soh_uncertainty = self.health() or (None, None)
        return Estimate(
            estimator.soc,
            2 * estimator.soc_doubt,
            soh,
            soh_uncertainty,
            ohms,
            ohms_uncertainty,
            self.soh_at_least(),
        )
