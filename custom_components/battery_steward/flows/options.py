"""The options: a menu, and the forms that need no more than checking."""

import voluptuous as vol
from homeassistant.config_entries import ConfigFlowResult, OptionsFlowWithReload

from ..battery.storage_target import Method
from ..sources.entities import is_of_entities
from ..storage.coding import to_dict
from .addresses import AddressSteps
from .ageing import AgeingSteps
from .charge_limit import ChargeLimitSteps
from .forms import (
    AMBIENT_SENSOR,
    CHEMISTRY,
    RATED_ENERGY,
    SWITCH,
    Answers,
    choice,
    entity,
    merged,
    number,
    whole,
)
from .modules import ModuleSteps

SOURCE_REPAIR = "repair"
"""The source of a flow that a repair has opened at the step `charge_limit`."""

# A ceiling much lower would as good as stop the battery from charging.
_LIMIT = whole(15, 100, "%")
_ANY = number(-1e9, 1e9)


class StewardOptionsFlow(
    AddressSteps, ChargeLimitSteps, ModuleSteps, AgeingSteps, OptionsFlowWithReload
):
    """The options flow. Each form changes its own options and keeps the others."""

    async def async_step_init(
        self, user_input: Answers | None = None
    ) -> ConfigFlowResult:
        """Show the menu, or the form that a repair has led to."""
        flows = self.hass.config_entries.options
        # The frontend starts a flow of its own in place of the one that it is handed.
        for handed in flows.async_progress_by_handler(
            self.handler, match_context={"source": SOURCE_REPAIR}
        ):
            flows.async_abort(handed["flow_id"])
            return await self.async_step_charge_limit()
        steps = ["battery", "care", "charge_limit", "full_charge", "ageing_table"]
        steps += ["parallel", "balancing", "contactors"]
        if not is_of_entities(self.config_entry.data):
            steps.append("add_address")
        if self.options.addresses:
            steps.append("remove_address")
        return self.async_show_menu(step_id="init", menu_options=[*steps, "connection"])

    async def async_step_battery(
        self, user_input: Answers | None = None
    ) -> ConfigFlowResult:
        """Ask what the battery is and where it stands."""
        return self._form(
            "battery",
            user_input,
            required={"chemistry": CHEMISTRY},
            optional={
                "rated_energy": RATED_ENERGY,
                "cutoff_soc": number(0, 90, "%"),
                "reserve_soc": number(0, 100, "%"),
                "ambient_sensor": AMBIENT_SENSOR,
            },
        )

    async def async_step_care(
        self, user_input: Answers | None = None
    ) -> ConfigFlowResult:
        """Ask how the ceiling is chosen."""
        return self._form(
            "care",
            user_input,
            required={
                "lowest_limit": _LIMIT,
                "highest_limit": _LIMIT,
                "method": choice("method", Method),
                "margin": number(0, 50, "%"),
                "tolerance": number(0, 100),
                "charge_late": SWITCH,
            },
            optional={
                "lift_entity": entity(
                    "binary_sensor",
                    "input_boolean",
                    "switch",
                    "calendar",
                    "schedule",
                    "sensor",
                    "input_number",
                ),
                "lift_below": _ANY,
                "lift_above": _ANY,
                "replacement_price": number(1, 1e9, f"{self.hass.config.currency}/kWh"),
            },
            errors=_care_errors(user_input) if user_input else {},
        )

    async def async_step_full_charge(
        self, user_input: Answers | None = None
    ) -> ConfigFlowResult:
        """Ask about the periodic full charge."""
        fields = {
            "full_charge_days": number(0, 365, "d"),
            "full_charge_timeout_days": number(0.5, 30, "d"),
            "full_charge_above_limit": SWITCH,
        }
        return self._form("full_charge", user_input, required=fields, optional={})

    async def async_step_connection(
        self, user_input: Answers | None = None
    ) -> ConfigFlowResult:
        """Ask how often the battery is read and written."""
        required = {
            "poll_interval": number(1, 600, "s"),
            "write_budget": whole(1, 100),
        }
        optional = {}
        if is_of_entities(self.config_entry.data):
            optional["stale_after_minutes"] = number(1, 1440, "min")
        else:
            required["dedicated_link"] = SWITCH
        return self._form("connection", user_input, required, optional)

    def _form(
        self,
        step_id: str,
        user_input: Answers | None,
        required: Answers,
        optional: Answers,
        errors: dict[str, str] | None = None,
    ) -> ConfigFlowResult:
        present = to_dict(self.options)
        schema = vol.Schema(
            {vol.Required(k, default=present[k]): v for k, v in required.items()}
            | {vol.Optional(name): field for name, field in optional.items()}
        )
        if user_input is None or errors:
            return self.show(step_id, schema, user_input, errors)
        options = merged(self.config_entry.options, schema, user_input)
        return self.async_create_entry(data=options)


def _care_errors(answers: Answers) -> dict[str, str]:
    if answers["lowest_limit"] > answers["highest_limit"]:
        return {"lowest_limit": "above_highest"}
    numeric = answers.get("lift_entity", "").startswith(("sensor.", "input_number."))
    if numeric and answers.keys().isdisjoint({"lift_below", "lift_above"}):
        return {"lift_entity": "threshold_needed"}
    return {}
