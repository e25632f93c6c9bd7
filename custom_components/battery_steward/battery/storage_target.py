"""The SOC at which to hold a battery, no fuller than its job needs."""

import math
from dataclasses import dataclass
from enum import StrEnum

from .ageing import AgeingTable, neighbours

DEFAULT_MARGIN = 3.0
DEFAULT_TOLERANCE = 0.01
DEFAULT_LOWEST_LIMIT = 30
DEFAULT_HIGHEST_LIMIT = 100

_COLD_TEMPERATURES = (-10, 0, 15)
_COLD_FACTORS = (0.8, 0.9, 1.0)
# In the cold every rate is within the tolerance; this keeps headroom in proportion.
_HIGHEST_RATE_RATIO = 1.5


class Method(StrEnum):
    """The rule by which the target follows from the floor."""

    AGEING = "ageing"
    CAPACITY = "capacity"


class Reason(StrEnum):
    """The bound or rule that settled the target."""

    FLOOR = "floor"
    RESERVE = "reserve"
    LOWEST_LIMIT = "lowest_limit"
    HIGHEST_LIMIT = "highest_limit"
    HEADROOM = "headroom"
    SLOWER_AGEING = "slower_ageing"
    UNCHANGED = "unchanged"
    REQUESTED = "requested"


@dataclass(frozen=True, kw_only=True)
class StorageNeed:
    """The inputs of a target, apart from the ageing table."""

    required_energy: float
    rated_energy: float
    soh: float
    temperature: float
    measured_capacity: float | None = None
    """The kWh in 100 points of SOC. It takes the place of rated energy x SOH."""
    cutoff_soc: float = 0
    reserve_soc: float = 0
    on_top_of_reserve: bool = False
    """Whether the required energy has to leave the backup reserve untouched."""
    margin: float = DEFAULT_MARGIN
    tolerance: float = DEFAULT_TOLERANCE
    method: Method = Method.AGEING
    lowest_limit: int = DEFAULT_LOWEST_LIMIT
    highest_limit: int = DEFAULT_HIGHEST_LIMIT

    @property
    def capacity(self) -> float:
        """Give the kWh in 100 points of SOC."""
        return self.measured_capacity or self.rated_energy * self.soh / 100

    @property
    def bottom(self) -> float:
        """Give the SOC from which the required energy counts."""
        return max(self.cutoff_soc, self.reserve_soc if self.on_top_of_reserve else 0)

    @property
    def floor(self) -> float:
        """Give the lowest SOC that still delivers the required energy."""
        return self.floor_for(self.required_energy)

    def floor_for(self, energy: float) -> float:
        """Give the lowest SOC that delivers so many kWh."""
        deliverable = self.capacity * cold_factor(self.temperature)
        return self.bottom + 100 * energy / deliverable + self.margin

    def met_by(self, soc: float) -> bool:
        """Say whether a battery held at this SOC delivers the required energy."""
        return soc >= whole_percent(self.floor)


@dataclass(frozen=True, kw_only=True)
class StorageTarget:
    """A target SOC, with the reason for it."""

    soc: int
    floor: float
    lowest_acceptable: int
    need_met: bool
    reason: Reason


def cold_factor(temperature: float) -> float:
    """Give the share of its energy that a battery delivers at this temperature."""
    around = neighbours(_COLD_TEMPERATURES, temperature)
    return sum(_COLD_FACTORS[index] * weight for index, weight in around)


def whole_percent(soc: float) -> int:
    """Round up, but not for the last bit of a float."""
    return math.ceil(round(soc, 6))


def storage_target(
    need: StorageNeed, table: AgeingTable, previous: int | None = None
) -> StorageTarget:
    """Choose the target, keeping the previous one while it is as good as the best."""
    soc, reason = max(
        (whole_percent(need.floor), Reason.FLOOR),
        (whole_percent(need.reserve_soc), Reason.RESERVE),
        (need.lowest_limit, Reason.LOWEST_LIMIT),
        key=lambda bound: bound[0],
    )
    lowest = min(soc, need.highest_limit)
    if soc > need.highest_limit:
        soc, reason = need.highest_limit, Reason.HIGHEST_LIMIT
    elif need.method is Method.AGEING:
        soc, ageing_reason = _least_ageing(need, table, lowest, previous)
        if soc > lowest:
            reason = ageing_reason
    return StorageTarget(
        soc=soc,
        floor=need.floor,
        lowest_acceptable=lowest,
        need_met=need.met_by(soc),
        reason=reason,
    )


def _least_ageing(
    need: StorageNeed, table: AgeingTable, lowest: int, previous: int | None
) -> tuple[int, Reason]:
    # Rounded, so that interpolation noise cannot break a tie on a flat stretch.
    rates = {
        soc: float(f"{table.rate(need.soh, soc, need.temperature):.12g}")
        for soc in range(lowest, need.highest_limit + 1)
    }
    best = min(rates, key=rates.__getitem__)
    bearable = min(rates[best] + need.tolerance, rates[best] * _HIGHEST_RATE_RATIO)
    soc = best
    while need.tolerance > 0 and rates.get(soc + 1, math.inf) <= bearable:
        soc += 1
    if (
        previous is not None
        and previous != soc
        and rates.get(previous, math.inf) <= bearable
    ):
        return previous, Reason.UNCHANGED
    return soc, Reason.SLOWER_AGEING if best > lowest else Reason.HEADROOM
