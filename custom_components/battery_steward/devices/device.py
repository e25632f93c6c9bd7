"""The interface of every kind of device, and their shared helpers."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields, replace
from typing import Any, Protocol

from ..battery.plausible import plausible
from ..battery.snapshot import Bank, Module, Readings
from ..errors import OtherDeviceError, StewardError
from .cells import cells_in, live_cells
from .limit import Limit

MAX_MODULES = 256
MODULES_IN_ONE_STEP = 32
"""How many are worked out before the event loop gets a turn."""
_LEFT_OUT_VOLTS = 0.05
_OTHERS = ("cell_voltages", "lowest_cell_reads_zero", "alarms")
QUANTITIES = tuple(each.name for each in fields(Readings) if each.name not in _OTHERS)
"""The readings that are single numbers."""


@dataclass(frozen=True, kw_only=True)
class Nameplate:
    """A device's maker, model, firmware and serial number."""

    manufacturer: str | None = None
    model: str | None = None
    firmware: str | None = None
    serial: str | None = None


class Device(Protocol):
    """A source of snapshots. Its failures are StewardErrors."""

    nameplate: Nameplate
    """Known after the first read."""

    async def read(self, now: float) -> Bank:
        """Read the device once."""

    async def limits(self) -> Sequence[Limit]:
        """Give what may be written to it."""


def same_device(expected: str | None, serial: str | None) -> bool:
    """Say whether a device has shown that it is ours. Raise if it is another."""
    if expected is not None and serial not in (None, expected):
        raise OtherDeviceError
    return expected in (None, serial)


def usable_serial(text: str | None) -> str | None:
    """Drop the placeholders, such as all zeros, that stand in for a serial."""
    return text if text and len(set(text)) > 1 else None


def checked_readings(values: Mapping[str, Any]) -> dict[str, Any]:
    """Keep the plausible readings, and work out power where only V and A are given."""
    readings: dict[str, Any] = dict.fromkeys(QUANTITIES)
    for name in readings.keys() & values.keys():
        readings[name] = plausible(name, values[name])
    readings["alarms"] = values.get("alarms")
    row = values.get("cell_voltages")
    cells = cells_in(row, readings["voltage"], readings["cell_count"]) if row else ()
    readings["cell_voltages"] = cells
    if live := live_cells(cells):
        # The device's own extremes are newer than a row that is read less often. They
        # stand, unless they leave out a cell that is far from the others.
        low, high = readings["cell_voltage_min"], readings["cell_voltage_max"]
        if not (low and high) or max(live) - min(live) > high - low + _LEFT_OUT_VOLTS:
            readings["cell_voltage_min"] = min(live)
            readings["cell_voltage_max"] = max(live)
        if len(live) < len(cells):
            # The cell may be flat, or only its sense wire broken.
            readings["cell_voltage_min"] = None
    elif values.get("cell_voltage_min") == 0 and readings["cell_voltage_max"]:
        readings["lowest_cell_reads_zero"] = True
    voltage, current = readings["voltage"], readings["current"]
    if readings["power"] is None and voltage is not None and current is not None:
        readings["power"] = plausible("power", voltage * current)
    return readings


def refuse_too_many(count: int) -> None:
    """Refuse a bank of more modules than we show."""
    if count > MAX_MODULES:
        raise StewardError("too_many_modules", count=count, limit=MAX_MODULES)


def signs_of_life(readings: Readings) -> int:
    """Count the main readings that are there. A map with no battery reads zeros."""
    return sum(
        map(
            bool, (readings.soc, readings.voltage, readings.power, readings.temperature)
        )
    )


def identified(modules: Sequence[Module]) -> tuple[Module, ...]:
    """Let modules go by their serial where it is unique, rather than by address."""
    refuse_too_many(len(modules))
    serials = Counter(module.serial for module in modules)
    named = []
    for module in modules:
        unique = module.serial if serials[module.serial] == 1 else None
        identity, address = unique or module.id, module.address or module.id
        as_it_is = (identity, address) == (module.id, module.address)
        named.append(
            module if as_it_is else replace(module, id=identity, address=address)
        )
    return tuple(named)


def as_one_module(bank: Readings, module_id: str, name: str) -> Module:
    """Let a whole battery stand as a module."""
    readings = {name: getattr(bank, name) for name in (*QUANTITIES, *_OTHERS)}
    return Module(id=module_id, address=module_id, name=name, **readings)


def at_least_one_module(bank: Bank) -> Bank:
    """Make a bank of one from a device that has no data for each module."""
    if bank.modules:
        return bank
    return replace(bank, modules=(as_one_module(bank, "whole", "Module 1"),))
