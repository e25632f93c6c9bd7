"""The reserve and cut-off of an inverter whose battery is read from elsewhere."""

from contextlib import suppress
from dataclasses import replace
from math import inf

from ..battery.snapshot import Bank
from ..battery.totals import over_known
from ..errors import StewardError
from .device import Device

_SECONDS_BETWEEN_READS = 60


class InverterReserve:
    """The last known settings of the device that holds a bank's charge limit."""

    def __init__(self, device: Device) -> None:
        self._device = device
        self._last: Bank | None = None
        self._asked_at = -inf

    async def applied_to(self, bank: Bank, now: float) -> Bank:
        """Raise a bank's reserve and cut-off to the inverter's."""
        if abs(now - self._asked_at) >= _SECONDS_BETWEEN_READS:
            self._asked_at = now
            with suppress(StewardError):
                self._last = await self._device.read(now)
        if (last := self._last) is None:
            return bank
        return replace(
            bank,
            reserve_soc=over_known(max, (bank.reserve_soc, last.reserve_soc)),
            cutoff_soc=over_known(max, (bank.cutoff_soc, last.cutoff_soc)),
        )
