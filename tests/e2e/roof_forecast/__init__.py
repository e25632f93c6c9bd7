"""A provider of solar forecasts, whose sun is set by the state of sensor.roof."""


async def async_setup_entry(hass, entry):
    return True
