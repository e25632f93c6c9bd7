"""Whatever another integration's controls do, the rules for writing hold.

This is a stateful property test. It uses only options, actions and states, and
its judge looks at the device after every poll. The sequences are drawn evenly
from a seed: in so few examples, Hypothesis repeats itself and leaves wirings out.
`scripts/bench soak_sequences` searches further.
"""

import pytest

from custom_components.battery_steward.battery.soc_jumps import SocJumpFilter
from custom_components.battery_steward.control import effect
from custom_components.battery_steward.control.recent import Recent
from custom_components.battery_steward.control.writer import GuardedWriter
from tools.bench.soak_parts.controls import Habits
from tools.bench.soak_parts.record import Rule
from tools.bench.soak_parts.trial import TARGET, UNDER, Case
from tools.bench.soak_parts.wirings import WIRINGS
from tools.bench.soak_sequences import draw, explain

HOLD = ("owner", "apply", TARGET)


def check(case):
    if violation := case.run():
        pytest.fail(explain(case, violation))


@pytest.mark.parametrize("seed", range(48))
def test_a_battery_can_charge_and_a_release_restores_after_any_sequence(seed):
    check(draw(seed))


@pytest.mark.parametrize("wiring", WIRINGS)
def test_a_sound_control_holds_the_limit(wiring):
    """Never writing would break no rule, so this requires the writes."""
    paused = "holding" if wiring == "percent" else "gate_closed"
    steps = [
        *(HOLD, ("sun", 1200), ("wait", 1200), ("expect", paused, False)),
        *(("soc", UNDER), ("wait", 1200), ("expect", "holding", True)),
    ]
    assert Case(wiring, Habits(echoes=True), steps).run() is None


FOUND = {
    "a false zero outside the mode": ("mode", [("begin", 0, "lies", "zero"), HOLD]),
    "a false limit for hours": (
        "percent",
        [HOLD, ("passing", 0, "lies", "other", 9000)],
    ),
    "a clamp behind an echo": ("percent", [("begin", 0, "clamps", 0.4), HOLD]),
    "an error after sending": ("amperes", [("begin", 0, "raises", "after"), HOLD]),
    "a dropped restore": (
        "watts",
        [HOLD, ("begin", 0, "drops", 1), ("restart", "stop", 1700)],
    ),
    "two controls on one budget": ("both", [HOLD, ("owner", "release")] * 4),
}


@pytest.mark.parametrize(("wiring", "steps"), FOUND.values(), ids=FOUND)
def test_a_sequence_that_once_broke_a_rule(wiring, steps):
    check(Case(wiring, Habits(echoes=True, reads_every=300), steps))


def test_a_restore_that_was_only_echoed_as_home_assistant_stopped():
    steps = [HOLD, ("begin", 0, "drops", 1), ("restart", "stop", 1700)]
    check(Case("watts", Habits(echoes=True, reads_on_request=False), steps))


async def nothing(*_, **__):
    return None


IN_VAIN = [("begin", 0, "no_effect", 1), ("sun", 1200), HOLD, ("wait", 1200)]
BREAKAGES = {
    "opening": (Rule.GATE, [HOLD], GuardedWriter, "restore", nothing),
    "fresh state": (Rule.LIMITS, [("app", 0, 1), HOLD], Recent, "refresh", nothing),
    "effect": (Rule.STATUS, IN_VAIN, effect.ChargeWatch, "observe", lambda *_: False),
    "jump": (
        Rule.GLITCH,
        [HOLD, ("wait", 1200), ("soc_glitch",)],
        SocJumpFilter,
        "believes",
        lambda *_: True,
    ),
}


@pytest.mark.parametrize("breakage", BREAKAGES.values(), ids=BREAKAGES)
def test_a_broken_guard_is_found(breakage, monkeypatch):
    rule, steps, *guard = breakage
    case = Case("watts", Habits(echoes=True, reads_every=300), steps)
    assert case.run() is None
    monkeypatch.setattr(*guard)
    assert case.run().rule is rule
