"""Validators whose complaints can be translated."""

import math
from collections.abc import Callable, Collection, Mapping
from difflib import get_close_matches
from typing import Any

import voluptuous as vol

from .document import Document, ProfileError

_LONGEST_TEXT = 80

type _Validator = Callable[[Any], Any]


class _MistakeError(vol.Invalid):
    def __init__(self, cause: str, key: str | None = None, **details: object) -> None:
        super().__init__(cause, path=[] if key is None else [key])
        self.details = details


def blame(document: Document, error: vol.Invalid) -> ProfileError:
    """Tell the first complaint about a document, with its line."""
    first: _MistakeError = getattr(error, "errors", [error])[0]
    path = [part if isinstance(part, int) else str(part) for part in first.path]
    return document.error(path, str(first.msg), **first.details)


def whole(low: int, high: int) -> _Validator:
    """Take a whole number, also in quotes."""

    def validate(value: Any) -> int:
        if isinstance(value, str) and value.isdecimal():
            value = int(value)
        if type(value) is not int or not low <= value <= high:
            raise _MistakeError("whole_number", low=low, high=high)
        return value

    return validate


def number(low: float = -1e12, high: float = 1e12) -> _Validator:
    """Take any number, also in quotes."""

    def validate(value: Any) -> float:
        try:
            taken = math.nan if isinstance(value, bool) else float(value)
        except TypeError, ValueError, OverflowError:
            raise _MistakeError("number") from None
        if not low <= taken <= high:
            raise _MistakeError("number_range", low=low, high=high)
        return taken

    return validate


def scale(value: Any) -> float:
    """Take a factor."""
    factor: float = number()(value)
    if abs(factor) < 1e-9:
        raise _MistakeError("zero_scale")
    return factor


def choice(*choices: str) -> _Validator:
    """Take one of these words, in any case."""

    def validate(value: Any) -> str:
        if str(value).lower() not in choices:
            raise _MistakeError("choice", choices=", ".join(choices))
        return str(value).lower()

    return validate


def switch(value: Any) -> bool:
    """Take true or false."""
    return bool(choice("true", "false")(value) == "true")


def text(value: Any) -> str:
    """Take a short text. YAML makes a number of a model such as 5000."""
    if type(value) not in (str, int) or not 0 < len(str(value)) <= _LONGEST_TEXT:
        raise _MistakeError("text", most=_LONGEST_TEXT)
    return str(value)


def listed(item: Any, most: int = 32, least: int = 1) -> Any:
    """Take a list, or a single item in place of a list of one."""

    def as_list(value: Any) -> list[Any]:
        items = value if isinstance(value, list) else [value]
        if not least <= len(items) <= most:
            raise _MistakeError("entries", least=least, most=most)
        return items

    return vol.All(as_list, [item])


def pair(item: _Validator) -> Any:
    """Take a list of two."""

    def validate(value: Any) -> list[Any]:
        if not isinstance(value, list) or len(value) != 2:
            raise _MistakeError("pair")
        return [item(end) for end in value]

    return validate


def mapping(fields: Mapping[str, Any], required: Collection[str] = ()) -> Any:
    """Take these keys, and suggest what a mistyped one was meant to be."""

    def check_keys(value: Any) -> Any:
        if not isinstance(value, dict):
            raise _MistakeError("mapping", example=next(iter(fields)))
        for key in value:
            if key not in fields:
                close = get_close_matches(key[:40].lower(), fields, 1)
                raise _MistakeError(
                    "unknown_key", key, known=", ".join(close or fields)
                )
        for key in required:
            if key not in value:
                raise _MistakeError("missing_key", name=key)
        return value

    return vol.All(check_keys, {vol.Optional(k): rule for k, rule in fields.items()})


def names(rule: Any) -> Any:
    """Take keys of any name."""

    def check_keys(value: Any) -> Any:
        if not isinstance(value, dict):
            raise _MistakeError("mapping", example="state")
        return value

    return vol.All(check_keys, {str: rule})


def unit_range(value: Any) -> list[int]:
    """Take a unit id or a bit's number, or a range of them such as 1-16."""
    first, _, last = str(value).replace("\N{EN DASH}", "-").partition("-")
    low, high = (whole(0, 255)(end.strip()) for end in (first, last or first))
    if high < low:
        raise _MistakeError("falling_range")
    return list(range(low, high + 1))
