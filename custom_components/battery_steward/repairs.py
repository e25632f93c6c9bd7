"""The flows with which the owner mends a repair issue."""

from abc import ABC, abstractmethod
from contextlib import suppress
from dataclasses import replace
from typing import Any

import voluptuous as vol
from homeassistant.components.repairs import FlowType, RepairsFlow, RepairsFlowResult
from homeassistant.config_entries import ConfigEntry
from homeassistant.core import HomeAssistant
from homeassistant.helpers import issue_registry as ir
from homeassistant.helpers.selector import SelectSelector, SelectSelectorConfig

from .const import DOMAIN
from .control.steps import blocks_charging
from .control.writer import GuardedWriter
from .devices.limit import Limit
from .errors import StewardError
from .flows.forms import SWITCH, Answers, number
from .flows.options import SOURCE_REPAIR
from .helpers import error_message
from .models import RuntimeData
from .runtime.restores import async_get_restorer
from .sources.entity_controls import describe_modes
from .sources.recognition.controls import async_control_of
from .storage.coding import from_dict, to_dict
from .storage.controls import EntityControl
from .storage.sensors import BankSensors, PartSensors


class _Repair(RepairsFlow, ABC):
    """A repair of one form."""

    def __init__(self, entry_id: str, subject: str) -> None:
        self._entry_id, self.subject = entry_id, subject
        self.step_id = "confirm"
        self.fields: dict[Any, Any] = {}
        self.placeholders: dict[str, str] = {}
        self.next_flow: tuple[FlowType, str] | None = None

    @property
    def entry(self) -> ConfigEntry[RuntimeData]:
        for entry in self.hass.config_entries.async_loaded_entries(DOMAIN):
            if entry.entry_id == self._entry_id:
                return entry
        raise StewardError("stopping")

    @property
    def runtime(self) -> RuntimeData:
        return self.entry.runtime_data

    @property
    def limit(self) -> Limit:
        for limit in self.runtime.source.limits:
            if limit.key == self.subject:
                return limit
        raise StewardError("limit_gone")

    async def prepare(self) -> None:
        """Fit the form to the bank."""

    async def async_reload_with(self, **changes: Any) -> None:
        entry = self.entry
        self.hass.config_entries.async_update_entry(entry, **changes)
        await self.hass.config_entries.async_reload(entry.entry_id)

    @abstractmethod
    async def mend(self, answers: Answers) -> None:
        """Do what the owner has confirmed."""

    async def async_step_init(
        self, user_input: Answers | None = None
    ) -> RepairsFlowResult:
        # Sending the form reports a bank that is not loaded.
        with suppress(StewardError):
            await self.prepare()
        return await self.async_step_confirm()

    async def async_step_confirm(
        self, user_input: Answers | None = None
    ) -> RepairsFlowResult:
        issue = ir.async_get(self.hass).async_get_issue(DOMAIN, self.issue_id)
        placeholders = dict(issue.translation_placeholders or {}) if issue else {}
        errors = {}
        if user_input is not None:
            try:
                await self.mend(user_input)
            except StewardError as error:
                errors["base"] = "failed"
                placeholders["reason"] = error_message(self.hass, error)
            else:
                return self.async_create_entry(data={}, next_flow=self.next_flow)
        return self.async_show_form(
            step_id=self.step_id,
            data_schema=vol.Schema(self.fields),
            errors=errors,
            description_placeholders=placeholders | self.placeholders,
        )


class _TryAgain(_Repair):
    async def mend(self, answers: Answers) -> None:
        runtime = self.runtime
        await runtime.coordinator.async_poll_now()
        async with runtime.coordinator.command() as (care, now):
            await care.try_again(now)


class _DeclareOwnerValue(_TryAgain):
    async def prepare(self) -> None:
        # The frontend would fill a required field in with 0, which blocks charging.
        field = vol.Optional("value")
        self.fields = {field: number(0, 1e6)}
        if options := list(self.limit.options.values()):
            self.fields = {field: SelectSelector(SelectSelectorConfig(options=options))}

    async def mend(self, answers: Answers) -> None:
        runtime, limit, given = self.runtime, self.limit, answers.get("value", 0)
        codes = (code for code, text in limit.options.items() if text == given)
        value: float = next(codes, given)
        if blocks_charging(limit, value) or not limit.minimum <= value <= limit.maximum:
            raise StewardError("usual_value_needed", high=limit.maximum)
        runtime.care.writer.journal.records.declared[self.subject] = value
        await super().mend(answers)


class _CompleteGate(_TryAgain):
    """The offer of the modes that a gate is known to need, or else of another try."""

    _control: EntityControl | None = None

    async def prepare(self) -> None:
        options = self.runtime.options
        if options.gate_entity != self.limit.device:
            return
        control = await async_control_of(self.hass, self.limit.device)
        if control and control.modes and control != options.gate_control:
            self._control, self.step_id = control, "modes"
            self.placeholders = {"modes": describe_modes(self.hass, control.modes)}

    async def async_step_modes(
        self, user_input: Answers | None = None
    ) -> RepairsFlowResult:
        return await self.async_step_confirm(user_input)

    async def mend(self, answers: Answers) -> None:
        if self._control is None:
            await super().mend(answers)
            return
        for mode in self._control.modes:
            if self.hass.states.get(mode.entity_id) is None:
                raise StewardError("entity_unavailable", entity_id=mode.entity_id)
        completed = {"gate_control": to_dict(self._control)}
        await self.async_reload_with(options=self.entry.options | completed)


class _ChooseLimit(_Repair):
    async def mend(self, answers: Answers) -> None:
        flows = self.hass.config_entries.options
        menu = await flows.async_init(
            self.entry.entry_id, context={"source": SOURCE_REPAIR}
        )
        await flows.async_configure(menu["flow_id"], {"next_step_id": "charge_limit"})
        self.next_flow = FlowType.OPTIONS_FLOW, menu["flow_id"]


class _ReverseSign(_Repair):
    async def mend(self, answers: Answers) -> None:
        bank = from_dict(BankSensors, self.entry.data)
        if not bank.entity_ids("power") and bank.entity_ids("charge_power"):
            modules = tuple(map(_with_powers_swapped, bank.modules))
            bank = replace(_with_powers_swapped(bank), modules=modules)
        else:
            bank = replace(bank, charging_positive=not bank.charging_positive)
        # A gate may have been judged by that sign.
        for limit in self.runtime.source.limits:
            self.runtime.care.writer.journal.records.verdicts.pop(limit.key, None)
        await self.async_reload_with(data=self.entry.data | to_dict(bank))


def _with_powers_swapped[T: PartSensors](part: T) -> T:
    other = {"charge_power": "discharge_power", "discharge_power": "charge_power"}
    return part.with_readings(
        {other.get(q, q): ids for q, ids in part.readings.items()}
    )


class _AcceptOverride(_Repair):
    async def mend(self, answers: Answers) -> None:
        async with self.runtime.coordinator.command() as (care, _):
            care.state.overridden = None


class _AcceptTimeOut(_Repair):
    async def mend(self, answers: Answers) -> None:
        async with self.runtime.coordinator.command() as (care, _):
            care.state.full_charge.timed_out = False


class _GiveUpRestore(_Repair):
    async def prepare(self) -> None:
        self.fields = {vol.Required("give_up", default=False): SWITCH}

    async def mend(self, answers: Answers) -> None:
        restorer = await async_get_restorer(self.hass)
        override = restorer.journal.records.overrides.get(self.subject)
        if override and override.owed:
            if not answers["give_up"]:
                raise StewardError("still_owed")
            await GuardedWriter(restorer.journal, entry_id="").forget(self.subject)
        restorer.review()


_REPAIRS: dict[str, type[_Repair]] = {
    "write_not_taken": _TryAgain,
    "owner_value_needed": _DeclareOwnerValue,
    "overridden": _AcceptOverride,
    "full_charge_timed_out": _AcceptTimeOut,
    "restore_owed": _GiveUpRestore,
    "gate_no_effect": _CompleteGate,
    "gate_blocks_discharge": _TryAgain,
    "no_limit": _ChooseLimit,
    "wrong_sign": _ReverseSign,
}


async def async_create_fix_flow(
    hass: HomeAssistant, issue_id: str, data: dict[str, Any]
) -> RepairsFlow:
    """Give the flow for an issue."""
    return _REPAIRS[data["key"]](data["entry_id"], data["subject"])
