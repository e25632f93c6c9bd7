"""The checks on a bank's sensors that keep a gate from being judged by stale data."""

from collections.abc import Iterator

from ..battery.power_sign import PowerSignCheck
from ..battery.snapshot import Bank
from ..battery.units import HOUR
from ..control.controller import CeilingController
from ..errors import NoAnswerError
from ..sources.bank import BankSource
from .issues import Issue

# Sensors that are pushed say nothing through an idle night.
_LONGEST_SILENCE = 12 * HOUR
_SECONDS_TO_ANSWER = 600


class SensorChecks:
    """A reader of a bank that asks for fresh states before a gate depends on them."""

    def __init__(self, source: BankSource, care: CeilingController) -> None:
        self._source, self._care = source, care
        self._sign = PowerSignCheck()
        self._verdict_is_near = False
        self._last_report: float | None = None
        self._heard_at = 0.0
        self._asked_at: float | None = None

    async def async_read(self, now: float) -> Bank:
        """Read the bank, or raise if it cannot be read or its sensors are frozen."""
        asked = self._verdict_is_near
        self._verdict_is_near = self._care.wants_fresh_readings
        if self._verdict_is_near and not asked:
            # A stale power would have a gate given up that works.
            await self._source.async_refresh_entities()
        if not self._source.over_modbus:
            await self._async_check_silence(now)
        bank = await self._source.read(now)
        self._sign.observe(bank)
        return bank

    async def _async_check_silence(self, now: float) -> None:
        """Raise if no sensor has reported for long under a closed gate, even asked."""
        if (last := self._source.last_report) != self._last_report:
            self._last_report, self._heard_at, self._asked_at = last, now, None
        elif self._asked_at is not None:
            if abs(now - self._asked_at) >= _SECONDS_TO_ANSWER:
                raise NoAnswerError("sensors_unavailable")
        elif self._care.held.gate_closed and now - self._heard_at >= _LONGEST_SILENCE:
            self._asked_at = now
            await self._source.async_refresh_entities()

    def issues(self) -> Iterator[Issue]:
        """Give the repair for a power with the wrong sign, if the owner can mend it."""
        if self._sign.is_wrong and not self._source.over_modbus:
            yield Issue("wrong_sign", fixable=True)
