"""The inputs of a target, each from the best source that there is."""

from math import isfinite

from ..battery.snapshot import Bank
from ..battery.storage_target import StorageNeed, whole_percent
from .care_state import CareMode, CareRules, CareState, Inputs, InputSource

ASSUMED_TEMPERATURE = 25


def finite(value: float | None) -> float | None:
    """Take a number that is not finite for one that is not known."""
    return value if value is not None and isfinite(value) else None


def least_energy(state: CareState, rated: float) -> tuple[float, InputSource]:
    """Give the owner's figure, or the house's need, or half the rated energy."""
    if (energy := finite(state.required_energy)) is not None:
        return energy, InputSource.OWNER
    # An idle backup battery's history says nothing of what it has to hold.
    by_history = state.mode is not CareMode.STORAGE and not state.keeps_guess
    if by_history and (need := finite(state.demand.need)) is not None:
        return round(need, 2), InputSource.HISTORY
    return round(rated / 2, 2), InputSource.GUESS


def lowest_late(state: CareState, need: StorageNeed) -> int:
    """Give the lowest morning ceiling that keeps the reserve and required energy."""
    energy, source = least_energy(state, need.rated_energy)
    kept = 0 if source is InputSource.HISTORY else energy
    return max(whole_percent(need.floor_for(kept)), need.lowest_limit)


def _temperature(state: CareState) -> tuple[float, InputSource]:
    if (mean := finite(state.ambient.mean)) is not None:
        return mean, InputSource.AMBIENT
    if (mean := finite(state.own_temperature.mean)) is not None:
        return mean, InputSource.DEVICE
    return ASSUMED_TEMPERATURE, InputSource.ASSUMED


def gather(
    state: CareState,
    rules: CareRules,
    bank: Bank,
    soh: tuple[float, InputSource],
    *,
    rated: float,
    measured: float | None,
) -> Inputs:
    """Put a target's inputs together, given the rated and the measured kWh."""
    required, source = least_energy(state, rated)
    daily = state.mode is CareMode.DAILY or source is InputSource.HISTORY
    if daily and (drawn := finite(state.demand.need) or 0) > required:
        required, source = drawn, InputSource.HISTORY
    temperature, temperature_source = _temperature(state)
    return Inputs(
        need=StorageNeed(
            required_energy=round(required, 2),
            rated_energy=rated,
            soh=round(soh[0], 1),
            temperature=round(temperature, 1),
            measured_capacity=measured,
            cutoff_soc=bank.cutoff_soc or 0,
            reserve_soc=bank.reserve_soc or 0,
            on_top_of_reserve=daily,
            margin=rules.margin,
            tolerance=rules.tolerance,
            method=rules.method,
            lowest_limit=rules.ceiling.lowest,
            highest_limit=rules.ceiling.highest,
        ),
        need_source=source,
        soh_source=soh[1],
        temperature_source=temperature_source,
    )
