"""The sensors of the check-up: the verdict, the cells' spread and the cycles."""

from typing import Any

from homeassistant.components.sensor import SensorDeviceClass, SensorStateClass
from homeassistant.const import UnitOfElectricPotential

from ..battery.health.cells import cell_spread, widest_cell_spread
from ..battery.health.findings import Verdict
from ..battery.snapshot import Module
from ..runtime.poll import Poll
from .description import HIDDEN, StewardSensorDescription

_SPREAD: dict[str, Any] = {
    "device_class": SensorDeviceClass.VOLTAGE,
    "state_class": SensorStateClass.MEASUREMENT,
    "native_unit_of_measurement": UnitOfElectricPotential.MILLIVOLT,
    "digits": 0,
    "suggested_display_precision": 0,
    # A millivolt of noise on each of two cells.
    "dead_band": 4.5,
    "exact_zero": False,
}
_CYCLES: dict[str, Any] = {"state_class": SensorStateClass.TOTAL, "digits": 0}


def _millivolts(volts: float | None) -> float | None:
    return None if volts is None else 1000 * volts


VERDICT_SENSOR = StewardSensorDescription[Poll | None](
    key="health",
    device_class=SensorDeviceClass.ENUM,
    options=[verdict.value for verdict in Verdict],
    # A finding stands while the battery sleeps, and is then not announced anew.
    always_available=True,
    value_fn=lambda runtime, _: runtime.analysis.health.verdict,
    attributes_fn=lambda runtime, _: {
        "findings": sorted({x.kind.value for x in runtime.analysis.health.findings})
    },
)
BANK_HEALTH_SENSORS = (
    StewardSensorDescription[Poll](
        key="cell_spread",
        **_SPREAD,
        value_fn=lambda _, poll: _millivolts(widest_cell_spread(poll.bank)),
    ),
    StewardSensorDescription[Poll](
        key="cycles", **_CYCLES, value_fn=lambda _, poll: poll.bank.cycles
    ),
)
MODULE_HEALTH_SENSORS = (
    StewardSensorDescription[Module](
        key="module_cell_spread",
        **_SPREAD,
        **HIDDEN,
        value_fn=lambda _, module: _millivolts(cell_spread(module)),
    ),
    StewardSensorDescription[Module](
        key="module_cycles",
        **_CYCLES,
        **HIDDEN,
        value_fn=lambda _, module: module.cycles,
    ),
)
