"""The coding of dataclasses as JSON, with every value checked against its type."""

import json
import math
from dataclasses import asdict, fields, is_dataclass
from enum import Enum
from types import NoneType, UnionType
from typing import Any, get_args, get_origin, get_type_hints


class BadRecordError(ValueError):
    """The error for stored data that does not fit its dataclass."""


def from_dict[T](kind: type[T], data: object) -> T:
    """Make a dataclass from stored data. A missing field takes its default."""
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
        return {_value(parts[0], k): _value(parts[1], v) for k, v in data.items()}
    if origin in (list, tuple):
        if not isinstance(data, list | tuple):
            raise TypeError(f"not a list: {type(data).__name__}")
        return origin(_value(parts[0], item) for item in data)
    if isinstance(kind, type) and is_dataclass(kind):
        hints, names = get_type_hints(kind), {field.name for field in fields(kind)}
        return kind(**{k: _value(hints[k], v) for k, v in data.items() if k in names})
    return kind(data) if issubclass(kind, Enum) else _scalar(kind, data)


def _scalar(kind: type, data: Any) -> Any:
    if kind is float and type(data) in (int, float) and math.isfinite(data):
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
