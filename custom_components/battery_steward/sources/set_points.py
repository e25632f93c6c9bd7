"""Each module's power set point: a register of its own, or a number entity."""

from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import replace

from homeassistant.const import ATTR_UNIT_OF_MEASUREMENT, UnitOfPower
from homeassistant.core import HomeAssistant
from homeassistant.util.unit_conversion import PowerConverter

from ..battery.branches import WHOLE_BANK
from ..battery.snapshot import Bank
from ..devices.device import as_one_module
from ..devices.limit import Limit, LimitKind
from ..errors import NoAnswerError
from ..storage.options import Options
from .entity_controls import set_point_limit


def entity_set_points(
    hass: HomeAssistant, options: Options
) -> Iterator[tuple[str, Limit]]:
    """Give the assigned entities that exist and are a power, with their module's id."""
    for assigned in options.set_point_entities:
        state = hass.states.get(assigned.entity)
        attributes = state.attributes if state else {}
        unit = attributes.get(ATTR_UNIT_OF_MEASUREMENT) or UnitOfPower.WATT
        if unit not in PowerConverter.VALID_UNITS:
            continue
        watts = PowerConverter.convert(1, unit, UnitOfPower.WATT)
        scale = -watts if assigned.charging_positive else watts
        with suppress(NoAnswerError):
            limit = set_point_limit(hass, assigned.entity, scale)
            yield assigned.module, limit


def own_set_points(limits: Iterable[Limit]) -> list[Limit]:
    """Pick the set points that may be written on every poll."""
    return [lim for lim in limits if lim.kind is LimitKind.SET_POINT and lim.volatile]


def as_converters(
    hass: HomeAssistant, options: Options, bank: Bank, limits: Iterable[Limit]
) -> tuple[Bank, dict[str, Limit]]:
    """Give the bank as its converters divide it, and their set points by name."""
    own = {limit.module: limit for limit in own_set_points(limits)}
    assigned = dict(entity_set_points(hass, options))
    set_points = {
        module.name: limit
        for module in bank.modules
        if (limit := assigned.get(module.id) or own.get(module.address))
    }
    if set_points or None not in own:
        return bank, set_points
    name = bank.modules[0].name if len(bank.modules) == 1 else WHOLE_BANK
    whole = as_one_module(bank, "whole", name)
    return replace(bank, modules=(whole,)), {name: own[None]}
