"""A bank made of sensors that other integrations provide."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from homeassistant.core import HomeAssistant

from ..battery.snapshot import Bank, Module, Topology
from ..battery.totals import with_totals
from ..devices.device import (
    Nameplate,
    at_least_one_module,
    checked_readings,
    identified,
)
from ..devices.limit import Limit
from ..errors import NoAnswerError
from .states import quantity_in

MODULE_QUANTITIES = ("soc", "soh", "voltage", "current", "power", "temperature")
BANK_QUANTITIES = (
    *MODULE_QUANTITIES,
    "charge_power",
    "discharge_power",
    "energy_charged",
    "energy_discharged",
)


@dataclass(frozen=True, kw_only=True)
class ModuleSensors:
    """One module, as the config entry stores it."""

    id: str
    name: str
    sensors: dict[str, str]
    """Entity ids by quantity."""
    rated_energy: float | None = None


@dataclass(frozen=True, kw_only=True)
class BankSensors:
    """The whole bank, as the config entry stores it."""

    sensors: dict[str, str]
    charging_positive: bool = False
    topology: Topology = Topology.PARALLEL
    bus_voltage: bool = False
    modules: tuple[ModuleSensors, ...] = ()


def is_of_entities(data: Mapping[str, Any]) -> bool:
    """Say whether a config entry's data is a BankSensors, and no Modbus address."""
    return "sensors" in data


class EntityDevice:
    """Reads the state machine as if it were a device."""

    nameplate = Nameplate()

    def __init__(
        self, hass: HomeAssistant, bank: BankSensors, stale_after: float | None = None
    ) -> None:
        self._hass, self._bank, self._stale_after = hass, bank, stale_after

    async def read(self, now: float) -> Bank:
        """Take a snapshot of the sensors."""
        whole = self._values(self._bank.sensors, now)
        modules = [self._module(module, now) for module in self._bank.modules]
        if not whole and not any(module.online for module in modules):
            raise NoAnswerError("sensors_unavailable")
        bank = Bank(
            topology=self._bank.topology,
            modules=identified(modules),
            cell_side_voltage=not self._bank.bus_voltage,
            **checked_readings(whole),
        )
        return at_least_one_module(with_totals(bank, reported=whole))

    async def limits(self) -> Sequence[Limit]:
        """Give none: sensors cannot be written."""
        return ()

    def _module(self, module: ModuleSensors, now: float) -> Module:
        values = self._values(module.sensors, now)
        return Module(
            id=module.id,
            name=module.name,
            online=bool(values),
            **checked_readings(values | {"rated_energy": module.rated_energy}),
        )

    def _values(self, sensors: Mapping[str, str], now: float) -> dict[str, Any]:
        states = {name: self._hass.states.get(id_) for name, id_ in sensors.items()}
        # A steady SOC is not reported again, so one lively sensor vouches for all.
        heard = [state.last_reported_timestamp for state in states.values() if state]
        if self._stale_after and now - max(heard, default=0) > self._stale_after:
            return {}
        values = {
            name: value
            for name, state in states.items()
            if (value := quantity_in(state, name)) is not None
        }
        for flow in ("current", "power"):
            if self._bank.charging_positive and flow in values:
                values[flow] = -values[flow]
        if "power" not in values and values.keys() >= {
            "charge_power",
            "discharge_power",
        }:
            values["power"] = abs(values["discharge_power"]) - abs(
                values["charge_power"]
            )
        return values
