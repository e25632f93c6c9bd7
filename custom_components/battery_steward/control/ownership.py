"""Whose value a device shows: the owner's to keep, ours, or somebody else's."""

from collections.abc import Sequence
from itertools import zip_longest

from ..devices.limit import Limit, LimitKind, ModeStep
from ..errors import StewardError
from .failures import OverriddenError, OwnerValueNeededError
from .journal import Change, Override
from .steps import Values, among, believable, blocks_charging, differing, same


def changes_for(
    limit: Limit,
    steps: Sequence[ModeStep],
    present: Values,
    earlier: Override | None,
    declared: float | None,
) -> list[Change]:
    """Work out what has to be on disk before these steps are written."""
    main = len(limit.first)
    pairs = [*zip(steps, present, strict=True)]
    value = believable(limit, present[main])
    if value is None or any(at is None and not step.optional for step, at in pairs):
        raise StewardError("limit_unreadable")
    owners = list(present)
    in_force = set(differing(limit, steps, present)) <= {main}
    if earlier:
        owners = _still_owed(limit, earlier, owners)
    is_new = earlier is None or owners[main] != earlier.limit.owner
    if is_new and in_force and blocks_charging(limit, value):
        if declared is None:
            raise OwnerValueNeededError(limit, value)
        owners[main] = declared
    return [
        Change(owner, step.value, [step.value] if at is None else [step.value, at])
        for owner, (step, at) in zip(owners, pairs, strict=True)
    ]


def _still_owed(limit: Limit, loan: Override, present: Values) -> list[float | None]:
    """Keep the owner's values from an earlier loan, unless they have set new ones."""
    ours = not loan.owed or limit.kind is LimitKind.SET_POINT
    return [
        change.owner if ours or among(limit, value, change.ours) else value
        for change, value in zip(loan.changes, present, strict=True)
    ]


def yield_to_others(
    limit: Limit, loan: Override, present: Values, fallback: Values, *, unread: bool
) -> None:
    """End a loan if the device shows what neither we nor a reset can have set.

    With `unread`, this is the first look since a write, and so our own read-back.
    """
    after_reset = limit.maximum if limit.volatile else None
    for change, actual, before in zip_longest(loan.changes, present, fallback):
        if actual is None or change.owner is None:
            continue
        if unread:
            change.ours = [change.wanted, actual]
        elif not among(
            limit, actual, [*change.ours, change.owner, before, after_reset]
        ):
            loan.owed = True
            raise OverriddenError(change.wanted, actual)


def shows_ours(limit: Limit, loan: Override, present: Values) -> bool:
    """Say whether any setting has a value of ours in place of the owner's."""
    return any(
        change.owner is not None
        and among(limit, actual, change.ours)
        and not same(limit, actual, change.owner)
        for change, actual in zip(loan.changes, present, strict=True)
    )
