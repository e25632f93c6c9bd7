"""A small inverter whose limits each test describes, as an owner's profile would."""

from pathlib import Path

import pytest

from tools.simulator import Unit

from .plant import Plant

SOC, SERIAL, LIMIT, CURRENT, MODE = 100, 110, 200, 201, 202
SOC_LIMIT = f"soc: {{address: {LIMIT}, min: 20, max: 100}}"
BEHIND_A_MODE = SOC_LIMIT.replace("}", f", first: {{address: {MODE}, value: 4}}}}")
GATE = f"gate: {{address: {CURRENT}, min: 0, max: 200}}"

_PROFILE = f"""
name: Shed inverter
recognise: [{{address: {SERIAL}, length: 2, like: "SN*"}}]
nameplate:
  serial: {{address: {SERIAL}, length: 2}}
bank:
  soc: {{address: {SOC}, missing: 0xFFFF}}
  rated_energy: {{address: {SOC + 1}}}
limits:
"""


class Inverter(Unit):
    """Plain registers. The owner's limit is 95, their current 50 A and their mode 1."""

    def __init__(self):
        super().__init__(absent="zero")
        self.set(SOC, [50, 10])
        self.set(SERIAL, [0x534E, 0x3031])
        self.set(LIMIT, [95, 50, 1])

    def __getitem__(self, address):
        return self.read(address, 1, "holding")[0]

    def __setitem__(self, address, word):
        self.set(address, word)


@pytest.fixture
def inverter():
    return Inverter()


@pytest.fixture
def describe(home):
    """Write the inverter's profile, with these limits."""

    def write(*limits):
        file = Path(home.hass.config.path("battery_steward", "profiles", "shed.yaml"))
        file.parent.mkdir(parents=True, exist_ok=True)
        file.write_text(_PROFILE + "".join(f"  {limit}\n" for limit in limits))
        return file

    return write


@pytest.fixture
def shed(home, inverter, describe):
    """Add the inverter with these limits and options, and give (steward, simulator)."""

    async def add(*limits, **options):
        describe(*limits)
        sim = await home.serve(inverter)
        return await home.add(sim, options, profile="shed"), sim

    return add


def written(sim):
    """Give every write so far as (address, word)."""
    return [(request.address, *request.values) for request in sim.writes]


@pytest.fixture
def plant(home):
    return Plant(home)


@pytest.fixture
async def paused(plant):
    """Give (steward, gate) for a plant at 61 %, whose owner's 2000 W are now 0."""
    gate = await plant.add_gate()
    steward = await plant.steward(gate)
    await steward.set("soc_ceiling", 60)
    assert (gate.sent, steward["care_status"]) == ([0], "gate_closed")
    return steward, gate


@pytest.fixture
async def limited(plant):
    """Give (steward, limit) for a plant whose owner's SOC limit is 95, still unused."""
    limit = await plant.add_soc_limit()
    return await plant.steward(limit=limit), limit
