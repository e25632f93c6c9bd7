"""The ten rules for writing, through another integration's entities."""

import json
from math import inf, nan

import pytest
from homeassistant.core import CoreState
from homeassistant.exceptions import ServiceValidationError

from tests.rig import refused

from .plant import DAY, HOUR, statuses
from .test_rules import WAYS_BACK


async def test_set_up_and_observing_write_nothing(home, plant):
    steward = await plant.steward(await plant.add_gate(), await plant.add_soc_limit())
    await steward.set("required_energy", 3)
    await steward.poll(3, HOUR)
    await steward.action("release_charge_limit")
    await home.restart()
    await home.hass.config_entries.async_remove(steward.entry.entry_id)
    assert plant.sent == []


async def test_the_owners_value_is_on_disk_with_its_unit_first(home, plant):
    gate, on_disk = await plant.add_gate(5000, unit="kW"), []
    gate.clamp = lambda value: on_disk.append(json.dumps(home.storage)) or value
    await (await plant.steward(gate)).set("soc_ceiling", 60)
    assert '"owner": 5.0' in on_disk[0]
    assert '"unit": "kW"' in on_disk[0]


@pytest.mark.parametrize("crash", [False, True])
@pytest.mark.parametrize("let_go", WAYS_BACK[1:])
async def test_the_owners_value_comes_back(home, paused, let_go, crash):
    steward, gate = paused
    if crash:
        await home.restart(kill=True)
    await let_go(home, steward)
    await home.wait_for_restorer()
    assert gate.sent == [0, 2000]
    assert "restore_owed" not in home.issues


@pytest.mark.parametrize(("found", "unit"), [(0, "W"), (1, "W"), (10, "kW"), (1, "A")])
async def test_a_value_that_blocks_charging_is_saved_only_by_asking(
    home, plant, found, unit
):
    gate = await plant.add_gate(found, unit=unit)
    steward = await plant.steward(gate)
    with refused("owner_value_needed"):
        await steward.set("care_mode", "storage")
    await home.repair("owner_value_needed", value=1.5 if unit == "kW" else 1500)
    await steward.set("care_mode", "observe")
    assert gate.sent == [0] * bool(found) + [1500]


@pytest.mark.parametrize(("after", "value"), [(0, 85), (HOUR, 85), (HOUR, 95)])
async def test_a_lasting_change_stands(home, limited, after, value):
    steward, limit = limited
    await steward.set("soc_ceiling", 60)
    await steward.poll(seconds=after)
    limit.change(held=value)
    assert await statuses(steward, 4, 60) == ["holding", "overridden"]
    await steward.poll(3, HOUR)
    await steward.action("release_charge_limit")
    assert (limit.held, limit.sent) == (value, [60])


async def test_a_new_ceiling_waits_for_an_odd_reading_to_pass(limited):
    steward, limit = limited
    await steward.set("soc_ceiling", 60)
    await steward.action("lift_ceiling", duration=15)
    limit.change(lie=42)
    await steward.poll(3)
    assert limit.sent == [60, 100]
    limit.change(lie=None)
    await steward.poll()
    assert (limit.held, steward["care_status"]) == (60, "holding")


async def test_a_write_is_pending_until_it_shows_also_over_a_restart(home, limited):
    steward, limit = limited
    limit.lands_after = 14 * 60
    response = await steward.action("apply_storage_soc", target_soc=60)
    assert (response["confirmed"], response["applied_limit"]) == (False, 95)
    await steward.poll(seconds=300)
    await home.restart(kill=True)
    assert await statuses(steward, 10, 60) == ["pending", "holding"]
    assert (limit.sent, home.issues) == ([60], {})


async def test_the_battery_is_the_judge(home, plant, paused):
    steward, gate = paused
    plant.allows, plant.demand = lambda demand: demand, -2000
    await steward.poll()
    assert await statuses(steward, 29) == ["pending", "not_held"]
    assert (gate.sent, list(home.issues)) == ([0, 2000], ["gate_no_effect"])


async def test_no_mode_goes_under_the_reserve(home, plant):
    limit = await plant.add_soc_limit()
    steward = await plant.steward(limit=limit, reserve_soc=70)
    with refused("below_reserve", ServiceValidationError):
        await steward.action("apply_storage_soc", target_soc=30)
    await steward.set("required_energy", 0)
    await steward.set("care_mode", "storage")
    await steward.set("soc_ceiling", 75)
    await steward.store_options(reserve_soc=80)
    assert (min(limit.sent) >= 70, limit.held) == (True, 80)
    await steward.store_options(highest_limit=78)
    assert (limit.held, steward["care_status"]) == (95, "no_limit")
    assert list(home.issues) == ["reserve_above_limit"]


async def test_a_gate_opens_under_the_reserve(plant, paused):
    steward, gate = paused
    await steward.store_options(reserve_soc=59)
    plant.soc = 58
    await steward.poll()
    assert gate.held == 2000


@pytest.mark.parametrize("glitch", [0, 15, "unknown", "nan", "inf"])
async def test_one_jump_of_the_soc_writes_nothing(plant, paused, glitch):
    steward, gate = paused
    for _ in range(7):
        plant.reported = {"soc": glitch}
        await steward.poll()
        plant.reported = {}
        await steward.poll()
    assert (gate.sent, steward["care_status"]) == ([0], "gate_closed")


async def test_a_jump_of_the_soc_that_lasts_is_believed(plant, paused):
    steward, gate = paused
    plant.soc = 0
    await steward.poll(14)
    assert gate.held == 2000


async def test_the_budget_survives_a_restart_and_spares_the_restore(home, plant):
    limit = await plant.add_soc_limit()
    steward = await plant.steward(limit=limit, write_budget=2)
    for target in (60, 60, 70):
        await steward.set("soc_ceiling", target)
    await home.restart(kill=True)
    with refused("budget_spent"):
        await steward.set("soc_ceiling", 80)
    await steward.action("release_charge_limit")
    assert limit.sent == [60, 70, 95]


async def test_a_banks_two_entities_share_one_budget(plant):
    gate, limit = await plant.add_gate(), await plant.add_soc_limit(low=90)
    steward = await plant.steward(gate, limit, write_budget=4)
    await steward.set("soc_ceiling", 60)
    await steward.action("release_charge_limit")
    with refused("budget_spent"):
        await steward.set("soc_ceiling", 60)
    assert len(plant.sent) == 4


async def test_a_low_limit_does_not_stay_for_want_of_budget(plant):
    limit = await plant.add_soc_limit()
    steward = await plant.steward(limit=limit, write_budget=1)
    await steward.set("care_mode", "storage")
    await steward.set("required_energy", 8)
    assert (limit.held, steward["care_status"]) == (95, "budget_spent")
    await steward.poll(seconds=DAY)
    assert 80 < limit.held < 95


@pytest.mark.parametrize("why", ["unload", "stop", "no soc", "low"])
async def test_the_gate_opens(hass, home, plant, paused, why):
    steward, gate = paused
    if why == "unload":
        await home.unload_all()
    elif why == "stop":
        hass.set_state(CoreState.running)
        await hass.async_stop()
    else:
        plant.reported = {"soc": "unavailable" if why == "no soc" else 55}
        await steward.poll(2)
    assert gate.sent == [0, 2000]


async def test_a_gate_that_could_not_be_opened_is_not_closed(home, plant):
    gate = await plant.add_gate()
    steward = await plant.steward(gate)
    gate.change(high=0)
    with refused("cannot_restore"):
        await steward.set("care_mode", "storage")
    assert (gate.sent, list(home.issues)) == ([], ["cannot_restore"])


@pytest.mark.parametrize("value", [nan, inf])
@pytest.mark.parametrize("key", ["required_energy", "soc_ceiling"])
async def test_a_number_that_is_not_finite_is_refused(paused, key, value):
    steward, gate = paused
    before = steward[key]
    with pytest.raises(ServiceValidationError):
        await steward.set(key, value)
    await steward.poll()
    assert (steward[key], gate.sent) == (before, [0])


async def test_a_gate_is_never_set_to_force_a_discharge(plant):
    gate = await plant.add_gate(100, 100, low=-100, unit="%")
    plant.soc = 90
    steward = await plant.steward(gate)
    await steward.set("soc_ceiling", 50)
    await steward.poll(5, HOUR)
    assert (gate.sent, plant.soc) == ([0], 90)
