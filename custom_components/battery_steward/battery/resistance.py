"""Which resistance the parallel check takes for a module."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import StrEnum

from .ageing import neighbours

# For a 48 V rack module with its cables. Higher voltages are such blocks in series.
_TYPICAL = 0.020
_LOWEST = 0.008
_BLOCK_VOLTAGE = 51.2

# An LFP cell's resistance against that at 25 C, from Plett's A123 measurements.
_TEMPERATURES = (-5, 5, 25)
_RELATIVE_RESISTANCES = (2.9, 1.8, 1.0)
_BAND = 5


class ResistanceMode(StrEnum):
    """Where a module's resistance comes from."""

    OWN = "own"
    COMMON = "common"
    LOWEST = "lowest"
    LOWEST_BY_TEMPERATURE = "lowest_by_temperature"


@dataclass(frozen=True, kw_only=True)
class ResistanceRules:
    """The owner's choice, and the values that are known."""

    mode: ResistanceMode = ResistanceMode.OWN
    common: float | None = None
    own: Mapping[str, float] = field(default_factory=dict)
    """By module name, entered or learned."""

    def of(self, name: str, voltage: float, temperature: float | None) -> float:
        """Give the resistance to take for this module."""
        blocks = max(1, round(voltage / _BLOCK_VOLTAGE))
        common = self.common or _TYPICAL * blocks
        if self.mode is ResistanceMode.OWN:
            return self.own.get(name, common)
        if self.mode is ResistanceMode.COMMON:
            return common
        lowest = min(_LOWEST * blocks, common, *self.own.values())
        if self.mode is ResistanceMode.LOWEST or temperature is None:
            return lowest
        # A band's lowest resistance is at its warm end.
        warm_end = math.ceil(temperature / _BAND) * _BAND
        return lowest * sum(
            _RELATIVE_RESISTANCES[index] * weight
            for index, weight in neighbours(_TEMPERATURES, warm_end)
        )
