"""The capacity from SOC and energy alone, on field logs and in simulated homes.

The logs are other people's, and are not part of the project.
"""

import argparse
import csv
import gzip
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from math import nan
from pathlib import Path

from custom_components.battery_steward.battery.chemistry import Chemistry
from custom_components.battery_steward.battery.discharges import (
    Cycles,
    MeterReading,
    cycles_in,
)
from custom_components.battery_steward.battery.history import Hour
from custom_components.battery_steward.battery.measured_capacity import (
    Capacity,
    current_capacity,
    monthly_capacities,
)
from custom_components.battery_steward.battery.units import DAY, HOUR
from tools.history import Poll, hours_of, samples_of, simulated_polls
from tools.simulator import LFP, NMC, SimBank, home_bank

type Rows = Iterator[tuple[str, Mapping[str, float]]]

# The middle of the 4.9 to 5.2 kWh that the months of this battery give when counted.
HOME_BATTERY_KWH = 5.05
# No capacity test exists for these two. Their BMSs count against the rating.
_RATED = {"pylontech/m1_2021b": 2.4, "opencem/bank1_2025": 10.24}
_LONGEST_GAP = 1800


def _rows(path: Path) -> Iterator[dict[str, float]]:
    with gzip.open(path, "rt") as file:
        for row in csv.DictReader(file):
            yield {name: float(text) for name, text in row.items() if text}


def logged_hours(field: Path) -> list[Hour]:
    """Give the home battery's hourly means. Charging is positive in the log."""
    return [
        Hour(
            start=row["time_s"],
            soc=row.get("bms_soc"),
            charged=max(row["power_w"], 0) / 1000,
            discharged=max(-row["power_w"], 0) / 1000,
        )
        for row in _rows(field / "soc_energy/ha_hourly.csv.gz")
        if "power_w" in row
    ]


def logged_polls(field: Path) -> list[Poll]:
    """Give what polls 10 s apart would have seen of the home battery's states."""
    polls: list[Poll] = []
    state: dict[str, float] = {}
    for row in _rows(field / "soc_energy/ha_states.csv.gz"):
        if state.keys() >= {"bms_soc", "power_w"}:
            times = range(int(state["time_s"]), int(row["time_s"]))
            polls += [
                Poll(time, state["bms_soc"], -state["power_w"])
                for time in times[-times.start % 10 :: 10]
            ]
        state |= row
    return polls


def from_samples(
    samples: Sequence[MeterReading], chemistry: Chemistry = Chemistry.LFP
) -> Capacity | None:
    """Give the capacity after the last of these live samples."""
    cycles = Cycles()
    for sample in samples:
        cycles.add(sample, _LONGEST_GAP)
    return current_capacity(cycles, chemistry, samples[-1].time)


def from_hours(
    hours: Sequence[Hour], chemistry: Chemistry = Chemistry.LFP
) -> Capacity | None:
    """Give the capacity after the last of these hours."""
    return current_capacity(cycles_in(hours), chemistry, hours[-1].start)


def month_of(time: float) -> str:
    """Number the months of a log, whose time starts at 0."""
    return f"{time // (30.5 * DAY):02.0f}"


def _row(found: Capacity | None, reference: float) -> dict[str, float]:
    kwh, uncertainty = (found.kwh, found.uncertainty) if found else (nan, nan)
    return {
        "reference, kWh": reference,
        "measured, kWh": kwh,
        "error, %": 100 * (kwh / reference - 1),
        "uncertainty, %": 100 * uncertainty / kwh,
    }


def _three_ways(
    name: str,
    polls: Sequence[Poll],
    reference: float,
    chemistry: Chemistry = Chemistry.LFP,
) -> Rows:
    hours = hours_of(polls, _LONGEST_GAP)
    means = [replace(hour, soc_min=None, soc_max=None) for hour in hours]
    yield f"{name}, polls", _row(from_samples(samples_of(polls), chemistry), reference)
    yield f"{name}, hourly statistics", _row(from_hours(hours, chemistry), reference)
    yield f"{name}, hourly means only", _row(from_hours(means, chemistry), reference)


def field_rows(field: Path) -> Rows:
    """Give a table's rows for the logs in this folder."""
    hours = logged_hours(field)
    yield "Home battery, 11 months of means", _row(from_hours(hours), HOME_BATTERY_KWH)
    months = sorted(
        monthly_capacities(hours, Chemistry.LFP, month_of), key=lambda month: month.kwh
    )
    for name, month in (("lowest", months[0]), ("highest", months[-1])):
        yield f"The {name} of its {len(months)} months", _row(month, HOME_BATTERY_KWH)
    yield from _three_ways("Its last 10 days", logged_polls(field), HOME_BATTERY_KWH)
    for name, rated in _RATED.items():
        polls = [
            Poll(row["time_s"], row["bms_soc"], -row["current_a"] * row["voltage_v"])
            for row in _rows(field / f"{name}.csv.gz")
        ]
        yield from _three_ways(f"{name} (rated)", polls, rated)


def true_capacity(bank: SimBank) -> float:
    """Empty a simulated bank from full in ten hours, and give the kWh."""
    bank.household, bank.soc, bank.cutoff_soc = None, 100, 0
    bank.demand = 100 * sum(module.rated_energy for module in bank.modules)
    delivered = 0.0
    while bank.soc > 1:
        bank.step(60)
        delivered += bank.power * 60 / HOUR / 1000
    return delivered * 100 / (100 - bank.soc)


def simulated_rows(days: int = 20) -> Rows:
    """Give a table's rows for simulated homes, whose true capacity is known."""
    for name, curve, limit in (
        ("LFP", LFP, 100),
        ("NMC", NMC, 100),
        ("NMC held at 60 %", NMC, 60),
    ):
        bank = home_bank(2, curve=curve, soc_limit=limit)
        polls = simulated_polls(bank, days * DAY, seconds_apart=120)
        yield from _three_ways(name, polls, true_capacity(bank), Chemistry[name[:3]])


def main() -> None:
    """Print a table."""
    parser = argparse.ArgumentParser(
        prog="scripts/bench measured_capacity", description=__doc__
    )
    parser.add_argument("--field", type=Path, default=Path("../shared/field"))
    field = parser.parse_args().field
    rows = [*(field_rows(field) if field.is_dir() else ()), *simulated_rows()]
    print("|", "", *(f"| {column}" for column in rows[0][1]), "|")
    print("|---" * (len(rows[0][1]) + 1) + "|")
    for name, values in rows:
        print("|", name, *(f"| {value:.2f}" for value in values.values()), "|")


if __name__ == "__main__":
    main()
