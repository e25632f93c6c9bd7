"""A profile, once it has been checked."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal

from ...battery.snapshot import Topology
from ..bus import LinkSettings
from ..limit import LimitKind
from .values import Register, Value


@dataclass(frozen=True, kw_only=True)
class Check:
    """One test that a device of this kind passes."""

    register: Register | None = None
    like: tuple[str, ...] = ()
    one_of: tuple[float, ...] = ()
    between: tuple[float, float] | None = None
    cells_add_up: bool = False
    any_of: tuple[Check, ...] = ()


@dataclass(frozen=True, kw_only=True)
class Modules:
    """The places and registers of modules: in slots, or on units of their own."""

    values: Mapping[str, Value]
    present: tuple[str, ...]
    shifts: tuple[int, ...] = ()
    count_from: Register | None = None
    on_units: tuple[int, ...] = ()
    units: tuple[int, ...] = ()
    recognise: tuple[Check, ...] = ()
    share_converter: bool = False


@dataclass(frozen=True, kw_only=True)
class Mode:
    """A register that has to be set before a limit acts."""

    register: Register
    value: float
    optional: bool
    always: bool = False
    work_mode: Register | None = None
    """For a remote-control switch: what may have to be written to end it."""
    release: float = 0
    """The code that ends it."""


@dataclass(frozen=True, kw_only=True)
class Direction:
    """The register that gives an unsigned set point its sign, and its three codes."""

    register: Register
    stop: float
    charge: float
    discharge: float
    charge_power: Register
    """The limit's own register holds the power to discharge."""


@dataclass(frozen=True, kw_only=True)
class Writable:
    """A limit that may be written."""

    register: Register
    minimum: float
    maximum: float
    step: float
    function_16: bool
    volatile: bool
    lapses_after: float | None
    first: tuple[Mode, ...]
    only_if: tuple[Check, ...]
    measures: Literal["current", "power"] | None = None
    """What a gate limits."""
    direction: Direction | None = None
    per_module: bool = False
    """Whether its registers are the first module's, and each module has its own."""
    discharge_limit: Register | None = None
    """One that the modes put into force too, and that must not be shut."""


@dataclass(frozen=True, kw_only=True)
class Profile:
    """One register map, with its checks and limits."""

    key: str
    name: str
    manufacturer: str | None
    built_in: bool
    topology: Topology
    cell_side_voltage: bool
    nominal_cell_voltage: float | None
    detection_order: int
    manners: LinkSettings
    recognise: tuple[Check, ...]
    values: Mapping[str, Value]
    """Those of the nameplate, of the bank, and the extras for a driver."""
    modules: Modules | None
    limits: Mapping[LimitKind, Writable] = field(default_factory=dict)
    driver: str | None = None
    cutoff_soc: float | None = None
    """Where discharge stops, for a device that has no register for it."""
    only_if: Mapping[str, tuple[Check, ...]] = field(default_factory=dict)
    """By name, the checks for bank values that only some models have."""
