"""The steps of a poll that only read: totals, estimates, advice and the check-up."""

import asyncio
from collections.abc import Iterator
from dataclasses import dataclass

from ..battery.energy_meter import EnergyMeter
from ..battery.snapshot import Bank
from .advice import Advisor
from .estimation import Estimation
from .health import Health
from .history import History
from .issues import Issue
from .poll import Poll

# Power is integrated across a few missed polls, but not across an outage.
_POLLS_BRIDGED = 3
_LEAST_GAP_BRIDGED = 120


@dataclass
class Analysis:
    """Everything that is worked out from a bank's snapshots. It writes to no device."""

    energy: EnergyMeter
    estimation: Estimation
    advisor: Advisor
    history: History
    health: Health
    poll_interval: float

    async def async_update(self, bank: Bank, now: float, ceiling: float | None) -> Poll:
        """Take a snapshot. `ceiling` is the SOC at which charging stops."""
        gap = max(_POLLS_BRIDGED * self.poll_interval, _LEAST_GAP_BRIDGED)
        self.energy.update(bank, now, gap)
        self.history.update(bank, self.energy, now, gap)
        # With many modules, each of these steps takes the event loop some time.
        await asyncio.sleep(0)
        await self.estimation.async_update(bank, now, bank.rated_energy)
        await asyncio.sleep(0)
        resistances = self.estimation.resistances(bank)
        poll = Poll(bank, self.advisor.update(bank, now, resistances, ceiling))
        await asyncio.sleep(0)
        self.health.take_poll(poll, now)
        return poll

    def lost(self) -> None:
        """Take a failed poll."""
        self.advisor.lost()
        self.health.lost()

    def issues(self, bank: Bank) -> Iterator[Issue]:
        """Give the repair issues that follow from the estimates."""
        for finding in self.estimation.findings(bank):
            yield Issue(finding.kind, finding.placeholders, finding.module)

    def remove_module(self, module_id: str) -> None:
        """Drop all that is known of a module."""
        self.estimation.forget(module_id)
        self.health.headcount.forget(module_id)

    async def async_stop(self) -> None:
        """Withdraw the notices, and save what was learned."""
        self.advisor.lost()
        await self.estimation.save()
        await self.history.save()
