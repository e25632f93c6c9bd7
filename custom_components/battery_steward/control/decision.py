"""When a day's target is decided anew, and when the earlier one is kept."""

from dataclasses import replace
from math import isclose

from ..battery.ageing import AgeingTable
from ..battery.believed_soh import SOH_STEP
from ..battery.storage_target import Reason, storage_target
from .care_state import Decision, Inputs, InputSource

# A target this close to the one that is held is not worth a write.
_DEAD_BAND = 3
_SAME_CAPACITY = 0.03


def next_decision(
    earlier: Decision | None, inputs: Inputs, day: int, table: AgeingTable
) -> Decision:
    """Decide on a new day, or when more than the temperature has changed."""
    previous = None
    if earlier and earlier.table == table.mark:
        if earlier.day == day and _still_holds(earlier.inputs, inputs):
            return earlier
        if _same_settings(earlier.inputs, inputs):
            previous = earlier.target.soc
    target = storage_target(inputs.need, table, previous)
    if (
        previous is not None
        and 0 < abs(previous - target.soc) < _DEAD_BAND
        and target.lowest_acceptable <= previous <= inputs.need.highest_limit
    ):
        target = replace(target, soc=previous, reason=Reason.UNCHANGED)
    return Decision(day=day, inputs=inputs, target=target, table=table.mark)


def only_readings_changed(
    earlier: Decision, inputs: Inputs, table: AgeingTable
) -> bool:
    """Say whether the owner has changed nothing since a decision."""
    return (
        earlier.table == table.mark
        and earlier.inputs.need_source is inputs.need_source
        and earlier.inputs.need.rated_energy == inputs.need.rated_energy
        and _same_settings(earlier.inputs, inputs)
    )


def _same_settings(earlier: Inputs, inputs: Inputs) -> bool:
    """Say whether only measurements have changed, and nothing that the owner set."""
    was, need = earlier.need, inputs.need
    by_history = InputSource.HISTORY in (earlier.need_source, inputs.need_source)
    return was == replace(
        need,
        soh=was.soh,
        temperature=was.temperature,
        rated_energy=was.rated_energy,
        measured_capacity=was.measured_capacity,
        required_energy=was.required_energy if by_history else need.required_energy,
    )


def _still_holds(earlier: Inputs, inputs: Inputs) -> bool:
    """Say whether today's decision stands. Readings that wander do not end it."""
    if earlier == inputs:
        return True
    was, need = earlier.need, inputs.need
    if earlier.soh_source is inputs.soh_source:
        same_health = abs(need.soh - was.soh) < SOH_STEP
    else:
        # An estimate can be missing for a while, as when a module is silent.
        same_health = earlier.soh_source is InputSource.ESTIMATE
    # So can the measured capacity, until the history is read after a restart.
    same_capacity = need.measured_capacity is None or isclose(
        need.measured_capacity, was.measured_capacity or 0, rel_tol=_SAME_CAPACITY
    )
    return (
        same_health
        and same_capacity
        and earlier.temperature_source is inputs.temperature_source
        and earlier.need_source is inputs.need_source
        and earlier.size_guessed == inputs.size_guessed
        and need.rated_energy == was.rated_energy
        and need.required_energy == was.required_energy
        and _same_settings(earlier, inputs)
    )
