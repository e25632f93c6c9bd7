"""Data flows one way through the layers, and one class writes."""

import ast
from graphlib import TopologicalSorter
from pathlib import Path

import pytest

PACKAGE = Path(__file__).parents[2] / "custom_components" / "battery_steward"
TREES = {
    ".".join(file.relative_to(PACKAGE).with_suffix("").parts): ast.parse(
        file.read_text()
    )
    for file in PACKAGE.rglob("*.py")
}
# From the bottom up. A part may import itself, and the parts of earlier lines.
LAYERS = """
    errors const compat
    battery
    tables devices
    control
    helpers
    storage
    sources
    runtime
    coordinator
    models
    entity
    sensor
    binary_sensor button number select services flows frontend
    config_flow diagnostics repairs
    __init__
"""
HEIGHT = {
    part: height
    for height, line in enumerate(LAYERS.splitlines())
    for part in line.split()
}
WITHOUT_HOME_ASSISTANT = ("battery", "tables", "devices", "control")
CLOCKS_AND_IO = {"time", "datetime", "asyncio", "pathlib", "os", "io", "socket"}
# What a GuardedWriter is called where it is used. "door" is a released field name.
THE_WRITER = ("writer", "door")
MODBUS_WRITES = {"write_register", "write_registers", "write_coil", "write_coils"}


def _part(module):
    return module.split(".")[0]


def _ours(module):
    """Give the modules of ours that one imports, under TYPE_CHECKING too."""
    for node in ast.walk(TREES[module]):
        if isinstance(node, ast.ImportFrom) and node.level:
            base = module.split(".")[: -node.level]
            path = [*base, *filter(None, [node.module])]
            for name in node.names:
                ways = ([*path, name.name], [*path, name.name, "__init__"], path)
                found = (".".join(way) for way in (*ways, [*path, "__init__"]))
                yield next(other for other in found if other in TREES)


def _foreign(module):
    for node in ast.walk(TREES[module]):
        if isinstance(node, ast.Import):
            yield from (_part(name.name) for name in node.names)
        elif isinstance(node, ast.ImportFrom) and not node.level:
            yield _part(node.module)


def _uses(*attributes):
    """Give (module, top-level class or function) wherever an attribute is used."""
    for module, tree in TREES.items():
        for holder in tree.body:
            for node in ast.walk(holder):
                if (
                    isinstance(node, ast.Attribute)
                    and node.attr in attributes
                    and not ast.unparse(node.value).endswith(THE_WRITER)
                ):
                    yield module, holder


def _is_setting(holder):
    """Say whether a class is a means of writing, which decides nothing."""
    methods = {getattr(node, "name", None) for node in getattr(holder, "body", ())}
    return isinstance(holder, ast.ClassDef) and methods >= {"read", "write"}


def test_the_root_stays_small():
    assert len(list(PACKAGE.glob("*.py"))) <= 15


def test_a_part_imports_only_from_the_layers_below_it():
    assert {_part(module) for module in TREES} == HEIGHT.keys()
    assert [
        (module, other)
        for module in TREES
        for other in _ours(module)
        if _part(other) != _part(module)
        and HEIGHT[_part(other)] >= HEIGHT[_part(module)]
    ] == []


def test_no_imports_form_a_circle():
    graph = {module: set(_ours(module)) for module in TREES}
    assert set(TopologicalSorter(graph).static_order()) == TREES.keys()


@pytest.mark.parametrize("part", WITHOUT_HOME_ASSISTANT)
def test_the_lower_layers_know_no_home_assistant(part):
    forbidden = {"homeassistant", "custom_components"}
    forbidden |= CLOCKS_AND_IO if part == "battery" else set()
    modules = [module for module in TREES if _part(module) == part]
    assert modules
    assert [m for m in modules if forbidden.intersection(_foreign(m))] == []


def test_only_the_guarded_writer_writes_a_setting():
    callers = {
        (module, holder.name)
        for module, holder in _uses("write")
        if not (_is_setting(holder) and _part(module) in ("devices", "sources"))
    }
    assert callers == {("control.writer", "GuardedWriter")}


@pytest.mark.parametrize(
    ("calls", "part"), [(MODBUS_WRITES, "devices"), ({"async_call"}, "sources")]
)
def test_only_a_setting_reaches_a_register_or_another_entity(calls, part):
    found = {(_part(module), _is_setting(holder)) for module, holder in _uses(*calls)}
    assert found == {(part, True)}
