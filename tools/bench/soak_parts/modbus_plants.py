"""Batteries that are reached over Modbus, and the truth about their settings."""

from collections import deque
from collections.abc import Awaitable, Callable, Mapping, Sequence
from dataclasses import dataclass, field
from math import inf
from typing import Any, override

from pymodbus.pdu import ModbusPDU

from tools.simulator import SunSpecUnit, Unit, home_bank
from tools.simulator.profile import profile_bank, profile_units
from tools.simulator.server import Framing, Handler

from .host import Host
from .plants import HIGHEST, LOWEST, Plant, prepared

_WRITES = (6, 16)
_OWNERS_LIMIT = 97


@dataclass(kw_only=True, eq=False)
class Setting:
    """A register that may be written. Typed in here, and not taken from a profile."""

    kind: str
    address: int
    allowed: tuple[float, float]
    """What the integration may write, other than the owner's value."""
    choices: Sequence[float] = ()
    """What the owner may set on the device."""
    size: int = 1
    scale: float = 1
    stored: bool = True
    place: int = 0
    """Which change of its journal entry it is."""
    owners: float = 0
    written: deque[float] = field(default_factory=lambda: deque(maxlen=5))
    written_at: float = -inf

    def decode(self, words: Sequence[int]) -> float:
        """Give the value of some words."""
        return round(
            sum(w << 16 * i for i, w in enumerate(words[::-1])) * self.scale, 2
        )

    def encode(self, value: float) -> Sequence[int]:
        """Give the words of a value."""
        return divmod(round(value / self.scale), 1 << 16)[-self.size :]


def _soc_limit(address: int, least: int) -> Setting:
    return Setting(
        kind="soc",
        address=address,
        scale=0.1,
        allowed=(max(least, LOWEST), HIGHEST),
        choices=range(max(least, 70), 101),
    )


def _gate(address: int, closed: float, size: int = 1, scale: float = 1) -> Setting:
    return Setting(
        kind="gate",
        address=address,
        size=size,
        scale=scale,
        allowed=(closed, closed),
        choices=range(2500, 5000, 100),
    )


class ModbusPlant(Plant):
    """A battery behind a simulated Modbus device."""

    def __init__(
        self,
        host: Host,
        name: str,
        units: Mapping[int, Unit],
        settings: Sequence[Setting],
        *,
        soc_address: int,
        profile: str = "sunspec",
        framing: Framing = "tcp",
    ) -> None:
        super().__init__(host, name, units, framing)
        self.profile, self.settings = profile, settings
        self.soc_address = soc_address
        self.has_counters = profile != "sunspec"
        self.before_request: Callable[[bool], Awaitable[None]] | None = None
        """Called before each request, with whether that is a write."""
        for setting in settings:
            setting.owners = self.value(setting)

    def value(self, setting: Setting) -> float:
        """Give what the device holds."""
        return setting.decode(self.units[1].read(setting.address, setting.size))

    def on_disk(self, setting: Setting) -> list[dict[str, Any]]:
        """Give what the journal on disk says of a setting, if anything."""
        return [
            override["changes"][setting.place]
            for override in self._host.disk.overrides()
            if (override["origin"].get("port"), override["kind"])
            == (self.port, setting.kind)
        ]

    @override
    def flow_answers(self) -> tuple[str, dict[str, Any]]:
        address = {"host": self.host, "port": self.port, "unit_id": 1}
        return "modbus", address | {"framing": self.framing, "profile": self.profile}

    @override
    async def _answer(self, handler: Handler, pdu: ModbusPDU) -> bytes | None:
        if not self._host.alive:
            return None
        self.catch_up()
        writing = pdu.function_code in _WRITES
        if self.before_request:
            await self.before_request(writing)
        if writing and self._host.kill_at_write:
            self._host.kill()
        return await super()._answer(handler, pdu)


def _stored_limit(host: Host, seed: int, step: float) -> ModbusPlant:
    bank = prepared(home_bank(2, seed, soc_limit=_OWNERS_LIMIT), "limit")
    unit = SunSpecUnit(bank, (802, 804))
    limit = _soc_limit(unit.address(802, "SocRsvMax"), 5)
    return ModbusPlant(
        host, "limit", {1: unit}, [limit], soc_address=unit.address(802, "SoC")
    )


def _volatile_gate(host: Host, seed: int, step: float) -> ModbusPlant:
    unit = SunSpecUnit(prepared(home_bank(1, seed), "volatile"), (124, 713))
    unit.values["InOutWRte_RvrtTms"] = round(4 * step)
    rate, mode = unit.address(124, "InWRte"), unit.address(124, "StorCtl_Mod")
    settings = [
        Setting(kind="gate", address=rate, scale=0.01, allowed=(0, 0), stored=False),
        Setting(kind="gate", address=mode, allowed=(1, 1), stored=False, place=1),
    ]
    soc = unit.address(713, "SoC")
    return ModbusPlant(host, "volatile", {1: unit}, settings, soc_address=soc)


def _played(profile: str, seed: int) -> Mapping[int, Unit]:
    bank = profile_bank(profile, 2, seed=seed, soc_limit=_OWNERS_LIMIT)
    bank.charge_power_limit, bank.charge_current_limit = 5000, inf
    bank.energy_charged, bank.energy_discharged = 1200, 1100
    return profile_units(profile, prepared(bank, profile))


def _huawei(host: Host, seed: int, step: float) -> ModbusPlant:
    settings = [_soc_limit(47081, 90), _gate(47075, 0, size=2)]
    units = _played("huawei", seed)
    return ModbusPlant(
        host, "huawei", units, settings, soc_address=37760, profile="huawei"
    )


def _sungrow(host: Host, seed: int, step: float) -> ModbusPlant:
    return ModbusPlant(
        host,
        "sungrow",
        _played("sungrow", seed),
        [_soc_limit(13057, 50), _gate(33046, 10, scale=10)],
        soc_address=13022,
        profile="sungrow",
        framing="rtu_over_tcp",
    )


MODBUS_PLANTS = {
    "limit": _stored_limit,
    "volatile": _volatile_gate,
    "huawei": _huawei,
    "sungrow": _sungrow,
}
