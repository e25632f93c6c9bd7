"""Every released name of the packages without Home Assistant keeps working.

The fixture lists each module's names. A callable has its parameters, with "=" after
those that have a default and "*" before those that are keywords only.
"""

import inspect
import json
from annotationlib import Format
from importlib import import_module
from operator import attrgetter
from pathlib import Path

import pytest

from custom_components.battery_steward.control import writer

RELEASED = json.loads((Path(__file__).parents[1] / "fixtures/api_v1.json").read_text())


def _check_calls(function, parameters, *, takes_self):
    """Raise unless the fullest and the shortest released calls are still accepted."""
    signature = inspect.signature(function, annotation_format=Format.STRING)
    positional, _, keywords = (part.split() for part in parameters.partition("*"))
    receiver = [None] * takes_self
    for chosen in (lambda name: True, lambda name: not name.endswith("=")):
        first, rest = (
            {name.rstrip("="): name for name in names if chosen(name)}
            for names in (positional, keywords)
        )
        by_name = signature.bind(*receiver, **first, **rest)
        by_place = signature.bind(*receiver, *first.values(), **rest)
        assert by_name.arguments == by_place.arguments


@pytest.mark.parametrize("path", RELEASED)
def test_a_released_module_keeps_its_names_and_arguments(path):
    module = import_module(f"custom_components.battery_steward.{path}")
    broken = {}
    for name, parameters in RELEASED[path].items():
        try:
            found = attrgetter(name)(module)
            if parameters is not None:
                code = getattr(found, "__code__", None)
                plain = inspect.isfunction(found) and code.co_varnames[:1] == ("self",)
                _check_calls(found, parameters, takes_self=plain)
        except (AttributeError, TypeError, AssertionError) as error:
            broken[name] = error
    assert broken == {}


def test_a_former_name_is_the_same_object_as_todays():
    door = import_module("custom_components.battery_steward.control.door")
    assert door is writer
    assert door.Door is writer.GuardedWriter
    assert door.Door.owe is door.Door.mark_for_restore
