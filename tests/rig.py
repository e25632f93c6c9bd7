"""Use the integration as its owner does, in the test Home Assistant."""

from contextlib import contextmanager
from copy import deepcopy
from dataclasses import dataclass, field
from datetime import UTC, datetime, timedelta

import pytest
from homeassistant.config_entries import ConfigEntryState
from homeassistant.data_entry_flow import FlowResultType, section
from homeassistant.exceptions import HomeAssistantError
from homeassistant.helpers import device_registry as dr
from homeassistant.helpers import entity_registry as er
from homeassistant.helpers import issue_registry as ir
from homeassistant.setup import async_setup_component
from homeassistant.util import dt as dt_util
from pytest_homeassistant_custom_component.common import async_fire_time_changed

from custom_components import battery_steward
from tools.simulator import Simulator

DOMAIN = "battery_steward"


@dataclass
class Clock:
    """Stands still at noon in Home Assistant's test time zone, until it is moved."""

    at: datetime = datetime(2026, 6, 1, 19, tzinfo=UTC)

    def utcnow(self):
        return self.at

    def now(self, time_zone=None):
        return self.at.astimezone(time_zone or dt_util.get_default_time_zone())

    def advance(self, seconds):
        self.at += timedelta(seconds=seconds)


def _filled(schema, answers):
    """Fill in a form as the frontend does. An answer of None clears a field."""
    form = {}
    for key, kind in schema.schema.items() if schema else ():
        suggested = (key.description or {}).get("suggested_value")
        if isinstance(kind, section):
            form[str(key)] = _filled(kind.schema, answers)
        else:
            form[str(key)] = answers.pop(str(key), suggested)
    return {name: value for name, value in form.items() if value is not None}


async def send(manager, step, **answers):
    """Send one form, and give the step after it and after any progress bar."""
    step = await manager.async_configure(
        step["flow_id"], _filled(step["data_schema"], answers)
    )
    assert not answers, f"not asked for: {answers}"
    await manager.hass.async_block_till_done()
    if step["type"] is FlowResultType.SHOW_PROGRESS:
        step = await manager.async_configure(step["flow_id"])
        await manager.hass.async_block_till_done()
    return step


async def walk(manager, step, *choices, **answers):
    """Walk a flow to its end or first error, with defaults for all else."""
    choices = list(choices)
    while not step.get("errors"):
        if step["type"] is FlowResultType.MENU:
            choice = {"next_step_id": choices.pop(0)}
            step = await manager.async_configure(step["flow_id"], choice)
        elif step["type"] is FlowResultType.FORM:
            before = set(answers)
            given = dict(answers)
            _filled(step["data_schema"], answers)
            asked = {name: given[name] for name in before - answers.keys()}
            step = await send(manager, step, **asked)
        else:
            break
    if step["type"] is FlowResultType.CREATE_ENTRY:
        assert not answers, f"never asked for: {answers}"
    return step


@contextmanager
def refused(key, kind=HomeAssistantError):
    """Expect an error with this translation key, whose message is whole."""
    with pytest.raises(kind) as caught:
        yield caught
    assert caught.value.translation_key == key
    assert " " in str(caught.value)
    assert "{" not in str(caught.value)


@dataclass
class Home:
    """The test Home Assistant, and the simulators beside it."""

    hass: object
    storage: dict
    clock: Clock
    _stack: object
    sims: list = field(default_factory=list)

    async def serve(self, units, **settings):
        """Start a simulator that lasts as long as the test."""
        sim = await self._stack.enter_async_context(Simulator(units, **settings))
        self.sims.append(sim)
        return sim

    async def start_flow(self, choice):
        """Open the config flow, and give the form behind a choice of its menu."""
        flows = self.hass.config_entries.flow
        menu = await flows.async_init(DOMAIN, context={"source": "user"})
        return await flows.async_configure(menu["flow_id"], {"next_step_id": choice})

    async def try_adding(self, sim, **answers):
        """Walk the config flow for a simulator, and give its last step."""
        address = {
            "host": sim.host,
            "port": sim.port,
            "unit_id": next(iter(sim.units)),
            "framing": sim.framing,
        }
        form = await self.start_flow("modbus")
        return await walk(self.hass.config_entries.flow, form, **address | answers)

    async def add(self, sim, options=None, **answers):
        """Add a simulator's bank. `options` are set without their forms."""
        return await self._added(await self.try_adding(sim, **answers), options)

    async def add_entities(self, options=None, **answers):
        """Add a bank of one from sensors."""
        form = await self.start_flow("entities")
        step = await walk(self.hass.config_entries.flow, form, **answers)
        return await self._added(step, options)

    async def _added(self, step, options):
        assert step["type"] is FlowResultType.CREATE_ENTRY, step
        steward = Steward(self, step["result"])
        assert steward.entry.state is ConfigEntryState.LOADED
        if options:
            await steward.store_options(**options)
        return steward

    @property
    def issues(self):
        """Give our repair issues by their translation key."""
        issues = ir.async_get(self.hass).issues.values()
        return {i.translation_key: i for i in issues if i.domain == DOMAIN}

    async def repair(self, key, **answers):
        """Open an issue's repair and send its form."""
        return await walk(*await self.open_repair(key), **answers)

    async def open_repair(self, key):
        await async_setup_component(self.hass, "repairs", {})
        manager = self.hass.data["repairs"]["flow_manager"]
        form = await manager.async_init(
            DOMAIN, context={"issue_id": self.issues[key].issue_id}
        )
        return manager, form

    async def wait_for_restorer(self):
        """Let the timer strike that retries what no loaded bank sees to."""
        await self.hass.async_block_till_done(wait_background_tasks=True)
        async_fire_time_changed(self.hass, dt_util.utcnow(), fire_all=True)
        await self.hass.async_block_till_done(wait_background_tasks=True)

    async def unload_all(self):
        for entry in self.hass.config_entries.async_loaded_entries(DOMAIN):
            await self.hass.config_entries.async_unload(entry.entry_id)
        await self.hass.async_block_till_done()

    async def kill(self):
        """End all banks as a power cut does, with no last word to disk or device."""
        await self.hass.async_block_till_done(wait_background_tasks=True)
        on_disk = deepcopy(self.storage)
        for entry in self.hass.config_entries.async_loaded_entries(DOMAIN):
            entry.runtime_data.coordinator.stopped = True
        await self.unload_all()
        self.storage.clear()
        self.storage.update(on_disk)

    async def start(self):
        """Start again from what is on disk, after `kill` or `unload_all`."""
        hass = self.hass
        self.forget_all()
        await battery_steward.async_setup(hass, {})
        for entry in hass.config_entries.async_entries(DOMAIN, include_disabled=False):
            await hass.config_entries.async_reload(entry.entry_id)
        await hass.async_block_till_done()

    def forget_all(self):
        """Drop what lives as long as the process."""
        if restorer := self.hass.data.pop(f"{DOMAIN}_restorer", None):
            restorer.journal.records.loans.clear()
            if restorer._stop_timer:  # noqa: SLF001
                restorer._stop_timer()  # noqa: SLF001
        self.hass.data.pop(f"{DOMAIN}_journal", None)

    async def restart(self, *, kill=False):
        await (self.kill() if kill else self.unload_all())
        await self.start()


@dataclass
class Steward:
    """One config entry."""

    home: Home
    entry: object

    @property
    def hass(self):
        return self.home.hass

    async def poll(self, times=1, seconds=10):
        """Let time pass for the clock and the simulators, and then poll."""
        for _ in range(times):
            self.home.clock.advance(seconds)
            for sim in self.home.sims:
                sim.advance(seconds)
            await self.entry.runtime_data.coordinator.async_refresh()
            await self.hass.async_block_till_done()

    def entity_ids(self, key):
        """Give the entities with a translation key, in the order of their creation."""
        registry = er.async_get(self.hass)
        entities = er.async_entries_for_config_entry(registry, self.entry.entry_id)
        return [e.entity_id for e in entities if e.translation_key == key]

    def entity_id(self, key):
        (entity_id,) = self.entity_ids(key)
        return entity_id

    def values(self, key):
        """Give the states of those entities, as numbers where they are."""
        return [_value(self.hass.states.get(id_)) for id_ in self.entity_ids(key)]

    def __getitem__(self, key):
        return _value(self.hass.states.get(self.entity_id(key)))

    def attributes(self, key):
        return self.hass.states.get(self.entity_id(key)).attributes

    @property
    def devices(self):
        registry = dr.async_get(self.hass)
        return dr.async_entries_for_config_entry(registry, self.entry.entry_id)

    async def action(self, name, /, context=None, **fields):
        """Run one of our actions, and give its response."""
        return await self.hass.services.async_call(
            DOMAIN,
            name,
            {"config_entry_id": self.entry.entry_id, **fields},
            blocking=True,
            context=context,
            return_response=True,
        )

    async def set(self, key, value=None, context=None):
        """Select an option, set a number or press a button."""
        entity_id = self.entity_id(key)
        domain = entity_id.split(".")[0]
        service, data = {
            "select": ("select_option", {"option": value}),
            "number": ("set_value", {"value": value}),
            "button": ("press", {}),
        }[domain]
        await self.hass.services.async_call(
            domain, service, {"entity_id": entity_id, **data}, True, context
        )

    async def options(self, *choices, **answers):
        """Walk the options, and give the last step."""
        manager = self.hass.config_entries.options
        menu = await manager.async_init(self.entry.entry_id)
        return await walk(manager, menu, *choices, **answers)

    async def start_reconfiguring(self):
        """Give the first form of the reconfigure flow."""
        context = {"source": "reconfigure", "entry_id": self.entry.entry_id}
        return await self.hass.config_entries.flow.async_init(DOMAIN, context=context)

    async def store_options(self, **options):
        """Set options without their forms, and reload."""
        self.hass.config_entries.async_update_entry(
            self.entry, options={**self.entry.options, **options}
        )
        await self.reload()

    async def enable(self, *keys):
        """Enable entities that are off by default, and reload."""
        for entity_id in (id_ for key in keys for id_ in self.entity_ids(key)):
            er.async_get(self.hass).async_update_entity(entity_id, disabled_by=None)
        await self.reload()

    async def reload(self):
        await self.hass.config_entries.async_reload(self.entry.entry_id)
        await self.hass.async_block_till_done()


def _value(state):
    try:
        return float(state.state)
    except ValueError:
        return state.state
