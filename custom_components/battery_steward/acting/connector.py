"""Carries out a connection plan when an action asks for it, and never otherwise."""

from typing import TYPE_CHECKING

from homeassistant.config_entries import ConfigEntryState
from homeassistant.util import dt as dt_util

from ..battery.connection_plan import Pole, Switch
from ..battery.planning import DEFAULT_IDLE_CURRENT, Arrangement, Plan, Planner
from ..battery.snapshot import Bank
from ..const import LOGGER
from ..control.switching import StoppedError, Switchgear
from ..devices.limit import Limit, LimitKind
from ..errors import BadRequestError, StewardError
from ..records import rebuilt
from ..sources.entities import BankSensors
from ..translated import async_message
from .freshness import async_require_fresh
from .options import (
    CONTACTORS_ENABLED,
    HIGHEST_BUS_VOLTAGE,
    IDLE_CURRENT,
    RATED_FOR_SERIES,
    assigned_switches,
    parallel_settings,
)
from .switch_entities import switch_contactor

if TYPE_CHECKING:
    from ..coordinator import StewardCoordinator


class Connector:
    """One bank's contactors: the device's own, and the owner's switch entities."""

    def __init__(self, coordinator: StewardCoordinator) -> None:
        self._coordinator = coordinator
        self._options = coordinator.config_entry.options
        self._gear = Switchgear(
            coordinator.door, self._measure, lambda: dt_util.utcnow().timestamp()
        )

    async def apply(self, arrangement: Arrangement) -> Plan:
        """Switch to an arrangement, or raise."""
        coordinator, options = self._coordinator, self._options
        if not options.get(CONTACTORS_ENABLED):
            raise BadRequestError("contactors_not_enabled")
        bank = await self._measure()
        contactors = self._contactors(bank)
        advisor = coordinator.advisor
        planner = Planner(
            switches=list(contactors),
            module_ids=frozenset((m.name, m.id) for m in bank.modules),
            settings=parallel_settings(options, bank, advisor.learned_resistances),
            isolated_before=advisor.advice.isolated,
            idle_current=options.get(IDLE_CURRENT, DEFAULT_IDLE_CURRENT),
            rated_for_series=options.get(RATED_FOR_SERIES, False),
            highest_bus_voltage=options.get(HIGHEST_BUS_VOLTAGE),
        )
        try:
            plan = await self._gear.carry_out(arrangement, planner, contactors)
        except StoppedError as error:
            reason = await async_message(coordinator.hass, error.cause)
            error.placeholders["reason"] = reason
            LOGGER.warning("A connection plan stopped: %r", error.placeholders)
            coordinator.announcer.fire(
                "connection_plan_stopped",
                switch=error.placeholders["switch"],
                reason=error.cause.key,
            )
            raise
        if plan.steps:
            await coordinator.async_refresh()
        return plan

    async def _measure(self) -> Bank:
        coordinator = self._coordinator
        hass, entry = coordinator.hass, coordinator.config_entry
        if not coordinator.source.over_modbus:
            await async_require_fresh(hass, rebuilt(BankSensors, entry.data))
        bank = await coordinator.read_afresh()
        # After a reload, this plan would go on by options that no longer hold.
        loaded = entry.state is ConfigEntryState.LOADED
        if hass.is_stopping or not (loaded and entry.runtime_data is coordinator):
            raise StewardError("stopping")
        return bank

    def _contactors(self, bank: Bank) -> dict[Switch, Limit]:
        """Give every switch, in the order in which the modules are wired."""
        names = {module.id: module.name for module in bank.modules}
        contactors = {}
        for module_id, poles in assigned_switches(self._options).items():
            if module_id not in names:
                # Its switches may be closed, so no plan can leave them out.
                raise StewardError("plan_module_missing", module=module_id)
            for pole, entity_id in poles.items():
                contactors[Switch(names[module_id], pole)] = switch_contactor(
                    self._coordinator.hass, entity_id
                )
        limits = self._coordinator.limits
        own = {lim.module: lim for lim in limits if lim.kind is LimitKind.CONTACTOR}
        for module in bank.modules:
            if module.address in own:
                switch = Switch(module.name, Pole.POSITIVE_BUS)
                contactors.setdefault(switch, own[module.address])
        if not contactors:
            raise BadRequestError("no_contactors")
        return contactors
