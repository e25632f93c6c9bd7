"""Make a played device pass its profile's checks."""

import re
from collections.abc import Callable, Iterator, Sequence
from fnmatch import fnmatchcase
from functools import partial

from custom_components.battery_steward.devices.profile.model import Check
from custom_components.battery_steward.devices.profile.values import Register

from .coding import Value
from .layout import ProfileUnit


def _on_registers(checks: Sequence[Check]) -> Iterator[tuple[Register, Check]]:
    for check in checks:
        if check.register:
            yield check.register, check
        yield from _on_registers(check.any_of)


def _example(check: Check) -> Value:
    if check.like:
        plain = re.sub(r"\[(.)[^]]*\]", r"\1", check.like[0])
        return plain.replace("*", "").replace("?", "0")
    if check.between:
        low, high = check.between
        return low if low or high < 1 else 1
    return check.one_of[0]


def text_for(register: Register, checks: Sequence[Check], text: str) -> str:
    """Give a text, made to fit where a check looks at the same register."""
    for checked, check in _on_registers(checks):
        same = (checked.table, checked.address) == (register.table, register.address)
        if same and check.like and not fnmatchcase(text.lower(), check.like[0].lower()):
            example = str(_example(check))
            if not check.like[0].strip("?"):
                return (example + text)[-len(example) :]
            return f"{example} {text}" if check.like[0].endswith("*") else example
    return text


def satisfy(
    checks: Sequence[Check], unit_of: Callable[[Register], ProfileUnit]
) -> None:
    """Serve what the checks look for, where no live value stands."""
    for register, check in _on_registers(checks):
        if not (unit := unit_of(register)).covers(register):
            unit.show(register, partial(_example, check))
