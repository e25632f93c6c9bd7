"""Other integrations' controls, completed from the table with the modes they need."""

from dataclasses import dataclass

from homeassistant.core import HomeAssistant
from homeassistant.helpers import entity_registry as er

from ...storage.controls import EntityControl, EntityMode
from .lookup import Lookup, Match, alternatives
from .table import ControlKeys, async_load_table


@dataclass(frozen=True)
class KnownControl:
    """An SOC limit or a gate that the table lists."""

    entity_id: str
    control: EntityControl
    effect: str | None
    """Names the sentence that says what else it changes."""

    @property
    def needs_more(self) -> bool:
        """Say whether writing the entity alone would not do."""
        return self.control != EntityControl()

    @property
    def entity_ids(self) -> list[str]:
        """Give every entity that using it takes."""
        others = [mode.entity_id for mode in self.control.modes]
        others += filter(None, [self.control.discharge_limit_entity])
        return [self.entity_id, *others]


def complete(lookup: Lookup, keys: ControlKeys, match: Match) -> KnownControl | None:
    """Find a control's modes. Without one that it needs, it is no control."""

    def sibling(key: str) -> str | None:
        found = [m.entity for m in lookup.of_battery(key, match.id, alone=True)]
        if len(found) > 1:
            found = [e for e in found if e.device_id == match.entity.device_id]
        return found[0].entity_id if len(found) == 1 else None

    modes = []
    for mode in keys.modes:
        if entity_id := sibling(mode.key):
            modes.append(
                EntityMode(
                    entity_id=entity_id,
                    option=mode.option,
                    after=mode.after,
                    optional=mode.optional,
                )
            )
        elif not mode.optional:
            return None
    control = EntityControl(
        modes=tuple(modes),
        pause_option=keys.pause_option,
        pause_value=keys.pause_value,
        lapses_after=keys.lapses_after,
        behind_modes=keys.behind_modes,
        discharge_limit_entity=keys.discharge_limit and sibling(keys.discharge_limit),
    )
    return KnownControl(match.entity.entity_id, control, keys.effect)


async def async_known_control(
    hass: HomeAssistant, entity_id: str
) -> KnownControl | None:
    """Describe an entity that the owner has picked, if the table lists it."""
    registry = er.async_get(hass)
    if (entity := registry.async_get(entity_id)) is None:
        return None
    for row in await async_load_table(hass):
        if entity.platform not in row.domains:
            continue
        lookup = Lookup(
            row,
            (
                other
                for other in registry.entities.values()
                if other.platform in row.domains
                and other.config_entry_id == entity.config_entry_id
            ),
        )
        for keys in filter(None, (row.soc_limit, row.gate)):
            for key in alternatives(keys.key):
                for match in lookup.matches(key):
                    if match.entity.entity_id == entity_id:
                        return complete(lookup, keys, match)
    return None


async def async_control_of(hass: HomeAssistant, entity_id: str) -> EntityControl | None:
    """Give what else a picked entity needs, or None if that is nothing or unknown."""
    known = await async_known_control(hass, entity_id)
    return known.control if known and known.needs_more else None
