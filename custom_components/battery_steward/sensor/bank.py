"""The sensors of the bank's own readings."""

from typing import Any

from homeassistant.components.sensor import SensorDeviceClass, SensorStateClass
from homeassistant.const import UnitOfEnergy

from ..battery.parallel import ParallelStatus
from ..models import RuntimeData
from ..runtime.poll import Poll
from .description import (
    CAPACITY,
    POWER,
    SOC,
    SOH,
    TEMPERATURE,
    StewardSensorDescription,
    worked_out,
)

_Sensor = StewardSensorDescription[Poll]


def _energy(key: str) -> StewardSensorDescription[Poll]:
    def total(runtime: RuntimeData, poll: Poll) -> float | None:
        meter = runtime.store.data.energy
        value = runtime.store.energy_total(key)
        # Integrated power would otherwise make a new row on nearly every poll.
        return value if value is None or meter.counters else round(value, 2)

    return _Sensor(
        key=key,
        device_class=SensorDeviceClass.ENERGY,
        state_class=SensorStateClass.TOTAL_INCREASING,
        native_unit_of_measurement=UnitOfEnergy.KILO_WATT_HOUR,
        digits=3,
        suggested_display_precision=2,
        value_fn=total,
    )


def _usable_capacity(runtime: RuntimeData, poll: Poll) -> float | None:
    rated = poll.bank.rated_energy
    soh, _ = runtime.care.planner.soh(poll.bank.soh)
    return None if rated is None else rated * soh / 100


def _parallel_attributes(_: RuntimeData, poll: Poll) -> dict[str, Any]:
    verdict = poll.advice.verdict
    return {
        "cause": verdict.cause if verdict else None,
        "excluded": list(verdict.excluded) if verdict else [],
        "isolated": sorted(poll.advice.isolated),
    }


BANK_SENSORS = (
    _Sensor(key="soc", **SOC, value_fn=lambda _, poll: poll.bank.soc),
    _Sensor(key="soh", **SOH, value_fn=lambda _, poll: poll.bank.soh),
    _Sensor(key="power", **POWER, value_fn=lambda _, poll: poll.bank.power),
    _Sensor(
        key="temperature", **TEMPERATURE, value_fn=lambda _, poll: poll.bank.temperature
    ),
    _energy("energy_charged"),
    _energy("energy_discharged"),
    _Sensor(
        key="usable_capacity",
        **CAPACITY,
        value_fn=_usable_capacity,
    ),
    _Sensor(
        key="imbalance",
        **worked_out(dead_band=0.099, shown_digits=1),
        value_fn=lambda _, poll: poll.advice.balance and poll.advice.balance.imbalance,
    ),
    _Sensor(
        key="parallel_status",
        device_class=SensorDeviceClass.ENUM,
        options=[status.value for status in ParallelStatus],
        exists_fn=lambda _, poll: True,
        value_fn=lambda _, poll: poll.advice.parallel_status,
        attributes_fn=_parallel_attributes,
    ),
)
