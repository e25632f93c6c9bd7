"""The choice of the other integration's record that is a bank's own past."""

from collections.abc import Mapping, Sequence

from homeassistant.core import HomeAssistant

from ..battery.chemistry import Chemistry
from ..battery.discharges import cycles_in
from ..battery.history import SAME_SOC, Hour, same_battery
from ..battery.measured_capacity import Capacity, current_capacity
from ..battery.snapshot import Bank
from ..battery.totals import total
from ..battery.units import DAY, HOUR
from .battery_records import Candidate, Records
from .statistics import Battery, Statistics

# A cloud's SOC, or the last hour's, lags behind.
_SAME_SOC_IF_LATE = 10
_NEAR_FULL = 98
_NEAR_EMPTY = 12
# Of the rating. One of two equal batteries must not pass for both.
_SIZES = (0.6, 1.25)
# A twin whose discharges are this close to ours has our capacity too.
_ALIKE = 0.02


def match(
    hass: HomeAssistant,
    records: Records,
    bank: Bank,
    now: float,
    earlier: Sequence[Battery],
) -> tuple[Battery, ...]:
    """Give the records that are this bank's, best first, or none in doubt. This blocks.

    Hours that both have recorded decide. Until there are enough, a record must be of
    the bank's size and show its SOC now; those in `earlier` have passed that test.
    """
    if not records.candidates:
        return (records.known,) if records.known else ()
    recent, year = (Statistics(hass, now - days * DAY) for days in (30, 365))
    ours = recent.hours([records.configured, records.own])
    proven: dict[Candidate, float] = {}
    likely: list[Candidate] = []
    for candidate in records.candidates:
        theirs = recent.hours([candidate.battery])
        verdict = same_battery(ours, theirs)
        if verdict:
            proven[candidate] = _difference(ours, theirs)
        elif verdict is None and (
            candidate.battery in earlier
            or (
                _shows_soc(candidate, theirs, bank, now)
                and _is_of_size(candidate, theirs, year, bank, now)
            )
        ):
            likely.append(candidate)
    fitting = [*sorted(proven, key=proven.__getitem__), *likely]
    if linked := [candidate for candidate in fitting if candidate.linked]:
        chosen = _of_linked(linked, proven, sized=bank.rated_energy is not None)
    else:
        chosen = _of_unlinked(fitting, proven)
    kept = [c for c in linked or fitting if c.battery in earlier]
    return tuple(candidate.battery for candidate in chosen or kept)


def _of_linked(
    linked: Sequence[Candidate], proven: Mapping[Candidate, float], *, sized: bool
) -> Sequence[Candidate]:
    """Tell the towers of one bank from its records under several integrations."""
    best = linked[0]
    if len(linked) == 1 or (best in proven and (best.joined or not sized)):
        return [best]
    if not sized:
        return []
    # The sum of two records of one battery is twice its size, and so does not fit.
    towers = [] if best in proven else [c for c in linked if c.joined]
    return towers or [candidate for candidate in linked if not candidate.joined]


def _of_unlinked(
    fitting: Sequence[Candidate], proven: Mapping[Candidate, float]
) -> Sequence[Candidate]:
    """Tell a battery from its twin, which only the hours that we have seen can."""
    if len(proven) > 1:
        least, next_least = sorted(proven.values())[:2]
        return fitting[:1] if least <= max(_ALIKE, next_least / 2) else []
    return fitting[:1] if proven or len(fitting) == 1 else []


def _difference(ours: Sequence[Hour], theirs: Sequence[Hour]) -> float:
    """Give the share by which two records' hourly discharges differ."""
    by_start = {hour.start: hour.discharged for hour in theirs}
    pairs = [
        (hour.discharged, other)
        for hour in ours
        if hour.discharged is not None
        and (other := by_start.get(hour.start)) is not None
    ]
    return sum(abs(a - b) for a, b in pairs) / sum(map(max, pairs))


def _is_of_size(
    candidate: Candidate,
    recent: Sequence[Hour],
    year: Statistics,
    bank: Bank,
    now: float,
) -> bool:
    def capacity(hours: Sequence[Hour]) -> Capacity | None:
        # The chemistry only widens the uncertainty, which is not used here.
        return current_capacity(cycles_in(hours), Chemistry.LFP, now)

    # In winter a battery may hardly be used for months.
    if not (measured := capacity(recent)):
        hours = year.hours([candidate.battery])
        if all(hour.discharged is None for hour in hours):
            return False
        measured = capacity(hours)
    parts = (part for part in candidate.battery if part.has_flows)
    size = measured.kwh if measured else total(part.capacity for part in parts)
    if size is None or bank.rated_energy is None:
        return candidate.linked or measured is not None
    return _SIZES[0] <= size / bank.rated_energy <= _SIZES[1]


def _shows_soc(
    candidate: Candidate, recent: Sequence[Hour], bank: Bank, now: float
) -> bool:
    soc, allowed = candidate.soc, SAME_SOC
    if candidate.linked:
        # The other integration may have been switched off to free the device's link.
        if soc is None or bank.soc is None:
            return True
        return abs(soc - bank.soc) <= _SAME_SOC_IF_LATE
    if soc is None and recent and recent[-1].start >= now - 3 * HOUR:
        soc, allowed = recent[-1].soc, _SAME_SOC_IF_LATE
    if soc is None or bank.soc is None:
        return False
    # Any two batteries agree while both are full or empty.
    empty = max(_NEAR_EMPTY, (bank.cutoff_soc or 0) + 1, (bank.reserve_soc or 0) + 1)
    return empty < bank.soc < _NEAR_FULL and abs(soc - bank.soc) <= allowed
