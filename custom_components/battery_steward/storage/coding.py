"""The coding of dataclasses as JSON, with every value checked against its type."""

import json
import math
from dataclasses import MISSING, asdict, fields, is_dataclass
from enum import Enum
from types import NoneType, UnionType
from typing import Any, get_args, get_origin, get_type_hints


class BadRecordError(ValueError):
    """The error for stored data that does not fit its dataclass."""


class _NoNumberError(ValueError):
    """The error for a number that is not finite, which is stored as null."""


def from_dict[T](kind: type[T], data: object) -> T:
    """Make a dataclass from stored data. A missing field takes its default.

    So does one that holds a number that is not finite, so that the rest is not lost.
    """
    try:
        record: T = _value(kind, data)
    except (TypeError, ValueError, AttributeError) as error:
        raise BadRecordError(str(error)) from error
    return record


def _value(kind: Any, data: Any) -> Any:
    kind = getattr(kind, "__value__", kind)  # what a type alias stands for
    origin, parts = get_origin(kind), get_args(kind)
    if kind is Any:
        return data
    if origin is UnionType:
        return None if data is None and NoneType in parts else _value(parts[0], data)
    if origin is dict:
        try:
            return {_value(parts[0], k): _value(parts[1], v) for k, v in data.items()}
        except _NoNumberError as error:
            # The default would drop every other item too, such as a restore.
            raise TypeError(error) from error
    if origin in (list, tuple):
        if not isinstance(data, list | tuple):
            raise TypeError(f"not a list: {type(data).__name__}")
        return origin(_value(parts[0], item) for item in data)
    if isinstance(kind, type) and is_dataclass(kind):
        return _record(kind, data)
    return kind(data) if issubclass(kind, Enum) else _scalar(kind, data)


def _record(kind: Any, data: Any) -> Any:
    hints, values = get_type_hints(kind), {}
    for field in (field for field in fields(kind) if field.name in data.keys()):  # noqa: SIM118
        try:
            values[field.name] = _value(hints[field.name], data[field.name])
        except _NoNumberError:
            if field.default is MISSING and field.default_factory is MISSING:
                raise
    return kind(**values)


def _scalar(kind: type, data: Any) -> Any:
    if kind is float and (data is None or type(data) in (int, float)):
        if data is None or not math.isfinite(data):
            raise _NoNumberError(f"not a finite number: {data}")
        return data
    if kind is int and isinstance(data, float) and data.is_integer():
        # Forms give every number as a float.
        return int(data)
    if kind is not float and isinstance(data, kind):
        return data
    raise TypeError(f"not a {kind.__name__}: {type(data).__name__}")


def to_dict(record: Any) -> dict[str, Any]:
    """Give a dataclass as JSON has it, with lists for tuples and text for enums."""
    data: dict[str, Any] = json.loads(json.dumps(asdict(record)))
    return data
