"""The check-up of a loaded bank, fed from its polls, estimates and history."""

from ..battery.chemistry import Chemistry
from ..battery.health.capacity import CapacityEvidence
from ..battery.health.monitor import HealthContext, HealthMonitor
from ..battery.history import Hour
from ..control.care_state import CareMode, CareState
from .estimation import Estimation
from .history import History
from .poll import Poll

# Often enough for a grave finding to show within two minutes.
_SECONDS_BETWEEN_CHECKS = 15
# Many a BMS stops a point or two short of 100.
_FULL_SOC = 98


class Health(HealthMonitor):
    """A monitor that gathers its own context."""

    def __init__(
        self,
        chemistry: Chemistry,
        estimation: Estimation,
        history: History,
        care: CareState,
    ) -> None:
        super().__init__(chemistry)
        self._estimation, self._history, self._care = estimation, history, care
        self.rated_energy: float | None = None
        """The kWh that the capacity was last compared with."""
        self._checked_at = 0.0
        self._hours: tuple[Hour, ...] = ()
        self._last_full = 0.0

    def take_poll(self, poll: Poll, now: float) -> None:
        """Run the checks, if they are due."""
        if self.checked and abs(now - self._checked_at) < _SECONDS_BETWEEN_CHECKS:
            return
        self._checked_at, self.rated_energy = now, poll.bank.rated_energy
        bank, estimation = poll.bank, self._estimation
        capacity = CapacityEvidence(
            claimed_soh=self._care.soh.value,
            measured=self._history.capacity,
            months=self._history.monthly_capacity,
            estimates={m.id: estimation.estimate(m.id) for m in bank.modules},
            aged_modules=[
                found.module
                for found in estimation.findings(bank)
                if found.kind == "ageing_faster"
            ],
        )
        context = HealthContext(
            isolated=poll.advice.isolated,
            low_shares=poll.advice.low_shares,
            capacity=capacity,
            not_full_since=self._not_full_since(bank.soc, now),
        )
        self.update(bank, now, context)

    def _not_full_since(self, soc: float | None, now: float) -> float | None:
        if self._care.mode is CareMode.STORAGE or soc is None:
            return None
        if self._history.hours is not self._hours:
            self._hours = self._history.hours
            self._last_full = max(self._last_full, _last_full(self._hours))
        charge = self._care.full_charge
        if soc >= _FULL_SOC or charge.full_since is not None:
            self._last_full = now
        return max(self._last_full, charge.last_at or 0) or charge.watched_since or now


def _last_full(hours: tuple[Hour, ...]) -> float:
    """Give the last hour at which it was full, or else the first with an SOC, or 0."""
    start = 0.0
    for hour in reversed(hours):
        if (soc := hour.soc_max or hour.soc) is not None:
            start = hour.start
            if soc >= _FULL_SOC:
                break
    return start
