"""The options for where the charge limit is, and whether the gate may be used."""

import voluptuous as vol
from homeassistant.config_entries import ConfigFlowResult
from homeassistant.helpers.selector import SelectSelector, SelectSelectorConfig

from ..devices.limit import LimitKind
from ..errors import StewardError
from ..helpers import error_message
from ..sources.entities import is_of_entities
from ..sources.entity_controls import describe_modes, is_select, numeric_options
from ..sources.limits import register_limit, register_of
from ..sources.links import temporary_links
from ..sources.recognition.controls import async_control_of
from ..sources.states import unit_fits
from ..storage.addresses import LimitRegister
from ..storage.coding import from_dict, to_dict
from ..storage.controls import EntityControl
from ..storage.options import LimitSource
from .detection import ENDPOINT_FIELDS, DetectionSteps
from .forms import SWITCH, Answers, OptionSteps, choice, entity, number, whole
from .search import endpoint_in

_ANY = number(0, 1e9)
_REGISTER = vol.Schema(
    {
        **ENDPOINT_FIELDS,
        vol.Required("kind", default=LimitKind.SOC.value): choice(
            "limit_kind", (LimitKind.SOC, LimitKind.GATE)
        ),
        # The frontend would fill a required one in with 0, which is a register too.
        vol.Optional("address"): whole(0, 65535),
        vol.Required("data_type", default=LimitRegister.data_type): choice(
            "data_type", ("u16", "i16", "u32", "i32", "f32")
        ),
        vol.Required("scale", default=LimitRegister.scale): number(1e-6, 1e6),
        vol.Required("minimum", default=LimitRegister.minimum): _ANY,
        vol.Required("maximum", default=LimitRegister.maximum): _ANY,
        vol.Required("low_word_first", default=False): SWITCH,
        vol.Required("function_16", default=False): SWITCH,
        vol.Required("volatile", default=False): SWITCH,
        vol.Optional("lapses_after"): number(10, 86400, "s"),
    }
)
_CONTROL = entity("number", "input_number", "select", "input_select")
_ENTITIES = vol.Schema(
    {
        vol.Optional("soc_limit_entity"): _CONTROL,
        vol.Optional("gate_entity"): _CONTROL,
    }
)


def _register_errors(spec: LimitRegister) -> dict[str, str]:
    register = register_of(spec)
    if spec.minimum >= spec.maximum:
        return {"minimum": "not_below"}
    if spec.kind is LimitKind.SOC and spec.maximum > 100:
        return {"maximum": "over_100"}
    if not register.holds(spec.maximum) or spec.address + register.size > 65536:
        return {"data_type": "does_not_fit"}
    if spec.lapses_after and not spec.volatile:
        return {"lapses_after": "needs_volatile"}
    return {}


class ChargeLimitSteps(DetectionSteps, OptionSteps):
    """The steps that choose a charge limit. They only read from it."""

    _chosen: Answers
    _controls: dict[str, EntityControl | None]

    async def async_step_charge_limit(
        self, user_input: Answers | None = None
    ) -> ConfigFlowResult:
        """Ask where the limit is."""
        if user_input is not None:
            self._chosen = user_input
            further = {
                LimitSource.OTHER_DEVICE: self.async_step_limit_device,
                LimitSource.REGISTER: self.async_step_limit_register,
                LimitSource.NUMBER: self.async_step_limit_number,
            }
            step = further.get(user_input["limit_source"])
            return await step() if step else self.save(**user_input)
        sources, options = list(LimitSource), self.options
        if is_of_entities(self.config_entry.data):
            sources.remove(LimitSource.DEVICE)
        source = options.limit_source
        schema = {
            vol.Required(
                "limit_source",
                default=(source if source in sources else LimitSource.NONE).value,
            ): choice("limit_source", sources),
            vol.Required("gate", default=options.gate): SWITCH,
            vol.Required("hysteresis", default=options.hysteresis): number(2, 30, "%"),
        }
        return self.async_show_form(
            step_id="charge_limit", data_schema=vol.Schema(schema)
        )

    async def async_step_limit_device(
        self, user_input: Answers | None = None
    ) -> ConfigFlowResult:
        """Ask for the device that has the limit, such as the inverter."""
        return await self.async_ask_address(
            "limit_device",
            user_input,
            then="limit_device_found",
            suggested=self.config_entry.options.get("limit_device"),
            dedicated=self.options.dedicated_link,
        )

    async def async_step_limit_device_found(
        self, user_input: Answers | None = None
    ) -> ConfigFlowResult:
        """Use the device's limit, if it has one."""
        if not self.found.ceilings:
            return await self.async_turn_down(StewardError("device_has_no_limit"))
        return self.save(
            **self._chosen,
            limit_device=to_dict(self.found.address),
            dedicated_link=self.found.dedicated,
        )

    async def async_step_limit_register(
        self, user_input: Answers | None = None
    ) -> ConfigFlowResult:
        """Ask for a register, and see that it holds a value in its range."""
        errors, reason = {}, ""
        if user_input is not None:
            if (endpoint := endpoint_in(user_input)) is None:
                errors["host"] = "invalid_host"
            elif "address" not in user_input:
                errors["address"] = "address_needed"
            else:
                spec = from_dict(LimitRegister, user_input | to_dict(endpoint))
                try:
                    if not (errors := _register_errors(spec)):
                        await self._try(spec)
                        return self.save(**self._chosen, limit_register=to_dict(spec))
                except StewardError as error:
                    errors["base"] = "failed"
                    reason = error_message(self.hass, error)
        entry = self.config_entry
        known = entry.options.get("limit_register") or entry.data
        return self.async_show_form(
            step_id="limit_register",
            data_schema=self.add_suggested_values_to_schema(
                _REGISTER, user_input or known
            ),
            errors=errors,
            description_placeholders={"reason": reason},
        )

    async def _try(self, spec: LimitRegister) -> None:
        dedicated = self.options.dedicated_link
        async with temporary_links(self.hass, dedicated=dedicated) as links:
            value = await register_limit(links, spec).setting.read()
        if value is None or not spec.minimum <= value <= spec.maximum:
            raise StewardError(
                "register_outside_range",
                value="?" if value is None else value,
                low=spec.minimum,
                high=spec.maximum,
            )

    async def async_step_limit_number(
        self, user_input: Answers | None = None
    ) -> ConfigFlowResult:
        """Ask for the entities, and complete them from the table of integrations."""
        errors: dict[str, str] = {}
        if user_input is not None and not (errors := self._entity_errors(user_input)):
            self._controls = {}
            for name in ("soc_limit", "gate"):
                entity_id = self._chosen[f"{name}_entity"] = user_input.get(
                    f"{name}_entity"
                )
                self._controls[f"{name}_control"] = (
                    entity_id and await async_control_of(self.hass, entity_id)
                )
            gate = self._chosen["gate_entity"]
            state = self.hass.states.get(gate) if gate and is_select(gate) else None
            if state and not (self._controls["gate_control"] or numeric_options(state)):
                return await self.async_step_limit_option()
            return await self.async_step_limit_modes()
        return self.show("limit_number", _ENTITIES, user_input, errors)

    def _entity_errors(self, answers: Answers) -> dict[str, str]:
        soc_limit = answers.get("soc_limit_entity")
        if soc_limit == answers.get("gate_entity"):
            return {"base": "one_entity_each"}
        if soc_limit and (state := self.hass.states.get(soc_limit)):
            levels = numeric_options(state) if is_select(soc_limit) else [0]
            if not (unit_fits(state, "soc") and levels and max(levels) <= 100):
                return {"soc_limit_entity": "wrong_unit"}
        return {}

    async def async_step_limit_option(
        self, user_input: Answers | None = None
    ) -> ConfigFlowResult:
        """Ask which option of a select pauses charging."""
        if user_input is not None:
            pause = user_input["pause_option"]
            self._controls["gate_control"] = EntityControl(pause_option=pause)
            return await self.async_step_limit_modes()
        state = self.hass.states.get(self._chosen["gate_entity"])
        options = list(state.attributes.get("options") or ()) if state else []
        pause = SelectSelector(SelectSelectorConfig(options=options))
        return self.async_show_form(
            step_id="limit_option",
            data_schema=vol.Schema({vol.Required("pause_option"): pause}),
        )

    async def async_step_limit_modes(
        self, user_input: Answers | None = None
    ) -> ConfigFlowResult:
        """Name the modes that would be set too, and save once the owner has agreed."""
        controls = self._controls
        modes = [mode for c in controls.values() if c for mode in c.modes]
        missing = [m.entity_id for m in modes if not self.hass.states.get(m.entity_id)]
        if modes and (user_input is None or missing):
            return self.async_show_form(
                step_id="limit_modes",
                data_schema=vol.Schema({}),
                errors={"base": "mode_entity_missing"} if missing else None,
                description_placeholders={
                    "modes": describe_modes(self.hass, modes),
                    "missing": ", ".join(missing),
                },
            )
        stored = {name: c and to_dict(c) for name, c in controls.items()}
        return self.save(**self._chosen, **stored)
