"""What the owner can do about a repair issue."""

from abc import ABC, abstractmethod
from typing import Any

import voluptuous as vol
from homeassistant.components.repairs import RepairsFlow, RepairsFlowResult
from homeassistant.core import HomeAssistant
from homeassistant.helpers import issue_registry as ir

from .const import DOMAIN
from .control.door import Door
from .coordinator import StewardCoordinator
from .devices.limit import Limit
from .errors import StewardError
from .flows.forms import Answers, number
from .restorer import async_get_restorer
from .translated import async_message


class _Repair(RepairsFlow, ABC):
    """One form, and what happens when it is sent."""

    def __init__(self, entry_id: str, subject: str) -> None:
        self._entry_id, self.subject = entry_id, subject

    @property
    def coordinator(self) -> StewardCoordinator:
        for entry in self.hass.config_entries.async_loaded_entries(DOMAIN):
            if entry.entry_id == self._entry_id:
                coordinator: StewardCoordinator = entry.runtime_data
                return coordinator
        raise StewardError("stopping")

    def fields(self) -> dict[Any, Any]:
        return {}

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
        try:
            if user_input is None:
                issue = ir.async_get(self.hass).async_get_issue(DOMAIN, self.issue_id)
                return self.async_show_form(
                    step_id="confirm",
                    data_schema=vol.Schema(self.fields()),
                    description_placeholders=issue.translation_placeholders
                    if issue
                    else None,
                )
            await self.mend(user_input)
        except StewardError as error:
            reason = await async_message(self.hass, error)
            return self.async_abort(
                reason="failed", description_placeholders={"reason": reason}
            )
        return self.async_create_entry(data={})


class _TryAgain(_Repair):
    async def mend(self, answers: Answers) -> None:
        coordinator = self.coordinator
        await coordinator.read_afresh()
        async with coordinator.order() as (care, now):
            await care.try_again(now)


class _DeclareOwnerValue(_TryAgain):
    @property
    def _limit(self) -> Limit:
        for limit in self.coordinator.limits:
            if limit.key == self.subject:
                return limit
        raise StewardError("limit_gone")

    def fields(self) -> dict[Any, Any]:
        return {vol.Required("value"): number(self._limit.minimum, self._limit.maximum)}

    async def mend(self, answers: Answers) -> None:
        self.coordinator.door.journal.records.declared[self.subject] = answers["value"]
        await super().mend(answers)


class _AcceptOverride(_Repair):
    async def mend(self, answers: Answers) -> None:
        async with self.coordinator.order() as (care, _):
            care.state.overridden = None


class _AcceptTimeOut(_Repair):
    async def mend(self, answers: Answers) -> None:
        async with self.coordinator.order() as (care, _):
            care.state.full_charge.timed_out = False


class _ForgetDebt(_Repair):
    async def mend(self, answers: Answers) -> None:
        restorer = await async_get_restorer(self.hass)
        loan = restorer.journal.records.loans.get(self.subject)
        if loan and loan.owed:
            await Door(restorer.journal, entry_id="").forget(self.subject)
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
