"""The check-up of a loaded bank, fed from its polls, estimates and history."""

import math
from dataclasses import replace

from ..battery.chemistry import Chemistry
from ..battery.health.capacity import CapacityEvidence
from ..battery.health.findings import HealthCheck
from ..battery.health.full_charge import FullChargeRecord
from ..battery.health.monitor import HealthContext, HealthMonitor
from ..battery.snapshot import Bank
from ..control.care_state import CareMode, CareState
from .estimation import Estimation
from .history import History
from .poll import Poll

# Often enough for a grave finding to show within two minutes.
_SECONDS_BETWEEN_CHECKS = 15
# The hours that can bear on a long time with no full charge.
_HOURS_LOOKED_BACK = 210 * 24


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
        self._metered = False
        self._checked_at = 0.0
        self._read_back_to = math.inf
        self._full_charges = FullChargeRecord()

    def take_poll(self, poll: Poll, now: float) -> None:
        """Run the checks, if they are due."""
        if self.online and abs(now - self._checked_at) < _SECONDS_BETWEEN_CHECKS:
            return
        self._checked_at, self.rated_energy = now, poll.bank.rated_energy
        bank, estimation = poll.bank, self._estimation
        self._metered = bank.power is not None or bank.energy_discharged is not None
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
            self._follow_full_charges(bank, bank.soc, now)
            context = replace(context, full_charges=self._full_charges)
        self.update(bank, now, context)

    def obstacle(self, check: HealthCheck) -> str:
        """Name what keeps a check from being made."""
        if not self.online:
            return "offline"
        if check is HealthCheck.FULL_CHARGE and self._care.mode is CareMode.STORAGE:
            return "in_storage"
        if check is HealthCheck.CAPACITY:
            measured = self._history.capacity
            if not (measured or self._metered):
                return "no_meter"
            if measured and measured.certain:
                return "no_size"
        return check.value

    def _follow_full_charges(self, bank: Bank, soc: float, now: float) -> None:
        record, charge = self._full_charges, self._care.full_charge
        bottom = max(bank.cutoff_soc or 0, bank.reserve_soc or 0)
        hours = self._history.hours
        # Later hours were seen in polls, so only a longer past is worth reading.
        if hours and hours[0].start < self._read_back_to:
            self._read_back_to, past = hours[0].start, FullChargeRecord()
            for hour in hours[-_HOURS_LOOKED_BACK:]:
                if (level := hour.soc_max or hour.soc) is not None:
                    past.observe(hour.start, level, bottom)
            record.include(past)
        # The planner's record outlasts a restart, and knows a full cell's voltage.
        last_full = now if charge.full_since is not None else charge.last_at
        record.include(FullChargeRecord(charge.watched_since, last_full))
        record.observe(now, soc, bottom)
