"""The check-up of a loaded bank, fed from its polls, estimates and history."""

from dataclasses import replace

from ..battery.chemistry import Chemistry
from ..battery.health.capacity import CapacityEvidence
from ..battery.health.monitor import HealthContext, HealthMonitor
from ..battery.history import Hour
from ..battery.totals import over_known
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
        self._first_hour: float | None = None
        self._last_full: float | None = None

    def take_poll(self, poll: Poll, now: float) -> None:
        """Run the checks, if they are due."""
        if self.online and abs(now - self._checked_at) < _SECONDS_BETWEEN_CHECKS:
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
        )
        if self._care.mode is not CareMode.STORAGE and bank.soc is not None:
            context = self._with_full_charges(context, bank.soc, now)
        self.update(bank, now, context)

    def _with_full_charges(
        self, context: HealthContext, soc: float, now: float
    ) -> HealthContext:
        charge = self._care.full_charge
        if self._history.hours is not self._hours:
            self._hours = hours = self._history.hours
            full = (
                h for h in reversed(hours) if (h.soc_max or h.soc or 0) >= _FULL_SOC
            )
            recorded = next((hour.start for hour in full), None)
            self._last_full = over_known(max, (self._last_full, recorded))
            self._first_hour = next((h.start for h in hours if h.soc is not None), None)
        if soc >= _FULL_SOC or charge.full_since is not None:
            self._last_full = now
        return replace(
            context,
            last_full=over_known(max, (self._last_full, charge.last_at)),
            watched_since=over_known(min, (self._first_hour, charge.watched_since)),
        )
