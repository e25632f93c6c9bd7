"""Balancing targets carried out on Marstek units, over real sockets."""

import asyncio
from datetime import UTC, datetime, timedelta

import pytest
from homeassistant.core import Context
from homeassistant.exceptions import Unauthorized
from pytest_homeassistant_custom_component.common import async_fire_time_changed

from .helpers import add_marsteks, events_of, orders, refusal

APPLY = "apply_balancing_targets"


@pytest.fixture
async def units(home):
    return await add_marsteks(home, 50, 50, 50)


def writes(home):
    return [request for sim in home.sims for request in sim.writes]


async def test_the_total_is_split_on_every_poll_until_the_lease_lapses(home):
    steward = await add_marsteks(home, 51, 50, 52)
    events = events_of(home.hass, "balancing_started", "balancing_ended")
    assert not writes(home)
    result = await steward.action(APPLY, total_power=-900)
    assert list(result["targets"].values()) == orders(home) == [-225, -675, 0]
    assert steward.values("module_balancing_target") == orders(home)

    home.sims[1].bank.soc = 70
    await steward.poll(5)
    assert (orders(home)[1], sum(orders(home))) == (0, -900)
    await steward.action(APPLY, total_power=1500)
    await steward.poll(5)
    assert sum(sim.bank.power for sim in home.sims) == pytest.approx(1500, rel=0.01)
    await steward.poll()
    assert orders(home) == [None] * 3
    assert [event["type"] for event in events] == [
        "balancing_started",
        "balancing_ended",
    ]
    assert {request.address for request in writes(home)} == {42000, 42010, 42020, 42021}


async def test_the_lease_lapses_on_time_between_two_polls(home, units):
    await units.action(APPLY, total_power=900, duration=3)
    async_fire_time_changed(home.hass, datetime.now(UTC) + timedelta(seconds=4))
    await home.hass.async_block_till_done()
    assert orders(home) == [None] * 3


async def test_a_renewal_does_not_wear_the_disk(home, units):
    await units.action(APPLY, total_power=900)
    before = {key: data for key, data in home.storage.items() if "journal" in key}
    await units.action(APPLY, total_power=600)
    await units.poll(2)
    assert before
    assert all(home.storage[key] is data for key, data in before.items())


@pytest.mark.parametrize("way", ["release", "unload", "stop", "remove", "crash"])
async def test_each_unit_gets_its_own_regulation_back(home, units, way):
    await units.action(APPLY, total_power=900)
    assert orders(home) == [300] * 3
    if way == "release":
        assert await units.action("release_balancing_targets") == {"was_active": True}
    elif way == "unload":
        await home.unload_all()
    elif way == "stop":
        await home.hass.async_stop(force=True)
    elif way == "remove":
        await home.hass.config_entries.async_remove(units.entry.entry_id)
    else:
        await home.kill()
        assert orders(home) == [300] * 3
        await home.start()
    assert orders(home) == [None] * 3
    assert "restore_owed" not in home.issues


async def test_the_others_take_the_share_of_a_unit_that_drops_out(home, units):
    events = events_of(home.hass, "module_left_out")
    await units.action(APPLY, total_power=900, duration=600)
    await home.sims[1].stop()
    await units.poll(2)
    assert orders(home)[::2] == [450, 450]
    assert events == [
        {"type": "module_left_out", "module": "Module 2", "reason": "offline"}
    ]
    await home.sims[1].start()
    await units.poll(2)
    assert orders(home) == [300] * 3
    await units.action("release_balancing_targets")
    assert orders(home) == [None] * 3


async def test_a_unit_that_is_silent_at_the_end_is_handed_back_later(home, units):
    await units.action(APPLY, total_power=900)
    await home.sims[1].stop()
    error = await refusal(units.action("release_balancing_targets"))
    assert error.translation_key == "set_points_owed"
    await units.poll()
    assert orders(home) == [None, 300, None]
    assert "restore_owed" in home.issues
    await home.sims[1].start()
    await units.poll(2)
    assert orders(home) == [None] * 3
    assert "restore_owed" not in home.issues


async def test_a_unit_that_silently_leaves_remote_control_is_noticed(home, units):
    await units.action(APPLY, total_power=900)
    home.sims[0].units[1].set(42000, 0x55BB)
    result = await units.action(APPLY, total_power=900)
    assert result["left_out"] == {"Module 1": "left_remote_control"}
    assert orders(home) == [None, 450, 450]
    await units.poll(4)
    assert orders(home) == [300] * 3


async def test_a_unit_that_empties_unannounced_is_made_up_for(home, units):
    home.sims[0].bank.reserve_soc = 50
    await units.action(APPLY, total_power=900)
    await units.poll(3)
    assert (await units.action(APPLY, total_power=900))["lagging"] == {"Module 1": 0}
    assert sum(sim.bank.power for sim in home.sims) == pytest.approx(900, rel=0.01)


async def test_the_ceiling_and_the_cut_off_hold_for_each_unit(home):
    steward = await add_marsteks(home, 60, 20, 40, most_module_power=800)
    await steward.store_options(cutoff_soc=20, gate=True)
    await steward.action("apply_storage_soc", target_soc=60)
    assert (await steward.action(APPLY, total_power=-3000))["shortfall"] == -1400
    assert orders(home) == [0, -800, -800]
    await steward.action(APPLY, total_power=3000)
    assert orders(home)[1:] == [0, 800]


async def test_calls_that_pile_up_share_a_round_and_the_newest_wins(home, units):
    calls = (units.action(APPLY, total_power=300 * n) for n in range(1, 11))
    results = await asyncio.gather(*calls)
    assert orders(home) == [1000] * 3
    assert len({sum(result["targets"].values()) for result in results}) <= 2


async def test_a_unit_is_left_alone_once_the_entry_is_stopping(home, units):
    await units.entry.runtime_data.coordinator.async_stop()
    error = await refusal(units.action(APPLY, total_power=900))
    assert (error.translation_key, writes(home)) == ("stopping", [])


async def test_a_cancelled_call_is_not_taken_for_another_controller(home):
    steward = await add_marsteks(home, 50)
    await steward.action(APPLY, total_power=500)
    call = asyncio.create_task(steward.action(APPLY, total_power=900))
    home.sims[0].after_write = lambda _: call.cancel()
    with pytest.raises(asyncio.CancelledError):
        await call
    await steward.poll(7)
    assert orders(home) == [None]


async def test_a_single_unit_follows_the_total(home):
    steward = await add_marsteks(home, 50)
    assert (await steward.action(APPLY, total_power=3000))["shortfall"] == 500
    assert orders(home) == [2500]


async def test_what_did_not_take_is_an_error_and_leaves_no_lease(home):
    steward = await add_marsteks(home, 50)
    home.sims[0].faults.ignore_writes = True
    error = await refusal(steward.action(APPLY, total_power=500))
    assert error.translation_key == "write_not_taken"
    home.sims[0].faults.ignore_writes = False
    await steward.poll(4)
    assert orders(home) == [None]


async def test_renewals_do_not_fight_another_controller(home):
    steward = await add_marsteks(home, 50)
    await steward.action(APPLY, total_power=500)
    home.sims[0].units[1].set(42021, 77)
    for _ in range(2):
        error = await refusal(steward.action(APPLY, total_power=500))
        assert error.translation_key == "no_module_obeys"
    await home.unload_all()
    assert orders(home) == [77]


@pytest.mark.parametrize("fault", ["offline", "other device", "no SOC"])
async def test_nothing_is_written_on_bad_data_nor_later(home, fault):
    steward = await add_marsteks(home, 50)
    sim = home.sims[0]
    if fault == "offline":
        await sim.stop()
    elif fault == "other device":
        sim.bank.serial = "OTHER"
    else:
        sim.bank.reported["soc"] = sim.bank.modules[0].reported["soc"] = 2500
    await refusal(steward.action(APPLY, total_power=500))
    if fault == "offline":
        await sim.start()
    sim.bank.serial = "UNIT-0"
    sim.bank.reported.clear()
    await steward.poll(2)
    assert not sim.writes


async def test_it_needs_consent_polling_a_set_point_and_an_administrator(
    home, steward, sim, hass_read_only_user
):
    async def key(**fields):
        error = await refusal(steward.action(APPLY, total_power=500, **fields))
        return error.translation_key

    assert await key() == "balancing_not_enabled"
    await steward.options("balancing", balancing_enabled=True)
    assert await key() == "no_set_points"
    assert await key(duration=0) == await key(duration=1e6) == "field_out_of_range"
    with pytest.raises(Unauthorized):
        await steward.action(
            APPLY, Context(user_id=hass_read_only_user.id), total_power=500
        )
    home.hass.config_entries.async_update_entry(
        steward.entry, pref_disable_polling=True
    )
    assert await key() == "balancing_needs_polling"
    assert not sim.writes
