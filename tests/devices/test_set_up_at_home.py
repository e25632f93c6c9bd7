"""Every device through the config flow with its defaults, and a target on and off."""

import logging

import pytest
from homeassistant.exceptions import HomeAssistantError

from tests.shared import shared_file
from tools.simulator import capture_units

from .maps import SAMPLES
from .test_captures import CAPTURES

pytestmark = pytest.mark.usefixtures("loop_time")


def settings(sim):
    return {number: dict(unit.stored) for number, unit in sim.units.items()}


async def apply_and_release(steward, sim, target):
    """Give the mechanism and the writes, once all is as the owner had it."""
    before = settings(sim)
    applied = await steward.action("apply_storage_soc", target_soc=target)
    await steward.poll(2)
    written = [(write.address, *write.values) for write in sim.writes]
    assert not steward.home.issues
    await steward.action("release_charge_limit")
    assert settings(sim) == before
    return applied["mechanism"], written


def complaints(caplog):
    ours = [record for record in caplog.records if "loader" not in record.name]
    return [record.getMessage() for record in ours if record.levelno >= logging.WARNING]


CLOSED = {
    "huawei": [(47081, 900), (47075, 0, 0)],
    "solaredge": [
        (57354, 7),
        (57355, 0x5180, 1),
        (57348, 4),
        (57357, 7),
        (57358, 0, 0x3F80),
    ],
    "sungrow": [(13057, 500), (33046, 1)],
    "victron": [(2705, 1)],
    "marstek": [(44002, 0)],
    "marstek_a": [(44002, 0)],
    "marstek_d": [(44002, 0)],
    "marstek_v2": [(44000, 800), (44002, 0)],
    "deye": [(108, 0)],
    "deye_hv": [(108, 0)],
    "deye_single_phase": [(210, 0)],
}
"""What holds a target that is below the SOC and below any SOC limit's range."""


@pytest.mark.parametrize("key", SAMPLES)
async def test_a_profile_is_set_up_and_its_limits_hold_and_come_back(home, key, caplog):
    sample = SAMPLES[key]
    sim = await home.serve(sample.units("zero"))
    if key == "solaredge":
        sim.units[1].set(57348, 1)
        sim.units[1].set(57354, [0, 3600, 0, 5])
    steward = await home.add(sim)
    await steward.poll()
    assert (steward.entry.data["profile"], steward["soc"]) == (key, sample.bank["soc"])
    assert (len(steward.devices), sim.writes) == (1 + len(sample.modules), [])
    if "soc" in sample.limits:
        *_, value, words = sample.limits["soc"]
        assert await apply_and_release(steward, sim, value) == (
            "soc_limit",
            [tuple(words)],
        )
    else:
        with pytest.raises(HomeAssistantError):
            await steward.action("apply_storage_soc", target_soc=95)
        assert not sim.writes
    if "gate" in sample.limits:
        sim.writes.clear()
        await steward.store_options(gate=True)
        mechanism, written = await apply_and_release(steward, sim, 30)
        assert (mechanism, sorted(written)) == ("gate", sorted(CLOSED[key]))
    assert complaints(caplog) == []


@pytest.mark.parametrize("owners", [5, 0xFFFF])
async def test_a_command_mode_that_lapses_keeps_no_gate_closed(home, owners):
    sim = await home.serve(SAMPLES["solaredge"].units("zero"))
    unit = sim.units[1]
    unit.set(57348, 1)
    unit.set(57357, owners)
    for battery in (57600, 58368):
        unit.set(battery + 114, [0] * 4)  # No current, as under a closed gate.
    steward = await home.add(sim, options={"gate": True})
    await steward.action("apply_storage_soc", target_soc=40)
    unit.set(57357, 0xFFFF)
    await steward.poll(2, 3600)
    assert (unit.read(57358, 2), home.issues) == ([0, 0x3F80], {})
    await steward.action("release_charge_limit")
    assert (unit.get(57348), unit.read(57358, 2)) == (1, [0x4000, 0x459C])
    assert all(0xFFFF not in write.values for write in sim.writes)


@pytest.mark.parametrize("name", CAPTURES)
async def test_a_capture_is_set_up(home, name, caplog):
    profile, recognisable = CAPTURES[name]
    sim = await home.serve(capture_units(shared_file(f"captures/{name}.json")))
    steward = await home.add(sim, profile="auto" if recognisable else profile)
    await steward.poll()
    assert (steward.entry.data["profile"], sim.writes) == (profile, [])
    assert steward.entry.options["chemistry"] == ("nmc" if "pwrcell" in name else "lfp")
    if profile != "marstek":  # Its excerpts have no SOC.
        assert 0 <= steward["soc"] <= 100
    if profile in ("sunspec", "sungrow"):
        # The PWRcell keeps a reserve of 85.
        mechanism, written = await apply_and_release(steward, sim, 90)
        assert (mechanism, [words[1:] for words in written]) == ("soc_limit", [(900,)])
    assert complaints(caplog) == []
