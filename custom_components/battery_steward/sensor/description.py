"""The description of a sensor, and the kinds that several sensors share."""

import math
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
    EntityCategory,
    UnitOfElectricCurrent,
    UnitOfElectricPotential,
    UnitOfEnergy,
    UnitOfPower,
    UnitOfTemperature,
)

from ..battery.units import rounded
from ..models import RuntimeData


@dataclass(frozen=True, kw_only=True)
class StewardSensorDescription[Subject](SensorEntityDescription):
    """A sensor's description. Its functions take the poll or the module as subject."""

    value_fn: Callable[[RuntimeData, Subject], Any]
    exists_fn: Callable[[RuntimeData, Subject], object] | None = None
    """By default a sensor exists once it has had a value."""
    attributes_fn: Callable[[RuntimeData, Subject], dict[str, Any]] | None = None
    uncertainty_fn: Callable[[RuntimeData, Subject], float | None] | None = None
    """For an estimate. It is shown as an attribute, in whole points."""
    least_move_fn: Callable[[RuntimeData, Subject], float] | None = None
    """Widens the dead band."""
    always_available: bool = False
    digits: int = 1
    dead_band: float = 0
    """Rounding alone would still flicker where a value lies on the edge."""
    exact_zero: bool = True
    """Whether 0 is shown even inside the dead band, as for a battery at rest."""

    def steadied(self, value: Any, shown: Any, least_move: float = 0) -> Any:
        """Round a number, or keep the one shown if the change is only noise."""
        if not isinstance(value, int | float):
            return value
        if (
            isinstance(shown, int | float)
            and (value or not self.exact_zero)
            and abs(value - shown) < max(self.dead_band, least_move)
        ):
            return shown
        return rounded(value, self.digits) if self.digits else round(value)


def steadied_uncertainty(points: float | None, shown: int | None) -> int | None:
    """Round up, or keep the one shown while it is about right."""
    if points is None:
        return None
    if shown and 0.75 * shown - 1 < points <= 1.1 * shown:
        return shown
    return math.ceil(points)


HIDDEN: dict[str, Any] = {
    "entity_registry_enabled_default": False,
    "entity_category": EntityCategory.DIAGNOSTIC,
}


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


# The digits are those of the finest device, and every step of its SOC, SOH and
# temperature is shown. The other dead bands lie just above what noise does.
SOC = _measured(SensorDeviceClass.BATTERY, PERCENTAGE, 2, 0, 0.0099)
SOH = _measured(None, PERCENTAGE, 2, 0, 0.0099)
TEMPERATURE = _measured(
    SensorDeviceClass.TEMPERATURE, UnitOfTemperature.CELSIUS, 2, 1, 0.0099
)
CAPACITY = _measured(
    SensorDeviceClass.ENERGY_STORAGE, UnitOfEnergy.KILO_WATT_HOUR, 2, 1, 0.0099
)
POWER = _measured(SensorDeviceClass.POWER, UnitOfPower.WATT, 1, 0, 0.99)
VOLTAGE = _measured(
    SensorDeviceClass.VOLTAGE, UnitOfElectricPotential.VOLT, 3, 2, 0.015
)
CELL_VOLTAGE = _measured(
    SensorDeviceClass.VOLTAGE, UnitOfElectricPotential.VOLT, 4, 3, 0.0029
)
CURRENT = _measured(
    SensorDeviceClass.CURRENT, UnitOfElectricCurrent.AMPERE, 3, 1, 0.049
)


def worked_out(dead_band: float, shown_digits: int = 0) -> dict[str, Any]:
    """Describe a percentage that is our own result, and so moves without steps."""
    return _measured(None, PERCENTAGE, 1, shown_digits, dead_band)
