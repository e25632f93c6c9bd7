"""A simulated module in a simulated house, read through imperfect sensors."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from math import copysign, exp, sqrt
from random import Random
from statistics import fmean
from time import process_time

from custom_components.battery_steward.battery.chemistry import Chemistry
from custom_components.battery_steward.battery.estimation.bank import BankEstimator
from custom_components.battery_steward.battery.estimation.curve import SOCS, OcvCurve
from custom_components.battery_steward.battery.estimation.estimator import Cell
from custom_components.battery_steward.battery.snapshot import Bank, Module, Topology
from tools.simulator import DAY, LFP, NMC, Household, home_bank

_CURVES = {Chemistry.LFP: LFP, Chemistry.NMC: NMC}
_HYSTERESIS, _HYSTERESIS_POINTS = 0.010, 3
_SOH_LOST_A_YEAR = 3
_FIRST_WEEK = 7 * DAY


@dataclass(frozen=True)
class Home:
    """The simulator's cells have a curve and a circuit that are not the estimator's."""

    chemistry: Chemistry = Chemistry.LFP
    days: int = 365
    period: int = 60
    gain_error: float = 0.01
    offset: float = 0
    """Amperes, on a module of 100 Ah."""
    ceiling: float = 100
    """Held by the true SOC, and lifted for two days in fourteen."""
    seed: int = 1
    daily_load: float = 5
    """kWh, on a module of 5."""
    soh: float = 90
    """At the start. The BMS says nothing of it."""
    imports_curve: bool = False

    def cell(self) -> Cell:
        """Describe the cell as its owner would."""
        if not self.imports_curve:
            return Cell.of(self.chemistry)
        volts = [_CURVES[self.chemistry].at(soc)[0] for soc in SOCS]
        curve = OcvCurve.through(SOCS, volts, [_HYSTERESIS] * len(SOCS))
        return Cell.of(self.chemistry, curve)

    def polls(self) -> Iterator[tuple[float, Bank, float, float]]:
        """Give the time, what is read, and the true SOC and SOH."""
        house = Household(self.seed, 700 * self.daily_load, self.daily_load)
        bank = home_bank(1, self.seed, curve=_CURVES[self.chemistry], household=house)
        truth, random = bank.modules[0], Random(self.seed)
        truth.soh, count, branch = self.soh, truth.soc, 0.0
        for now in range(0, self.days * DAY, self.period):
            bank.soc_limit = 100 if now // DAY % 14 >= 12 else self.ceiling
            before = truth.soc
            bank.step(self.period)
            truth.soh -= _SOH_LOST_A_YEAR * self.period / (365 * DAY)
            moved = truth.soc - before
            kept = exp(-abs(moved) / _HYSTERESIS_POINTS)
            branch = kept * branch + copysign(1 - kept, moved)
            amps = truth.current * (1 + self.gain_error) + self.offset
            # The BMS knows the true capacity, counts every step, and resets at full.
            count = min(max(count - amps * self.period / 36 / truth.capacity, 0), 100)
            count = 100 if truth.soc > 99.9 else count
            cell = truth.cell_voltage + _HYSTERESIS * branch + random.gauss(0, 0.0005)
            module = Module(
                id="1",
                name="Module 1",
                soc=round(count),
                voltage=round(cell * truth.cell_count, 2),
                current=round(amps, 1),
                temperature=round(truth.temperature),
                cell_count=truth.cell_count,
                rated_capacity=truth.rated_capacity,
            )
            read = Bank(topology=Topology.PARALLEL, modules=(module,))
            yield now, read, truth.soc, truth.soh


@dataclass
class Lived:
    """How the estimator fared in a home."""

    estimator: BankEstimator
    ours: list[float] = field(default_factory=list)
    of_bms: list[float] = field(default_factory=list)
    within: list[bool] = field(default_factory=list)
    soh_errors: list[float] = field(default_factory=list)
    false_alarms: int = 0

    def scores(self) -> dict[str, float]:
        """Give the figures, in points."""
        return {
            "ours": sqrt(fmean(error**2 for error in self.ours)),
            "BMS": sqrt(fmean(error**2 for error in self.of_bms)),
            "ours, worst": max(map(abs, self.ours)),
            "BMS, worst": max(map(abs, self.of_bms)),
            "within, %": 100 * fmean(self.within),
            "SOH, worst": max(map(abs, self.soh_errors), default=float("nan")),
            "false alarms": self.false_alarms,
        }


def live_in(home: Home, *, learning: bool = True) -> Lived:
    """Run the estimator through it. The first week is not scored."""
    lived = Lived(estimator := BankEstimator(cell := home.cell(), {}))
    alarmed = False
    for now, bank, soc, soh in home.polls():
        estimator.update(bank, now, None)
        tracker, estimate = estimator.trackers["1"], estimator.estimates["1"]
        if learning and tracker.fit_due:
            tracker.take(tracker.fitting(cell)(), cell)
        reported = bank.modules[0].soc
        assert estimate is not None
        assert reported is not None
        if tracker.drift.found and not alarmed and abs(reported - soc) < 5:
            lived.false_alarms += 1
        alarmed = tracker.drift.found is not None
        if now >= _FIRST_WEEK:
            lived.ours.append(estimate.soc - soc)
            lived.of_bms.append(reported - soc)
            lived.within.append(abs(estimate.soc - soc) <= estimate.soc_uncertainty)
            if now % 3600 == 0 and (used := estimator.soh(bank)) is not None:
                lived.soh_errors.append(used - soh)
    return lived


def microseconds_a_step() -> float:
    """Give the CPU time from a module's snapshot to its estimate."""
    home = Home(days=2, period=10)
    polls, estimator = list(home.polls()), BankEstimator(home.cell(), {})
    start = process_time()
    for now, bank, _, _ in polls:
        estimator.update(bank, now, None)
    return 1e6 * (process_time() - start) / len(polls)
