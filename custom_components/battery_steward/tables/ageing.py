"""The owner's ageing table, from CSV with a row for each point of a grid."""

from collections import Counter
from collections.abc import Mapping, Sequence
from itertools import product

from ..battery.ageing import AgeingTable, Axis
from ..battery.units import unsigned_zero
from ..errors import BadRequestError
from .csv_table import Column, Row, read_table

type _Point = tuple[float, ...]

_AXES = (Column("soh", 0, 120), Column("soc", 0, 100), Column("temperature", -60, 120))
_RATE = Column("rate", 0, 1000)
_NAMES = [column.name for column in _AXES]
_LARGEST_FRACTION = 1.2


def parse_ageing_table(content: bytes) -> AgeingTable:
    """Give the table, or raise an error that names the row and the cause."""
    rows = _by_point(read_table(content, (*_AXES, _RATE)))
    sohs, socs, temperatures = axes = [
        tuple(sorted(set(values))) for values in zip(*rows, strict=True)
    ]
    first = next(iter(rows.values())).number
    for name, axis in (("soh", sohs), ("soc", socs)):
        if axis[-1] <= _LARGEST_FRACTION:
            raise BadRequestError("ageing_fractions", row=first, column=name)
    if len(socs) == 1:
        raise BadRequestError("ageing_one_soc", row=first, soc=socs[0])
    rates = []
    for point in product(*axes):
        if point not in rows:
            raise _gap(rows, axes)
        rates.append(rows[point].values[_RATE.name])
    return AgeingTable(sohs, socs, temperatures, tuple(rates))


def _by_point(rows: Sequence[Row]) -> dict[_Point, Row]:
    points: dict[_Point, Row] = {}
    for row in rows:
        point = tuple(unsigned_zero(row.values[name]) for name in _NAMES)
        if (first := points.setdefault(point, row)).values != row.values:
            raise BadRequestError(
                "ageing_two_rates", row=row.number, other=first.number, **_named(point)
            )
    return points


def _gap(rows: Mapping[_Point, Row], axes: Sequence[Axis]) -> BadRequestError:
    """Point at the rarest value, since a mistyped one makes many gaps elsewhere."""
    _, index, value = min(
        (count * len(axis), index, value)
        for index, axis in enumerate(axes)
        for value, count in Counter(point[index] for point in rows).items()
        if len(axis) > 1
    )
    plane = [(value,) if i == index else axis for i, axis in enumerate(axes)]
    missing = next(point for point in product(*plane) if point not in rows)
    nearest = min(
        (point for point in rows if point[index] == value),
        key=lambda point: [abs(a - b) for a, b in zip(point, missing, strict=True)],
    )
    return BadRequestError(
        "ageing_gap",
        row=rows[nearest].number,
        column=_NAMES[index],
        value=value,
        **_named(missing),
    )


def _named(point: _Point) -> dict[str, float]:
    return dict(zip(_NAMES, point, strict=True))
