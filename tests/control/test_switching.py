"""Connection plans on a switchboard where anything can fail."""

import asyncio
from contextlib import suppress
from itertools import combinations, product
from random import Random

import pytest

from custom_components.battery_steward.battery.branches import ParallelSettings
from custom_components.battery_steward.battery.connection_plan import Switch
from custom_components.battery_steward.battery.resistance import ResistanceRules
from custom_components.battery_steward.control import switching
from custom_components.battery_steward.errors import StewardError
from tools.simulator import still_bank

from .switchboard import (
    FAULTS,
    LINK,
    NEGATIVE,
    POSITIVE,
    Switchboard,
    all_switches,
    keeps_the_rule,
    shorts,
)

LEVEL = {"A": 53, "B": 53.1, "C": 52.9}
ONE_OUT = {"A": 55, "B": 53.1, "C": 52.9}


def on_bus(names):
    return frozenset(Switch(n, pole) for n in names for pole in (POSITIVE, NEGATIVE))


CHAIN = frozenset(
    {Switch("A", POSITIVE), Switch("A", LINK), Switch("B", LINK), Switch("C", NEGATIVE)}
)


@pytest.fixture(autouse=True)
def _no_waiting(monkeypatch):
    monkeypatch.setattr(switching, "CONFIRM_PAUSES", ())


def safe_states(names):
    switches = all_switches(names)
    for size in range(len(switches) + 1):
        for closed in map(frozenset, combinations(switches, size)):
            if keeps_the_rule(closed, names):
                yield closed


async def refusal(board, arrangement):
    with pytest.raises(StewardError) as caught:
        await board.carry_out(arrangement)
    return caught.value


def test_the_judge_knows_a_short_and_the_rule_allows_none():
    assert shorts(
        {Switch("A", LINK), Switch("A", POSITIVE), Switch("B", POSITIVE)}, "AB"
    )
    assert shorts(CHAIN | on_bus("B"), "ABC")
    assert not any(shorts(closed, "ABCD") for closed in safe_states("ABCD"))


async def test_from_parallel_to_series_and_back_opening_first():
    board = Switchboard(LEVEL, on_bus("ABC"))
    await board.carry_out("series")
    assert board.closed == CHAIN
    assert [close for _, close in board.commands] == [False] * 4 + [True] * 2
    await board.carry_out("parallel")
    assert board.closed == on_bus("ABC")
    assert [close for _, close in board.commands[6:]] == [False] * 2 + [True] * 4
    assert (await board.carry_out("parallel")).steps == ()


@pytest.mark.parametrize(
    ("voltages", "arrangement", "goal"),
    [
        (LEVEL, "parallel", on_bus("ABC")),
        (ONE_OUT, "parallel", on_bus("BC")),
        (LEVEL, "series", CHAIN),
    ],
)
async def test_no_failure_at_any_step_from_any_state_shorts(
    voltages, arrangement, goal
):
    for start in safe_states("ABC"):
        for at, fault in product(range(len(start ^ goal)), FAULTS):
            board = Switchboard(voltages, start, faults={at: fault})
            # These two faults only befall a closing.
            if fault in ("unseen", "late") and at < len(start - goal):
                await board.carry_out(arrangement)
                assert board.closed == goal
            else:
                where = (await refusal(board, arrangement)).placeholders["switch"]
                assert len(board.commands) == at + 1
                assert where == switching.label(board.commands[-1][0])
            assert all(keeps_the_rule(state, "ABC") for state in board.states)


@pytest.mark.parametrize("start", [frozenset(), on_bus("ABC"), CHAIN])
async def test_no_order_of_failures_over_two_plans_shorts(start):
    failures = list(product(range(6), FAULTS))
    for arrangements in product(("parallel", "series"), repeat=2):
        for both in product(failures, repeat=2):
            board = Switchboard(LEVEL, start)
            for arrangement, (at, fault) in zip(arrangements, both, strict=True):
                board.faults = {len(board.commands) + at: fault}
                with suppress(StewardError):
                    await board.carry_out(arrangement)
            assert all(keeps_the_rule(state, "ABC") for state in board.states)


@pytest.mark.parametrize(
    ("start", "to"), [(on_bus("ABC"), "series"), (CHAIN, "parallel")]
)
async def test_nothing_is_closed_after_somebody_else_has_closed_a_switch(start, to):
    for at, stray in product(range(1, 6), all_switches("ABC")):
        board = Switchboard(LEVEL, start)
        meddled = []

        def meddle(count, board=board, at=at, stray=stray, meddled=meddled):
            if count == at and stray not in board.closed:
                board.closed |= {stray}
                meddled.append(True)

        board.after_command = meddle
        with suppress(switching.StoppedError):
            await board.carry_out(to)
        assert not (meddled and any(close for _, close in board.commands[at:]))


async def test_on_the_simulator_no_module_exceeds_its_allowed_current():
    random, joined, highest = Random(0), 0, 0
    for _ in range(150):
        names = "ABCDE"[: random.randint(2, 5)]
        volts = {name: random.uniform(50, 55) for name in names}
        ohms = {name: random.uniform(0.008, 0.04) for name in names}
        settings = ParallelSettings(
            allowed_current=50,
            max_discharge_current=5,
            max_charge_current=5,
            resistance=ResistanceRules(own=ohms),
        )
        board = Switchboard(volts, planning={"settings": settings})
        with suppress(StewardError):
            await board.carry_out("parallel")
        for state in board.states:
            bank = still_bank([50] * len(names), voltages=list(volts.values()))
            for name, module in zip(names, bank.modules, strict=True):
                module.resistance, module.connected = ohms[name], on_bus(name) <= state
            bank.step()
            highest = max(highest, *(abs(m.current) for m in bank.modules))
        joined += len(board.closed) > 2
    assert joined > 100
    assert 45 < highest <= 50


async def test_on_the_simulator_the_bus_stays_under_its_highest_voltage():
    random, reached = Random(0), []
    for _ in range(100):
        bank = still_bank([random.uniform(2, 100) for _ in "ABC"], topology="series")
        volts = {name: m.voltage for name, m in zip("ABC", bank.modules, strict=True)}
        board = Switchboard(volts, planning={"highest_bus_voltage": 158})
        with suppress(StewardError):
            await board.carry_out("series")
        if board.closed:
            reached.append(bank.voltage)
    assert 20 < len(reached) < 80
    assert 157.5 < max(reached) < 158


@pytest.mark.parametrize(
    ("board", "arrangement", "key"),
    [
        (Switchboard(LEVEL, load=2.5), "parallel", "plan_under_load"),
        (Switchboard(LEVEL, load=-2.5), "series", "plan_under_load"),
        (Switchboard(LEVEL, load=None), "parallel", "plan_current_unknown"),
        (Switchboard(LEVEL | {"B": None}), "parallel", "module_voltage_unknown"),
        (Switchboard(LEVEL | {"B": None}), "series", "module_voltage_unknown"),
        (
            Switchboard(
                ONE_OUT, planning={"settings": ParallelSettings(min_modules=3)}
            ),
            "parallel",
            "plan_blocked",
        ),
        (
            Switchboard(
                LEVEL,
                planning={"settings": ParallelSettings(max_discharge_current=400)},
            ),
            "parallel",
            "plan_blocked_by_load",
        ),
        (
            Switchboard(LEVEL, planning={"rated_for_series": False}),
            "series",
            "plan_not_rated_for_series",
        ),
        (
            Switchboard(LEVEL, planning={"highest_bus_voltage": None}),
            "series",
            "plan_no_highest_bus_voltage",
        ),
        (
            Switchboard(LEVEL, planning={"highest_bus_voltage": 159}),
            "series",
            "plan_bus_voltage_too_high",
        ),
        (
            Switchboard(LEVEL, planning={"highest_bus_voltage": 53}),
            "parallel",
            "plan_bus_voltage_too_high",
        ),
        (
            Switchboard(ONE_OUT, switches=sorted(on_bus("BC"))),
            "parallel",
            "plan_needs_breaker",
        ),
    ],
)
async def test_a_refused_plan_switches_nothing(board, arrangement, key):
    assert (await refusal(board, arrangement)).key == key
    assert not board.commands


@pytest.mark.parametrize("wire", all_switches("ABC"))
async def test_series_needs_every_switch_but_the_outer_ends(wire):
    board = Switchboard(LEVEL, switches=[s for s in all_switches("ABC") if s != wire])
    if wire in CHAIN and wire.pole is not LINK:
        await board.carry_out("series")
        assert board.closed == CHAIN - {wire}
    else:
        assert (await refusal(board, "series")).key == "plan_switches_missing"


async def test_a_module_that_says_its_hand_breaker_is_open_is_left_out():
    board = Switchboard(
        ONE_OUT, switches=sorted(on_bus("BC")), readings={"A": {"connected": False}}
    )
    assert set((await board.carry_out("parallel")).modules) == {"B", "C"}


async def test_a_plan_without_a_safe_order_of_joining_is_refused():
    settings = ParallelSettings(
        allowed_current=50, max_discharge_current=0, max_charge_current=0
    )
    board = Switchboard({"A": 53, "B": 54.99}, planning={"settings": settings})
    assert (await refusal(board, "parallel")).key == "plan_no_safe_order"


async def test_an_unreadable_switch_stops_everything():
    board = Switchboard(LEVEL)
    board.unreadable.add(Switch("B", LINK))
    error = await refusal(board, "parallel")
    assert (error.key, error.placeholders) == (
        "switch_state_unknown",
        {"switch": "B (link)"},
    )


@pytest.mark.parametrize("keep_first", [False, True])
@pytest.mark.parametrize(
    ("arrangement", "change", "cause"),
    [
        ("parallel", {"voltages": LEVEL | {"C": 48}}, "plan_voltages_changed"),
        ("parallel", {"voltages": LEVEL | {"D": 53}}, "plan_modules_changed"),
        ("parallel", {"load": 30}, "plan_under_load"),
        ("series", {"voltages": LEVEL | {"C": 55}}, "plan_bus_voltage_too_high"),
    ],
)
async def test_it_measures_before_each_closing(arrangement, change, cause, keep_first):
    settings = ParallelSettings(keep_first_allowances=keep_first)
    planning = {"highest_bus_voltage": 160, "settings": settings}
    for at in (1, 2, 3):
        board = Switchboard(LEVEL, planning=planning)
        board.after_command = lambda count, board=board, at=at: (
            count == at and vars(board).update(change)
        )
        error = await refusal(board, arrangement)
        assert (error.cause.key, len(board.commands)) == (cause, at)
        assert error.placeholders["done"] == str(at)


async def test_a_slow_contactor_is_waited_for_and_a_second_plan_is_refused(monkeypatch):
    monkeypatch.setattr(switching, "CONFIRM_PAUSES", (0,) * 1000)
    board = Switchboard(LEVEL, faults={0: "late"})
    first = asyncio.create_task(board.carry_out("parallel"))
    await asyncio.sleep(0)
    assert (await refusal(board, "series")).key == "plan_running"
    assert len(board.commands) == 1
    board.move(board.late.pop(), True)
    await first
    assert board.closed == on_bus("ABC")
