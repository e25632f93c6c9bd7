"""The stored description of another integration's charge control."""

from dataclasses import dataclass


@dataclass(frozen=True, kw_only=True)
class EntityMode:
    """A select or a switch that must be in one state for a control to act."""

    entity_id: str
    option: str
    """The select's option, or "on" or "off"."""
    after: bool = False
    """Whether it is set after the limit, and not before."""
    optional: bool = False
    """Whether its state may be unknown, which leaves nothing to restore."""


@dataclass(frozen=True, kw_only=True)
class EntityControl:
    """The modes and values with which a number or a select limits the charge.

    It is stored only once the owner has agreed to the modes.
    """

    modes: tuple[EntityMode, ...] = ()
    """In the order of writing."""
    pause_option: str | None = None
    """The option that pauses charging, for a select whose options are no numbers."""
    pause_value: float | None = None
    """The W or A that pause charging, where the entity's minimum will not do."""
    lapses_after: float | None = None
    """The seconds after which the device drops the limit by itself."""
    discharge_limit_entity: str | None = None
    """A number that the modes also put into force, and that must not be 0."""
    behind_modes: bool = False
    """Whether all the other entities are unavailable until the first mode is set."""
