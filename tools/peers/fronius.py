"""A Fronius GEN24 with a battery, as Home Assistant's `fronius` integration needs it.

It serves the Solar API over HTTP and the controls over SunSpec Modbus. It is written
from what that integration's libraries read, and was not compared with hardware.
Nothing in it moves: the battery is at 80 % and charges with 1200 W.
"""

from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from dataclasses import dataclass
from typing import Any

from aiohttp import web

from tools.simulator import Simulator, Unit

from .inverters import CHARGING_WATTS, SOC, text_words

_HEAD = {"Status": {"Code": 0}, "Timestamp": "2026-06-01T12:00:00+02:00"}
_DATA: dict[str, Any] = {
    "GetInverterInfo.cgi": {
        "1": {"DT": 1, "UniqueID": "31000001", "CustomName": "GEN24", "StatusCode": 7}
    },
    "GetInverterRealtimeData.cgi": {"UDC": {"Unit": "V", "Value": 620}},
    "GetPowerFlowRealtimeData.fcgi": {
        "Site": {"Mode": "bidirectional", "P_Akku": -CHARGING_WATTS, "P_PV": 4000}
    },
    "GetStorageRealtimeData.cgi": {
        "0": {
            "Controller": {
                "Details": {"Manufacturer": "BYD", "Model": "HVS", "Serial": "P030001"},
                "Enable": 1,
                "StateOfCharge_Relative": SOC,
                "DesignedCapacity": 10240,
                "Capacity_Maximum": 10000,
                "Voltage_DC": 400,
                "Current_DC": 3,
                "Temperature_Cell": 21,
            },
            "Modules": [],
        }
    },
}

# Where the points of SunSpec model 124 are, counted from its first one.
_MODE, _RESERVE, _SOC, _DISCHARGE_RATE, _CHARGE_RATE, _SCALES = 3, 5, 6, 10, 11, 19


@dataclass(frozen=True)
class Fronius:
    """A running inverter."""

    url: str
    modbus: Simulator
    _unit: Unit
    _storage: int

    @property
    def charge_limit(self) -> tuple[float, bool]:
        """Give the limit on the charging power in percent, and whether it is on."""
        rate = self._unit.get(self._storage + _CHARGE_RATE) / 100
        return rate, bool(self._unit.get(self._storage + _MODE) & 1)


def _sunspec() -> tuple[Unit, int]:
    """Give the registers, and the address of the storage model's first point."""
    common = [*text_words("Fronius", 48), *text_words("31000001", 16), 1, 0]
    storage = [10240, *[0] * 23]
    storage[_RESERVE], storage[_SOC] = 20 * 100, SOC * 100
    storage[_DISCHARGE_RATE] = storage[_CHARGE_RATE] = 100 * 100
    storage[_SCALES:] = [-2] * (len(storage) - _SCALES)
    words = [*text_words("SunS", 2)]
    for model, points in {
        1: common,
        103: [0] * 50,
        123: [0] * 24,
        124: storage,
    }.items():
        words += [model, len(points), *points]
    unit = Unit()
    unit.set(40000, [*words, 0xFFFF, 0])
    return unit, 40000 + len(words) - len(storage)


async def _answer(request: web.Request) -> web.Response:
    name = request.path.rpartition("/")[2]
    if name == "GetAPIVersion.cgi":
        return web.json_response({"APIVersion": 1, "BaseURL": "/solar_api/v1/"})
    if name not in _DATA:
        raise web.HTTPNotFound
    return web.json_response({"Head": _HEAD, "Body": {"Data": _DATA[name]}})


@asynccontextmanager
async def running_fronius() -> AsyncIterator[Fronius]:
    """Serve the inverter on two free loopback ports."""
    app = web.Application()
    app.router.add_get("/{path:.*}", _answer)
    runner = web.AppRunner(app, shutdown_timeout=0.1)
    await runner.setup()
    unit, storage = _sunspec()
    try:
        await web.TCPSite(runner, "127.0.0.1", 0).start()
        async with Simulator(unit) as modbus:
            url = f"http://127.0.0.1:{runner.addresses[0][1]}"
            yield Fronius(url, modbus, unit, storage)
    finally:
        await runner.cleanup()
