"""What the tests of balancing and connecting share."""

from pathlib import Path

import pytest
from homeassistant.exceptions import HomeAssistantError
from homeassistant.util import slugify
from pytest_homeassistant_custom_component.common import MockConfigEntry

from tests.rig import DOMAIN, Steward
from tools.simulator import still_bank
from tools.simulator.profile import profile_units

_QUICK_MARSTEK = """
version: 1
extends: marstek
name: Marstek without pauses
link: {timeout: 0.3, pause: 0}
"""


async def refusal(call):
    """Give the error of a call, whose message must be there and filled in."""
    with pytest.raises(HomeAssistantError) as caught:
        await call
    error = caught.value
    assert " " in str(error)
    assert "{" not in str(error)
    return error


def events_of(hass, *kinds):
    """Give a list that fills with our events of these types, without their ids."""
    heard = []

    async def hear(event):
        data = dict(event.data)
        del data["config_entry_id"], data["device_id"]
        if data["type"] in kinds:
            heard.append(data)

    hass.bus.async_listen(f"{DOMAIN}_event", hear)
    return heard


async def add_marsteks(home, *socs, **options):
    """Add a bank of Marstek units, each at its own address, and allow balancing."""
    folder = Path(home.hass.config.path(DOMAIN, "profiles"))
    await home.hass.async_add_executor_job(_write_profile, folder)
    steward = None
    for number, soc in enumerate(socs):
        bank = still_bank([soc], serial=f"UNIT-{number}", soc_resolution=1)
        sim = await home.serve(profile_units("marstek", bank))
        if steward is None:
            steward = await home.add(sim, profile="quick")
        else:
            await steward.options(
                "add_address", host=sim.host, port=sim.port, profile="quick"
            )
    await steward.options("balancing", balancing_enabled=True, **options)
    return steward


def _write_profile(folder):
    folder.mkdir(parents=True)
    (folder / "quick.yaml").write_text(_QUICK_MARSTEK)


def orders(home):
    """Give each unit's set point, or None where it regulates itself."""
    return [s.bank.set_point if s.bank.remote_control else None for s in home.sims]


def report(home, age=0, **values):
    """Let sensors report, so many seconds ago."""
    at = home.clock.utcnow().timestamp() - age
    for name, value in values.items():
        home.hass.states.async_set(f"sensor.{name}", value, timestamp=at)


async def add_sensor_bank(home, names, quantities, topology, **bank_sensors):
    """Add a bank whose module A has the id a, and sensors such as sensor.a_soc."""
    modules = [
        {
            "id": slugify(name),
            "name": name,
            "rated_energy": 5.12,
            "sensors": {q: f"sensor.{slugify(name)}_{q}" for q in quantities},
        }
        for name in names
    ]
    data = {"sensors": bank_sensors, "topology": topology, "modules": modules}
    entry = MockConfigEntry(domain=DOMAIN, title="Rack", data=data)
    entry.add_to_hass(home.hass)
    assert await home.hass.config_entries.async_setup(entry.entry_id)
    await home.hass.async_block_till_done()
    return Steward(home, entry)
