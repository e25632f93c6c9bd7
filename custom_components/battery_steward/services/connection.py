"""The actions that check a parallel connection and switch contactors."""

from collections.abc import Sequence
from dataclasses import replace

import voluptuous as vol
from homeassistant.core import HomeAssistant

from ..battery.branches import (
    Described,
    ParallelSettings,
    UnknownVoltageError,
    described_branch,
    live_branches,
)
from ..battery.joining import Assessment, assess
from ..battery.parallel import Branch, ParallelStatus, ParallelVerdict
from ..battery.planning import Arrangement
from ..battery.plausible import PLAUSIBLE
from ..battery.snapshot import Bank, Topology
from ..battery.units import rounded
from ..devices.device import MAX_MODULES
from ..helpers import error_message, sentence
from ..models import RuntimeData
from .action import Action, Fields, Response, check_ranges, finite
from .joining_advice import inward, joining_in_words, verdict_in_words
from .modules import check_modules, check_names, module_list

_MOST_CURRENT = PLAUSIBLE["max_discharge_current"][1]
_RANGES = {
    "allowed_current": (0.001, _MOST_CURRENT),
    "max_discharge_current": (0, _MOST_CURRENT),
    "max_charge_current": (0, _MOST_CURRENT),
    "min_modules": (1, MAX_MODULES),
}
_MODULE_RANGES = {
    "voltage": PLAUSIBLE["voltage"],
    # Milliohms typed as ohms would make any difference in voltage look harmless.
    "resistance": (0.00001, 2),
    "allowed_current": _RANGES["allowed_current"],
    "capacity": (0.001, PLAUSIBLE["rated_capacity"][1]),
}
_UNKNOWN = "unknown"


def _described(
    rows: Sequence[Fields], bank: Bank | None, settings: ParallelSettings, on_bus: bool
) -> list[Branch]:
    check_modules(rows, _MODULE_RANGES)
    return [
        described_branch(Described(**row), bank, settings, on_bus=on_bus)
        for row in rows
    ]


def _verdict(verdict: ParallelVerdict) -> Response:
    return {
        "status": verdict.status.value,
        "connect": list(verdict.connect),
        "excluded": list(verdict.excluded),
        "currents": {n: rounded(i, 4) for n, i in verdict.currents.items()},
        "allowances": {n: rounded(i, 4) for n, i in verdict.allowances.items()},
        "join_window": {n: inward(w) for n, w in verdict.join_windows.items()},
        "cause": verdict.cause and verdict.cause.value,
    }


def _no_verdict(status: str, message: str) -> Response:
    return {
        "status": status,
        "connect": [],
        "excluded": [],
        "currents": {},
        "allowances": {},
        "join_window": {},
        "cause": None,
        "advice": {},
        "message": message,
    }


def _advised(hass: HomeAssistant, assessment: Assessment) -> Response:
    joining = assessment.joining
    words = [joining_in_words(hass, name, one) for name, one in joining.items()]
    if assessment.verdict.cause or not words:
        words.insert(0, verdict_in_words(hass, assessment.verdict))
    return _verdict(assessment.verdict) | {
        "advice": {
            name: {
                "close_breaker": one.close_breaker,
                "bank_voltage": one.bank_voltage and round(one.bank_voltage, 3),
                "bring_bank_to": inward(one.bring_bank_to),
            }
            for name, one in joining.items()
        },
        "message": " ".join(words),
    }


async def _check(runtime: RuntimeData, fields: Fields) -> Response:
    check_ranges(fields, _RANGES)
    hass, advisor = runtime.coordinator.hass, runtime.analysis.advisor
    # Somebody may close a breaker on this answer, so the last poll is too old.
    live = None if "modules" in fields else await runtime.coordinator.async_poll_now()
    bank = runtime.poll.bank if runtime.poll else None
    settings = replace(
        runtime.options.parallel_settings(bank, advisor.learned_resistances),
        **{name: fields[name] for name in _RANGES if name in fields},
    )
    extra = []
    if rows := fields.get("extra_modules"):
        extra = _described(rows, bank, settings, on_bus=False)
    if live is None:
        branches = _described(fields["modules"], bank, settings, on_bus=True)
    elif live.topology is not Topology.PARALLEL and not extra:
        status = ParallelStatus.NOT_PARALLEL.value
        return _no_verdict(status, sentence(hass, status))
    else:
        try:
            branches = live_branches(live, settings, advisor.advice.isolated)
        except UnknownVoltageError as error:
            return _no_verdict(_UNKNOWN, error_message(hass, error))
    branches += extra
    check_names(branch.name for branch in branches)
    return _advised(hass, assess(branches, bank, settings))


async def _apply(runtime: RuntimeData, fields: Fields) -> Response:
    plan = await runtime.contactors.apply(fields["arrangement"])
    return (_verdict(plan.verdict) if plan.verdict else {}) | {
        "arrangement": plan.arrangement.value,
        "connect": list(plan.modules),
        "plan": [
            {"module": switch.module, "switch": switch.pole.value}
            for switch in sorted(plan.closed)
        ],
        "switched": [
            {
                "module": step.switch.module,
                "switch": step.switch.pole.value,
                "closed": step.close,
            }
            for step in plan.steps
        ],
    }


ACTIONS = (
    Action(
        name="check_parallel_connection",
        handler=_check,
        fields={
            vol.Optional("modules"): module_list("voltage", _MODULE_RANGES),
            vol.Optional("extra_modules"): module_list("voltage", _MODULE_RANGES),
            **{vol.Optional(name): finite for name in _RANGES},
        },
        admin=False,
    ),
    Action(
        name="apply_connection_plan",
        handler=_apply,
        fields={vol.Required("arrangement"): vol.Coerce(Arrangement)},
    ),
)
