"""Connection plans, carried out when an action asks for one and never otherwise."""

from homeassistant.config_entries import ConfigEntry, ConfigEntryState
from homeassistant.core import HomeAssistant

from ..battery.connection_plan import Pole, Switch
from ..battery.planning import (
    Arrangement,
    ConnectionPlanner,
    Plan,
)
from ..battery.snapshot import Bank
from ..const import LOGGER
from ..control.switching import StoppedError, Switchgear
from ..control.writer import GuardedWriter
from ..devices.limit import Limit, LimitKind
from ..errors import BadRequestError, StewardError
from ..helpers import error_message, timestamp
from ..sources.bank import BankSource
from ..sources.entity_controls import switch_contactor
from ..sources.freshness import async_require_fresh
from ..storage.coding import from_dict
from ..storage.options import Options
from ..storage.sensors import BankSensors
from .advice import Advisor
from .events import EventEmitter
from .poll import Poller


class ContactorController:
    """One bank's contactors: the device's own, and the owner's switch entities."""

    def __init__(
        self,
        hass: HomeAssistant,
        entry: ConfigEntry,
        options: Options,
        source: BankSource,
        writer: GuardedWriter,
        advisor: Advisor,
        poller: Poller,
    ) -> None:
        self._hass, self._entry, self._options = hass, entry, options
        self._source, self._advisor, self._poller = source, advisor, poller
        self._gear = Switchgear(writer, self._measure, timestamp)

    async def apply(self, arrangement: Arrangement) -> Plan:
        """Switch to an arrangement, or raise."""
        options, advisor = self._options, self._advisor
        if not options.contactors_enabled:
            raise BadRequestError("contactors_not_enabled")
        bank = await self._measure()
        contactors = self._contactors(bank)
        planner = ConnectionPlanner(
            switches=list(contactors),
            module_ids=frozenset((m.name, m.id) for m in bank.modules),
            settings=options.parallel_settings(bank, advisor.learned_resistances),
            isolated_before=advisor.advice.isolated,
            idle_current=options.idle_current,
            rated_for_series=options.rated_for_series,
            highest_bus_voltage=options.highest_bus_voltage,
        )
        try:
            plan = await self._gear.carry_out(arrangement, planner, contactors)
        except StoppedError as error:
            reason = error_message(self._hass, error.cause)
            error.placeholders["reason"] = reason
            LOGGER.warning("A connection plan stopped: %r", error.placeholders)
            EventEmitter(self._hass, self._entry).fire(
                "connection_plan_stopped",
                switch=error.placeholders["switch"],
                reason=error.cause.key,
            )
            raise
        if plan.steps:
            await self._poller.async_refresh()
        return plan

    async def _measure(self) -> Bank:
        hass, entry = self._hass, self._entry
        if not self._source.over_modbus:
            await async_require_fresh(hass, from_dict(BankSensors, entry.data))
        bank = await self._poller.async_poll_now()
        # After a reload, this plan would go on by options that no longer hold.
        loaded = entry.state is ConfigEntryState.LOADED
        if hass.is_stopping or self._poller.stopped or not loaded:
            raise StewardError("stopping")
        return bank

    def _contactors(self, bank: Bank) -> dict[Switch, Limit]:
        """Give every switch, in the order in which the modules are wired."""
        names = {module.id: module.name for module in bank.modules}
        contactors = {}
        for row in self._options.switch_entities:
            module_id, poles = row.module, row.by_pole
            if module_id not in names:
                # Its switches may be closed, so no plan can leave them out.
                raise StewardError("plan_module_missing", module=module_id)
            for pole, entity_id in poles.items():
                contactors[Switch(names[module_id], pole)] = switch_contactor(
                    self._hass, entity_id
                )
        limits = self._source.limits
        own = {lim.module: lim for lim in limits if lim.kind is LimitKind.CONTACTOR}
        for module in bank.modules:
            if module.address in own:
                switch = Switch(module.name, Pole.POSITIVE_BUS)
                contactors.setdefault(switch, own[module.address])
        if not contactors:
            raise BadRequestError("no_contactors")
        return contactors
