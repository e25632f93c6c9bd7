"""The actions that compute balancing targets and carry them out."""

import math
from collections.abc import Sequence
from dataclasses import replace
from statistics import fmean

import voluptuous as vol
from homeassistant.helpers import config_validation as cv

from ..battery.balancing import Balance, Basis, Participant, balance, participants
from ..battery.plausible import PLAUSIBLE
from ..battery.totals import over_known
from ..battery.units import DAY, rounded
from ..errors import BadRequestError, StewardError
from ..models import RuntimeData
from ..runtime.advice import present_power
from .action import Action, Fields, Response, check_ranges, finite
from .modules import check_modules, check_names, module_list

_POWER_RANGE = {"total_power": PLAUSIBLE["power"]}
_MODULE_RANGES = {
    "soc": PLAUSIBLE["soc"],
    "soh": (1, PLAUSIBLE["soh"][1]),
    "capacity": (0.001, 1e6),
    "max_power": PLAUSIBLE["max_discharge_power"],
}
_DEFAULT_SECONDS = 60
_MOST_SECONDS = DAY


def _described(rows: Sequence[Fields]) -> list[Participant]:
    check_modules(rows, _MODULE_RANGES)
    check_names(row["name"] for row in rows)
    usual_capacity = over_known(fmean, (row.get("capacity") for row in rows)) or 1
    return [
        Participant(
            name=row["name"],
            soc=row["soc"],
            soh=row.get("soh", 100),
            capacity=row.get("capacity", usual_capacity),
            max_charge_power=row.get("max_power", math.inf),
            max_discharge_power=row.get("max_power", math.inf),
        )
        for row in rows
    ]


def _response(result: Balance) -> Response:
    return {
        "targets": {name: rounded(power) for name, power in result.targets.items()},
        "gain": result.gain,
        "imbalance": rounded(result.imbalance),
        "shortfall": rounded(result.shortfall),
    }


async def _compute(runtime: RuntimeData, fields: Fields) -> Response:
    check_ranges(fields, _POWER_RANGE)
    usual = runtime.options.balancing_rules()
    rules = replace(usual, basis=fields.get("basis", usual.basis))
    previous = None
    if "modules" in fields:
        modules = _described(fields["modules"])
    else:
        poll = runtime.coordinator.require_poll()
        ceiling = runtime.coordinator.balancer.ceiling
        modules = participants(poll.bank, ceiling, poll.advice.isolated)
        if all(module.soc is None for module in modules):
            raise StewardError("module_soc_unknown")
        # Carried on from the sensors' split, it is as steady as that is.
        previous = poll.advice.balance if rules == usual else None
    power = fields.get("total_power")
    if (
        power is None
        and (power := present_power(runtime.coordinator.require_poll().bank)) is None
    ):
        raise BadRequestError("total_power_unknown")
    return _response(balance(modules, power, rules, previous))


async def _apply(runtime: RuntimeData, fields: Fields) -> Response:
    seconds = fields["duration"].total_seconds()
    check_ranges(fields, _POWER_RANGE)
    check_ranges({"duration": seconds}, {"duration": (1, _MOST_SECONDS)})
    split = await runtime.coordinator.balancer.apply(fields["total_power"], seconds)
    return _response(split.balance) | {
        "left_out": {name: why.value for name, why in split.left_out.items()},
        "lagging": {name: rounded(power) for name, power in split.lagging.items()},
    }


async def _release(runtime: RuntimeData, fields: Fields) -> Response:
    was_active = runtime.coordinator.balancer.active
    await runtime.coordinator.balancer.release()
    return {"was_active": was_active}


ACTIONS = (
    Action(
        name="compute_balancing_targets",
        handler=_compute,
        fields={
            vol.Optional("total_power"): finite,
            vol.Optional("basis"): vol.Coerce(Basis),
            vol.Optional("modules"): module_list("soc", _MODULE_RANGES),
        },
        admin=False,
    ),
    Action(
        name="apply_balancing_targets",
        handler=_apply,
        fields={
            vol.Required("total_power"): finite,
            vol.Optional("duration", default=_DEFAULT_SECONDS): cv.time_period,
        },
    ),
    Action(name="release_balancing_targets", handler=_release),
)
