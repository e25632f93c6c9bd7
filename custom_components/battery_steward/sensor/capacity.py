"""The sensor of the capacity that was measured from SOC and energy."""

import math
from typing import Any

from ..models import RuntimeData
from ..runtime.poll import Poll
from .description import CAPACITY, StewardSensorDescription


def _can_be_measured(runtime: RuntimeData, poll: Poll) -> bool:
    metered = "energy_discharged" in runtime.analysis.energy.totals
    return bool(runtime.analysis.history.capacity) or (
        metered and poll.bank.soc is not None
    )


def _kwh(runtime: RuntimeData, _: Poll) -> float | None:
    capacity = runtime.analysis.history.capacity
    return capacity.kwh if capacity else None


def _attributes(runtime: RuntimeData, _: Poll) -> dict[str, Any]:
    capacity = runtime.analysis.history.capacity
    return {"uncertainty": capacity and math.ceil(100 * capacity.uncertainty) / 100}


MEASURED_CAPACITY = StewardSensorDescription[Poll](
    key="measured_capacity",
    **CAPACITY,
    exists_fn=_can_be_measured,
    value_fn=_kwh,
    attributes_fn=_attributes,
)
