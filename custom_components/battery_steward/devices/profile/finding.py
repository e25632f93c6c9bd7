"""What the two ways of finding modules have in common."""

from collections.abc import Sequence
from dataclasses import dataclass

from modbus_connection import ModbusExceptionError

from ...battery.plausible import PLAUSIBLE, plausible
from ..bus import SilenceError
from ..reader import Values

# A unit that is not there either stays silent, or its gateway answers for it.
ABSENCE = (SilenceError, ModbusExceptionError)
PROBE_TIMEOUT = 1.0
SECONDS_BETWEEN_SEARCHES = 30


@dataclass(frozen=True)
class Found:
    """A module's place, and its values unless it is silent."""

    address: str
    number: int
    values: Values | None
    serial: str | None = None


def is_present(values: Values, names: Sequence[str]) -> bool:
    """Say whether one of these values shows a module. An empty slot reads zeros."""
    return any(
        plausible(name, values.get(name)) if name in PLAUSIBLE else values.get(name)
        for name in (("cell_voltage_max" if n == "cell_voltages" else n) for n in names)
    )
