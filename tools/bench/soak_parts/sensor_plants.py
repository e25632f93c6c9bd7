"""Batteries that are known only through another integration's entities."""

import asyncio
from collections.abc import Mapping, Sequence
from math import inf
from typing import Any, override

from tools.simulator import SimBank, Unit, home_bank

from .control_entities import publish
from .controls import Control, Fault, Value
from .host import Host
from .plants import ENERGIES, Plant, prepared
from .wirings import WIRINGS

_SENSORS = {"soc": "%", "power": "W"} | dict.fromkeys(ENERGIES, "kWh")
_VOLTS = 52
# A gate that lets less through counts as closed: 2 A at the bank's voltage.
CLOSED_WATTS = 110


class SensorPlant(Plant):
    """A battery with sensors and controls, and no Modbus server."""

    def __init__(
        self,
        host: Host,
        name: str,
        bank: SimBank,
        controls: Sequence[Control],
        options: Mapping[str, Any],
        interval: float,
    ) -> None:
        super().__init__(host, name, {1: Unit(bank)})
        self.controls = controls
        self.options = {"limit_source": "number", **options}
        self._interval = interval
        self._unpublished = dict(self.flowed)
        self._apply_controls()

    @override
    def flow_answers(self) -> tuple[str, dict[str, Any]]:
        return "entities", {key: f"sensor.{self.name}_{key}" for key in _SENSORS}

    @override
    async def appear(self) -> None:
        for control in self.controls:
            await publish(self._host, control, self.catch_up)
        self._publish_sensors()
        self._host.hass.async_create_background_task(self._keep_publishing(), self.name)

    async def _keep_publishing(self) -> None:
        while True:
            await asyncio.sleep(self._interval)
            self._publish_sensors()

    def _publish_sensors(self) -> None:
        self.catch_up()
        self.flowed = dict(self._unpublished)
        for key, unit in _SENSORS.items():
            value = self.bank.reading(key)
            self._host.hass.states.async_set(
                f"sensor.{self.name}_{key}",
                "unavailable" if value is None else f"{value:.2f}",
                {"unit_of_measurement": unit},
            )

    async def set_fault(
        self, control: Control, fault: Fault, strength: Value | None
    ) -> None:
        """Begin a fault of a control, or with None end it."""
        self.catch_up()
        if strength is None:
            control.faults.pop(fault, None)
        else:
            control.faults[fault] = strength
        self._apply_controls()
        if self._host.started:
            await publish(self._host, control, self.catch_up)

    @override
    def catch_up(self) -> None:
        for control in self.controls:
            control.deliver(self._host.loop.time())
        self._apply_controls()
        super().catch_up()

    @override
    def _count(self, key: str, energy: float) -> None:
        """Count energy only once the sensors tell of it."""
        self._unpublished[key] += energy

    def in_force(self, role: str) -> float:
        """Give the percent or the watts up to which the settings allow charging."""
        control = next((c for c in self.controls if c.role == role), None)
        modes = [c for c in self.controls if c.role == "mode"]
        if control is None or not all(mode.ours(mode.held) for mode in modes):
            return inf
        if control.options:
            return 0 if control.ours(control.held) else inf
        if (value := float(control.held)) < 0:
            return inf
        return value * _VOLTS if control.units[0][0] == "A" else value

    def _apply_controls(self) -> None:
        idle = {c.role for c in self.controls if Fault.NO_EFFECT in c.faults}
        soc, watts = (inf if r in idle else self.in_force(r) for r in ("soc", "gate"))
        self.bank.soc_limit, self.bank.charge_power_limit = min(soc, 100), watts


def sensor_plant(name: str, host: Host, seed: int, step: float) -> SensorPlant:
    """Build a battery with one of the `WIRINGS`."""
    bank = prepared(home_bank(1, seed), name)
    bank.energy_charged, bank.energy_discharged = 1200, 1100
    return SensorPlant(host, name, bank, *WIRINGS[name](name), interval=step / 2)
