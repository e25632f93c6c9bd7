"""Everything that a user can see has words, in both languages."""

import ast
import json
import re

import pytest
import yaml
from homeassistant.data_entry_flow import section
from homeassistant.helpers import entity_registry as er

from .test_boundaries import PACKAGE


def _flat(tree, path=""):
    if isinstance(tree, str):
        return {path: tree}
    return {
        name: text
        for key, branch in tree.items()
        for name, text in _flat(branch, f"{path}.{key}".lstrip(".")).items()
    }


def _load(name):
    return _flat(json.loads((PACKAGE / name).read_text()))


ENGLISH, GERMAN = _load("translations/en.json"), _load("translations/de.json")
ICONS = _load("icons.json")


def _placeholders(text):
    return set(re.findall(r"{(\w+)}", text))


def test_german_has_every_text_with_the_same_placeholders():
    assert {key: _placeholders(text) for key, text in GERMAN.items()} == {
        key: _placeholders(text) for key, text in ENGLISH.items()
    }


def test_every_error_has_a_message_that_can_be_filled_in():
    raised = [
        (node.args[0].value, {keyword.arg for keyword in node.keywords})
        for file in PACKAGE.rglob("*.py")
        for node in ast.walk(ast.parse(file.read_text()))
        if isinstance(node, ast.Call)
        and getattr(node.func, "id", "")
        in ("StewardError", "BadRequestError", "NoAnswerError")
        and isinstance(node.args[0], ast.Constant)
    ]
    assert len(raised) > 50
    for key, given in raised:
        needed = _placeholders(ENGLISH[f"exceptions.{key}.message"])
        assert None in given or needed <= given, key


async def test_every_entity_has_a_name_an_icon_and_words_for_its_states(hass, steward):
    registry = er.async_get(hass)
    for entity in er.async_entries_for_config_entry(registry, steward.entry.entry_id):
        key = f"entity.{entity.domain}.{entity.translation_key}"
        assert f"{key}.name" in ENGLISH
        assert entity.original_device_class or f"{key}.default" in ICONS
        for option in (entity.capabilities or {}).get("options", ()):
            assert f"{key}.state.{option}" in ENGLISH


async def test_every_action_and_field_is_described(hass, steward):
    described = yaml.safe_load((PACKAGE / "services.yaml").read_text())
    actions = hass.services.async_services_for_domain("battery_steward")
    assert described.keys() == actions.keys()
    for name, action in actions.items():
        fields = set()
        for field, about in described[name]["fields"].items():
            fields |= set(about.get("fields", [field]))
        assert fields == set(map(str, action.schema.schema))
        assert f"services.{name}.service" in ICONS
        for field in fields:
            assert f"services.{name}.fields.{field}.description" in ENGLISH


def _check_form(prefix, schema):
    for field, kind in schema.schema.items():
        if isinstance(kind, section):
            _check_form(f"{prefix}.sections.{field}", kind.schema)
            continue
        assert f"{prefix}.data.{field}" in ENGLISH
        assert f"{prefix}.data_description.{field}" in ENGLISH


async def test_every_form_of_the_options_is_explained(hass, steward):
    manager = hass.config_entries.options
    for choice in (await manager.async_init(steward.entry.entry_id))["menu_options"]:
        assert f"options.step.init.menu_options.{choice}" in ENGLISH
        menu = await manager.async_init(steward.entry.entry_id)
        form = await manager.async_configure(menu["flow_id"], {"next_step_id": choice})
        if form["type"] == "form":
            _check_form(f"options.step.{form['step_id']}", form["data_schema"])


@pytest.mark.parametrize("choice", ["modbus", "entities"])
async def test_the_first_forms_are_explained(home, choice):
    _check_form(f"config.step.{choice}", (await home.start_flow(choice))["data_schema"])
