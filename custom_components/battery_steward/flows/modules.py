"""The options for balancing, for the parallel check and for contactors."""

from collections.abc import Callable, Iterable, Mapping
from typing import Any

import voluptuous as vol
from homeassistant.config_entries import ConfigFlowResult, OptionsFlow
from homeassistant.const import ATTR_ASSUMED_STATE
from homeassistant.helpers import config_validation as cv
from homeassistant.helpers import device_registry as dr
from homeassistant.helpers import selector

from ..battery.balancing import Basis
from ..battery.connection_plan import Pole
from ..battery.parallel import ExclusionOrder
from ..battery.resistance import ResistanceMode
from ..entity import module_id_of
from ..sources.states import unit_fits
from ..storage.coding import to_dict
from ..storage.options import Options
from .forms import (
    LIMIT_ENTITY,
    SWITCH,
    Answers,
    Section,
    choice,
    entity,
    merged,
    number,
    whole,
)

type Schema = dict[Any, Any]

_ADVANCED = "advanced"
_GAINS = ("small_gain", "medium_gain", "large_gain")
_LISTS = ("set_point_entities", "module_resistances", "switch_entities")
_OHMS = number(0.0001, 2, "\N{GREEK CAPITAL LETTER OMEGA}")
_CONTACTOR = entity("switch", "input_boolean")

_SHOWN_DEFAULTS = (
    "basis",
    "small_imbalance",
    "large_imbalance",
    *_GAINS,
    "taper_below",
    "soc_step",
    "response_time",
    "min_modules",
    "notify_about_modules",
    "exclusion_order",
    "resistance_mode",
    "idle_current",
)


def _optional(fields: Mapping[str, Any]) -> Schema:
    return {vol.Optional(name): kind for name, kind in fields.items()}


def _twice(values: Iterable[str]) -> bool:
    listed = list(values)
    return len(set(listed)) < len(listed)


class ModuleSteps(OptionsFlow):
    """The three forms about modules. They also work while the entry is unloaded."""

    async def async_step_balancing(
        self, user_input: Answers | None = None
    ) -> ConfigFlowResult:
        """Ask whether and how to set the modules' power."""
        set_points = self._by_module(
            "set_point_entities",
            {"entity": LIMIT_ENTITY},
            {"charging_positive": SWITCH},
        )
        main = {
            "balancing_enabled": SWITCH,
            "basis": choice("basis", Basis),
            "most_module_power": number(1, 1_000_000, "W"),
            "taper_below": number(0, 100, "%"),
            "set_point_entities": set_points,
        }
        advanced = {
            "small_imbalance": number(0, 1000),
            "large_imbalance": number(0, 1000),
            **dict.fromkeys(_GAINS, number(0, 100)),
            "soc_step": number(0, 10, "%"),
            "response_time": number(1, 600, "s"),
        }
        return self._ask("balancing", main, advanced, user_input, self._balancing_fault)

    async def async_step_parallel(
        self, user_input: Answers | None = None
    ) -> ConfigFlowResult:
        """Ask for the currents and resistances that the parallel check goes by."""
        main = {
            "allowed_current": number(0.1, 5000, "A"),
            **dict.fromkeys(
                ("max_discharge_current", "max_charge_current"), number(0, 5000, "A")
            ),
            "min_modules": whole(1, 256),
            "notify_about_modules": SWITCH,
        }
        advanced = {
            "resistance_mode": choice("resistance_mode", ResistanceMode),
            "common_resistance": _OHMS,
            "module_resistances": self._by_module(
                "module_resistances", {"resistance": _OHMS}, {}
            ),
            "exclusion_order": choice("exclusion_order", ExclusionOrder),
            "keep_first_allowances": SWITCH,
        }
        return self._ask("parallel", main, advanced, user_input, lambda _: None)

    async def async_step_contactors(
        self, user_input: Answers | None = None
    ) -> ConfigFlowResult:
        """Ask whether and what we may switch."""
        main = {
            "contactors_enabled": SWITCH,
            "switch_entities": self._by_module(
                "switch_entities", {}, {pole.value: _CONTACTOR for pole in Pole}
            ),
            "idle_current": number(0, 50, "A"),
            "highest_bus_voltage": number(1, 1500, "V"),
            "rated_for_series": SWITCH,
        }
        return self._ask("contactors", main, {}, user_input, self._contactors_fault)

    def _ask(
        self,
        step_id: str,
        main: Mapping[str, Any],
        advanced: Mapping[str, Any],
        user_input: Answers | None,
        fault_in: Callable[[Options], str | None],
    ) -> ConfigFlowResult:
        """Show a form or save it. The options stay flat, whatever the form folds."""
        options = self.config_entry.options
        defaults, errors = to_dict(Options()), {}
        shown = {name: defaults[name] for name in _SHOWN_DEFAULTS} | dict(options)
        if user_input is not None:
            shown = dict(user_input)
            kept = {name: options[name] for name in advanced if name in options}
            shown |= shown.pop(_ADVANCED, kept)
            for name in shown.keys() & _LISTS:
                shown[name] = cv.ensure_list(shown[name])
            rows = [shown.get(name, ()) for name in _LISTS]
            twice = any(_twice(row["module"] for row in some) for some in rows)
            fault = "module_twice" if twice else fault_in(Options.of(shown))
            if not fault:
                flat = vol.Schema(_optional({**main, **advanced}))
                return self.async_create_entry(data=merged(options, flat, shown))
            errors["base"] = fault
        schema = _optional(main)
        if advanced:
            folded = Section(vol.Schema(_optional(advanced)), {"collapsed": True})
            schema[vol.Optional(_ADVANCED)] = folded
        return self.async_show_form(
            step_id=step_id,
            data_schema=self.add_suggested_values_to_schema(
                vol.Schema(schema), shown | {_ADVANCED: shown}
            ),
            errors=errors,
        )

    def _by_module(
        self, option: str, required: Mapping[str, Any], optional: Mapping[str, Any]
    ) -> selector.ObjectSelector:
        """Ask for a list with a row for each of some modules."""
        entry = self.config_entry
        # A module that has gone stays on offer, or its row would block the form.
        listed = (row["module"] for row in entry.options.get(option, ()))
        labels = {module_id: module_id for module_id in listed}
        registry = dr.async_get(self.hass)
        for device in dr.async_entries_for_config_entry(registry, entry.entry_id):
            if module_id := module_id_of(entry, device):
                labels[module_id] = device.name_by_user or device.name or module_id
        modules = [
            selector.SelectOptionDict(value=module_id, label=label)
            for module_id, label in labels.items()
        ]
        picker = selector.SelectSelector({"options": modules})
        columns = {"module": picker, **required, **optional}
        return selector.ObjectSelector(
            {
                "fields": {
                    name: {"selector": kind, "required": name not in optional}
                    for name, kind in columns.items()
                },
                "multiple": True,
                "label_field": "module",
                "translation_key": option,
            }
        )

    def _balancing_fault(self, answers: Options) -> str | None:
        if answers.small_imbalance > answers.large_imbalance:
            return "imbalance_order"
        entities = [row.entity for row in answers.set_point_entities]
        if _twice(entities):
            return "entity_assigned_twice"
        states = filter(None, map(self.hass.states.get, entities))
        if not all(unit_fits(state, "power") for state in states):
            return "set_point_not_power"
        return None

    def _contactors_fault(self, answers: Options) -> str | None:
        rows = [row.by_pole for row in answers.switch_entities]
        entities = [entity_id for poles in rows for entity_id in poles.values()]
        if _twice(entities):
            return "entity_assigned_twice"
        states = filter(None, map(self.hass.states.get, entities))
        if any(state.attributes.get(ATTR_ASSUMED_STATE) for state in states):
            return "switch_state_assumed"
        if answers.rated_for_series and not answers.highest_bus_voltage:
            return "highest_bus_voltage_needed"
        return None
