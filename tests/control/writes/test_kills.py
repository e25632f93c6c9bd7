"""A power cut at each step of a write, and of a restore."""

from copy import deepcopy

import pytest

from .conftest import CURRENT, GATE, LIMIT, MODE, SOC, SOC_LIMIT

FIRST = f", first: {{address: {MODE}, value: 4}}}}"
OWNERS = {LIMIT: 95, CURRENT: 50, MODE: 1}


@pytest.mark.parametrize(
    "limits",
    [
        [SOC_LIMIT],
        [GATE.replace("}", FIRST)],
        [SOC_LIMIT.replace("min: 20", "min: 90"), GATE],
    ],
    ids=["soc limit", "gate behind a mode", "both"],
)
async def test_the_owners_settings_survive_a_kill_at_any_step(
    home, shed, inverter, disk, limits
):
    steward, sim = await shed(*limits, gate=True)
    inverter[SOC] = 70
    moments = []

    def note_the_moment(*_):
        files = {k: v for k, v in home.storage.items() if "battery_steward" in k}
        moments.append((deepcopy(files), {at: inverter[at] for at in OWNERS}))

    disk.after_save = sim.after_write = note_the_moment
    await steward.set("soc_ceiling", 60)
    await steward.set("soc_ceiling", 65)
    await steward.action("release_charge_limit")
    disk.after_save = sim.after_write = None
    assert len({str(registers) for _, registers in moments}) >= 3

    for files, registers in moments:
        await home.kill()
        for key in [key for key in home.storage if "battery_steward" in key]:
            del home.storage[key]
        home.storage.update(files)
        for address, word in registers.items():
            inverter[address] = word
        await home.start()
        await steward.poll()
        assert steward["care_status"] in ("observing", "holding", "gate_closed")
        await steward.action("release_charge_limit")
        assert {at: inverter[at] for at in OWNERS} == OWNERS
        assert home.issues == {}
