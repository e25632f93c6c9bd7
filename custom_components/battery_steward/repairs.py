"""What the owner can do about a repair issue."""

from abc import ABC, abstractmethod
from typing import Any, ClassVar

import voluptuous as vol
from homeassistant.components.repairs import RepairsFlow, RepairsFlowResult
from homeassistant.core import HomeAssistant
from homeassistant.helpers import issue_registry as ir

from .const import DOMAIN
from .control.steps import blocks_charging
from .control.writer import GuardedWriter
from .errors import StewardError
from .flows.forms import SWITCH, Answers, number
from .helpers import error_message
from .models import RuntimeData
from .runtime.restores import async_get_restorer


class _Repair(RepairsFlow, ABC):
    """One form, and what happens when it is sent."""

    fields: ClassVar[dict[Any, Any]] = {}

    def __init__(self, entry_id: str, subject: str) -> None:
        self._entry_id, self.subject = entry_id, subject

    @property
    def runtime(self) -> RuntimeData:
        for entry in self.hass.config_entries.async_loaded_entries(DOMAIN):
            if entry.entry_id == self._entry_id:
                runtime: RuntimeData = entry.runtime_data
                return runtime
        raise StewardError("stopping")

    @abstractmethod
    async def mend(self, answers: Answers) -> None:
        """Do what the owner has confirmed."""

    async def async_step_init(
        self, user_input: Answers | None = None
    ) -> RepairsFlowResult:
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
                return self.async_create_entry(data={})
        return self.async_show_form(
            step_id="confirm",
            data_schema=vol.Schema(self.fields),
            errors=errors,
            description_placeholders=placeholders,
        )


class _TryAgain(_Repair):
    async def mend(self, answers: Answers) -> None:
        runtime = self.runtime
        await runtime.coordinator.async_poll_now()
        async with runtime.coordinator.command() as (care, now):
            await care.try_again(now)


class _DeclareOwnerValue(_TryAgain):
    # The frontend would fill a required field in with 0, which blocks charging.
    fields: ClassVar = {vol.Optional("value"): number(0, 1e6)}

    async def mend(self, answers: Answers) -> None:
        runtime, value = self.runtime, answers.get("value", 0)
        limit = next((x for x in runtime.source.limits if x.key == self.subject), None)
        if limit is None:
            raise StewardError("limit_gone")
        if blocks_charging(limit, value) or not limit.minimum <= value <= limit.maximum:
            raise StewardError("usual_value_needed", high=limit.maximum)
        runtime.care.door.journal.records.declared[self.subject] = value
        await super().mend(answers)


class _AcceptOverride(_Repair):
    async def mend(self, answers: Answers) -> None:
        async with self.runtime.coordinator.command() as (care, _):
            care.state.overridden = None


class _AcceptTimeOut(_Repair):
    async def mend(self, answers: Answers) -> None:
        async with self.runtime.coordinator.command() as (care, _):
            care.state.full_charge.timed_out = False


class _ForgetDebt(_Repair):
    fields: ClassVar = {vol.Required("give_up", default=False): SWITCH}

    async def mend(self, answers: Answers) -> None:
        restorer = await async_get_restorer(self.hass)
        loan = restorer.journal.records.loans.get(self.subject)
        if loan and loan.owed:
            if not answers["give_up"]:
                raise StewardError("still_owed")
            await GuardedWriter(restorer.journal, entry_id="").forget(self.subject)
        restorer.review()


_REPAIRS: dict[str, type[_Repair]] = {
    "write_not_taken": _TryAgain,
    "owner_value_needed": _DeclareOwnerValue,
    "overridden": _AcceptOverride,
    "full_charge_timed_out": _AcceptTimeOut,
    "restore_owed": _ForgetDebt,
}


async def async_create_fix_flow(
    hass: HomeAssistant, issue_id: str, data: dict[str, Any]
) -> RepairsFlow:
    """Give the flow for an issue."""
    return _REPAIRS[data["key"]](data["entry_id"], data["subject"])
