"""The sign of a power or current sensor, found from how the SOC has moved with it."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import replace
from datetime import timedelta
from functools import partial

from homeassistant.components.recorder.statistics import statistics_during_period
from homeassistant.config_entries import ConfigEntry
from homeassistant.core import HomeAssistant
from homeassistant.util import dt as dt_util
from sqlalchemy.exc import SQLAlchemyError

from ...battery.units import HOUR
from ...storage.coding import from_dict, to_dict
from ...storage.sensors import BankSensors
from ..entities import is_of_entities
from ..statistics import async_in_recorder

_LOOK_BACK = timedelta(days=30)
_LEAST_MOVE = 2
"""Points of SOC in an hour. Less can be standby loss or rounding."""
_LEAST_HOURS = 2
_LEAST_SHARE = 0.9


def _rises_when_positive(
    soc: Mapping[float, float], flow: Mapping[float, float]
) -> bool | None:
    """Compare hourly means, keyed by the hour's start. None means no clear answer."""
    hours = Counter(
        (move > 0, mean > 0)
        for start in soc.keys() & flow.keys()
        if (end := start + HOUR) in soc and end in flow
        if abs(move := soc[end] - soc[start]) >= _LEAST_MOVE
        if (mean := flow[start] + flow[end])
    )
    for positive in (True, False):
        # Both directions have to show, or a sensor with no sign would pass.
        up, down = hours[True, positive], hours[False, not positive]
        if min(up, down) >= _LEAST_HOURS and up + down >= _LEAST_SHARE * hours.total():
            return positive
    return None


async def async_charging_positive(
    hass: HomeAssistant, sensors: BankSensors
) -> bool | None:
    """Say whether charging has been positive, if the recorder's statistics show it."""
    quantity = "power" if sensors.entity_ids("power") else "current"
    pairs = [
        (part.sensors["soc"], part.sensors[quantity])
        for part in (sensors, *sensors.modules)
        if part.sensors.keys() >= {"soc", quantity}
    ]
    if not pairs:
        return None
    start = dt_util.utcnow() - _LOOK_BACK
    ids = {*pairs[0]}
    read = partial(
        statistics_during_period, hass, start, None, ids, "hour", None, {"mean"}
    )
    try:
        rows = await async_in_recorder(hass, read)
    except SQLAlchemyError:
        return None
    if not rows:
        return None
    soc, flow = (
        {
            r["start"]: mean
            for r in rows.get(id_, ())
            if (mean := r.get("mean")) is not None
        }
        for id_ in pairs[0]
    )
    return _rises_when_positive(soc, flow)


async def async_with_sign(hass: HomeAssistant, sensors: BankSensors) -> BankSensors:
    """Settle an unknown sign, if the statistics show it by now."""
    if sensors.sign_known:
        return sensors
    if (positive := await async_charging_positive(hass, sensors)) is None:
        return sensors
    return replace(sensors, charging_positive=positive, sign_known=True)


async def async_settle_sign(hass: HomeAssistant, entry: ConfigEntry) -> None:
    """Reload a bank with its power, once the sign that it has waited for shows."""
    data = entry.data
    if not is_of_entities(data) or (sensors := from_dict(BankSensors, data)).sign_known:
        return
    sensors = await async_with_sign(hass, sensors)
    if sensors.sign_known and entry.data is data:
        hass.config_entries.async_update_entry(entry, data=to_dict(sensors))
        hass.config_entries.async_schedule_reload(entry.entry_id)
