"""Read a cell's OCV curve from CSV."""

from collections.abc import Sequence
from typing import NamedTuple

from ..battery.chemistry import Chemistry
from ..battery.estimation.built_in import built_in_curve
from ..battery.estimation.curve import SOCS, OcvCurve, interpolated
from ..errors import BadRequestError
from .csv_table import Column, Row, read_table

_MIDDLE, _CHARGE, _DISCHARGE = _VOLTAGES = "ocv_v", "ocv_charge_v", "ocv_discharge_v"
_COLUMNS = (
    Column("soc", 0, 100),
    *(Column(name, 1.5, 4.6, required=False) for name in _VOLTAGES),
)
_SPAN = (20, 80)
_NOISE = 0.02
"""Volts by which a measured curve may dip."""
_OTHER_CHEMISTRY = 0.25
# A wider gap between the branches is resistance or a miscount, and no hysteresis.
_WIDEST_HYSTERESIS = 0.03


class OcvFile(NamedTuple):
    """A curve, and what it was read from."""

    curve: OcvCurve
    rows: int
    columns: list[str]


def read_ocv(content: bytes, chemistry: Chemistry) -> OcvFile:
    """Read a curve. What the file lacks is taken from the built-in one."""
    rows, typical = read_table(content, _COLUMNS), built_in_curve(chemistry)
    used = [name for name in _VOLTAGES if any(name in row.values for row in rows)]
    if not used:
        raise BadRequestError("ocv_no_voltage")
    for row in rows:
        if len(row.values) == 1:
            raise BadRequestError("csv_empty_cell", row=row.number, column=used[0])
    if max(row.values["soc"] for row in rows) <= 1:
        for row in rows:
            row.values["soc"] *= 100
    rows.sort(key=lambda row: row.values["soc"])
    lines = {name: _line(rows, name, typical) for name in used}

    hysteresis: Sequence[float] = typical.hysteresis
    if _CHARGE in lines and _DISCHARGE in lines:
        branches = list(zip(lines[_CHARGE], lines[_DISCHARGE], strict=True))
        lines.setdefault(_MIDDLE, [(up + down) / 2 for up, down in branches])
        hysteresis = [
            min(abs(up - down) / 2, _WIDEST_HYSTERESIS) for up, down in branches
        ]
    elif _MIDDLE not in lines:
        side = 1 if _CHARGE in lines else -1
        lines[_MIDDLE] = [
            volts - side * gap
            for volts, gap in zip(lines[used[0]], hysteresis, strict=True)
        ]
    curve = OcvCurve.through(SOCS, lines[_MIDDLE], hysteresis)
    found, expected = curve.voltage_at(50), typical.voltage_at(50)
    if abs(found - expected) > _OTHER_CHEMISTRY:
        raise BadRequestError(
            "ocv_other_chemistry",
            chemistry=chemistry.name,
            found=round(found, 2),
            expected=round(expected, 2),
        )
    return OcvFile(curve, len(rows), used)


def _line(rows: Sequence[Row], column: str, typical: OcvCurve) -> list[float]:
    """Give a column's volts at each of SOCS, from rows in order of SOC."""
    points: dict[float, float] = {}
    highest = 0.0
    for row in (row for row in rows if column in row.values):
        soc, volts = row.values["soc"], row.values[column]
        if points.setdefault(soc, volts) != volts:
            raise BadRequestError("ocv_repeated_soc", row=row.number, soc=soc)
        if volts < highest - _NOISE:
            raise BadRequestError("ocv_falls", row=row.number, column=column)
        highest = max(highest, volts)
    socs, voltages = list(points), list(points.values())
    if socs[0] > _SPAN[0] or socs[-1] < _SPAN[1]:
        raise BadRequestError(
            "ocv_too_short", column=column, low=socs[0], high=socs[-1]
        )
    if voltages[-1] - voltages[0] < _NOISE:
        raise BadRequestError("ocv_flat", column=column)
    # Beyond its ends, the line goes on in the built-in curve's shape.
    return [
        interpolated(socs, voltages, soc)
        + typical.voltage_at(soc)
        - typical.voltage_at(min(max(soc, socs[0]), socs[-1]))
        for soc in SOCS
    ]
