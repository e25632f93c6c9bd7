"""Data flows one way, and writes go through one door."""

import ast
from pathlib import Path

import pytest

PACKAGE = Path(__file__).parents[2] / "custom_components" / "battery_steward"
MAY_IMPORT = {
    "battery": {"battery", "errors"},
    "tables": {"tables", "battery", "errors"},
    "devices": {"devices", "battery", "errors"},
    "control": {"control", "devices", "battery", "errors"},
}
CLOCKS_AND_IO = {"time", "datetime", "asyncio", "pathlib", "os", "io", "socket"}


def _imports(file):
    """Give (ours, top-level name) for each import."""
    for node in ast.walk(ast.parse(file.read_text())):
        if isinstance(node, ast.Import):
            yield from ((False, name.name.split(".")[0]) for name in node.names)
        elif isinstance(node, ast.ImportFrom) and node.level:
            base = file.parents[node.level - 1].relative_to(PACKAGE).parts
            yield True, (*base, *(node.module or node.names[0].name).split("."))[0]
        elif isinstance(node, ast.ImportFrom):
            yield False, node.module.split(".")[0]


@pytest.mark.parametrize("layer", MAY_IMPORT)
def test_a_layer_imports_only_what_lies_below_it(layer):
    files = list((PACKAGE / layer).rglob("*.py"))
    forbidden = {"homeassistant", *(CLOCKS_AND_IO if layer == "battery" else ())}
    assert files
    assert [
        (file.name, name)
        for file in files
        for ours, name in _imports(file)
        if (name not in MAY_IMPORT[layer] if ours else name in forbidden)
    ] == []


def test_only_control_writes_a_setting():
    writers = {
        file.relative_to(PACKAGE).parts[0]
        for file in PACKAGE.rglob("*.py")
        for node in ast.walk(ast.parse(file.read_text()))
        if isinstance(node, ast.Attribute)
        and node.attr in ("write", "write_register", "write_registers", "write_coil")
    }
    # devices/ has the means to write, and control/ decides.
    assert writers == {"control", "devices"}
