"""The SunSpec points that we read, at their offsets from a model's ID word."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from math import inf
from typing import Any

from modbus_connection.model import RegisterField, sunspec
from modbus_connection.model.sunspec import SunSpecModel, int16, uint16

type _Maker = Callable[[int, int], RegisterField[Any]]
"""Makes a field from the address of its block and the address of its model."""


def _scaled(
    kind: Callable[..., RegisterField[Any]], offset: int, factor: int, scale: float = 1
) -> _Maker:
    return lambda block, model: kind(
        block + offset, scale=scale, scale_register=model + factor
    )


def _plain(kind: Callable[..., RegisterField[Any]], offset: int, *size: int) -> _Maker:
    return lambda block, _: kind(block + offset, *size)


@dataclass(frozen=True)
class Layout:
    """A model's fixed points, and the block that it repeats."""

    fixed: Mapping[str, _Maker]
    size: int
    repeated: Mapping[str, _Maker] = field(default_factory=dict)
    stride: int = 0
    most_repeats: float = inf
    """Beyond this many, none of the repeats is read."""

    def blocks(self, model: SunSpecModel) -> int:
        """Count the repeated blocks that fit this model's length."""
        count = (model.span - self.size) // self.stride if self.stride else 0
        return count if count <= self.most_repeats else 0


CONTACTOR_STATUS_BIT = 1

_KILO = 0.001
_MOST_CELLS = 256

LAYOUTS = {
    1: Layout(
        {
            "manufacturer": _plain(sunspec.string, 2, 16),
            "model": _plain(sunspec.string, 18, 16),
            "firmware": _plain(sunspec.string, 42, 8),
            "serial": _plain(sunspec.string, 50, 16),
        },
        size=66,
    ),
    124: Layout(
        {
            "max_charge_power": _scaled(uint16, 2, 18),
            "reserve_soc": _scaled(uint16, 7, 21),
            "soc": _scaled(uint16, 8, 22),
            "voltage": _scaled(uint16, 10, 24),
            "control": _plain(uint16, 5),
            "charge_rate": _scaled(int16, 13, 25),
            "revert_time": _plain(uint16, 15),
        },
        size=26,
    ),
    160: Layout(
        {"count": _plain(uint16, 8)},
        size=10,
        repeated={
            "label": _plain(sunspec.string, 1, 8),
            "watts": _scaled(uint16, 11, 4),
        },
        stride=20,
    ),
    713: Layout(
        {
            "rated_energy": _scaled(uint16, 2, 7, _KILO),
            "soc": _scaled(uint16, 4, 8),
            "soh": _scaled(uint16, 5, 8),
            "storage_state": _plain(sunspec.enum16, 6),
        },
        size=9,
    ),
    802: Layout(
        {
            "rated_capacity": _scaled(uint16, 2, 52),
            "rated_energy": _scaled(uint16, 3, 53, _KILO),
            "max_charge_power": _scaled(uint16, 4, 54),
            "max_discharge_power": _scaled(uint16, 5, 54),
            "highest_soc": _scaled(uint16, 7, 56),
            "cutoff_soc": _scaled(uint16, 8, 56),
            "charge_limit": _scaled(uint16, 9, 56),
            "reserve_soc": _scaled(uint16, 10, 56),
            "soc": _scaled(uint16, 11, 56),
            "soh": _scaled(uint16, 13, 58),
            "cycles": _plain(sunspec.uint32, 14),
            "charge_state": _plain(sunspec.enum16, 16),
            "state": _plain(sunspec.enum16, 22),
            "events": _plain(sunspec.bitfield32, 26),
            "voltage": _scaled(uint16, 34, 59),
            "cell_voltage_max": _scaled(uint16, 37, 60),
            "cell_voltage_min": _scaled(uint16, 40, 60),
            "current": _scaled(int16, 44, 61),
            "max_charge_current": _scaled(uint16, 45, 62),
            "max_discharge_current": _scaled(uint16, 46, 62),
            "power": _scaled(int16, 47, 63),
        },
        size=64,
    ),
    803: Layout(
        {
            "count": _plain(uint16, 2),
            "temperature_max": _scaled(int16, 4, 23),
            "temperature": _scaled(int16, 10, 23),
        },
        size=28,
        repeated={
            "status": _plain(sunspec.bitfield32, 1),
            "soc": _scaled(uint16, 4, 26),
            "soh": _scaled(uint16, 5, 25),
            "current": _scaled(int16, 6, 24),
            "cell_voltage_max": _scaled(uint16, 7, 22),
            "cell_voltage_min": _scaled(uint16, 9, 22),
            "cell_voltage": _scaled(uint16, 11, 22),
            "temperature_max": _scaled(int16, 12, 23),
            "temperature": _scaled(int16, 16, 23),
            "events": _plain(sunspec.bitfield32, 20),
            "command": _plain(sunspec.enum16, 29),
        },
        stride=32,
    ),
    804: Layout(
        {
            "index": _plain(uint16, 2),
            "count": _plain(uint16, 3),
            "status": _plain(sunspec.bitfield32, 4),
            "soc": _scaled(uint16, 8, 38),
            "cycles": _plain(sunspec.uint32, 10),
            "soh": _scaled(uint16, 12, 39),
            "current": _scaled(int16, 13, 41),
            "voltage": _scaled(uint16, 14, 42),
            "cell_voltage_max": _scaled(uint16, 15, 43),
            "cell_voltage_min": _scaled(uint16, 17, 43),
            "cell_voltage": _scaled(uint16, 19, 43),
            "temperature_max": _scaled(int16, 20, 44),
            "temperature": _scaled(int16, 24, 44),
            "events": _plain(sunspec.bitfield32, 28),
            "command": _plain(sunspec.enum16, 37),
        },
        size=48,
        repeated={
            "cell_count": _plain(uint16, 0),
            "soc": _scaled(uint16, 1, 38),
            "soh": _scaled(uint16, 2, 39),
            "cell_voltage_max": _scaled(uint16, 3, 43),
            "cell_voltage_min": _scaled(uint16, 5, 43),
            "cell_voltage": _scaled(uint16, 7, 43),
            "temperature_max": _scaled(int16, 8, 44),
            "temperature": _scaled(int16, 12, 44),
        },
        stride=16,
    ),
    805: Layout(
        {
            "string": _plain(uint16, 2),
            "index": _plain(uint16, 3),
            "cell_count": _plain(uint16, 4),
            "soc": _scaled(uint16, 5, 38),
            "soh": _scaled(uint16, 7, 39),
            "cycles": _plain(sunspec.uint32, 8),
            "voltage": _scaled(uint16, 10, 41),
            "cell_voltage_max": _scaled(uint16, 11, 42),
            "cell_voltage_min": _scaled(uint16, 13, 42),
            "cell_voltage": _scaled(uint16, 15, 42),
            "temperature_max": _scaled(int16, 16, 43),
            "temperature": _scaled(int16, 20, 43),
            "serial": _plain(sunspec.string, 22, 16),
        },
        size=44,
        repeated={"cell": _scaled(uint16, 0, 42)},
        stride=4,
        most_repeats=_MOST_CELLS,
    ),
}
