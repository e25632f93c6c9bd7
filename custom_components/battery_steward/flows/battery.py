"""The fields of the last set-up form, filled in from what the battery reports."""

from collections.abc import Mapping, Sequence
from statistics import median
from typing import Any

import voluptuous as vol
from homeassistant.config_entries import ConfigFlow, ConfigFlowResult
from homeassistant.core import HomeAssistant

from ..battery.chemistry import Chemistry, suggest_chemistry
from ..battery.estimation.tuning import TUNINGS
from ..battery.plausible import plausible
from ..battery.snapshot import Bank
from ..devices.device import Nameplate
from ..devices.limit import Limit, LimitKind
from ..errors import StewardError
from ..helpers import sentence, timestamp
from ..sources.entities import EntityDevice
from ..storage.options import LimitSource
from ..storage.sensors import BankSensors
from .forms import AMBIENT_SENSOR, CHEMISTRY, LIMIT_ENTITY, RATED_ENERGY, TEXT, Answers

type Fields = dict[vol.Marker, object]

_USUAL_RATED_ENERGY = 10


def name_of(nameplate: Nameplate) -> str:
    """Name a bank for its maker and model."""
    maker, model = nameplate.manufacturer or "", nameplate.model or ""
    if model.casefold().startswith(maker.casefold()):
        maker = ""
    return f"{maker} {model}".strip() or "Battery"


async def async_snapshot(hass: HomeAssistant, sensors: BankSensors) -> Bank | None:
    """Read a bank of sensors once, unless they have not started yet."""
    try:
        return await EntityDevice(hass, sensors).read(timestamp())
    except StewardError:
        return None


def _cell_voltage(bank: Bank) -> float | None:
    parts = (bank, *bank.modules)
    cells = [part.cell_voltage_min or part.cell_voltage_max for part in parts]
    if bank.cell_side_voltage:
        cells += [p.voltage / p.cell_count for p in parts if p.voltage and p.cell_count]
    known = [voltage for voltage in cells if voltage]
    return median(known) if known else None


def _chemistry(bank: Bank) -> Chemistry:
    return suggest_chemistry(_cell_voltage(bank), bank.soc)


def _rough_size(bank: Bank | None) -> float | None:
    """Give the ampere-hours times the present voltage, which is high when full."""
    if bank and bank.rated_capacity and bank.voltage and bank.cell_side_voltage:
        return plausible("rated_energy", bank.rated_capacity * bank.voltage / 1000)
    return None


def _likely_size(bank: Bank | None) -> float | None:
    """Give the ampere-hours times the nominal voltage, where the cells tell that."""
    if not (bank and (size := _rough_size(bank)) and (cell := _cell_voltage(bank))):
        return None
    nominal = TUNINGS[_chemistry(bank)].nominal_voltage
    return round(size * nominal / cell, 1)


def nameplate_fields(name: str, bank: Bank | None, size: float | None = None) -> Fields:
    """Ask for a name, the chemistry and, unless the battery reports it, its size.

    The check-up judges by the size, so the field stays empty rather than guessed.
    """
    chemistry = _chemistry(bank) if bank else Chemistry.LFP
    fields: Fields = {
        vol.Required("name", default=name): TEXT,
        vol.Required("chemistry", default=chemistry.value): CHEMISTRY,
    }
    if bank is None or bank.rated_energy is None:
        if size := size or _likely_size(bank):
            default = max(size, RATED_ENERGY.config["min"])
            fields[vol.Required("rated_energy", default=default)] = RATED_ENERGY
        else:
            fields[vol.Optional("rated_energy")] = RATED_ENERGY
    return fields


def guessed_size(bank: Bank | None, answers: Mapping[str, Any]) -> Answers:
    """Give the option that stands in where neither battery nor owner gave a size."""
    if "rated_energy" in answers or (bank and bank.rated_energy):
        return {}
    return {"guessed_energy": round(_rough_size(bank) or _USUAL_RATED_ENERGY, 1)}


def entity_fields(*, has_limit: bool) -> Fields:
    """Ask for a room temperature and, for a battery without one, a charge limit."""
    fields: Fields = {vol.Optional("ambient_sensor"): AMBIENT_SENSOR}
    if not has_limit:
        fields[vol.Optional("soc_limit_entity")] = LIMIT_ENTITY
    return fields


def describe_limits(hass: HomeAssistant, ceilings: Sequence[Limit]) -> str:
    """Say in a sentence how low a device's own limits can hold it."""
    registers = [limit for limit in ceilings if limit.kind is LimitKind.SOC]
    if not registers:
        return sentence(hass, "found_gate" if ceilings else "found_no_limit")
    low = max(limit.minimum for limit in registers)
    high = min(limit.maximum for limit in registers)
    return sentence(hass, "found_soc_limit", low=f"{low:g}", high=f"{high:g}")


def create_entry(
    flow: ConfigFlow, data: Answers, answers: Mapping[str, Any], name: str
) -> ConfigFlowResult:
    """End the set-up. The answers other than the name become the options."""
    options = dict(answers)
    title = options.pop("name").strip() or name
    if not options.keys().isdisjoint(("soc_limit_entity", "gate_entity")):
        options["limit_source"] = LimitSource.NUMBER.value
    return flow.async_create_entry(title=title, data=data, options=options)
