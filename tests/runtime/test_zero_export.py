"""The manual's zero-export automation, run as it stands there."""

import re
from pathlib import Path

import pytest
import yaml
from homeassistant.setup import async_setup_component

from .helpers import add_marsteks, report

MANUAL = (Path(__file__).parents[2] / "docs" / "balancing.md").read_text()
LOADS = [1200] * 3 + [9000] * 4 + [300] * 3 + [-2000] * 3


async def test_the_meter_is_at_zero_one_round_after_each_change(home):
    await add_marsteks(home, 70, 40)
    automation = yaml.safe_load(re.search(r"```yaml\n(alias.*?)```", MANUAL, re.S)[1])
    automation["actions"][-1]["repeat"]["sequence"][-1] = {"action": "test.wait"}
    meter, loads = [], iter(LOADS)

    async def wait(_):
        for sim in home.sims:
            sim.advance(10)
        if (load := next(loads, None)) is None:
            report(home, grid_power="unavailable")
        else:
            meter.append(load - sum(sim.bank.power for sim in home.sims))
            report(home, grid_power=meter[-1])

    hass = home.hass
    hass.services.async_register("test", "wait", wait)
    report(home, grid_power=0)
    await async_setup_component(hass, "automation", {"automation": automation})
    target = {"entity_id": "automation.zero_export"}
    await hass.services.async_call("automation", "trigger", target, blocking=True)
    await hass.services.async_call("automation", "turn_off", target, blocking=True)
    assert meter == pytest.approx(
        [1200, 0, 0, 7800, 4000, 4000, 4000, -4700, 0, 0, -2300, 0, 0], abs=15
    )
