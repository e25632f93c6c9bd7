"""Run the SOC and SOH estimators over a log, and print CSV, row for row.

The log is Home Assistant's history export, or a table with a time, a current and a
voltage, under headings such as time_s, Time, Current (A) or Voltage (mV). It may also
have a temperature, and the BMS's SOC: then the notices that the integration would
have raised go to standard error. It may be packed with gzip.
"""

import argparse
import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from itertools import chain
from pathlib import Path
from statistics import median

from custom_components.battery_steward.battery.chemistry import Chemistry
from custom_components.battery_steward.battery.estimation.estimator import Cell
from custom_components.battery_steward.errors import StewardError
from custom_components.battery_steward.tables.ocv import read_ocv

from .columns import Hints
from .errors import LogError, message_of
from .log import Gap, Log, Reading, content_of, open_log
from .names import QUANTITIES, SOC, plain
from .run import Replay, Result, notices, results_of
from .times import ORDERS

_FORMATS = (".15g", *[".3f"] * 6, ".4g")


def _between[T: float](kind: Callable[[str], T], low: T, high: T) -> Callable[[str], T]:
    def number(text: str) -> T:
        if not low <= (value := kind(text)) <= high:
            raise argparse.ArgumentTypeError(f"{text} is not between {low} and {high}")
        return value

    return number


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="scripts/replay", description=__doc__)
    add = parser.add_argument
    add("log", type=Path, metavar="LOG.csv")
    add(
        "--capacity-ah",
        required=True,
        type=_between(float, 0.001, 50000),
        help="the rated capacity",
    )
    add("--chemistry", required=True, type=str.lower, choices=list(map(str, Chemistry)))
    add(
        "--cells", type=_between(int, 1, 1000), default=1, help="in series (default: 1)"
    )
    add(
        "--ocv",
        type=Path,
        metavar="CURVE.csv",
        help="one cell's curve: soc, and ocv_v or ocv_charge_v and ocv_discharge_v",
    )
    add(
        "--initial-soc",
        type=_between(float, 0, 100),
        help="a first guess, in percent (default: from the voltage)",
    )
    add(
        "--discharge-positive",
        action="store_true",
        help="the log's current is positive while discharging, not while charging",
    )
    add("--plot", type=Path, metavar="OUT.png", help="also draw the result")
    add = parser.add_argument_group("where the log leaves a doubt").add_argument
    for quantity in QUANTITIES:
        name = quantity.name
        add(f"--{name}", metavar="NAME", help=f"the column or entity with the {name}")
        if quantity is not SOC:
            add(f"--{name}-unit", type=plain, choices=list(quantity.units))
    add(
        "--date-order", type=str.lower, choices=ORDERS, help="for dates like 01/06/2026"
    )
    return parser


def _hints(options: argparse.Namespace) -> Hints:
    given = vars(options)
    return Hints(
        charging_positive=not options.discharge_positive,
        names={q: name for q in QUANTITIES if (name := given[q.name])},
        units={q: unit for q in QUANTITIES if (unit := given.get(f"{q.name}_unit"))},
        date_order=options.date_order,
    )


@contextmanager
def _about(path: Path) -> Iterator[None]:
    """Name the file in a failure, which is worded as the integration words it."""
    try:
        yield
    except StewardError as error:
        raise LogError(f"{path}: {message_of(error)}") from error
    except (LogError, OSError, ValueError) as error:
        raise LogError(
            f"{path}: {getattr(error, 'strerror', None) or error}"
        ) from error


def _check_voltage(
    readings: Sequence[Reading], cell: Cell, cells: int, *, mismatch: bool = False
) -> None:
    usual = median(reading.voltage for reading in readings)
    if mismatch or not cell.can_show(usual / cells):
        likely = max(round(usual / cell.curve.voltage_at(50)), 1)
        hint = "" if likely == cells else f", or try --cells {likely}"
        why = ": more charge flowed than such cells have room for" if mismatch else ""
        flags = "--chemistry"
        if mismatch:
            flags += ", --capacity-ah and the current's sign (--discharge-positive)"
        raise LogError(
            f"{usual / cells:.2f} V a cell does not fit{why}. Check {flags}{hint}."
        )


def _warnings(log: Log, results: Sequence[Result], replay: Replay) -> Iterator[str]:
    yield from log.notes
    if gaps := [row.row for row in log.rows if isinstance(row, Gap)]:
        yield (
            f"{len(gaps)} of {len(results)} rows are gaps, from row {gaps[0]}: they "
            "lack the current or the voltage."
        )
    if unknown := [
        row.row
        for row, result in zip(log.rows, results, strict=True)
        if result.soc is None and isinstance(row, Reading)
    ]:
        yield (
            f"No estimate for {len(unknown)} of {len(results)} rows, from row "
            f"{unknown[0]}: no such cell can show that voltage or carry that current."
        )
    if replay.tracker.reversed:
        yield (
            "The voltage rises with the load, so the current has the wrong sign and "
            "these estimates are void. See --discharge-positive."
        )


def _run(options: argparse.Namespace) -> None:
    chemistry, curve = Chemistry(options.chemistry), None
    if options.ocv:
        with _about(options.ocv):
            curve = read_ocv(content_of(options.ocv), chemistry).curve
    cell = Cell.of(chemistry, curve)
    with _about(options.log):
        log = open_log(options.log, _hints(options))
        _check_voltage(log.readings, cell, options.cells)
    replay = Replay(cell, options.capacity_ah, options.cells, options.initial_soc)
    results = results_of(log, replay)
    if replay.tracker.mismatch:
        with _about(options.log):
            _check_voltage(log.readings, cell, options.cells, mismatch=True)
    if options.plot:
        # Importing matplotlib takes longer than most replays.
        from .plot import plot

        with _about(options.plot):
            plot(log.rows, results, options.plot)
    print(*Result._fields, sep=",")
    for result in results:
        cells = zip(result, _FORMATS, strict=True)
        print(",".join("" if v is None else format(v, spec) for v, spec in cells))
    raised = notices(log, cell, options.capacity_ah, options.cells)
    for line in chain(_warnings(log, results, replay), raised):
        print(f"{options.log}: {line}", file=sys.stderr)


def main(arguments: Sequence[str]) -> int:
    """Give the exit status."""
    try:
        _run(_parser().parse_args(arguments))
    except LogError as error:
        print(error, file=sys.stderr)
        return 1
    return 0
