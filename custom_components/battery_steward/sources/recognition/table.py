"""The columns of integrations.yaml, which has a row for each known integration."""

from dataclasses import dataclass, field
from functools import cache
from pathlib import Path

from homeassistant.core import HomeAssistant
from homeassistant.util.yaml import load_yaml

from ...battery.snapshot import AlarmKind, Topology
from ...storage.coding import from_dict

TABLE_FILE = Path(__file__).with_name("integrations.yaml")


@dataclass(frozen=True, kw_only=True)
class AlarmKeys:
    """Entities that show an alarm by the same states, given as glob patterns."""

    keys: dict[str, AlarmKind]
    warning: tuple[str, ...] = ()
    tripped: tuple[str, ...] = ()


@dataclass(frozen=True, kw_only=True)
class PartKeys:
    """The keys of a whole battery, or of each of its modules."""

    unique_id: str | None = None
    """The pattern of the unique ids, if it is not the usual one."""
    readings: dict[str, str]
    """Keys by quantity."""
    alarms: tuple[AlarmKeys, ...] = ()
    requires: str | None = None
    """A key that has to exist as well, where an SOC alone could be anything's."""


@dataclass(frozen=True, kw_only=True)
class ModuleKeys(PartKeys):
    """The keys of each module."""

    partial: bool = False
    """Whether the modules are only extensions of a main unit that is not listed."""


@dataclass(frozen=True, kw_only=True)
class ModeKey:
    """The key of a mode that a control needs. The other fields are EntityMode's."""

    key: str
    option: str
    after: bool = False
    optional: bool = False


@dataclass(frozen=True, kw_only=True)
class ControlKeys:
    """The keys of an SOC limit or a gate. Undescribed fields are EntityControl's."""

    key: str
    modes: tuple[ModeKey, ...] = ()
    effect: str | None = None
    """Names the sentence "gate_effect_...", which says what else it changes."""
    pause_option: str | None = None
    pause_value: float | None = None
    lapses_after: float | None = None
    behind_modes: bool = False
    discharge_limit: str | None = None
    on_other_entry: bool = False
    """Whether it is on another config entry, and serves all batteries."""
    cannot_restore: float | None = None
    """A value that the integration cannot write. While it shows, there is no gate."""


@dataclass(frozen=True, kw_only=True)
class Integration(PartKeys):
    """One row: how an integration names a battery's readings and controls."""

    name: str
    maker: str | None = None
    """What the battery is named after, if not the first word of the name."""
    domains: tuple[str, ...]
    only_with: dict[str, str] = field(default_factory=dict)
    """Glob patterns for settings of its config entry, where the entry has them."""
    by_translation_key: bool = False
    """Whether "{device id}:{translation key}" stands in for each unique id."""
    id: str = ".+"
    """The regular expression for {id}."""
    charging_positive: bool | None = None
    """The sign of the power, or None if it has to be checked against the SOC.

    A current takes the power's direction, whatever its own sign.
    """
    topology: Topology = Topology.INDEPENDENT
    bus_voltage: bool = False
    unread: str | None = None
    """The key of a sensor that is this battery's, but would mislead."""
    modules: ModuleKeys | None = None
    soc_limit: ControlKeys | None = None
    gate: ControlKeys | None = None
    one_client: bool = False
    """Whether it keeps a Modbus link of its own to a device that takes no second."""
    profile: str | None = None
    """Our profile for the device, if it is on Home Assistant's shared Modbus link."""
    profile_reads: bool = True
    """If not, the profile only holds the limit, as the entities tell more."""
    modbus_port: str | None = None
    """Its entry's setting for that link's port, where its host is a web address."""


@cache
def load_table() -> tuple[Integration, ...]:
    """Read the table from its file, once."""
    return from_dict(tuple[Integration, ...], load_yaml(TABLE_FILE))


async def async_load_table(hass: HomeAssistant) -> tuple[Integration, ...]:
    """Give the table without blocking the event loop."""
    return await hass.async_add_executor_job(load_table)
