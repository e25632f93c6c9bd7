"""Other integrations, faked through the entity and device registries.

A fake is a text with a line for each entity:

    DOMAIN UNIQUE_ID STATE [UNIT] [tk=KEY] [on=DEVICE] [class=CLASS] [off]

`off` means disabled by default. A ~ in a state or a unique id stands for a space.
"""

from dataclasses import dataclass, field
from pathlib import Path

import yaml
from homeassistant.components.energy.data import async_get_manager
from homeassistant.helpers import device_registry as dr
from homeassistant.helpers import entity_registry as er
from pytest_homeassistant_custom_component.common import MockConfigEntry

from tests.rig import DOMAIN, Steward, walk

CASES = yaml.safe_load(Path(__file__).with_name("integrations.yaml").read_text())


@dataclass
class Fake:
    """One config entry of another integration. Its items are entity ids."""

    hass: object
    entry: MockConfigEntry | None
    entity_ids: dict = field(default_factory=dict)
    _states: dict = field(default_factory=dict)

    def __getitem__(self, unique_id):
        return self.entity_ids[unique_id]

    def set(self, unique_id, state, **attributes):
        entity_id = self[unique_id]
        known = self._states[entity_id][1]
        self.hass.states.async_set(entity_id, state, known | attributes)

    def reload(self):
        """Give every enabled entity its state, as the integration's set-up would."""
        registry = er.async_get(self.hass)
        for entity_id, (state, attributes) in self._states.items():
            if not registry.async_get(entity_id).disabled:
                self.hass.states.async_set(entity_id, state, attributes)

    def add(self, platform, line):
        domain, unique_id, state, *rest = line.split()
        named = dict(word.split("=") for word in rest if "=" in word)
        unit = next((w for w in rest if "=" not in w and w != "off"), None)
        entity = er.async_get(self.hass).async_get_or_create(
            domain,
            named.get("platform", platform),
            unique_id.replace("~", " "),
            config_entry=self.entry,
            device_id=self.entry and self._device(named.get("on", "main")),
            translation_key=named.get("tk"),
            original_name=unique_id,
            unit_of_measurement=unit,
            original_device_class=named.get("class"),
            disabled_by=er.RegistryEntryDisabler.INTEGRATION if "off" in rest else None,
        )
        attributes = {"unit_of_measurement": unit, "device_class": named.get("class")}
        attributes = {name: value for name, value in attributes.items() if value}
        self.entity_ids[unique_id] = entity.entity_id
        self._states[entity.entity_id] = state.replace("~", " "), attributes

    def _device(self, path):
        """Give a device's id. In "hub/pack", the pack is reached through the hub."""
        parent, _, name = path.rpartition("/")
        return (
            dr.async_get(self.hass)
            .async_get_or_create(
                config_entry_id=self.entry.entry_id,
                identifiers={(self.entry.domain, f"{self.entry.entry_id} {path}")},
                name=name,
                **{"via_device_id": self._device(parent)} if parent else {},
            )
            .id
        )


def fake(hass, platform, text, *, entry=True, **data):
    """Add an integration's entities. `data` is that of its config entry."""
    other = Fake(hass, MockConfigEntry(domain=platform, data=data) if entry else None)
    if entry:
        other.entry.add_to_hass(hass)
    for line in text.strip().splitlines():
        other.add(platform, line)
    other.reload()
    return other


async def menu(hass):
    """Open the config flow, and give its menu."""
    return await hass.config_entries.flow.async_init(DOMAIN, context={"source": "user"})


async def add_found(home, **answers):
    """Add the battery that was found, with defaults for all that is not answered."""
    form = await home.start_flow("found")
    step = await walk(home.hass.config_entries.flow, form, **answers)
    assert step["type"] == "create_entry", step
    return Steward(home, step["result"])


async def snapshot(steward):
    """Read a bank's source once."""
    return await steward.entry.runtime_data.source.read(0)


async def discoveries(hass):
    """Give the flows of the batteries that are shown as discovered, by their names."""
    await hass.async_block_till_done(wait_background_tasks=True)
    flows = hass.config_entries.flow.async_progress_by_handler(
        DOMAIN, match_context={"source": "integration_discovery"}
    )
    return sorted(flows, key=lambda flow: flow["context"]["title_placeholders"]["name"])


async def set_energy_batteries(hass, *batteries):
    """Put these batteries into the Energy preferences."""
    manager = await async_get_manager(hass)
    sources = [{"type": "battery", **battery} for battery in batteries]
    manager.data = manager.default_preferences() | {"energy_sources": sources}


def fake_case(hass, name, **data):
    """Add one of the integrations of integrations.yaml."""
    case, platform = CASES[name], name.split()[0]
    other = fake(
        hass, platform, case["entities"], entry=case.get("entry", True), **data
    )
    if "second_entry" in case:
        other.entity_ids |= fake(hass, platform, case["second_entry"]).entity_ids
    return other
