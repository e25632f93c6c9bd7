"""Compute a storage target, hold it, lift it and let go of it."""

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
from ..coordinator import StewardCoordinator
from ..errors import BadRequestError, StewardError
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


def _need(coordinator: StewardCoordinator, fields: Fields) -> StorageNeed | None:
    inputs = coordinator.care.planner.inputs(live=True)
    given = {name: fields[name] for name in (*_RANGES, "method") if name in fields}
    return replace(inputs.need, **given) if inputs else None


def _computed(coordinator: StewardCoordinator, fields: Fields) -> Response:
    if (need := _need(coordinator, fields)) is None:
        raise BadRequestError("no_rated_energy")
    target = storage_target(need, coordinator.care.planner.table)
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


async def _compute(coordinator: StewardCoordinator, fields: Fields) -> Response:
    check_ranges(fields, _RANGES)
    what_if = fields.keys() >= {"soh", "temperature"} and coordinator.data is not None
    if not (coordinator.last_update_success or what_if):
        raise coordinator.failure or StewardError("no_fresh_data")
    return _computed(coordinator, fields)


async def _apply(coordinator: StewardCoordinator, fields: Fields) -> Response:
    check_ranges(fields, _RANGES | {"target_soc": (0, 100)})
    await coordinator.read_afresh()
    async with coordinator.order() as (care, now):
        exact = "target_soc" in fields
        if exact:
            target = whole_percent(fields["target_soc"])
            response = _response(_need(coordinator, fields), target, Reason.REQUESTED)
        else:
            response = _computed(coordinator, fields)
        held = await care.apply(response["target_soc"], now, exact=exact)
    return response | {
        "applied_limit": held.actual,
        "mechanism": held.mechanism and held.mechanism.value,
    }


async def _release(coordinator: StewardCoordinator, fields: Fields) -> Response:
    async with coordinator.order() as (care, now):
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


async def _lift(coordinator: StewardCoordinator, fields: Fields) -> Response:
    hours = fields["duration"].total_seconds() / 3600
    check_ranges({"duration": hours}, {"duration": (0, _LONGEST_LIFT_HOURS)})
    await coordinator.async_refresh()
    async with coordinator.order() as (care, now):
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
