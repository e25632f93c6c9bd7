"""The fields and helpers that the forms share."""

import math
from collections.abc import Iterable, Mapping
from typing import Any, override

import voluptuous as vol
from homeassistant.config_entries import ConfigFlowResult, OptionsFlow
from homeassistant.data_entry_flow import section
from homeassistant.helpers import selector

from ..battery.chemistry import Chemistry
from ..storage.options import Options

type Answers = dict[str, Any]

# The frontend shows the text under "error" that a schema's message names.
_NOT_FINITE = "not_finite"


class _FiniteNumber(selector.NumberSelector):
    """A number field that refuses nan, which passes every comparison, and infinity."""

    @override
    def __call__(self, data: Any) -> float:
        try:
            finite = math.isfinite(float(data))
        except TypeError, ValueError, OverflowError:
            finite = False
        if not finite:
            raise vol.Invalid(_NOT_FINITE)
        return super().__call__(data)


class Section(section):
    """A folded part of a form, whose numbers are refused in the owner's language."""

    @override
    def __call__(self, value: Any) -> Any:
        try:
            return super().__call__(value)
        except vol.Invalid as error:
            # Home Assistant shows a nested field's message untranslated.
            if error.msg == _NOT_FINITE:
                raise vol.Invalid(_NOT_FINITE) from error
            raise


def number(
    low: float, high: float, unit: str | None = None, step: float | None = None
) -> selector.NumberSelector:
    """Ask for a number in a box. Without a step, any will do."""
    config = selector.NumberSelectorConfig(
        min=low, max=high, step=step or "any", mode=selector.NumberSelectorMode.BOX
    )
    if unit:
        config["unit_of_measurement"] = unit
    return _FiniteNumber(config)


def whole(low: int, high: int, unit: str | None = None) -> vol.All[int]:
    """Ask for a whole number."""
    return vol.All(number(low, high, unit, 1), vol.Coerce(int))


def choice(name: str, options: Iterable[str]) -> selector.SelectSelector:
    """Ask for one of some options, whose texts are under this name."""
    return selector.SelectSelector(
        selector.SelectSelectorConfig(
            options=[str(option) for option in options], translation_key=name
        )
    )


def entity(*domains: str, device_class: str | None = None) -> selector.EntitySelector:
    """Ask for an entity."""
    config = selector.EntitySelectorConfig(domain=list(domains))
    if device_class:
        config["device_class"] = device_class
    return selector.EntitySelector(config)


def merged(
    options: Mapping[str, Any], schema: vol.Schema, user_input: Mapping[str, Any]
) -> dict[str, Any]:
    """Put a form's answers into the options, and drop the fields that were cleared."""
    asked = {str(key) for key in schema.schema}
    return {k: v for k, v in options.items() if k not in asked} | dict(user_input)


SWITCH = selector.BooleanSelector()
TEXT = selector.TextSelector()
CHEMISTRY = choice("chemistry", Chemistry)
RATED_ENERGY = number(0.1, 5000, "kWh")
AMBIENT_SENSOR = entity("sensor", device_class="temperature")
LIMIT_ENTITY = entity("number", "input_number")


class OptionSteps(OptionsFlow):
    """The base of the options' steps, which shows and saves their forms."""

    @property
    def options(self) -> Options:
        """Give the options as they are now."""
        return Options.of(self.config_entry.options)

    def show(
        self,
        step_id: str,
        schema: vol.Schema,
        user_input: Answers | None,
        errors: dict[str, str] | None,
    ) -> ConfigFlowResult:
        """Show a form with the present options, or with what was just entered."""
        known = self.config_entry.options if user_input is None else user_input
        return self.async_show_form(
            step_id=step_id,
            data_schema=self.add_suggested_values_to_schema(schema, known),
            errors=errors,
        )

    def save(self, **changes: Any) -> ConfigFlowResult:
        """End the flow with these options changed. None removes one."""
        options = {**self.config_entry.options, **changes}
        return self.async_create_entry(
            data={name: value for name, value in options.items() if value is not None}
        )
