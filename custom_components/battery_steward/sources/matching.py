"""The choice of the other integration's record that is a bank's own past."""

from collections.abc import Sequence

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


def match(
    hass: HomeAssistant,
    records: Records,
    bank: Bank,
    now: float,
    earlier: Battery | None,
) -> Battery | None:
    """Give the one record that is this bank's, or None in any doubt. This blocks.

    Hours that both have recorded decide. Until there are enough, a record must be of
    the bank's size and show its SOC now; `earlier` is one that has passed that test.
    """
    if not records.candidates:
        return records.known
    recent, year = (Statistics(hass, now - days * DAY) for days in (30, 365))
    ours = recent.hours([records.configured, records.own])
    proven: list[Candidate] = []
    likely: list[Candidate] = []
    for candidate in records.candidates:
        theirs = recent.hours([candidate.battery])
        verdict = same_battery(ours, theirs)
        if verdict:
            proven.append(candidate)
        elif verdict is None and (
            candidate.battery == earlier
            or (
                _shows_soc(candidate, theirs, bank, now)
                and _is_of_size(candidate, theirs, year, bank, now)
            )
        ):
            likely.append(candidate)
    fitting = [c for c in proven + likely if c.linked] or proven or likely
    fitting = [c for c in fitting if c in proven] or fitting
    if kept := [c for c in fitting if c.battery == earlier]:
        return kept[0].battery
    # Twins, or one battery under two integrations: only a link tells them apart.
    if len(fitting) == 1 or (fitting and fitting[0].linked and fitting[0] in proven):
        return fitting[0].battery
    return None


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
