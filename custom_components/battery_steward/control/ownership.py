"""The rules for whose value a setting shows: the owner's, ours or another's."""

from collections.abc import Sequence
from itertools import zip_longest

from ..devices.limit import Limit, LimitKind, ModeStep
from ..errors import StewardError
from .failures import OverriddenError, OwnerValueNeededError
from .override import Change, Override
from .steps import (
    Values,
    among,
    believable,
    differing,
    looks_like_a_pause,
    nearest_allowed,
    same,
    text_of,
)

_ROUNDING_POINTS = 5
_HIGHEST_USUAL_RESERVE = 50
_CLAMPED_GATE_SHARE = 0.05


def changes_for(
    limit: Limit,
    steps: Sequence[ModeStep],
    present: Values,
    earlier: Override | None,
    declared: float | None,
) -> list[Change]:
    """Work out what has to be on disk before these steps are written."""
    main = len(limit.first)
    present = [*present[:main], believable(limit, present[main]), *present[main + 1 :]]
    if any(
        at is None and not (step.optional or step.behind_mode)
        for step, at in zip(steps, present, strict=True)
    ):
        raise StewardError("limit_unreadable")
    owners = _still_owed(limit, earlier, present) if earlier else list(present)
    is_new = earlier is None or not (
        earlier.limit.deferred or owners[main] == earlier.limit.owner
    )
    # Outside its modes a limit blocks nothing, but an entity's 0 may be a false one.
    in_force = limit.lag or set(differing(limit, steps, present)) <= {main}
    if (owner := owners[main]) is not None:
        is_named_reserve = limit.kind is LimitKind.SOC and limit.named_discharge
        if is_named_reserve and is_new and owner <= _HIGHEST_USUAL_RESERVE:
            raise StewardError("limit_is_reserve")
        if is_new and in_force and looks_like_a_pause(limit, owner):
            if declared is None:
                raise OwnerValueNeededError(limit, owner)
            owners[main] = declared
        elif nearest_allowed(limit, owner) is None:
            raise StewardError("cannot_restore")
    return [
        Change(
            owner,
            step.value,
            [step.value] if at is None else [step.value, at],
            owner_option=None if owner is None else step.options.get(owner),
            deferred=owner is None and step.behind_mode,
        )
        for owner, step, at in zip(owners, steps, present, strict=True)
    ]


def _still_owed(
    limit: Limit, override: Override, present: Values
) -> list[float | None]:
    """Keep the owner's values from an earlier override, unless they have set others."""
    held = not override.owed or limit.kind is LimitKind.SET_POINT
    return [
        change.owner
        if not change.deferred
        and (held or value is None or is_ours(limit, override, change, value))
        else value
        for change, value in zip(override.changes, present, strict=True)
    ]


def is_ours(
    limit: Limit, override: Override, change: Change, value: float | None
) -> bool:
    """Say whether a value is one of ours, or what a device has made of one."""
    if value is None or among(limit, value, change.ours):
        return value is not None
    if change is not override.limit or limit.accepts is None or change.owner is None:
        return False
    if is_raised_by_range(limit, change, value):
        return True
    high = limit.accepts[1]
    if override.owed and change.owner > high and same(limit, value, high):
        # A range that shrinks takes a partly restored value down with it.
        return True
    # A device that clamps a value stops between it and the one before.
    may_be_clamped = change.unseen and not change.concluded
    if may_be_clamped and min(change.ours) < value < max(change.ours):
        return True
    if limit.kind is LimitKind.GATE:
        # A trickle in place of our 0 is still a pause, which nobody else would end.
        if same(limit, change.sent, change.wanted) and looks_like_a_pause(limit, value):
            return True
        # Until the earlier value is dropped, ours may have shown only as an echo.
        settling = change.unseen or len(change.ours) > 1
        return settling and 0 <= value <= _CLAMPED_GATE_SHARE * change.owner
    return may_be_clamped and abs(value - change.wanted) <= _ROUNDING_POINTS


def is_raised_by_range(limit: Limit, change: Change, value: float | None) -> bool:
    """Say whether a value is the new bottom of a range that has left ours behind."""
    low = limit.accepts[0] if limit.accepts else change.wanted
    return low > change.wanted and same(limit, value, low)


def changed_by_others(
    limit: Limit, override: Override, present: Values, fallback: Values
) -> int | None:
    """Find a setting whose value neither we nor a reset of the device explain."""
    after_reset = limit.maximum if limit.volatile or limit.lapses_after else None
    for index, (change, actual, before) in enumerate(
        zip_longest(override.changes, present, fallback[: len(present)])
    ):
        if not (
            actual is None
            or change.owner is None
            or among(limit, actual, [change.owner, before, after_reset])
            or is_ours(limit, override, change, actual)
        ):
            return index
    return None


def take_as_read_back(override: Override, present: Values) -> None:
    """Count what the settings show as ours: it is the first look since a write."""
    for change, actual in zip(override.changes, present, strict=True):
        if actual is not None and change.owner is not None:
            change.ours = [change.wanted, actual]


def end_override(
    limit: Limit, override: Override, index: int, present: Values
) -> OverriddenError:
    """Mark an override for restore because another has changed one of its settings."""
    # The owner's own value needs no sending, and the override is kept all the longer.
    change = override.changes[index]
    override.owed, change.sent = True, None
    error = OverriddenError(
        *(text_of(limit, x) for x in (change.wanted, present[index], change.owner))
    )
    error.ended = override if index == override.main else None
    return error


def yield_to_others(
    limit: Limit, loan: Override, present: Values, fallback: Values, *, unread: bool
) -> None:
    """End an override and raise if a setting shows another's value.

    With `unread`, this is the first look since a write, and so our own read-back.
    """
    if unread:
        take_as_read_back(loan, present)
    elif (index := changed_by_others(limit, loan, present, fallback)) is not None:
        raise end_override(limit, loan, index, present)


def shows_ours(limit: Limit, loan: Override, present: Values) -> bool:
    """Say whether any setting has a value of ours in place of the owner's."""
    return any(
        change.owner is not None
        and among(limit, actual, change.ours)
        and not same(limit, actual, change.owner)
        for change, actual in zip(loan.changes, present, strict=True)
    )
