"""Lets a test have the recorder's five-minute statistics without the wait."""

from datetime import timedelta

from homeassistant.components.recorder import get_instance
from homeassistant.components.recorder.tasks import StatisticsTask
from homeassistant.util import dt as dt_util


async def async_setup(hass, config):
    async def compile_now(call):
        recorder = get_instance(hass)
        await recorder.async_block_till_done()
        start = dt_util.utcnow() + timedelta(seconds=1) - timedelta(minutes=5)
        recorder.queue_task(StatisticsTask(start, False))

    hass.services.async_register("compile_statistics", "now", compile_now)
    return True
