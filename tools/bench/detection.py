"""How long `auto` takes to recognise each built-in profile in the simulator."""

import argparse
import asyncio
import warnings
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from time import monotonic

from modbus_connection import (
    ModbusSerialParams,
    ModbusTcpParams,
    ModbusUnit,
    pymodbus,
    tmodbus,
)
from pymodbus.pdu import ModbusPDU

from custom_components.battery_steward.devices.bus import Bus
from custom_components.battery_steward.devices.detection import Detector
from custom_components.battery_steward.devices.profile.library import (
    AUTO,
    SUNSPEC,
    load_library,
)
from custom_components.battery_steward.errors import StewardError
from tools.simulator import Simulator, SunSpecUnit, home_bank
from tools.simulator.profile import profile_units
from tools.simulator.server import Handler

MANNERS = ("refuses", "zeros", "silent")
"""What a device does when it is asked for an address or a unit that it lacks."""

_REPLY_SECONDS = 0.02
_EXCEPTION_BIT = 0x80


class Taciturn(Simulator):
    """A server that stays silent where another would refuse."""

    async def _answer(self, handler: Handler, pdu: ModbusPDU) -> bytes | None:
        frame = await super()._answer(handler, pdu)
        function_at = 7 if self.framing == "tcp" else 1
        return None if frame and frame[function_at] & _EXCEPTION_BIT else frame


@asynccontextmanager
async def bus_to(sim: Simulator, *, dedicated: bool = False) -> AsyncIterator[Bus]:
    """Connect as the integration does, but without Home Assistant."""
    rtu = sim.framing != "tcp"
    params: ModbusTcpParams | ModbusSerialParams
    if not rtu:
        params = ModbusTcpParams(host=sim.host, port=sim.port)
    elif dedicated:
        with warnings.catch_warnings(action="ignore", category=DeprecationWarning):
            params = ModbusTcpParams(host=sim.host, port=sim.port, framer="rtu")
    else:
        device = f"socket://{sim.host}:{sim.port}"
        params = ModbusSerialParams(device=device, baudrate=115200)
    link = (pymodbus if dedicated else tmodbus).ModbusConnection(params)

    async def open_unit(unit_id: int) -> ModbusUnit:
        unit: ModbusUnit = link.for_unit(unit_id)
        return unit

    try:
        yield Bus(open_unit, rtu=rtu)
    finally:
        await link.close()


async def _cell(key: str, manner: str) -> str:
    sunspec = SunSpecUnit(home_bank())
    units = {1: sunspec} if key == SUNSPEC else profile_units(key)
    for unit in units.values():
        unit.absent = "zero" if manner == "zeros" else "refuse"
    kind = Taciturn if manner == "silent" else Simulator
    async with kind(units, delay=_REPLY_SECONDS) as sim, bus_to(sim) as bus:
        start = monotonic()
        try:
            found = (await Detector(bus, 1, load_library(None), 0).detect(AUTO)).profile
        except StewardError as error:
            found = error.key
        mistake = "" if found == key and not sim.writes else f" (wrong: {found})"
        return f"{monotonic() - start:.1f}{mistake}"


async def _table() -> None:
    print("| Seconds |", " | ".join(MANNERS), "|\n|---|---|---|---|")
    for key in (SUNSPEC, *load_library(None).profiles):
        cells = await asyncio.gather(*(_cell(key, manner) for manner in MANNERS))
        print(f"| {key} |", " | ".join(cells), "|", flush=True)


if __name__ == "__main__":
    argparse.ArgumentParser(description=__doc__).parse_args()
    asyncio.run(_table())
