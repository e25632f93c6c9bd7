"""The device that everyone reads, and the YAML with which the peer reads it."""

import asyncio
from random import Random
from typing import Any

from tools.simulator import SimBank, Simulator, SunSpecUnit, home_bank

POLL_SECONDS = 10
REQUEST_SECONDS = 0.02
CELL_NOISE, TERMINAL_NOISE, CURRENT_NOISE = 0.002, 0.02, 0.1
"""The most by which each reading is off, in V and A."""

_MODELS = (802, 803, 804)
_WATTS_A_MODULE = -800
_PEERS_VALUES = {
    "SoC": ("uint16", 1, "%", "battery"),
    "SoH": ("uint16", 1, "%", None),
    "V": ("uint16", 2, "V", "voltage"),
    "A": ("int16", 2, "A", "current"),
    "CellVMax": ("uint16", 3, "V", "voltage"),
    "CellVMin": ("uint16", 3, "V", "voltage"),
    "ModTmpMax": ("int16", 1, "°C", "temperature"),
    "ModTmpAvg": ("int16", 1, "°C", "temperature"),
}


def charging_bank(modules: int) -> SimBank:
    """Build a bank that has been charging for a while, with noisy readings."""
    bank = home_bank(modules, household=None, demand=_WATTS_A_MODULE * modules)
    bank.step(600)
    for seed, battery in enumerate((bank, *bank.modules)):
        battery.random = Random(seed)
        battery.voltage_noise, battery.terminal_noise = CELL_NOISE, TERMINAL_NOISE
        battery.current_noise = CURRENT_NOISE
    return bank


async def keep_changing(bank: SimBank) -> None:
    """Let the power wander in real time, as under passing clouds."""
    random, usual = Random(0), bank.demand
    while True:
        await asyncio.sleep(1)
        bank.demand += 0.01 * (usual - bank.demand) + usual * random.gauss(0, 0.02)
        bank.step(1)


class Device(Simulator):
    """A server for one reader. Several can serve the same bank."""

    def __init__(self, bank: SimBank) -> None:
        self.unit = SunSpecUnit(bank, _MODELS)
        super().__init__(self.unit, delay=REQUEST_SECONDS)

    async def after_polls(self, polls: int) -> int:
        """Wait for so many reads of one module's SOC. Give the last one's number."""
        marker, seen = self.unit.address(804, "SoC"), len(self.requests)
        async with asyncio.timeout(2 * POLL_SECONDS * (polls + 3)):
            while True:
                await asyncio.sleep(0.05)
                for request in self.requests[seen:]:
                    seen += 1
                    polls -= 0 <= marker - request.address < request.count
                    if not polls:
                        return seen

    def as_yaml(self) -> list[dict[str, Any]]:
        """Give the `modbus:` section that reads eight values of each module."""
        sensors = [
            {
                "name": f"{name} {index + 1}",
                "unique_id": f"{name}_{index}",
                "address": self.unit.address(804, name, index),
                "data_type": kind,
                "scale": 10.0**-decimals,
                "precision": decimals,
                "unit_of_measurement": unit,
                "state_class": "measurement",
                "scan_interval": POLL_SECONDS,
            }
            | ({"device_class": device_class} if device_class else {})
            for index in range(len(self.bank.modules))
            for name, (kind, decimals, unit, device_class) in _PEERS_VALUES.items()
        ]
        link = {"type": "tcp", "host": self.host, "port": self.port}
        return [{"name": "bank", **link, "sensors": sensors}]
