"""Entities that lag, echo, lie, and change their range or unit."""

import asyncio
import logging
from math import nan

import pytest
from homeassistant.exceptions import HomeAssistantError
from homeassistant.helpers.update_coordinator import (
    CoordinatorEntity,
    DataUpdateCoordinator,
)

from tests.rig import refused

from .plant import DAY, HOUR, MINUTE, Number, statuses


async def _drain(plant, steward):
    plant.soc = 15
    await steward.poll(2)


@pytest.mark.parametrize("lie", [2600, 2000, 5000])
@pytest.mark.parametrize("minutes", [0, 5])
async def test_a_passing_false_reading_changes_nothing(
    home, plant, paused, lie, minutes
):
    steward, gate = paused
    await steward.poll(seconds=HOUR)
    gate.change(lie=lie)
    await steward.poll(1 + minutes, MINUTE)
    gate.change(lie=None)
    await steward.poll()
    assert (steward["care_status"], gate.held, home.issues) == ("gate_closed", 0, {})
    await _drain(plant, steward)
    assert gate.held == 2000


@pytest.mark.parametrize("lie", [2600, 2000])
@pytest.mark.parametrize("way", ["lasts", "release", "remove"])
async def test_the_owners_value_is_kept_in_case_ours_shows_again(
    home, paused, way, lie
):
    steward, gate = paused
    await steward.poll(seconds=HOUR)
    gate.change(lie=lie)
    if way == "release":
        await steward.action("release_charge_limit")
    if way == "remove":
        await home.hass.config_entries.async_remove(steward.entry.entry_id)
        home.clock.advance(3 * HOUR)
    else:
        await steward.poll(3, HOUR)
    await home.restart(kill=True)
    gate.change(lie=None)
    await (home.wait_for_restorer() if way == "remove" else steward.poll())
    assert gate.held == 2000


@pytest.mark.parametrize("leap", [3 * DAY, 400 * DAY, -400 * DAY])
@pytest.mark.parametrize("hours_watched", [1, 150, 170])
async def test_only_watched_time_makes_a_false_reading_true(
    home, paused, leap, hours_watched
):
    steward, gate = paused
    await steward.poll(seconds=HOUR)
    gate.change(lie=2600)
    await steward.poll(3, HOUR)
    home.clock.advance(leap)
    await home.restart(kill=True)
    await steward.poll(hours_watched, HOUR)
    gate.change(lie=None)
    await steward.poll()
    # After a week, a pause that shows is the owner's own.
    assert gate.held == (2000 if hours_watched < 7 * 24 else 0)


async def test_a_battery_that_charges_shows_that_anothers_value_was_true(plant, paused):
    steward, gate = paused
    await steward.poll(seconds=HOUR)
    gate.change(held=2600)
    plant.demand = -500
    await steward.poll(26, HOUR)
    gate.change(held=0)
    await steward.poll(3, HOUR)
    assert gate.sent == [0]


async def test_a_dropped_restore_is_watched_behind_a_false_reading(paused):
    steward, gate = paused
    await steward.poll(seconds=HOUR)
    gate.change(lands_after=None)
    await steward.action("release_charge_limit")
    gate.change(lie=2600)
    await steward.poll(5, HOUR)
    gate.change(lie=None, lands_after=0)
    await steward.poll(2, HOUR)
    assert gate.held == 2000


async def test_a_leap_of_the_clock_does_not_end_the_watch_on_a_limit(home, limited):
    steward, limit = limited
    await steward.set("soc_ceiling", 60)
    await steward.poll(seconds=HOUR)
    limit.change(lie=99)
    await steward.poll(3, HOUR)
    home.clock.advance(400 * DAY)
    await steward.poll(2)
    limit.change(lie=None)
    await steward.poll(2)
    assert limit.held == 95


async def test_refused_commands_do_not_hurry_a_restore_that_never_shows(disk, paused):
    steward, gate = paused
    await steward.poll(seconds=HOUR)
    gate.change(lie=0)
    await steward.action("release_charge_limit")
    disk.full = True
    for _ in range(18):
        await steward.poll(seconds=20 * MINUTE)
        with refused("journal_unwritable"):
            await steward.action("apply_storage_soc", target_soc=60)
    assert gate.held == 2000
    assert len(gate.sent) < 12


async def test_a_limit_that_never_showed_is_watched_behind_a_false_reading(limited):
    steward, limit = limited
    limit.change(lie=95)
    await steward.set("soc_ceiling", 60)
    await steward.poll(20, MINUTE)
    limit.change(lie=99)
    await steward.poll(5, HOUR)
    limit.change(lie=None)
    await steward.poll(2)
    assert limit.held == 95


async def test_the_owners_change_long_after_a_failed_write_is_no_rounding(
    disk, limited
):
    steward, limit = limited
    await steward.set("soc_ceiling", 60)
    await steward.poll(seconds=HOUR)
    limit.change(failure=HomeAssistantError("No answer"))
    with refused("entity_failed"):
        await steward.set("soc_ceiling", 80)
    disk.full = True
    await steward.poll(3, HOUR)
    limit.change(failure=None, held=83)
    await steward.poll(3, HOUR)
    await steward.action("release_charge_limit")
    assert limit.held == 83


@pytest.mark.parametrize("hours", [1, 60])
async def test_the_owner_may_pause_charging_after_a_release(home, paused, hours):
    steward, gate = paused
    await steward.action("release_charge_limit")
    if hours == 1:
        await steward.poll(seconds=HOUR)
    else:
        await home.kill()
        home.clock.advance(hours * HOUR)
    gate.change(held=0)
    await home.restart()
    await steward.poll(2)
    assert gate.sent == [0, 2000]


async def test_a_range_that_shrinks_is_followed_until_it_has_grown(home, plant):
    gate = await plant.add_gate(50, 60, unit="A")
    steward = await plant.steward(gate)
    await steward.set("soc_ceiling", 60)
    gate.change(high=44.4)
    await _drain(plant, steward)
    assert home.issues["restore_owed"].translation_placeholders["owner"] == "50 A"
    gate.change(high=40, held=40)
    await steward.poll()
    await steward.action("release_charge_limit")
    assert (gate.sent, steward["care_status"]) == ([0, 44], "restore_owed")
    gate.change(high=60)
    await steward.poll()
    assert (gate.sent, home.issues) == ([0, 44, 50], {})


@pytest.mark.parametrize(
    ("owners", "change", "expected"),
    [(2000, {"high": 0}, 0), (2000, {"low": 2500}, 2500), (-1, {"low": 0}, 5000)],
)
async def test_the_nearest_value_is_one_that_lets_it_charge(
    home, plant, owners, change, expected
):
    gate = await plant.add_gate(owners, low=-1)
    steward = await plant.steward(gate)
    await steward.set("soc_ceiling", 60)
    gate.change(**change)
    await _drain(plant, steward)
    assert (gate.held, "restore_owed" in home.issues) == (expected, True)
    gate.change(low=-1, high=5000)
    await steward.poll()
    assert (gate.held, home.issues) == (owners, {})


async def test_a_partly_restored_value_may_hide_the_next_pause(plant, paused):
    steward, gate = paused
    gate.change(high=1500)
    await _drain(plant, steward)
    await steward.poll(seconds=HOUR)
    gate.change(stale=True)
    gate.ignore_requests()
    plant.soc = 61
    await steward.poll(2)
    await steward.action("release_charge_limit")
    assert gate.sent == [0, 1500, 0, 1500]


@pytest.mark.parametrize("polls", [0, 10])
async def test_a_value_that_the_range_has_pushed_up_is_still_ours(
    home, plant, paused, polls
):
    steward, gate = paused
    await steward.poll(seconds=HOUR)
    gate.change(low=100, held=100)
    await steward.poll(polls, MINUTE)
    await _drain(plant, steward)
    assert (gate.sent, home.issues) == ([0, 2000], {})


@pytest.mark.parametrize("releases", [False, True])
async def test_a_pause_that_shows_as_a_trickle_much_later_is_still_ours(
    plant, paused, releases
):
    steward, gate = paused
    await steward.poll(2, HOUR)
    gate.change(held=20)
    await steward.poll(30, MINUTE)
    if releases:
        await steward.action("release_charge_limit")
    else:
        await _drain(plant, steward)
    assert gate.held == 2000


async def test_another_systems_trickle_after_our_restore_stands(paused):
    steward, gate = paused
    await steward.poll(2, HOUR)
    await steward.action("release_charge_limit")
    await steward.poll(2, HOUR)
    gate.change(held=20)
    await steward.poll(30, MINUTE)
    assert gate.sent == [0, 2000]


async def test_a_minimum_that_rises_just_before_a_release_is_no_owners_change(limited):
    steward, limit = limited
    await steward.set("soc_ceiling", 60)
    await steward.poll(seconds=HOUR)
    limit.change(low=70, held=70)
    await steward.action("release_charge_limit")
    assert limit.sent == [60, 95]


async def test_an_soc_limit_follows_its_rising_minimum(limited):
    steward, limit = limited
    await steward.set("soc_ceiling", 60)
    await steward.poll(seconds=HOUR)
    limit.change(low=70, held=70)
    await steward.poll(5, MINUTE)
    assert steward["care_status"] == "limited_by_device"
    await steward.action("release_charge_limit")
    assert limit.sent == [60, 95]


@pytest.mark.parametrize("shown", [None, nan])
@pytest.mark.parametrize("minutes_before", [0, 5])
async def test_a_gate_that_shows_no_value_is_opened_all_the_same(
    home, plant, paused, shown, minutes_before
):
    steward, gate = paused
    await steward.poll(seconds=HOUR)
    gate.change(is_blank=True, blank=shown)
    await steward.poll(minutes_before, MINUTE)
    await _drain(plant, steward)
    assert gate.held == (2000 if minutes_before else 0)
    await steward.poll(10, MINUTE)
    gate.change(is_blank=False)
    await steward.poll()
    assert (gate.sent, home.issues) == ([0, 2000], {})


async def test_no_value_at_the_start_does_not_undo_a_change_by_hand(
    home, plant, paused
):
    steward, gate = paused
    await steward.poll(seconds=HOUR)
    gate.change(is_blank=True)
    await steward.poll()
    await home.kill()
    home.clock.advance(HOUR)
    plant.soc = 15
    gate.change(held=3000)
    await home.restart()
    await steward.poll(3)
    gate.change(is_blank=False)
    await steward.poll(5, MINUTE)
    assert gate.held == 3000


@pytest.mark.parametrize(
    ("owners", "before", "after"),
    [
        (5000, "kW", "W"),
        (5000, "W", "kW"),
        (50, "A", "mA"),
        (-1, "A", None),
        (-1, "A", "mA"),
    ],
)
@pytest.mark.parametrize("polled", [False, True])
async def test_the_owners_quantity_comes_back_in_a_new_unit(
    plant, owners, before, after, polled
):
    gate = await plant.add_gate(owners, unit=before, low=min(owners, 0))
    steward = await plant.steward(gate)
    await steward.set("soc_ceiling", 60)
    gate.change(unit=after)
    await steward.poll(polled)
    await steward.action("release_charge_limit")
    assert gate.sent == [0, owners]


@pytest.mark.parametrize(
    ("before", "after", "expected"),
    [
        ((2000, 5000, "W"), (100, "A"), 40),
        ((5000, 5000, "kW"), (12.5, "A"), 12.5),
        ((25, 100, "A"), (5000, "kW"), 1250),
        ((2000, 5000, "W"), (100, "%"), 40),
        ((50, 100, "%"), (60, "A"), 30),
    ],
)
async def test_a_gate_opens_to_the_same_share_in_a_unit_of_another_kind(
    home, plant, before, after, expected
):
    gate = await plant.add_gate(before[0], before[1], unit=before[2])
    steward = await plant.steward(gate)
    await steward.set("soc_ceiling", 60)
    gate.change(high=after[0], unit=after[1])
    await home.restart(kill=True)
    await _drain(plant, steward)
    assert (gate.sent, home.issues) == ([0, expected], {})


@pytest.mark.parametrize(("unit", "high"), [("A", 5000), ("%", 50), ("V", 100)])
async def test_a_unit_that_cannot_be_converted_is_not_guessed_at(
    home, paused, unit, high
):
    steward, gate = paused
    gate.change(unit=unit, high=high)
    with refused("restore_owed"):
        await steward.action("release_charge_limit")
    assert home.issues["restore_owed"].translation_placeholders["owner"] == "2000 W"
    gate.change(unit="W", high=5000)
    await steward.poll()
    gate.change(unit="A")
    await steward.poll()
    await steward.set("soc_ceiling", 60)
    assert gate.sent == [0, 2000, 0]


async def test_an_soc_limit_has_no_other_unit(limited):
    steward, limit = limited
    await steward.set("soc_ceiling", 60)
    limit.change(unit="A")
    with refused("restore_owed"):
        await steward.action("release_charge_limit")
    assert limit.sent == [60]


@pytest.mark.parametrize("echoes", [False, True])
async def test_a_slow_write_is_no_error_and_is_sent_once(home, limited, echoes):
    steward, limit = limited
    limit.change(lands_after=45, echoes=echoes)
    for _ in range(2):
        response = await steward.action("apply_storage_soc", target_soc=60)
        assert not response["confirmed"]
    assert await statuses(steward, 5) == ["pending", "holding"]
    await steward.action("release_charge_limit")
    for _ in range(6):
        await steward.poll()
        assert home.issues == {}
    assert (limit.sent, steward["care_status"]) == ([60, 95], "observing")


async def test_an_action_that_hangs_is_left_to_finish(home, limited):
    steward, limit = limited
    receive = limit.receive

    async def slowly(value):
        await asyncio.sleep(45)
        await receive(value)

    limit.receive = slowly
    response = await steward.action("apply_storage_soc", target_soc=60)
    assert (response["confirmed"], limit.sent) == (False, [])
    await steward.poll(2)
    assert (limit.sent, steward["care_status"], home.issues) == ([60], "holding", {})


@pytest.mark.parametrize("skips_equal", [False, True])
async def test_a_write_that_lands_after_the_release_is_undone(limited, skips_equal):
    steward, limit = limited
    limit.lands_after = 150
    await steward.set("soc_ceiling", 60)
    await steward.poll()
    limit.lands_after = None if skips_equal else 150
    await steward.action("release_charge_limit")
    assert limit.sent == [60, 95]
    limit.lands_after = 150
    await steward.poll(12, 30)
    assert (limit.held, steward["care_status"]) == (95, "observing")


async def test_the_release_does_not_depend_on_what_shows(limited):
    steward, limit = limited
    limit.change(stale=True)
    limit.ignore_requests()
    await steward.set("soc_ceiling", 60)
    limit.failure = HomeAssistantError()
    await steward.action("release_charge_limit")
    limit.change(stale=False, failure=None)
    await steward.poll()
    assert limit.sent == [60, 95]


async def test_a_gate_that_closes_while_its_opening_is_on_its_way(plant, paused):
    steward, gate = paused
    gate.lands_after = 100
    for plant.soc in (54, 61):
        await steward.poll()
    await steward.poll(15)
    assert (gate.sent, steward["care_status"]) == ([0, 2000, 0], "gate_closed")
    await steward.poll(seconds=HOUR)
    await steward.set("soc_ceiling", 60)
    await steward.action("release_charge_limit")
    assert gate.sent == [0, 2000, 0, 2000]


async def test_a_stale_value_is_not_taken_for_the_owners(plant):
    gate = await plant.add_gate(5000, stale=True, echoes=True)
    steward = await plant.steward(gate)
    gate.change(held=3000)
    await steward.set("soc_ceiling", 60)
    await steward.action("release_charge_limit")
    assert gate.sent == [0, 3000]


async def test_a_coordinator_is_not_left_to_debounce_the_request(hass, plant):
    class Polled(CoordinatorEntity, Number):
        def __init__(self, *arguments):
            Number.__init__(self, *arguments)
            logger = logging.getLogger(__name__)
            coordinator = DataUpdateCoordinator(
                hass, logger, config_entry=None, name="other", update_method=self.read
            )
            CoordinatorEntity.__init__(self, coordinator)

        async def read(self):
            self._shown = self.held

    Polled.__name__ = "Number"
    gate = await plant.add(Polled, "charge_power", 5000, 5000)
    steward = await plant.steward(gate)
    await gate.coordinator.async_request_refresh()
    gate.change(stale=True, held=3000)
    await steward.set("soc_ceiling", 60)
    await steward.action("release_charge_limit")
    await gate.coordinator.async_shutdown()
    assert gate.sent == [0, 3000]


@pytest.mark.parametrize("released", [False, True])
async def test_a_change_that_our_write_lands_on_is_the_owners(plant, released):
    gate = await plant.add_gate(lands_after=600)
    steward = await plant.steward(gate)
    await steward.set("soc_ceiling", 60)
    gate.change(held=3000)
    await steward.poll(4 if released else 11, MINUTE)
    await steward.action("release_charge_limit")
    await steward.poll(25, MINUTE)
    assert gate.held == 3000


@pytest.mark.parametrize(
    ("fault", "actual", "tries"),
    [
        ({"lands_after": None}, 95, 3),
        ({"lands_after": None, "echoes": True}, 95, 3),
        ({"clamp": lambda value: max(value, 70), "echoes": True}, 70, 3),
    ],
    ids=["dropped", "echoed", "clamped"],
)
async def test_a_write_that_never_shows_is_refused(home, limited, fault, actual, tries):
    steward, limit = limited
    limit.change(**fault)
    await steward.set("soc_ceiling", 60)
    assert await statuses(steward, 6, 200) == ["pending", "write_failed"]
    assert (steward["soc_ceiling"], list(home.issues)) == (actual, ["write_not_taken"])
    await steward.poll(10, DAY)
    assert limit.sent == [60] * tries
    limit.lands_after = 0
    await steward.action("release_charge_limit")
    assert (limit.held, home.issues) == (95, {})


async def test_an_echo_that_is_found_out_late_is_no_change(home, limited):
    steward, limit = limited
    limit.change(lands_after=None, echoes=True, stale=True)
    limit.ignore_requests()
    await steward.set("soc_ceiling", 60)
    await steward.poll(seconds=800)
    limit.change(stale=False)
    assert await statuses(steward, 3, 100) == ["holding", "pending", "write_failed"]
    await steward.poll(3, DAY)
    assert (limit.sent, steward["care_mode"]) == ([60], "manual")


async def test_a_gate_that_is_clamped_behind_an_echo_is_still_opened(plant):
    gate = await plant.add_gate(echoes=True, stale=True, clamp=lambda x: max(x, 50))
    gate.ignore_requests()
    steward = await plant.steward(gate)
    await steward.set("soc_ceiling", 60)
    gate.change(stale=False)
    await steward.poll(2, HOUR)
    await _drain(plant, steward)
    assert gate.held == 2000


@pytest.mark.parametrize("lands_after", [0, 45])
async def test_a_gate_that_is_clamped_high_is_not_the_owners(plant, lands_after):
    gate = await plant.add_gate(50, 60, unit="A", clamp=lambda x: max(x, 20))
    gate.change(lands_after=lands_after, echoes=True)
    steward = await plant.steward(gate)
    await steward.set("soc_ceiling", 60)
    await steward.poll(5, MINUTE)
    await _drain(plant, steward)
    assert gate.sent == [0, 50]


async def test_a_late_clamp_stands_but_the_owners_value_is_told(home, plant):
    gate = await plant.add_gate(
        3000, echoes=True, stale=True, clamp=lambda x: max(x, 2000)
    )
    gate.ignore_requests()
    steward = await plant.steward(gate)
    await steward.set("soc_ceiling", 60)
    gate.change(stale=False)
    await steward.poll(4, MINUTE)
    told = home.issues["overridden"].translation_placeholders
    assert (gate.sent, told["actual"], told["owner"]) == ([0], "2000", "3000")


async def test_the_owners_change_after_a_refused_write_stands(limited):
    steward, limit = limited
    limit.lands_after = None
    await steward.set("soc_ceiling", 60)
    await steward.poll(seconds=HOUR)
    limit.change(held=80)
    assert await statuses(steward, 4, MINUTE) == ["write_failed", "overridden"]
    assert limit.sent == [60]


@pytest.mark.parametrize("echoes", [False, True])
async def test_a_dropped_restore_is_sent_again(home, plant, paused, echoes):
    steward, gate = paused
    gate.change(lands_after=None, echoes=echoes)
    await _drain(plant, steward)
    await steward.poll(12, 10 * MINUTE)
    assert (steward["care_status"], len(gate.sent) < 8) == ("restore_owed", True)
    assert "restore_owed" in home.issues
    gate.lands_after = 0
    await steward.poll(seconds=HOUR)
    assert (gate.held, home.issues) == (2000, {})


async def test_a_gate_opens_within_a_minute_of_its_integrations_recovery(plant, paused):
    steward, gate = paused
    gate.failure = TimeoutError()
    await _drain(plant, steward)
    await steward.poll(20, MINUTE)
    gate.failure = None
    await steward.poll(seconds=MINUTE)
    assert gate.held == 2000
    plant.soc = 61
    await steward.poll(2)
    assert steward["care_status"] == "gate_closed"


async def test_restores_that_arrive_though_they_raise_are_counted(plant, paused):
    steward, gate = paused
    receive = gate.receive

    async def raise_afterwards(value):
        await receive(value)
        raise TimeoutError

    gate.change(stale=True, receive=raise_afterwards)
    gate.ignore_requests()
    await _drain(plant, steward)
    await steward.poll(14, MINUTE)
    gate.change(stale=False, receive=receive)
    await steward.poll(2, MINUTE)
    plant.soc = 61
    await steward.poll(2)
    assert (gate.held, steward["care_status"]) == (2000, "budget_spent")


async def test_an_action_that_keeps_failing_does_not_spend_the_budget(home, limited):
    steward, limit = limited
    limit.failure = HomeAssistantError("login needed")
    with refused("entity_failed"):
        await steward.set("soc_ceiling", 60)
    assert home.issues == {}
    await steward.poll(20, 30)
    assert list(home.issues) == ["write_not_taken"]
    limit.failure = None
    await steward.poll(seconds=HOUR)
    assert (limit.held, home.issues) == (60, {})


async def test_a_journal_of_version_1_is_restored(home, plant):
    gate = await plant.add_gate(0, unit="kW")
    origin = {"type": "number", "entity_id": gate.entity_id, "kind": "gate", "scale": 1}
    override = {
        "entry_id": "deleted",
        "title": "Cellar",
        "device": gate.entity_id,
        "kind": "gate",
        "origin": origin,
        "changes": [{"owner": 2.5, "wanted": 0, "ours": [0]}],
        "main": 0,
        "owed": True,
        "restore_attempts": 3,
        "attempted_at": 1780000000,
    }
    data = {"loans": {f"{gate.entity_id}/gate": override}, "revision": 1}
    home.storage["battery_steward.journal"] = {"version": 1, "data": data}
    await plant.steward()
    await home.wait_for_restorer()
    assert (gate.sent, home.issues) == ([2500], {})
