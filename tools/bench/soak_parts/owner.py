"""A simulated owner, who acts at random in Home Assistant and on the device."""

import asyncio
from contextlib import suppress
from math import inf
from random import Random
from typing import Any

import voluptuous as vol
from homeassistant.config_entries import ConfigEntryDisabler, OperationNotAllowed
from homeassistant.data_entry_flow import FlowResultType
from homeassistant.exceptions import HomeAssistantError

from custom_components.battery_steward.const import DOMAIN

from .host import Host
from .plants import HIGHEST, LOWEST, Plant
from .record import Record, Rule
from .write_judge import WriteJudge

_ACTIONS = {
    "choose_mode": 30,
    "apply": 20,
    "release": 8,
    "change_need": 8,
    "lift": 4,
    "charge_fully": 4,
    "change_on_device": 12,
    "fidget": 2,
    "reload": 6,
    "disable": 3,
    "remove": 1,
}
_STEPS_BETWEEN_ACTIONS = 40
_STEPS_AWAY = 12


class Owner:
    """The owner of one bank."""

    def __init__(
        self,
        host: Host,
        plant: Plant,
        judge: WriteJudge,
        record: Record,
        random: Random,
        step: float,
    ) -> None:
        self._host, self._plant, self._record = host, plant, record
        self._judge, self._random = judge, random
        self._fidgets = 0
        self._options = {
            "poll_interval": step,
            "lowest_limit": LOWEST,
            "highest_limit": HIGHEST,
            "gate": True,
            **plant.options,
        }

    async def step(self, rate: float, *, may_unload: bool) -> None:
        """Perhaps do something."""
        random, entry = self._random, self._plant.entry
        if self._fidgets:
            self._fidgets -= 1
            await self.do("apply")
        elif entry is None or entry.disabled_by:
            if random.random() < 1 / _STEPS_AWAY:
                await self.do("come_back")
        elif random.random() < rate / _STEPS_BETWEEN_ACTIONS:
            (action,) = random.choices(list(_ACTIONS), list(_ACTIONS.values()))
            if may_unload or action not in ("reload", "disable", "remove"):
                await self.do(action)

    async def do(self, action: str, *arguments: Any) -> None:
        """Do something. A refusal in words is no failure."""
        if self._host.alive or action == "change_on_device":
            self._record.count("Actions of the owner", action.replace("_", " "))
            self._record.tell(
                self._plant.name, f"the owner: {action} {arguments or ''}"
            )
            ordering = action != "change_on_device"
            if ordering:
                self._plant.ordered_at = inf
            try:
                await getattr(self, f"_{action}")(*arguments)
            except (HomeAssistantError, OperationNotAllowed, vol.Invalid) as error:
                key = getattr(error, "translation_key", None)
                self._record.count("Refusals", key or type(error).__name__)
                self._record.tell(self._plant.name, f"refused: {key}")
            except Exception as error:  # noqa: BLE001
                self._record.violation(Rule.CRASH, self._plant.name, repr(error))
            finally:
                if ordering:
                    self._plant.ordered_at = self._host.loop.time()

    @property
    def _entry_id(self) -> str:
        return entry.entry_id if (entry := self._plant.entry) else ""

    async def _act(self, action: str, **data: Any) -> None:
        data["config_entry_id"] = self._entry_id
        await self._host.hass.services.async_call(DOMAIN, action, data, blocking=True)

    async def _use(self, platform: str, key: str, action: str, **data: Any) -> None:
        if entity_id := self._plant.entity_id(platform, key):
            data["entity_id"] = entity_id
            await self._host.hass.services.async_call(platform, action, data, True)

    async def _choose_mode(self, mode: str | None = None) -> None:
        modes = ("daily", "daily", "storage", "storage", "manual", "observe")
        mode = mode or self._random.choice(modes)
        self._record.tell(self._plant.name, f"mode {mode}")
        self._plant.targets = LOWEST, 100
        self._plant.is_release_ordered = mode == "observe"
        await self._use("select", "care_mode", "select_option", option=mode)

    async def _apply(self, target: int | None = None) -> None:
        target = target or self._random.randint(LOWEST - 5, 100)
        plant = self._plant
        plant.targets = min(*plant.targets, target), max(*plant.targets, target)
        plant.is_release_ordered = False
        await self._act("apply_storage_soc", target_soc=target)
        # A full disk or a kill can keep the order from being saved.
        if self._host.alive and not self._host.disk.full:
            plant.targets = target, target

    async def _release(self) -> None:
        self._plant.is_release_ordered = True
        await self._act("release_charge_limit")

    async def _change_need(self, energy: float | None = None) -> None:
        energy = energy or round(self._random.uniform(0, 12), 1)
        await self._use("number", "required_energy", "set_value", value=energy)

    async def _lift(self) -> None:
        await self._act("lift_ceiling", duration={"hours": self._random.randint(1, 48)})

    async def _charge_fully(self) -> None:
        await self._use("button", "full_charge", "press")

    async def _fidget(self) -> None:
        """Be an automation that sets a new target at each step."""
        self._fidgets = 30

    async def _change_on_device(self) -> None:
        self._judge.change_on_device(self._random)

    async def _reload(self) -> None:
        await self._host.hass.config_entries.async_reload(self._entry_id)

    async def _disable(self) -> None:
        entries, user = self._host.hass.config_entries, ConfigEntryDisabler.USER
        await entries.async_set_disabled_by(self._entry_id, user)

    async def _remove(self) -> None:
        await self._host.hass.config_entries.async_remove(self._entry_id)

    async def _come_back(self) -> None:
        entries = self._host.hass.config_entries
        if self._plant.entry:
            await entries.async_set_disabled_by(self._entry_id, None)
        # Or they would be setting up another device, or one that they cannot judge.
        elif not self._plant.troubles:
            await self._walk_config_flow()
            if entry := self._plant.entry:
                options = {**entry.options, **self._options}
                entries.async_update_entry(entry, options=options)
                await self._reload()
                # Home Assistant saves its config entries a moment later.
                await asyncio.sleep(2)

    async def _walk_config_flow(self) -> None:
        plant, flows = self._plant, self._host.hass.config_entries.flow
        step = await flows.async_init(DOMAIN, context={"source": "user"})
        flow_id = step["flow_id"]
        choice, answers = plant.flow_answers()
        await flows.async_configure(flow_id, {"next_step_id": choice})
        step = await flows.async_configure(flow_id, answers)
        while step["type"] is FlowResultType.SHOW_PROGRESS:
            await asyncio.sleep(1)
            step = await flows.async_configure(flow_id)
        while step["type"] is FlowResultType.FORM and not step.get("errors"):
            named = step["data_schema"] and "name" in step["data_schema"].schema
            answers = {"name": plant.name} if named else {}
            step = await flows.async_configure(flow_id, answers)
        with suppress(HomeAssistantError):
            flows.async_abort(flow_id)
