"""What a module measures, and what we work out for it."""

from collections.abc import Callable
from math import floor
from typing import Any

from homeassistant.components.sensor import SensorStateClass
from homeassistant.const import EntityCategory

from ..battery.snapshot import Module, Topology
from ..models import RuntimeData
from ..runtime.advice import Advice
from .description import (
    CELL_VOLTAGE,
    CURRENT,
    POWER,
    SOC,
    SOH,
    TEMPERATURE,
    VOLTAGE,
    StewardSensorDescription,
    worked_out,
)

_Sensor = StewardSensorDescription[Module]

_AMPERES_AT_REST = 1
_POWER_WITHOUT_STATISTICS: dict[str, Any] = POWER | {"state_class": None}
_HIDDEN: dict[str, Any] = {
    "entity_registry_enabled_default": False,
    "entity_category": EntityCategory.DIAGNOSTIC,
}


def _reading(quantity: str, **kind: Any) -> StewardSensorDescription[Module]:
    return _Sensor(
        key=f"module_{quantity}",
        value_fn=lambda _, module: getattr(module, quantity),
        **kind,
    )


def advice_for(runtime: RuntimeData) -> Advice:
    """Give the last advice. A module is only ever known from a poll."""
    assert runtime.poll is not None
    return runtime.poll.advice


def can_be_joined(runtime: RuntimeData, module: Module) -> bool:
    """Say whether the parallel check applies to a module."""
    poll = runtime.poll
    parallel = poll is not None and poll.bank.topology is Topology.PARALLEL
    return parallel and module.voltage is not None


def _target(runtime: RuntimeData, module: Module) -> float | None:
    balance = advice_for(runtime).balance
    return (
        balance.targets.get(module.name) if balance and module.soc is not None else None
    )


def _circulating(runtime: RuntimeData, module: Module) -> float | None:
    verdict = advice_for(runtime).verdict
    return verdict.currents.get(module.name) if verdict else None


def _estimated(quantity: str) -> dict[str, Any]:
    def exists(runtime: RuntimeData, module: Module) -> bool:
        poll = runtime.poll
        return poll is not None and runtime.analysis.estimation.can_estimate(
            poll.bank, module
        )

    def value(runtime: RuntimeData, module: Module) -> float | None:
        return getattr(runtime.analysis.estimation.estimate(module.id), quantity, None)

    return {"exists_fn": exists, "value_fn": value}


def _uncertainty(quantity: str) -> Callable[[RuntimeData, Module], float | None]:
    def points(runtime: RuntimeData, module: Module) -> float | None:
        estimate = runtime.analysis.estimation.estimate(module.id)
        return getattr(estimate, f"{quantity}_uncertainty", None)

    return points


def _bound_on_soh(runtime: RuntimeData, module: Module) -> dict[str, Any]:
    estimate = runtime.analysis.estimation.estimate(module.id)
    least = estimate.soh_at_least if estimate else None
    return {"at_least": None if least is None else floor(least)}


def _least_move_of_target(runtime: RuntimeData, module: Module) -> float:
    """Advice that no converter follows need not follow every watt."""
    if runtime.coordinator.balancer.active:
        return 0
    return abs(_target(runtime, module) or 0) / 10


def _least_move_of_soc(runtime: RuntimeData, module: Module) -> float:
    """At rest an unsure estimate creeps on, although the battery does nothing."""
    if abs(module.current or 0) > _AMPERES_AT_REST:
        return 0
    return (_uncertainty("soc")(runtime, module) or 0) / 4


MODULE_SENSORS = (
    _reading("soc", **SOC),
    _reading("soh", **SOH),
    _reading("power", **POWER),
    _reading("temperature", **TEMPERATURE),
    _reading("voltage", **VOLTAGE, **_HIDDEN),
    _reading("current", **CURRENT, **_HIDDEN),
    _reading("cell_voltage_min", **CELL_VOLTAGE, **_HIDDEN),
    _reading("cell_voltage_max", **CELL_VOLTAGE, **_HIDDEN),
    _Sensor(
        key="module_balancing_target",
        **_POWER_WITHOUT_STATISTICS,
        exists_fn=lambda _, module: module.soc is not None,
        value_fn=_target,
        least_move_fn=_least_move_of_target,
    ),
    _Sensor(
        key="module_circulating_current",
        **CURRENT,
        **_HIDDEN,
        exists_fn=can_be_joined,
        value_fn=_circulating,
    ),
    _Sensor(
        key="module_estimated_soc",
        **worked_out(dead_band=0.5),
        **_estimated("soc"),
        uncertainty_fn=_uncertainty("soc"),
        least_move_fn=_least_move_of_soc,
    ),
    _Sensor(
        key="module_estimated_soh",
        **worked_out(dead_band=0.2),
        **_estimated("soh"),
        uncertainty_fn=_uncertainty("soh"),
        attributes_fn=_bound_on_soh,
    ),
    _Sensor(
        key="module_resistance",
        state_class=SensorStateClass.MEASUREMENT,
        native_unit_of_measurement="\N{GREEK CAPITAL LETTER OMEGA}",
        digits=5,
        dead_band=0.0002,
        suggested_display_precision=4,
        **_HIDDEN,
        **_estimated("resistance"),
    ),
)
