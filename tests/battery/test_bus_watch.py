"""When a module is worth a notification."""

import pytest

from custom_components.battery_steward.battery.bus_watch import JoinWatch, ShareWatch
from custom_components.battery_steward.battery.joining import Joining

from .racks import bus, rack


def advice(close):
    return {
        "b": Joining(
            close_breaker=close, module_voltage=53, bank_voltage=53, bring_bank_to=None
        )
    }


def announcements(polls, bank=None):
    """Give the seconds at which "b" becomes safe, for a poll every ten."""
    watch, times = JoinWatch(), []
    for number, joining in enumerate(polls):
        before = set(watch.safe)
        watch.update(bank or bus(rack("a"), rack("b")), joining, 10 * number)
        times += [10 * number] * len(watch.safe - before)
        assert not watch.safe or joining["b"].close_breaker
    return times


def test_a_module_is_announced_once_after_a_minute_of_being_safe():
    assert announcements([advice(False)] * 3 + [advice(True)] * 500) == [90]


def test_a_verdict_that_flaps_is_not_announced():
    assert announcements([advice(True), advice(True), advice(False)] * 50) == []


def test_advice_that_was_taken_back_is_not_repeated_soon():
    assert announcements(([advice(True)] * 9 + [advice(False)]) * 11) == [60, 960]


def test_a_module_that_its_bms_rests_when_full_is_not_announced():
    full = bus(rack("a"), rack("b", soc=100))
    assert announcements([{}] + [advice(True)] * 20, full) == []
    assert announcements([advice(True)] * 20, full) == [60]


def shirking(watch, *modules, start=0, minutes=20, off_bus=()):
    for second in range(start * 60, (start + minutes) * 60, 10):
        watch.update(bus(*modules), off_bus, second)
    return watch.shirking


def loaded(*currents, **last):
    *others, weak = currents
    return [
        *(rack(str(n), current=amps) for n, amps in enumerate(others)),
        rack("weak", current=weak, **last),
    ]


@pytest.mark.parametrize("way", [1, -1])
def test_a_module_that_keeps_carrying_little_is_found(way):
    bank = loaded(28 * way, 28 * way, 4 * way)
    assert shirking(ShareWatch(), *bank, minutes=14) == {}
    assert shirking(ShareWatch(), *bank) == {"weak": pytest.approx(0.2)}


@pytest.mark.parametrize(
    "bank",
    [
        pytest.param(loaded(12.33, 13.75, 13.07, 12.42), id="a healthy rack"),
        pytest.param(loaded(5.67, 2.99, 3.26, 1.55), id="a light load"),
        pytest.param(loaded(28, 28, 7, rated_capacity=25), id="a small module"),
        pytest.param(loaded(28, 28, 1, soc=6), id="empty"),
        pytest.param(loaded(-28, -28, -1, soc=99), id="full"),
        pytest.param(loaded(28, 28, 0, soc=None, connected=False), id="switched off"),
    ],
)
def test_good_reasons_are_not_reported(bank):
    off_bus = [module.name for module in bank if module.connected is False]
    assert shirking(ShareWatch(), *bank, off_bus=off_bus) == {}


def test_the_finding_outlasts_a_rest_and_ends_when_the_module_pulls_its_weight():
    watch = ShareWatch()
    assert shirking(watch, *loaded(28, 28, 4, soc=None))
    assert shirking(watch, *loaded(0, 0, 0), start=20)
    assert shirking(watch, *loaded(24, 24, 12), start=40, minutes=60)
    assert not shirking(watch, *loaded(20, 20, 20), start=100)
