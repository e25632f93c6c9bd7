"""The Energy dashboard's platform, with half hours and no nights as Solcast has."""

from datetime import timedelta

from homeassistant.util import dt as dt_util


async def async_get_solar_forecast(hass, config_entry_id):
    watts, today = (
        float(hass.states.get("sensor.roof").state),
        dt_util.start_of_local_day(),
    )
    times = (today + timedelta(minutes=30 * half) for half in range(96))
    return {"wh_hours": {t.isoformat(): watts / 2 for t in times if 9 <= t.hour < 17}}
