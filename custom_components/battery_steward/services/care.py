"""The actions that compute a storage target, and hold, lift and release it."""

from dataclasses import replace

import voluptuous as vol
from homeassistant.helpers import config_validation as cv

from ..battery.plausible import PLAUSIBLE
from ..battery.storage_target import (
    Method,
    Reason,
    StorageNeed,
    storage_target,
    whole_percent,
)
from ..control.care_state import CareMode
from ..errors import BadRequestError
from ..models import RuntimeData
from .action import Action, Fields, Response, check_ranges, finite

_RANGES = {
    "required_energy": (0, PLAUSIBLE["rated_energy"][1]),
    "soh": PLAUSIBLE["soh"],
    "temperature": PLAUSIBLE["temperature"],
    "margin": (0, 50),
    "tolerance": (0, 100),
}
_NEED_FIELDS = {
    **{vol.Optional(name): finite for name in _RANGES},
    vol.Optional("method"): vol.Coerce(Method),
}
_LONGEST_LIFT_HOURS = 14 * 24


def _need(runtime: RuntimeData, fields: Fields) -> StorageNeed | None:
    inputs = runtime.care.planner.inputs(live=True)
    given = {name: fields[name] for name in (*_RANGES, "method") if name in fields}
    if "soh" in given:
        # A measured capacity would take the place of the health that is asked about.
        given["measured_capacity"] = None
    return replace(inputs.need, **given) if inputs else None


def _computed(runtime: RuntimeData, fields: Fields) -> Response:
    if (need := _need(runtime, fields)) is None:
        raise BadRequestError("no_rated_energy")
    target = storage_target(need, runtime.care.planner.table)
    return _response(need, target.soc, target.reason)


def _response(need: StorageNeed | None, target: int, reason: Reason) -> Response:
    return {
        "target_soc": target,
        "floor_soc": need and round(need.floor, 2),
        "need_met": need and need.met_by(target),
        "soh": need and need.soh,
        "temperature": need and need.temperature,
        "reason": reason.value,
    }


async def _compute(runtime: RuntimeData, fields: Fields) -> Response:
    check_ranges(fields, _RANGES)
    what_if = fields.keys() >= {"soh", "temperature"}
    runtime.coordinator.require_poll(current=not what_if)
    return _computed(runtime, fields)


async def _apply(runtime: RuntimeData, fields: Fields) -> Response:
    check_ranges(fields, _RANGES | {"target_soc": (0, 100)})
    await runtime.coordinator.async_poll_now()
    async with runtime.coordinator.command() as (care, now):
        exact = "target_soc" in fields
        if exact:
            target = whole_percent(fields["target_soc"])
            response = _response(_need(runtime, fields), target, Reason.REQUESTED)
        else:
            response = _computed(runtime, fields)
        held = await care.apply(response["target_soc"], now, exact=exact)
    return response | {
        "applied_limit": held.actual,
        "mechanism": held.mechanism and held.mechanism.value,
        "confirmed": not held.pending,
    }


async def _release(runtime: RuntimeData, fields: Fields) -> Response:
    async with runtime.coordinator.command() as (care, now):
        held = await care.set_mode(CareMode.OBSERVE, now)
    return {
        "restored": [
            {
                "limit": restored.kind.value,
                "value": restored.value,
                "changed_by_others": restored.theirs,
            }
            for restored in held.restored
        ],
        "charge_limit": held.actual,
    }


async def _lift(runtime: RuntimeData, fields: Fields) -> Response:
    hours = fields["duration"].total_seconds() / 3600
    check_ranges({"duration": hours}, {"duration": (0, _LONGEST_LIFT_HOURS)})
    await runtime.coordinator.async_refresh()
    async with runtime.coordinator.command() as (care, now):
        held = await care.lift(3600 * hours, now)
    return {"charge_limit": held.actual}


ACTIONS = (
    Action(
        name="compute_storage_soc", handler=_compute, fields=_NEED_FIELDS, admin=False
    ),
    Action(
        name="apply_storage_soc",
        handler=_apply,
        fields=_NEED_FIELDS | {vol.Optional("target_soc"): finite},
    ),
    Action(name="release_charge_limit", handler=_release),
    Action(
        name="lift_ceiling",
        handler=_lift,
        fields={
            vol.Optional("duration", default={"hours": 24}): cv.positive_time_period
        },
    ),
)
