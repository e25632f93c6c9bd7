"""Run the SOC and SOH estimators over a log, and print CSV, row for row.

The log has the columns time_s, current_a, voltage_v and, if known, temperature_c.
Other columns are not read. It may be packed with gzip.
"""

import argparse
import json
import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from importlib.resources import files
from pathlib import Path
from statistics import median

from custom_components.battery_steward.battery.chemistry import Chemistry
from custom_components.battery_steward.battery.estimation.estimator import Cell
from custom_components.battery_steward.errors import StewardError
from custom_components.battery_steward.tables.ocv import read_ocv

from .log import LogError, Reading, content_of, read_log
from .run import Replay, Result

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
    return parser


@contextmanager
def _about(path: Path) -> Iterator[None]:
    """Name the file in a failure, which is worded as the integration words it."""
    try:
        yield
    except StewardError as error:
        texts = files("custom_components.battery_steward") / "translations/en.json"
        message = json.loads(texts.read_bytes())["exceptions"][error.key]["message"]
        raise LogError(f"{path}: {message.format(**error.placeholders)}") from error
    except (LogError, OSError, ValueError) as error:
        raise LogError(
            f"{path}: {getattr(error, 'strerror', None) or error}"
        ) from error


def _check_voltage(readings: Sequence[Reading], cell: Cell, cells: int) -> None:
    usual = median(reading.voltage for reading in readings)
    if not cell.can_show(usual / cells):
        likely = max(round(usual / cell.curve.voltage_at(50)), 1)
        hint = "" if likely == cells else f", or try --cells {likely}"
        raise LogError(
            f"{usual / cells:.2f} V a cell does not fit. Check --chemistry{hint}."
        )


def _warnings(
    readings: Sequence[Reading], results: Sequence[Result], replay: Replay
) -> Iterator[str]:
    rows = zip(readings, results, strict=True)
    if unknown := [reading.row for reading, result in rows if result.soc is None]:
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
        readings = read_log(
            options.log, charging_positive=not options.discharge_positive
        )
        _check_voltage(readings, cell, options.cells)
    replay = Replay(cell, options.capacity_ah, options.cells, options.initial_soc)
    results = [replay.step(reading) for reading in readings]
    if options.plot:
        # Importing matplotlib takes longer than most replays.
        from .plot import plot

        with _about(options.plot):
            plot(readings, results, options.plot)
    print(*Result._fields, sep=",")
    for result in results:
        cells = zip(result, _FORMATS, strict=True)
        print(",".join("" if v is None else format(v, spec) for v, spec in cells))
    for warning in _warnings(readings, results, replay):
        print(f"{options.log}: {warning}", file=sys.stderr)


def main(arguments: Sequence[str]) -> int:
    """Give the exit status."""
    try:
        _run(_parser().parse_args(arguments))
    except LogError as error:
        print(error, file=sys.stderr)
        return 1
    return 0
