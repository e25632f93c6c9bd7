"""The last form of the set-up, filled in from what the battery says."""

from collections.abc import Sequence
from statistics import median

import voluptuous as vol

from ..battery.chemistry import Chemistry, suggest_chemistry
from ..battery.snapshot import Bank
from ..devices.device import Nameplate
from ..devices.limit import Limit, LimitKind
from .forms import AMBIENT_SENSOR, CHEMISTRY, LIMIT_ENTITY, RATED_ENERGY, TEXT

_USUAL_RATED_ENERGY = 10


def name_of(nameplate: Nameplate) -> str:
    """Name a bank for its maker and model."""
    maker, model = nameplate.manufacturer or "", nameplate.model or ""
    if model.casefold().startswith(maker.casefold()):
        maker = ""
    return f"{maker} {model}".strip() or "Battery"


def _chemistry(bank: Bank) -> Chemistry:
    parts = (bank, *bank.modules)
    cells = [part.cell_voltage_min or part.cell_voltage_max for part in parts]
    if bank.cell_side_voltage:
        cells += [p.voltage / p.cell_count for p in parts if p.voltage and p.cell_count]
    known = [voltage for voltage in cells if voltage]
    return suggest_chemistry(median(known) if known else None, bank.soc)


def battery_form(name: str, bank: Bank | None, *, has_limit: bool) -> vol.Schema:
    """Ask only for what the battery does not tell."""
    chemistry = _chemistry(bank) if bank else Chemistry.LFP
    fields: dict[vol.Marker, object] = {
        vol.Required("name", default=name): TEXT,
        vol.Required("chemistry", default=chemistry.value): CHEMISTRY,
    }
    if bank is None or bank.rated_energy is None:
        fields[vol.Required("rated_energy", default=_USUAL_RATED_ENERGY)] = RATED_ENERGY
    fields[vol.Optional("ambient_sensor")] = AMBIENT_SENSOR
    if not has_limit:
        fields[vol.Optional("soc_limit_entity")] = LIMIT_ENTITY
    return vol.Schema(fields)


def reach_of(ceilings: Sequence[Limit]) -> tuple[str, dict[str, str]]:
    """Name the sentence that says how low a device can be held, with its figures."""
    registers = [limit for limit in ceilings if limit.kind is LimitKind.SOC]
    if not registers:
        return "found_gate" if ceilings else "found_no_limit", {}
    low = max(limit.minimum for limit in registers)
    high = min(limit.maximum for limit in registers)
    return "found_soc_limit", {"low": f"{low:g}", "high": f"{high:g}"}
