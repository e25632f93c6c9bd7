"""A simulated SolarEdge inverter with one battery and one meter.

It is written from SolarEdge's SunSpec note and power control protocol, and from
what the `solaredged` library reads. It shares nothing with our profile, so that
it can show where the profile is wrong. It was not compared with hardware.

    inverter = SolarEdge(soc=70, solar=4000, load=500)
    async with inverter.simulator() as sim:      # sim.port, unit id 1, one socket
        sim.advance(600)                         # nothing moves otherwise
        assert inverter.power > 0                # charging is positive, as on the wire
        inverter.storage.charge_limit = 3000     # the owner, in the maker's app

The sources do not say what restarts a command's time-out. Here it is entering
remote control, and any write to the command, its time-out or its limits.
"""

import math
import struct
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from enum import IntEnum
from functools import partial
from typing import override

from tools.simulator import RefusedError, Simulator, Unit
from tools.simulator.unit import ILLEGAL_VALUE, Span

NO_COMMAND = 0xFFFF
RATED_POWER = 5000.0

_BUS_VOLTS = 820.0
_LONGEST_STEP = 10
_SECONDS_TO_RESET_ZERO = 10
_CHARGING, _DISCHARGING, _IDLE = 3, 4, 7


class ControlMode(IntEnum):
    """The values of register 57348."""

    DISABLED = 0
    SELF_CONSUMPTION = 1
    TIME_OF_USE = 2
    BACKUP_ONLY = 3
    REMOTE_CONTROL = 4


class Command(IntEnum):
    """The values of the default mode and the command mode."""

    OFF = 0
    CHARGE_FROM_SURPLUS = 1
    CHARGE_FROM_SOLAR = 2
    CHARGE_FROM_SOLAR_AND_GRID = 3
    MAXIMISE_EXPORT = 4
    COVER_LOAD = 5
    SELF_CONSUMPTION = 7


@dataclass
class Storage:
    """The storage control block. The defaults are those of a real inverter's dump."""

    control_mode: int = ControlMode.SELF_CONSUMPTION
    ac_charge_policy: int = 1
    ac_charge_limit: float = 5
    backup_reserve: float = 0
    default_mode: int = Command.OFF
    command_timeout: int = 3600
    command_mode: int = NO_COMMAND
    charge_limit: float = RATED_POWER
    discharge_limit: float = RATED_POWER


# Field: address, struct format, and the values that a write may bring.
_STORAGE: dict[str, tuple[int, str, Callable[[float], bool]]] = {
    "control_mode": (57348, "H", lambda value: value in ControlMode),
    "ac_charge_policy": (57349, "H", lambda value: value <= 3),
    "ac_charge_limit": (57350, "f", lambda value: 0 <= value < math.inf),
    "backup_reserve": (57352, "f", lambda value: 0 <= value <= 100),
    "default_mode": (57354, "H", lambda value: value in Command),
    "command_timeout": (57355, "I", lambda value: value <= 86400),
    "command_mode": (57357, "H", lambda value: value in Command),
    "charge_limit": (57358, "f", lambda value: 0 <= value < math.inf),
    "discharge_limit": (57360, "f", lambda value: 0 <= value < math.inf),
}
_TIMED = ("command_timeout", "command_mode", "charge_limit", "discharge_limit")


def _low_first(kind: str, value: float) -> Sequence[int]:
    """Give the registers of a number in SolarEdge's own blocks."""
    packed = struct.pack(f"<{kind}", value if kind == "f" else int(value))
    return struct.unpack(f"<{len(packed) // 2}H", packed)


def _high_first(kind: str, value: float) -> Sequence[int]:
    """Give the registers of a number in the SunSpec area."""
    return _low_first(kind, value)[::-1]


def _text(text: str, registers: int) -> Sequence[int]:
    return struct.unpack(f">{registers}H", text.encode().ljust(2 * registers, b"\0"))


class SolarEdge(Unit):
    """The registers and the battery. Powers are in W and energies in Wh."""

    def __init__(
        self,
        *,
        serial: str = "7E0A1B2C",
        soc: float = 50,
        solar: float = 0,
        load: float = 0,
        capacity: float = 9700,
    ) -> None:
        super().__init__()
        self.serial, self.soc, self.capacity = serial, soc, capacity
        self.solar, self.load = solar, load
        self.storage = Storage()
        self.soh, self.temperature = 98.0, 24.0
        self.charged, self.discharged = 1_250_000.0, 1_180_000.0
        self.produced, self.exported, self.imported = 9e6, 4e6, 2e6
        self.resets_zero_limit = False
        """Whether a charge limit of exactly 0 W is soon reset, as on one inverter."""
        self.leaves_remote_after = math.inf
        """Seconds until it returns to self-consumption, as some sites do."""
        self.lapses = 0
        """How often a command has timed out."""
        self._command_age: float | None = None
        self._remote_for = self._zero_for = 0.0
        self._serve_sunspec()
        self._serve_battery()
        self._serve_storage()

    def simulator(self, port: int = 0, speed: float = 0) -> Simulator:
        """Give a server for it. Like the inverter, it answers only one client."""
        simulator = Simulator(self, port=port, speed=speed)
        simulator.faults.one_client = True
        return simulator

    @property
    def remote(self) -> bool:
        """Whether it is in remote control, the only mode in which the limits act."""
        return self.storage.control_mode == ControlMode.REMOTE_CONTROL

    @property
    def power(self) -> float:
        """The power into the battery."""
        most_in = most_out = RATED_POWER
        if self.remote:
            most_in = min(most_in, self.storage.charge_limit)
            most_out = min(most_out, self.storage.discharge_limit)
        if self.soc >= 100:
            most_in = 0
        if self.soc <= self.storage.backup_reserve:
            most_out = 0
        return min(max(self._wanted_power(), -most_out), most_in)

    def _wanted_power(self) -> float:
        surplus = self.solar - self.load
        return {
            Command.OFF: 0,
            Command.CHARGE_FROM_SURPLUS: max(surplus, 0),
            Command.CHARGE_FROM_SOLAR: self.solar,
            Command.CHARGE_FROM_SOLAR_AND_GRID: math.inf,
            Command.MAXIMISE_EXPORT: -math.inf,
            Command.COVER_LOAD: min(surplus, 0),
            Command.SELF_CONSUMPTION: surplus,
        }[self._command()]

    def _command(self) -> Command:
        storage = self.storage
        if self.remote:
            commanded = storage.command_mode != NO_COMMAND
            return Command(storage.command_mode if commanded else storage.default_mode)
        if storage.control_mode == ControlMode.DISABLED:
            return Command.OFF
        if storage.control_mode == ControlMode.BACKUP_ONLY:
            return Command.CHARGE_FROM_SURPLUS
        return Command.SELF_CONSUMPTION

    @override
    def advance(self, seconds: float) -> None:
        steps = math.ceil(seconds / _LONGEST_STEP)
        for _ in range(steps):
            self._flow(seconds / steps / 3600)
            self._run_timers(seconds / steps)

    def _flow(self, hours: float) -> None:
        stored, exported = self.power * hours, self._grid_export * hours
        self.soc = min(max(self.soc + 100 * stored / self.capacity, 0), 100)
        self.charged += max(stored, 0)
        self.discharged += max(-stored, 0)
        self.produced += max(self.solar * hours - stored, 0)
        self.exported += max(exported, 0)
        self.imported += max(-exported, 0)

    @property
    def _grid_export(self) -> float:
        return self.solar - self.power - self.load

    def _run_timers(self, seconds: float) -> None:
        storage = self.storage
        self._zero_for = 0 if storage.charge_limit else self._zero_for + seconds
        if self.resets_zero_limit and self._zero_for >= _SECONDS_TO_RESET_ZERO:
            storage.charge_limit = RATED_POWER
        self._remote_for = self._remote_for + seconds if self.remote else 0
        if self._remote_for >= self.leaves_remote_after:
            self._change("control_mode", ControlMode.SELF_CONSUMPTION)
        if self.remote and self._command_age is not None:
            self._command_age += seconds
            if self._command_age >= storage.command_timeout:
                self._command_age = None
                self.lapses += 1
                storage.command_mode = storage.default_mode
                storage.charge_limit = storage.discharge_limit = RATED_POWER

    def _change(self, name: str, value: float) -> None:
        was_remote = self.remote
        setattr(self.storage, name, value)
        if name in _TIMED or (self.remote and not was_remote):
            self._command_age = 0
        if was_remote and not self.remote:
            self.storage.command_mode = NO_COMMAND

    def _serve_storage(self) -> None:
        def read(name: str, kind: str) -> Sequence[int]:
            return _low_first(kind, getattr(self.storage, name))

        def write(name: str, words: Sequence[int]) -> None:
            _, kind, allowed = _STORAGE[name]
            packed = struct.pack(f"<{len(words)}H", *words)
            (value,) = struct.unpack(f"<{kind}", packed)
            if not allowed(value):
                raise RefusedError(ILLEGAL_VALUE)
            self._change(name, value)

        for name, (address, kind, _) in _STORAGE.items():
            span = Span(address, struct.calcsize(kind) // 2, partial(read, name, kind))
            self.serve(span, setter=partial(write, name))

    def _serve_block(
        self, start: int, end: int, points: Callable[[], dict[int, Sequence[int]]]
    ) -> None:
        """Serve read-only registers. Those between the points read as zero."""

        def words() -> list[int]:
            block = [0] * (end - start)
            for address, point in points().items():
                block[address - start : address - start + len(point)] = point
            return block

        self.serve(Span(start, end - start, words))

    def _serve_sunspec(self) -> None:
        def common(at: int, model: str, serial: str) -> dict[int, Sequence[int]]:
            return {
                at: (1, 65),
                at + 2: _text("SolarEdge", 16),
                at + 18: _text(model, 16),
                at + 42: _text("0004.0020.0036", 8),
                at + 50: _text(serial, 16),
                at + 66: (1,),
            }

        def points() -> dict[int, Sequence[int]]:
            return {
                40000: _text("SunS", 2),
                **common(40002, "SE10K-RWS48BEN4", self.serial),
                40069: (103, 50),
                40083: _high_first("h", self.solar - self.power),
                40085: (50,),
                40093: _high_first("I", self.produced),
                40100: _high_first("h", self.solar - self.power),
                40103: (41,),
                40107: (4,),
                **common(40121, "WND-3Y-400-MB", f"M{self.serial}"),
                40188: (203, 105),
                40204: (50,),
                40206: _high_first("h", self._grid_export),
                40226: _high_first("I", self.exported),
                40234: _high_first("I", self.imported),
                40295: (0xFFFF, 0),
            }

        self._serve_block(40000, 40297, points)

    def _serve_battery(self) -> None:
        def points() -> dict[int, Sequence[int]]:
            power = self.power
            floats = {
                57666: self.capacity,
                **dict.fromkeys((57668, 57670, 57672, 57674), RATED_POWER),
                57708: self.temperature,
                57712: _BUS_VOLTS,
                # Real devices give current and power opposite signs.
                57714: -power / _BUS_VOLTS,
                57716: power,
                57726: self.capacity,
                57728: self.capacity * self.soh / 100,
                57730: self.soh,
                57732: self.soc,
            }
            status = _CHARGING if power > 0 else _DISCHARGING if power else _IDLE
            return {
                57600: _text("SolarEdge", 16),
                57616: _text("Home Battery 48V", 16),
                57632: _text("1.0", 16),
                57648: _text(f"B{self.serial}", 16),
                57664: (15,),
                57718: _low_first("Q", self.discharged),
                57722: _low_first("Q", self.charged),
                57734: _low_first("I", status),
            } | {at: _low_first("f", value) for at, value in floats.items()}

        self._serve_block(57600, 57754, points)
