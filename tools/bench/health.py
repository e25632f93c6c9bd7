"""False alarms of the check-up, on field logs and in a simulated year."""

import argparse
import csv
import gzip
from collections import Counter
from collections.abc import Iterable, Iterator
from pathlib import Path

from custom_components.battery_steward.battery.bus_watch import ShareWatch
from custom_components.battery_steward.battery.chemistry import Chemistry
from custom_components.battery_steward.battery.estimation.bank import BankEstimator
from custom_components.battery_steward.battery.estimation.estimator import Cell
from custom_components.battery_steward.battery.health.capacity import CapacityEvidence
from custom_components.battery_steward.battery.health.full_charge import (
    FullChargeRecord,
)
from custom_components.battery_steward.battery.health.monitor import (
    HealthContext,
    HealthMonitor,
)
from custom_components.battery_steward.battery.isolation import isolated
from custom_components.battery_steward.battery.snapshot import Bank, Module, Topology
from custom_components.battery_steward.battery.totals import with_totals
from custom_components.battery_steward.battery.units import DAY
from tools.simulator import LFP, NMC, home_bank

type Polls = Iterator[tuple[float, Bank]]

# The logs do not give the BMS's SOH. A claim of 100 is the easiest to fall short of.
_CLAIMED_SOH = 100
_CUTOFF_SOC = 5


def _bank(modules: Iterable[Module]) -> Bank:
    return with_totals(Bank(topology=Topology.PARALLEL, modules=tuple(modules)))


def _rows(files: Iterable[Path]) -> Iterator[dict[str, float]]:
    for file in files:
        with gzip.open(file, "rt") as lines:
            for row in csv.DictReader(lines):
                yield {name: float(text) for name, text in row.items() if text}


def logged(modules: list[list[Path]], ampere_hours: float, cells: int) -> Polls:
    """Give the polls of modules whose logs share one time axis."""
    for rows in zip(*map(_rows, modules), strict=True):
        yield (
            rows[0]["time_s"],
            _bank(
                Module(
                    id=str(number),
                    name=f"Module {number}",
                    soc=row.get("bms_soc"),
                    soh=_CLAIMED_SOH,
                    voltage=row["voltage_v"],
                    current=-row["current_a"],
                    temperature=row.get("temperature_c"),
                    rated_capacity=ampere_hours,
                    cell_count=cells,
                )
                for number, row in enumerate(rows, 1)
            ),
        )


def simulated(chemistry: Chemistry, days: int, step: int = 300) -> Polls:
    """Give the polls of four unequal modules in a house with sun and load."""
    bank = home_bank(4, seed=1, curve=LFP if chemistry is Chemistry.LFP else NMC)
    for now in range(0, days * DAY, step):
        bank.step(step)
        yield (
            now,
            _bank(
                Module(
                    id=str(number),
                    name=f"Module {number}",
                    rated_capacity=module.rated_capacity,
                    cell_count=module.cell_count,
                    cell_voltage_min=min(module.cell_voltages),
                    cell_voltage_max=max(module.cell_voltages),
                    soc=module.reading("soc"),
                    soh=module.reading("soh"),
                    voltage=module.reading("voltage"),
                    current=module.reading("current"),
                    temperature=module.reading("temperature"),
                )
                for number, module in enumerate(bank.modules, 1)
            ),
        )


def alarms(
    polls: Polls, chemistry: Chemistry = Chemistry.LFP
) -> tuple[int, Counter[str]]:
    """Give the number of polls, and how often each finding was raised."""
    monitor, shares = HealthMonitor(chemistry), ShareWatch()
    estimator = BankEstimator(Cell.of(chemistry), {})
    off_bus, standing, raised = frozenset[str](), set[str](), Counter[str]()
    count, full_charges = 0, FullChargeRecord()
    for now, bank in polls:
        count += 1
        estimator.update(bank, now, None)
        off_bus = isolated(bank, off_bus)
        shares.update(bank, off_bus, now)
        if bank.soc is not None:
            full_charges.observe(now, bank.soc, _CUTOFF_SOC)
        found = estimator.findings(bank)
        capacity = CapacityEvidence(
            claimed_soh=bank.soh,
            estimates=estimator.estimates,
            aged_modules=[x.module for x in found if x.kind == "ageing_faster"],
        )
        context = HealthContext(
            isolated=off_bus,
            low_shares=shares.shirking,
            capacity=capacity,
            full_charges=full_charges,
        )
        monitor.update(bank, now, context)
        present = {f"{x.kind} ({x.module or 'bank'})" for x in monitor.findings}
        raised.update(present - standing)
        standing = present
    return count, raised


def field_logs(folder: Path) -> dict[str, Polls]:
    """Give the polls of each set of logs in a folder."""
    logs = {
        f"Pylontech {year}": logged(
            [
                sorted(folder.glob(f"pylontech/m{n}_{year}*.csv.gz"))
                for n in range(1, 7)
            ],
            50,
            15,
        )
        for year in (2021, 2023)
    }
    for file in sorted(folder.glob("opencem/*.csv.gz")):
        logs[f"OpenCEM {file.name.split('.')[0]}"] = logged([[file]], 200, 16)
    return logs


def main() -> None:
    """Print the findings of each run."""
    parser = argparse.ArgumentParser(prog="scripts/bench health", description=__doc__)
    parser.add_argument("--field", type=Path, default=Path("../shared/field"))
    parser.add_argument("--days", type=int, default=365, help="of the simulated runs")
    arguments = parser.parse_args()
    runs = [(n, x, Chemistry.LFP) for n, x in field_logs(arguments.field).items()]
    runs += [
        (f"Simulated {each}", simulated(each, arguments.days), each)
        for each in (Chemistry.LFP, Chemistry.NMC)
    ]
    for name, polls, chemistry in runs:
        count, raised = alarms(polls, chemistry)
        print(f"{name}: {count} polls, {dict(raised) or 'no finding'}", flush=True)


if __name__ == "__main__":
    main()
