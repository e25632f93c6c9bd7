"""The resistance that the parallel check takes for a module."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import StrEnum

from .ageing import neighbours

# For a 48 V, 100 Ah rack module with its cables. Taller stacks have more, but are
# given the same: too low a resistance errs on the safe side.
_TYPICAL = 0.020
_LOWEST = 0.008
# 12 V and 24 V batteries, by the highest voltage of their class.
_SHORTER_STACKS = ((17, 0.25), (34, 0.5))

# An LFP cell's resistance against that at 25 C, from Plett's A123 measurements.
_TEMPERATURES = (-5, 5, 25)
_RELATIVE_RESISTANCES = (2.9, 1.8, 1.0)
_BAND = 5


class ResistanceMode(StrEnum):
    """The source of a module's resistance."""

    OWN = "own"
    COMMON = "common"
    LOWEST = "lowest"
    LOWEST_BY_TEMPERATURE = "lowest_by_temperature"


@dataclass(frozen=True, kw_only=True)
class ResistanceRules:
    """The chosen source of resistances, and the values that are known."""

    mode: ResistanceMode = ResistanceMode.OWN
    common: float | None = None
    own: Mapping[str, float] = field(default_factory=dict)
    """By module name, entered or learned."""

    def of(
        self, name: str, voltage: float, temperature: float | None, racks: int = 1
    ) -> float:
        """Give the resistance of a module, or of so many racks that report as one."""
        stack = next((share for top, share in _SHORTER_STACKS if voltage < top), 1)
        common = (self.common or _TYPICAL * stack) / racks
        if self.mode is ResistanceMode.OWN:
            return self.own.get(name, common)
        if self.mode is ResistanceMode.COMMON:
            return common
        assumed = _LOWEST * stack / racks
        if self.mode is ResistanceMode.LOWEST_BY_TEMPERATURE:
            assumed *= _rise_in_the_cold(temperature)
        entered = (self.common / racks,) if self.common else ()
        return min([assumed, *entered, *self.own.values()])


def _rise_in_the_cold(temperature: float | None) -> float:
    if temperature is None:
        return 1
    # A band's lowest resistance is at its warm end.
    warm_end = math.ceil(temperature / _BAND) * _BAND
    return sum(
        _RELATIVE_RESISTANCES[index] * weight
        for index, weight in neighbours(_TEMPERATURES, warm_end)
    )
