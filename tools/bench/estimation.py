"""The SOC and SOH estimators on batteries in service, measured cells and a simulation.

The measured traces are other people's, and are not part of the project.
"""

import argparse
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from math import nan
from pathlib import Path
from statistics import fmean

from custom_components.battery_steward.battery.chemistry import Chemistry
from custom_components.battery_steward.battery.estimation.curve_learning import Fit

from . import measured_capacity
from .estimation_rig import cycles, field, measured, unseen
from .estimation_rig.home import Home, live_in, microseconds_a_step

type Rows = Iterable[tuple[str, Mapping[str, float]]]

_PARTS = ("field", "soc", "unseen", "capacity", "cycles", "curve", "year", "speed")
_MEASURED = {"soc", "unseen", "capacity", "cycles"}


def _table(title: str, rows: Rows) -> None:
    print(f"\n{title}\n")
    for number, (name, values) in enumerate(rows):
        if number == 0:
            print("|", "", *(f"| {column}" for column in values), "|")
            print("|---" * (len(values) + 1) + "|")
        figures = (f"| {value:.2f}".replace("nan", "-") for value in values.values())
        print("|", name, *figures, "|", flush=True)


def _phases(options: argparse.Namespace) -> list[int]:
    return [10 * n // options.phases for n in range(options.phases)]


def _print_field(folder: Path, every: int) -> None:
    """Print each log's figures and notices, then those with a worn module."""
    for log in field.LOGS:
        outcome = field.replayed(folder, log, every=every)
        _table(log.title, ((name, m.scores()) for name, m in outcome.modules.items()))
        print(f"\nNotices: {outcome.described_notices()}")
    for log in field.with_a_worn_module():
        outcome = field.replayed(folder, log, every=max(every, 5))
        print(f"\n{log.title}. Notices: {outcome.described_notices()}", flush=True)
    _table("Capacity from SOC and energy alone", measured_capacity.field_rows(folder))


def _soc_rows(options: argparse.Namespace) -> Rows:
    for case in measured.CASES:
        traces = measured.soc_scores(options.data, case, _phases(options))
        aim = {"aim": case.aim or nan}
        columns = next(iter(traces.values()))
        yield (
            case.title,
            aim | {c: fmean(t[c] for t in traces.values()) for c in columns},
        )
        if options.each:
            yield from ((f"  {name}", aim | scores) for name, scores in traces.items())


def _homes(days: int) -> Iterator[tuple[str, Home]]:
    lfp, nmc = Home(Chemistry.LFP, days), Home(Chemistry.NMC, days)
    yield "LFP", lfp
    yield "LFP, held at 70 %", replace(lfp, ceiling=70)
    yield "LFP, held at 70 %, 0.2 A offset", replace(lfp, ceiling=70, offset=0.2)
    yield "NMC", nmc
    yield "NMC, its curve imported", replace(nmc, imports_curve=True)


def _fits(data: Path) -> Iterator[tuple[str, Fit | None]]:
    if data.is_dir():
        yield from measured.curve_fits(data)
    for chemistry in (Chemistry.LFP, Chemistry.NMC):
        home = Home(chemistry, days=20, daily_load=10)
        estimator = live_in(home, learning=False).estimator
        fit = estimator.trackers["1"].fitting(estimator.cell)()
        yield f"{chemistry.name}, simulated", fit


def _curve_rows(options: argparse.Namespace) -> Rows:
    columns = {
        "built-in": "present_error",
        "raw": "raw_error",
        "corrected": "error",
        "raw range, %": "raw_error_range",
        "corrected range, %": "error_range",
    }
    for name, fit in _fits(options.data):
        yield (
            name,
            {title: getattr(fit, key, nan) for title, key in columns.items()},
        )


def _options() -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        prog="scripts/bench estimation", description=__doc__
    )
    add = parser.add_argument
    add("parts", nargs="*", choices=_PARTS, help="default: all")
    add("--data", type=Path, default=Path("../shared/cells"), help="the traces' folder")
    add("--field", type=Path, default=Path("../shared/field"), help="the logs' folder")
    add(
        "--every",
        type=int,
        choices=range(1, 6),
        default=1,
        help="use each nth row of the logs",
    )
    add(
        "--nmc", type=Path, help="a folder like --data of further NMC cells, for unseen"
    )
    add("--phases", type=int, choices=range(1, 11), default=10, metavar="1..10")
    add("--days", type=int, choices=range(8, 3651), default=365, metavar="8..3650")
    add("--each", action="store_true", help="also a row for each trace")
    return parser.parse_args()


def _print_measured(parts: set[str], options: argparse.Namespace) -> None:
    if "soc" in parts:
        _table("SOC on measured cells: RMSE in points", _soc_rows(options))
    if "unseen" in parts:
        cells = unseen.rows(options.data, options.nmc, _phases(options))
        _table("SOC with each cell left out: RMSE in points", cells)
    if "capacity" in parts:
        _table("Capacity of measured cells", measured.capacities(options.data))
    if "cycles" in parts:
        _table("SOH of measured cells in cycles: points", cycles.rows(options.data))


def main() -> None:
    """Print a table for each part."""
    options = _options()
    parts = set(options.parts or _PARTS)
    if parts & _MEASURED and not options.data.is_dir():
        print(f"Leaving out the measured cells: there is no {options.data}.")
        parts -= _MEASURED
    if "field" in parts and options.field.is_dir():
        _print_field(options.field, options.every)
    elif "field" in parts:
        print(f"Leaving out the batteries in service: there is no {options.field}.")
    _print_measured(parts, options)
    if "curve" in parts:
        _table("OCV curves: RMSE in points on held-out data", _curve_rows(options))
    if "year" in parts:
        rows = ((name, live_in(home).scores()) for name, home in _homes(options.days))
        _table(f"SOC over {options.days} simulated days: RMSE in points", rows)
    if "speed" in parts:
        print(f"\n{microseconds_a_step():.0f} microseconds of CPU a module and step")


if __name__ == "__main__":
    main()
