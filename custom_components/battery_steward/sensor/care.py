"""The sensors of the recommended charge limit, the limit in force and the status."""

from datetime import datetime
from typing import Any

from homeassistant.components.sensor import SensorDeviceClass
from homeassistant.const import PERCENTAGE
from homeassistant.util import dt as dt_util

from ..control.controller import CareStatus
from ..devices.limit import LimitKind
from ..models import RuntimeData
from ..runtime.poll import Poll
from .description import StewardSensorDescription

_Sensor = StewardSensorDescription[Poll | None]


def next_full_charge(runtime: RuntimeData) -> datetime | None:
    """Give the hour of the next full charge, if one is scheduled."""
    if (at := runtime.care.planner.next_full_charge) is None:
        return None
    return dt_util.utc_from_timestamp(at).replace(minute=0, second=0, microsecond=0)


def _target(runtime: RuntimeData, _: Poll | None) -> int | None:
    decision = runtime.care.state.decision
    return decision.target.soc if decision else None


def _target_attributes(runtime: RuntimeData, _: Poll | None) -> dict[str, Any]:
    if (decision := runtime.care.state.decision) is None:
        return {}
    inputs, target = decision.inputs, decision.target
    return {
        "floor_soc": round(target.floor, 1),
        "need_met": target.need_met,
        "reason": target.reason,
        "required_energy": inputs.need.required_energy,
        "required_energy_source": inputs.need_source,
        "size_guessed": inputs.size_guessed,
        "soh": inputs.need.soh,
        "soh_source": inputs.soh_source,
        "temperature": inputs.need.temperature,
        "temperature_source": inputs.temperature_source,
        "next_full_charge": next_full_charge(runtime),
    }


def _limit_attributes(runtime: RuntimeData, _: Poll | None) -> dict[str, Any]:
    care = runtime.care
    lowest = [limit.minimum for limit in care.limits if limit.kind is LimitKind.SOC]
    return {
        "requested": care.held.requested,
        "mechanism": care.held.mechanism,
        "device_limit": care.held.register,
        "lowest_device_limit": max(lowest, default=None),
    }


def _status_attributes(runtime: RuntimeData, _: Poll | None) -> dict[str, Any]:
    care = runtime.care
    problem = care.problem
    return {
        "requested": care.held.requested,
        "actual": care.held.actual,
        "problem": problem.key if problem else None,
    }


CARE_SENSORS = (
    _Sensor(
        key="storage_soc_target",
        native_unit_of_measurement=PERCENTAGE,
        digits=0,
        always_available=True,
        exists_fn=_target,
        value_fn=_target,
        attributes_fn=_target_attributes,
    ),
    _Sensor(
        key="charge_limit",
        native_unit_of_measurement=PERCENTAGE,
        suggested_display_precision=0,
        exists_fn=lambda runtime, _: runtime.care.limits,
        value_fn=lambda runtime, _: runtime.care.held.actual,
        attributes_fn=_limit_attributes,
    ),
    _Sensor(
        key="care_status",
        device_class=SensorDeviceClass.ENUM,
        options=[status.value for status in CareStatus],
        always_available=True,
        value_fn=lambda runtime, _: runtime.care.status,
        attributes_fn=_status_attributes,
    ),
)
