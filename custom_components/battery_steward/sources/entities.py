"""A bank that is read from other integrations' sensors."""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from fnmatch import fnmatchcase
from functools import partial
from statistics import fmean
from typing import Any

from homeassistant.const import STATE_UNAVAILABLE, STATE_UNKNOWN
from homeassistant.core import HomeAssistant, State

from ..battery.plausible import plausible
from ..battery.snapshot import Alarm, Bank, Module
from ..battery.totals import over_known, total, with_totals
from ..devices.device import (
    Nameplate,
    at_least_one_module,
    checked_readings,
    identified,
)
from ..devices.limit import Limit
from ..errors import NoAnswerError
from ..storage.sensors import POWERS, BankSensors, ModuleSensors, PartSensors
from .states import quantity_in

COMBINED: Mapping[str, Callable[[Iterable[float | None]], float | None]] = {
    **dict.fromkeys(
        (*POWERS, "current", "energy_charged", "energy_discharged", "rated_energy"),
        total,
    ),
    "temperature": partial(over_known, fmean),
    "cell_voltage_min": partial(over_known, min),
    "cell_voltage_max": partial(over_known, max),
}
"""How the entities of a group make up one reading."""

# These keep their value while the battery is silent, so they are no sign of life.
_SETTINGS = frozenset(
    ("reserve_soc", "cutoff_soc", "discharge_depth", "rated_energy", "rated_capacity")
)


def is_of_entities(data: Mapping[str, Any]) -> bool:
    """Say whether a config entry's data is a BankSensors, and no Modbus address."""
    return "sensors" in data


class EntityDevice:
    """A device whose readings are the states of sensors."""

    nameplate = Nameplate()

    def __init__(
        self, hass: HomeAssistant, bank: BankSensors, stale_after: float | None = None
    ) -> None:
        self._hass, self._bank, self._stale_after = hass, bank.readable, stale_after

    async def read(self, now: float) -> Bank:
        """Take a snapshot of the sensors."""
        measured = self._measurements(self._bank, now)
        modules = [self._module(module, now) for module in self._bank.modules]
        if not measured and not any(module.online for module in modules):
            raise NoAnswerError("sensors_unavailable")
        whole = self._values(self._bank, _SETTINGS) | measured
        if "discharge_depth" in whole:
            whole["cutoff_soc"] = 100 - whole["discharge_depth"]
        bank = Bank(
            topology=self._bank.topology,
            modules=identified(modules),
            cell_side_voltage=not self._bank.bus_voltage,
            cutoff_soc=plausible("cutoff_soc", whole.get("cutoff_soc")),
            reserve_soc=plausible("reserve_soc", whole.get("reserve_soc")),
            **checked_readings(whole),
        )
        bank = with_totals(bank, reported=whole)
        size = bank.rated_energy or self._bank.rated_energy
        return at_least_one_module(replace(bank, rated_energy=size))

    async def limits(self) -> Sequence[Limit]:
        """Give none: sensors cannot be written."""
        return ()

    def _module(self, module: ModuleSensors, now: float) -> Module:
        measured = self._measurements(module, now)
        values = self._values(module, _SETTINGS) | measured
        values.setdefault("rated_energy", module.rated_energy)
        return Module(
            id=module.id,
            name=module.name,
            online=bool(measured),
            **checked_readings(values),
        )

    def _measurements(self, part: PartSensors, now: float) -> dict[str, Any]:
        """Read what changes with the battery. Empty means that it is silent."""
        readings = {q: ids for q, ids in part.readings.items() if q not in _SETTINGS}
        states = (
            self._hass.states.get(id_) for ids in readings.values() for id_ in ids
        )
        # A steady SOC is not reported again, so one lively sensor vouches for all.
        heard = [state.last_reported_timestamp for state in states if state]
        if self._stale_after and now - max(heard, default=0) > self._stale_after:
            return {}
        values = self._signed(self._values(part, readings))
        return values and values | {"alarms": self._alarms(part)}

    def _values(self, part: PartSensors, quantities: Iterable[str]) -> dict[str, Any]:
        values: dict[str, Any] = {}
        readings = part.readings
        for quantity in readings.keys() & quantities:
            states = [self._hass.states.get(id_) for id_ in readings[quantity]]
            if quantity == "cell_voltage_list":
                values["cell_voltages"] = _listed_cells(states[0])
                continue
            numbers = [quantity_in(state, quantity) for state in states]
            if quantity == "cell_voltages":
                values[quantity] = None if None in numbers else tuple(numbers)
            elif len(numbers) > 1:
                values[quantity] = COMBINED[quantity](numbers)
                if quantity == "temperature":
                    values["temperature_max"] = over_known(max, numbers)
            else:
                values[quantity] = numbers[0]
        return {name: value for name, value in values.items() if value is not None}

    def _signed(self, values: dict[str, Any]) -> dict[str, Any]:
        """Make discharging positive in the power and the current."""
        if self._bank.charging_positive:
            values |= {q: -values[q] for q in ("current", "power") if q in values}
        if "power" not in values and values.keys() >= {*POWERS} - {"power"}:
            into, out_of = values["charge_power"], values["discharge_power"]
            values["power"] = abs(out_of) - abs(into)
        if self._bank.unsigned_current and "current" in values:
            current = values.pop("current")
            if "power" in values:
                power = values["power"]
                values["current"] = math.copysign(current, power) if power else 0.0
        return values

    def _alarms(self, part: PartSensors) -> tuple[Alarm, ...] | None:
        shown = [
            (sensor, state)
            for sensor in part.alarms
            if (state := self._hass.states.get(sensor.entity_id))
            and state.state not in (STATE_UNAVAILABLE, STATE_UNKNOWN)
        ]
        if not shown:
            return None
        return tuple(
            Alarm(sensor.kind, _shows(state, sensor.tripped), state.name)
            for sensor, state in shown
            if _shows(state, sensor.warning + sensor.tripped)
        )


def _shows(state: State, patterns: Iterable[str]) -> bool:
    return any(fnmatchcase(state.state, pattern) for pattern in patterns)


def _listed_cells(state: State | None) -> tuple[float, ...] | None:
    """Give the voltages that a sensor lists in an attribute."""
    cells = state.attributes.get("cell_voltages") if state else None
    if isinstance(cells, list | tuple) and all(type(c) in (int, float) for c in cells):
        return tuple(cells) or None
    return None
