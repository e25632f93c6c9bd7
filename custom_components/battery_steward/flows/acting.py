"""The options for balancing, for the parallel check and for contactors."""

from collections.abc import Callable, Iterable, Mapping
from typing import Any

import voluptuous as vol
from homeassistant.config_entries import ConfigFlowResult, OptionsFlow
from homeassistant.const import ATTR_ASSUMED_STATE
from homeassistant.data_entry_flow import section
from homeassistant.helpers import config_validation as cv
from homeassistant.helpers import device_registry as dr
from homeassistant.helpers import selector

from ..acting import options as names
from ..battery.balancing import BalancingRules, Basis
from ..battery.connection_plan import Pole
from ..battery.parallel import ExclusionOrder
from ..battery.planning import DEFAULT_IDLE_CURRENT
from ..battery.resistance import ResistanceMode
from ..control.dispatch import DEFAULT_RESPONSE_TIME
from ..entity import module_id_of
from ..sources.states import unit_fits
from .forms import LIMIT_ENTITY, SWITCH, Answers, choice, entity, merged, number, whole

type Schema = dict[Any, Any]

_ADVANCED = "advanced"
_LISTS = (names.SET_POINT_ENTITIES, names.MODULE_RESISTANCES, names.SWITCH_ENTITIES)
_OHMS = number(0.0001, 2, "\N{GREEK CAPITAL LETTER OMEGA}")
_CONTACTOR = entity("switch", "input_boolean")

_DEFAULTS = {
    names.BASIS: Basis.SOC.value,
    **{name: getattr(BalancingRules, name) for name in names.BALANCING_NUMBERS},
    names.RESPONSE_TIME: DEFAULT_RESPONSE_TIME,
    names.MIN_MODULES: 1,
    names.NOTIFY: True,
    names.EXCLUSION_ORDER: ExclusionOrder.LARGEST_CURRENT.value,
    names.RESISTANCE_MODE: ResistanceMode.OWN.value,
    names.IDLE_CURRENT: DEFAULT_IDLE_CURRENT,
}


def _optional(fields: Mapping[str, Any]) -> Schema:
    return {vol.Optional(name): kind for name, kind in fields.items()}


def _twice(values: Iterable[str]) -> bool:
    listed = list(values)
    return len(set(listed)) < len(listed)


class ActingSteps(OptionsFlow):
    """Three steps of the options' menu. They also work while the entry is unloaded."""

    async def async_step_balancing(
        self, user_input: Answers | None = None
    ) -> ConfigFlowResult:
        """Ask whether and how to set the modules' power."""
        set_points = self._by_module(
            names.SET_POINT_ENTITIES,
            {names.ENTITY: LIMIT_ENTITY},
            {names.CHARGING_POSITIVE: SWITCH},
        )
        main = {
            names.BALANCING_ENABLED: SWITCH,
            names.BASIS: choice(names.BASIS, Basis),
            names.MOST_POWER: number(1, 1_000_000, "W"),
            names.TAPER_BELOW: number(0, 100, "%"),
            names.SET_POINT_ENTITIES: set_points,
        }
        advanced = {
            names.SMALL_IMBALANCE: number(0, 1000),
            names.LARGE_IMBALANCE: number(0, 1000),
            **dict.fromkeys(names.GAINS, number(0, 100)),
            names.SOC_STEP: number(0, 10, "%"),
            names.RESPONSE_TIME: number(1, 600, "s"),
        }
        return self._ask("balancing", main, advanced, user_input, self._balancing_fault)

    async def async_step_parallel(
        self, user_input: Answers | None = None
    ) -> ConfigFlowResult:
        """Ask for the currents and resistances that the parallel check goes by."""
        main = {
            names.ALLOWED_CURRENT: number(0.1, 5000, "A"),
            **dict.fromkeys(names.LOADS, number(0, 5000, "A")),
            names.MIN_MODULES: whole(1, 256),
            names.NOTIFY: SWITCH,
        }
        advanced = {
            names.RESISTANCE_MODE: choice(names.RESISTANCE_MODE, ResistanceMode),
            names.COMMON_RESISTANCE: _OHMS,
            names.MODULE_RESISTANCES: self._by_module(
                names.MODULE_RESISTANCES, {names.RESISTANCE: _OHMS}, {}
            ),
            names.EXCLUSION_ORDER: choice(names.EXCLUSION_ORDER, ExclusionOrder),
            names.KEEP_FIRST_ALLOWANCES: SWITCH,
        }
        return self._ask("parallel", main, advanced, user_input, lambda _: None)

    async def async_step_contactors(
        self, user_input: Answers | None = None
    ) -> ConfigFlowResult:
        """Ask whether and what we may switch."""
        main = {
            names.CONTACTORS_ENABLED: SWITCH,
            names.SWITCH_ENTITIES: self._by_module(
                names.SWITCH_ENTITIES, {}, {pole.value: _CONTACTOR for pole in Pole}
            ),
            names.IDLE_CURRENT: number(0, 50, "A"),
            names.HIGHEST_BUS_VOLTAGE: number(1, 1500, "V"),
            names.RATED_FOR_SERIES: SWITCH,
        }
        return self._ask("contactors", main, {}, user_input, self._contactors_fault)

    def _ask(
        self,
        step_id: str,
        main: Mapping[str, Any],
        advanced: Mapping[str, Any],
        user_input: Answers | None,
        fault_in: Callable[[Answers], str | None],
    ) -> ConfigFlowResult:
        """Show a form or save it. The options stay flat, whatever the form folds."""
        options = self.config_entry.options
        shown, errors = {**_DEFAULTS, **options}, {}
        if user_input is not None:
            shown = dict(user_input)
            kept = {name: options[name] for name in advanced if name in options}
            shown |= shown.pop(_ADVANCED, kept)
            for name in shown.keys() & _LISTS:
                shown[name] = cv.ensure_list(shown[name])
            rows = [shown.get(name, ()) for name in _LISTS]
            twice = any(_twice(row[names.MODULE] for row in some) for some in rows)
            if not (fault := "module_twice" if twice else fault_in(shown)):
                flat = vol.Schema(_optional({**main, **advanced}))
                return self.async_create_entry(data=merged(options, flat, shown))
            errors["base"] = fault
        schema = _optional(main)
        if advanced:
            folded = section(vol.Schema(_optional(advanced)), {"collapsed": True})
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
        listed = (row[names.MODULE] for row in entry.options.get(option, ()))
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
        columns = {names.MODULE: picker, **required, **optional}
        return selector.ObjectSelector(
            {
                "fields": {
                    name: {"selector": kind, "required": name not in optional}
                    for name, kind in columns.items()
                },
                "multiple": True,
                "label_field": names.MODULE,
                "translation_key": option,
            }
        )

    def _balancing_fault(self, answers: Answers) -> str | None:
        rules = names.balancing_rules(answers)
        if rules.small_imbalance > rules.large_imbalance:
            return "imbalance_order"
        entities = [
            row.entity_id for row in names.assigned_set_points(answers).values()
        ]
        if _twice(entities):
            return "entity_assigned_twice"
        states = filter(None, map(self.hass.states.get, entities))
        if not all(unit_fits(state, "power") for state in states):
            return "set_point_not_power"
        return None

    def _contactors_fault(self, answers: Answers) -> str | None:
        rows = names.assigned_switches(answers).values()
        entities = [entity_id for poles in rows for entity_id in poles.values()]
        if _twice(entities):
            return "entity_assigned_twice"
        states = filter(None, map(self.hass.states.get, entities))
        if any(state.attributes.get(ATTR_ASSUMED_STATE) for state in states):
            return "switch_state_assumed"
        if answers.get(names.RATED_FOR_SERIES) and not answers.get(
            names.HIGHEST_BUS_VOLTAGE
        ):
            return "highest_bus_voltage_needed"
        return None
