"""The solar forecast that the Energy dashboard shows."""

import asyncio
from collections import defaultdict
from collections.abc import Iterable, Mapping
from itertools import pairwise
from math import isfinite
from typing import Any

from homeassistant.config_entries import ConfigEntry, ConfigEntryState
from homeassistant.core import HomeAssistant, callback
from homeassistant.loader import async_get_integration
from homeassistant.util import dt as dt_util

from ..battery.units import HOUR
from ..const import LOGGER
from .energy_preferences import async_energy_preferences

# Providers answer from their cache, so asking costs them no request.
_SECONDS_BETWEEN_READS = 900
_SECONDS_TO_RETRY = 60
_TIMEOUT = 20


def hourly(wh_hours: Mapping[str, Any]) -> dict[int, float]:
    """Turn a provider's periods into kWh by the hour since the epoch.

    A period runs from its time to the next one's, and for at most an hour.
    """
    periods = sorted(
        (dt_util.as_timestamp(time), float(wh)) for time, wh in wh_hours.items()
    )
    kwh: dict[int, float] = defaultdict(float)
    for (start, wh), (following, _) in pairwise([*periods, (float("inf"), 0)]):
        if not isfinite(wh) or wh < 0:
            raise ValueError(f"{wh} Wh is no solar energy")
        length, hour = min(following - start, HOUR) or HOUR, int(start // HOUR)
        share = min(((hour + 1) * HOUR - start) / length, 1)
        kwh[hour] += share * wh / 1000
        if share < 1:
            kwh[hour + 1] += (1 - share) * wh / 1000
    return dict(kwh)


class SolarForecast:
    """The sum of the home's forecasts. It is read in the background, between polls."""

    def __init__(self, hass: HomeAssistant, entry: ConfigEntry) -> None:
        self.kwh: Mapping[int, float] = {}
        """By the hour since the epoch. It is empty unless every provider answers."""
        self.is_read = False
        """Whether the first attempt has ended."""
        self._hass, self._entry = hass, entry
        self._due = 0.0
        self._failing = False

    @callback
    def refresh_if_due(self, now: float) -> None:
        """Start a read, unless there has just been one."""
        # The second test is for a clock that was put back.
        if not now < self._due <= now + _SECONDS_BETWEEN_READS:
            self._due = now + _SECONDS_BETWEEN_READS
            self._entry.async_create_background_task(
                self._hass, self._async_refresh(now), "solar forecast"
            )

    async def _async_refresh(self, now: float) -> None:
        try:
            async with asyncio.timeout(_TIMEOUT):
                home = await async_energy_preferences(self._hass)
                kwh = await self._async_sum(dict.fromkeys(home.forecast_entries))
        except Exception as error:  # noqa: BLE001 - another integration's code
            if not self._failing:
                LOGGER.info("No solar forecast, so recent days stand in: %r", error)
            kwh, self._failing, self._due = {}, True, now + _SECONDS_TO_RETRY
        else:
            self._failing = False
        self.is_read = True
        if kwh != self.kwh:
            self.kwh = kwh

    async def _async_sum(self, entry_ids: Iterable[str]) -> dict[int, float]:
        total: dict[int, float] = defaultdict(float)
        for entry_id in entry_ids:
            entry = self._hass.config_entries.async_get_entry(entry_id)
            # The preferences go on naming a provider that the owner has deleted.
            if entry is None:
                continue
            if entry.state is not ConfigEntryState.LOADED:
                raise LookupError(f"{entry.domain} is not loaded")
            integration = await async_get_integration(self._hass, entry.domain)
            platform = await integration.async_get_platform("energy")
            answer = await platform.async_get_solar_forecast(self._hass, entry_id)
            if not answer:
                raise LookupError(f"{entry.domain} has none")
            for hour, kwh in hourly(answer["wh_hours"]).items():
                total[hour] += kwh
        return dict(total)
