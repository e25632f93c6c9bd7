"""The check for a long time with no full charge."""

from dataclasses import dataclass

from ..totals import over_known
from ..units import DAY, HOUR
from .findings import FindingKind, HealthCheck, HealthFinding, Observations

# Many a BMS stops a point or two short of 100.
_FULL_SOC = 98
_NEAR_BOTTOM = 10
# A battery that lies near its bottom this long is short of sun, which is no fault.
_SHORT_OF_SUN_AFTER = 10 * HOUR
_DAYS_WITH_SUN = 60
_DAYS_IN_ANY_SEASON = 200


@dataclass
class FullChargeRecord:
    """The times at which a battery was last full, and last short of sun."""

    first_seen: float | None = None
    last_full: float | None = None
    last_short_of_sun: float | None = None
    _low_since: float | None = None

    def observe(self, now: float, soc: float, bottom: float) -> None:
        """Take an SOC. `bottom` is the one at which the discharge stops."""
        self.first_seen = over_known(min, (self.first_seen, now))
        if soc >= _FULL_SOC:
            self.last_full = now
        if soc > bottom + _NEAR_BOTTOM:
            self._low_since = None
        elif self._low_since is None:
            self._low_since = now
        elif now - self._low_since >= _SHORT_OF_SUN_AFTER:
            self.last_short_of_sun = now

    def include(self, other: FullChargeRecord) -> None:
        """Add what another record of the same battery has seen."""
        self.first_seen = over_known(min, (self.first_seen, other.first_seen))
        self.last_full = over_known(max, (self.last_full, other.last_full))
        self.last_short_of_sun = over_known(
            max, (self.last_short_of_sun, other.last_short_of_sun)
        )


def check_full_charge(record: FullChargeRecord, now: float, seen: Observations) -> None:
    """Add a finding if the battery has not been full for long, although it could be."""
    since = record.first_seen if record.last_full is None else record.last_full
    if since is None:
        return
    days = int((now - since) / DAY)
    with_sun = (now - max(since, record.last_short_of_sun or since)) / DAY
    overdue = with_sun >= _DAYS_WITH_SUN or days >= _DAYS_IN_ANY_SEASON
    if overdue or record.last_full is not None:
        seen.checked.add(HealthCheck.FULL_CHARGE)
    if overdue:
        finding = HealthFinding(
            kind=FindingKind.NO_FULL_CHARGE,
            check=HealthCheck.FULL_CHARGE,
            module=None,
            evidence={"days": days},
        )
        seen.found.append(finding)
