"""The parts that modules in slots and modules on unit ids share."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass

from modbus_connection import ModbusExceptionError

from ...battery.plausible import PLAUSIBLE, plausible
from ..bus import SilenceError
from ..device import usable_serial
from ..points import Values

# A unit that is not there either stays silent, or its gateway answers for it.
ABSENCE = (SilenceError, ModbusExceptionError)
PROBE_TIMEOUT = 1.0
SECONDS_BETWEEN_SEARCHES = 30

type Roster = dict[str, str]
"""The serial, or nothing, of each known module by its address."""


@dataclass(frozen=True)
class FoundModule:
    """A module's place, and its values unless it is silent."""

    address: str
    number: int
    values: Values | None
    serial: str | None = None


def keep_only(roster: Roster, addresses: Collection[str]) -> None:
    """Forget the modules at addresses that a changed profile no longer has."""
    for address in roster.keys() - addresses:
        del roster[address]


def is_present(values: Values, names: Sequence[str]) -> bool:
    """Say whether one of these values shows a module. An empty slot reads zeros."""
    return any(_shows_module(name, values) for name in names)


def _shows_module(name: str, values: Values) -> bool:
    if name == "cell_voltages":
        name = "cell_voltage_max"
    value = values.get(name)
    if name == "serial":
        return usable_serial(value) is not None
    return bool(plausible(name, value) if name in PLAUSIBLE else value)
