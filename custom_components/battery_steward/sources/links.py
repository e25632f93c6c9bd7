"""Modbus links: Home Assistant's shared ones, or dedicated ones through pymodbus."""

import asyncio
import warnings
from collections.abc import AsyncIterator
from contextlib import AsyncExitStack, asynccontextmanager, suppress
from dataclasses import dataclass, field
from functools import partial

from homeassistant.components.modbus import async_get_temporary_unit, async_get_unit
from homeassistant.config_entries import ConfigEntry
from homeassistant.core import HomeAssistant
from homeassistant.exceptions import HomeAssistantError
from homeassistant.util.hass_dict import HassKey
from modbus_connection import (
    ModbusError,
    ModbusSerialParams,
    ModbusTcpParams,
    ModbusUnit,
)
from modbus_connection.pymodbus import ModbusConnection

from ..const import DOMAIN
from ..devices.bus import Bus
from ..devices.turn import Pace
from ..errors import StewardError
from ..storage.addresses import Endpoint, Framing

type _Params = ModbusTcpParams | ModbusSerialParams

# What Home Assistant gives an RTU link over a socket. Another value would not share.
_NOMINAL_BAUDRATE = 115200


@dataclass
class _Line:
    """The state that all our users of one host and port share."""

    turn: asyncio.Lock = field(default_factory=asyncio.Lock)
    pace: Pace = field(default_factory=Pace)
    dedicated: ModbusConnection | None = None
    users: int = 0


_LINES: HassKey[dict[_Params, _Line]] = HassKey(f"{DOMAIN}_lines")


def _params(endpoint: Endpoint) -> _Params:
    host = endpoint.host.lower()
    if endpoint.framing is Framing.TCP:
        return ModbusTcpParams(host=host, port=endpoint.port)
    device = f"socket://{f'[{host}]' if ':' in host else host}:{endpoint.port}"
    return ModbusSerialParams(device=device, baudrate=_NOMINAL_BAUDRATE)


def _dedicated_connection(endpoint: Endpoint) -> ModbusConnection:
    if endpoint.framing is Framing.TCP:
        return ModbusConnection(_params(endpoint))
    # The library advises a socket:// port, but pymodbus opens that by blocking calls.
    with warnings.catch_warnings(action="ignore", category=DeprecationWarning):
        params = ModbusTcpParams(host=endpoint.host, port=endpoint.port, framer="rtu")
    return ModbusConnection(params)


class Links:
    """The links of one config entry or, without one, of a flow or a restore."""

    def __init__(
        self,
        hass: HomeAssistant,
        entry: ConfigEntry | None = None,
        *,
        dedicated: bool = False,
    ) -> None:
        self.dedicated = dedicated
        self.buses: dict[_Params, Bus] = {}
        self._hass, self._entry = hass, entry
        self._lines = hass.data.setdefault(_LINES, {})
        self._units: dict[tuple[_Params, int], ModbusUnit] = {}
        self._holds = AsyncExitStack()

    def bus(self, endpoint: Endpoint) -> Bus:
        """Give the bus at a host and port. Nothing connects until it is asked."""
        params = _params(endpoint)
        if params not in self.buses:
            line = self._lines.setdefault(params, _Line())
            line.users += 1
            self._holds.push_async_callback(self._leave, params)
            if self.dedicated and line.dedicated is None:
                line.dedicated = _dedicated_connection(endpoint)
            self.buses[params] = Bus(
                open_unit=partial(self._unit, params, line),
                rtu=endpoint.framing is Framing.RTU_OVER_TCP,
                turn=line.turn,
                pace=line.pace,
            )
        return self.buses[params]

    async def close(self) -> None:
        """Let go of every link."""
        await self._holds.aclose()

    async def _unit(self, params: _Params, line: _Line, unit_id: int) -> ModbusUnit:
        if (params, unit_id) not in self._units:
            try:
                unit = await self._open(params, line, unit_id)
            except HomeAssistantError as error:
                raise StewardError("link_in_use") from error
            self._units[params, unit_id] = unit
        return self._units[params, unit_id]

    async def _open(self, params: _Params, line: _Line, unit_id: int) -> ModbusUnit:
        # Many devices take one client only, so a dedicated link serves all of us.
        if line.dedicated:
            return line.dedicated.for_unit(unit_id)
        if self._entry:
            return async_get_unit(self._hass, self._entry, params, unit_id)
        return await self._holds.enter_async_context(
            async_get_temporary_unit(self._hass, params, unit_id)
        )

    async def _leave(self, params: _Params) -> None:
        line = self._lines[params]
        line.users -= 1
        if not line.users:
            del self._lines[params]
            if line.dedicated:
                with suppress(ModbusError):
                    await line.dedicated.close()


@asynccontextmanager
async def temporary_links(
    hass: HomeAssistant, *, dedicated: bool = False
) -> AsyncIterator[Links]:
    """Hold links for as long as the context lasts."""
    links = Links(hass, dedicated=dedicated)
    try:
        yield links
    finally:
        await links.close()
