"""What the ceiling depends on at a poll, besides the battery's own readings."""

from bisect import bisect_left
from collections.abc import Sequence
from dataclasses import dataclass, replace

from homeassistant.core import HomeAssistant
from homeassistant.util import dt as dt_util

from ..battery.history import Hour
from ..battery.outlook import RECENT_DAYS, Outlook
from ..battery.snapshot import Bank
from ..battery.units import DAY
from ..control.care_state import PollContext
from ..sources.forecast import SolarForecast
from ..sources.states import ambient_temperature, lift_wanted
from ..storage.options import Options
from .estimation import Estimation
from .history import History


@dataclass
class ContextReader:
    """The source of each poll's context: the clock, other entities and estimates."""

    hass: HomeAssistant
    options: Options
    estimation: Estimation
    history: History
    forecast: SolarForecast

    def __post_init__(self) -> None:
        self._outlook: Outlook | None = None
        self._hours: Sequence[Hour] | None = None
        """The record that the outlook was read from."""

    def read(self, bank: Bank | None) -> PollContext:
        """Give the context of a poll, a failed one too."""
        local = dt_util.now()
        now, offset = local.timestamp(), local.utcoffset()
        utc_offset = offset.total_seconds() if offset else 0
        capacity = self.history.capacity
        measured = capacity.kwh if capacity and capacity.certain else None
        if self.options.charge_late:
            self.forecast.refresh_if_due(now)
        guess = self.options.guessed_energy
        if guess and capacity:
            guess = capacity.kwh
        if size := measured or (bank and bank.usable_capacity) or guess:
            self._renew_outlook(size, now, utc_offset)
        return PollContext(
            now=now,
            day=local.toordinal(),
            ambient=ambient_temperature(self.hass, self.options),
            estimated_soh=self.estimation.bank_soh(bank) if bank else None,
            lift=lift_wanted(self.hass, self.options),
            utc_offset=utc_offset,
            measured_capacity=measured,
            guessed_capacity=guess,
            outlook=self._outlook,
        )

    def _renew_outlook(self, capacity: float, now: float, utc_offset: float) -> None:
        # A day has one plan, so that waits for both the record and the forecast.
        forecast_awaited = self.options.charge_late and not self.forecast.is_read
        if forecast_awaited or not self.history.is_read:
            return
        outlook, hours = self._outlook, self.history.hours
        if outlook is None or hours is not self._hours:
            since = now - (RECENT_DAYS + 1) * DAY
            first = bisect_left(hours, since, key=lambda hour: hour.start)
            outlook = Outlook.of(hours[first:], capacity, utc_offset)
        if outlook.forecast != self.forecast.kwh:
            outlook = replace(outlook, forecast=self.forecast.kwh)
        self._outlook, self._hours = outlook, hours
