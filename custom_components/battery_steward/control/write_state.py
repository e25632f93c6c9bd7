"""The state machine of a write: what a reading means, and which state follows.

    sent ------------> PENDING --- every setting shows its value ---> CONFIRMED
                        |  ^------ an entity shows an older value ------|   |
    rejected, or not    v                                                   |
    shown in time ---> REFUSED <------------ it falls back -----------------'

A refused write is confirmed after all if its value shows later. In any state,
a lasting value of another's ends the override.
"""

from collections.abc import Sequence
from enum import Enum, auto

from ..devices.limit import Limit, ModeStep
from .override import Change, Override, WriteState
from .ownership import changed_by_others, is_ours, is_raised_by_range, take_as_read_back
from .recent import SETTLING_SECONDS, Recent
from .steps import Values, among, looks_like_a_pause, same

_MOST_QUICK_LAPSES = 3
# A stored limit is renewed late, since each renewal may wear the flash.
_STORED_RENEWAL_SHARE = 0.9


class WriteFinding(Enum):
    """The outcome of a limit's last write, as its settings show it."""

    SHOWN = auto()
    """Every setting has its value."""
    WAITING = auto()
    """The write may yet show, or an odd value may yet pass."""
    DUE = auto()
    """A value has to be sent: it never was, it was refused, or it lapses."""
    NOT_TAKEN = auto()
    """The time for it to show has run out."""
    FELL_BACK = auto()
    """It showed, and the earlier value came back soon after."""
    CHANGED = auto()
    """Another has changed a setting, and the change has lasted."""


def carry_over(
    limit: Limit,
    override: Override,
    earlier: Override | None,
    recent: Recent,
    now: float,
) -> None:
    """Keep, in a new override, what an entity may yet show of the one before."""
    if not (earlier and limit.lag):
        return
    for change, was in zip(override.changes, earlier.changes, strict=True):
        if recent.is_settling(now):
            change.ours = list(dict.fromkeys([*change.ours, *was.ours]))
            change.sent, change.unseen = was.sent, was.unseen
        elif same(limit, was.sent, change.wanted):
            change.sent = was.sent


def due_steps(
    limit: Limit, steps: Sequence[ModeStep], override: Override, present: Values
) -> list[int]:
    """Give the indexes of the steps that have to be sent."""

    def is_due(index: int) -> bool:
        value, change = steps[index].value, override.changes[index]
        if change.deferred and present[index] is None:
            return False
        is_sent = same(limit, change.sent, value)
        # What was sent last arrives last, whatever shows now.
        if change.unseen or not (is_sent or change.sent is None):
            return not is_sent
        renewed = index == override.main and limit.lapses_after is not None
        return renewed or not same(limit, present[index], value)

    due = [index for index in range(len(steps)) if is_due(index)]
    always = override.main in due
    return [i for i, step in enumerate(steps) if i in due or (always and step.always)]


def advance(
    limit: Limit, override: Override, recent: Recent, present: Values, now: float
) -> tuple[WriteFinding, int]:
    """Take a reading of a held limit. Give the finding and the setting it concerns."""
    if recent.awaits_read_back(now) or _has_run_out(limit, recent, now):
        take_as_read_back(
            override, _lapsing(override, present, everything=recent.unread)
        )
    recent.unread = False
    _follow_range(limit, override.limit, present[override.main])
    _note_arrivals(limit, override, present)
    odd = changed_by_others(limit, override, present, recent.fallback(now))
    wrong = [
        index
        for index, (change, at) in enumerate(
            zip(override.changes, present, strict=True)
        )
        if not same(limit, at, change.wanted)
        and (at is not None or index == override.main)
    ]
    if not wrong:
        return _shown(limit, override, recent, now), override.main
    index = wrong[0] if odd is None else odd
    change, actual = override.changes[index], present[index]
    awaited = bool(limit.lag) and change.unseen and recent.is_settling(now)
    if awaited and not among(limit, actual, change.ours):
        # What shows before our value does is older than ours, and so the owner's.
        change.found = actual if recent.is_lasting(limit, now) else None
        return WriteFinding.WAITING, index
    finding, change.found = WriteFinding.CHANGED, None
    if odd is None:
        finding = _not_shown(limit, override, recent, present, wrong, now)
    if finding is not WriteFinding.CHANGED:
        recent.odd_since = None
    elif not recent.is_lasting(limit, now):
        return WriteFinding.WAITING, index
    if recent.state is WriteState.CONFIRMED:
        recent.state = WriteState.PENDING
    return finding, index


def _has_run_out(limit: Limit, recent: Recent, now: float) -> bool:
    """Say whether a timed command is over, and has left the device's own default."""
    lapses_after = None if limit.volatile else limit.lapses_after
    return lapses_after is not None and recent.age(now) >= lapses_after


def _lapsing(override: Override, present: Values, *, everything: bool) -> Values:
    return [
        at if everything or i == override.main else None for i, at in enumerate(present)
    ]


def _follow_range(limit: Limit, change: Change, actual: float | None) -> None:
    if actual is not None and is_raised_by_range(limit, change, actual):
        change.wanted = change.sent = actual
        change.ours.append(actual)


def _note_arrivals(limit: Limit, override: Override, present: Values) -> None:
    for change, actual in zip(override.changes, present, strict=True):
        if not same(limit, actual, change.wanted):
            continue
        if change.deferred:
            change.owner, change.deferred = actual, False
        found = change.found
        if found is not None and not looks_like_a_pause(limit, found):
            change.owner, change.owner_option = found, limit.options.get(found)
        change.unseen, change.found = False, None


def _shown(
    limit: Limit, override: Override, recent: Recent, now: float
) -> WriteFinding:
    recent.state, recent.odd_since = WriteState.CONFIRMED, None
    # An entity may be echoing, so its earlier values stay ours while they can return.
    if not (limit.lag and recent.is_settling(now)):
        for change in override.changes:
            change.ours = [change.wanted]
    age = recent.age(now)
    if limit.lapses_after is None:
        recent.quick_lapses *= age < SETTLING_SECONDS
        return WriteFinding.SHOWN
    renewal = limit.lapses_after * (0.5 if limit.volatile else _STORED_RENEWAL_SHARE)
    recent.quick_lapses *= age < min(SETTLING_SECONDS, renewal)
    return WriteFinding.DUE if age >= renewal else WriteFinding.SHOWN


def _not_shown(
    limit: Limit,
    override: Override,
    recent: Recent,
    present: Values,
    wrong: list[int],
    now: float,
) -> WriteFinding:
    """Explain settings that show an earlier value of ours or of the owner's."""
    change, actual = override.changes[wrong[0]], present[wrong[0]]
    settling = recent.is_settling(now)
    if any(override.changes[i].deferred and present[i] is not None for i in wrong):
        return WriteFinding.DUE
    if actual is not None and not is_ours(limit, override, change, actual):
        return _reset(limit, recent, now, lapsing=wrong[0] >= override.main)
    unsent = actual is not None and not same(limit, change.sent, change.wanted)
    if unsent or recent.state is WriteState.REFUSED or _has_run_out(limit, recent, now):
        if change.unseen and not settling and among(limit, actual, change.ours):
            # It can no longer arrive, so a later value near it is no rounding of ours.
            change.concluded = True
        return WriteFinding.DUE
    if settling:
        return WriteFinding.WAITING
    return (
        WriteFinding.NOT_TAKEN
        if change.unseen or actual is None
        else WriteFinding.FELL_BACK
    )


def _reset(limit: Limit, recent: Recent, now: float, *, lapsing: bool) -> WriteFinding:
    """Explain a setting that is back at the owner's value or at the device's own."""
    settling = recent.is_settling(now)
    recent.quick_lapses += settling
    if limit.volatile and recent.quick_lapses < _MOST_QUICK_LAPSES:
        return WriteFinding.DUE
    if settling:
        return WriteFinding.FELL_BACK
    return WriteFinding.DUE if limit.lapses_after and lapsing else WriteFinding.CHANGED
