"""The curves behind the card's details, which are too large for attributes."""

from typing import Any

from homeassistant.config_entries import ConfigEntryState

from ..models import RuntimeData, StewardConfigEntry


def curves(entry: StewardConfigEntry, module_id: str | None) -> dict[str, Any]:
    """Give the ageing curve, and the OCV curves of this module or else the first."""
    if entry.state is not ConfigEntryState.LOADED:
        return {"ageing": None, "ocv": None}
    runtime = entry.runtime_data
    return {"ageing": _ageing(runtime), "ocv": _ocv(runtime, module_id)}


def _ageing(runtime: RuntimeData) -> dict[str, Any] | None:
    """Give the ageing rate by SOC, at the SOH and temperature of the present target."""
    if (decision := runtime.care.state.decision) is None:
        return None
    need, table = decision.inputs.need, runtime.care.planner.table
    return {
        "temperature": need.temperature,
        "soh": need.soh,
        "points": [
            (soc, round(table.rate(need.soh, soc, need.temperature), 5))
            for soc in range(101)
        ],
    }


def _ocv(runtime: RuntimeData, module_id: str | None) -> dict[str, Any] | None:
    poll, estimation = runtime.poll, runtime.analysis.estimation
    if poll is None:
        return None
    known = {id_: found for id_ in poll.modules if (found := estimation.curves(id_))}
    if not known:
        return None
    chosen = module_id if module_id in known else next(iter(known))
    return {"module": chosen, "modules": list(known), **known[chosen]}
