"""How a sensor is described, and the kinds that several sensors share."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from homeassistant.components.sensor import (
    SensorDeviceClass,
    SensorEntityDescription,
    SensorStateClass,
)
from homeassistant.const import (
    PERCENTAGE,
    UnitOfElectricCurrent,
    UnitOfElectricPotential,
    UnitOfPower,
    UnitOfTemperature,
)

from ..coordinator import StewardCoordinator


@dataclass(frozen=True, kw_only=True)
class StewardSensorDescription[Subject](SensorEntityDescription):
    """Its functions take the coordinator, and the poll or the module."""

    value_fn: Callable[[StewardCoordinator, Subject], Any]
    exists_fn: Callable[[StewardCoordinator, Subject], object] | None = None
    """By default a sensor exists once it has had a value."""
    attributes_fn: Callable[[StewardCoordinator, Subject], dict[str, Any]] | None = None
    always_available: bool = False
    digits: int = 1
    dead_band: float = 0
    """Rounding alone would still flicker where a value lies on the edge."""

    def steadied(self, value: Any, shown: Any) -> Any:
        """Round a number, or keep the one shown if the change is only noise."""
        if not isinstance(value, int | float):
            return value
        if (
            isinstance(shown, int | float)
            and value
            and abs(value - shown) < self.dead_band
        ):
            return shown
        return round(value, self.digits) + 0.0 if self.digits else round(value)


def _measured(
    device_class: SensorDeviceClass | None,
    unit: str,
    digits: int,
    shown_digits: int,
    dead_band: float,
) -> dict[str, Any]:
    return {
        "device_class": device_class,
        "state_class": SensorStateClass.MEASUREMENT,
        "native_unit_of_measurement": unit,
        "digits": digits,
        "suggested_display_precision": shown_digits,
        "dead_band": dead_band,
    }


SOC = _measured(SensorDeviceClass.BATTERY, PERCENTAGE, 2, 0, 0.099)
PERCENT = _measured(None, PERCENTAGE, 1, 0, 0.099)
POWER = _measured(SensorDeviceClass.POWER, UnitOfPower.WATT, 1, 0, 0.99)
VOLTAGE = _measured(
    SensorDeviceClass.VOLTAGE, UnitOfElectricPotential.VOLT, 2, 2, 0.0099
)
CELL_VOLTAGE = _measured(
    SensorDeviceClass.VOLTAGE, UnitOfElectricPotential.VOLT, 3, 3, 0.0029
)
CURRENT = _measured(
    SensorDeviceClass.CURRENT, UnitOfElectricCurrent.AMPERE, 2, 1, 0.049
)
TEMPERATURE = _measured(
    SensorDeviceClass.TEMPERATURE, UnitOfTemperature.CELSIUS, 1, 1, 0.099
)
