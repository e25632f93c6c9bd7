"""The capacity from SOC and energy alone, in polls and in hourly statistics."""

from dataclasses import replace
from functools import cache
from random import Random

import pytest

from custom_components.battery_steward.battery.chemistry import Chemistry
from custom_components.battery_steward.battery.discharges import MeterReading, cycles_in
from custom_components.battery_steward.battery.history import same_battery
from custom_components.battery_steward.battery.measured_capacity import (
    current_capacity,
    monthly_capacities,
)
from custom_components.battery_steward.battery.units import DAY, HOUR
from tests.shared import shared_file
from tools.bench import measured_capacity as bench
from tools.bench.measured_capacity import from_hours, from_samples
from tools.history import Poll, home_polls, hours_of, samples_of
from tools.simulator import Household

KWH = 10
END = 140 * DAY


@cache
def _polls(kwh=KWH, days=16, end=END):
    house = Household(solar_peak=6000, daily_load=16)
    return home_polls(end, days, kwh, seconds_apart=120, house=house)


def _means(polls):
    return [replace(h, soc_min=None, soc_max=None) for h in hours_of(polls, 600)]


WAYS = {
    "polls": lambda polls: from_samples(samples_of(polls)),
    "statistics": lambda polls: from_hours(hours_of(polls, 600)),
    "means": lambda polls: from_hours(_means(polls)),
}


@pytest.fixture(params=["polls", "statistics"])
def measure(request):
    return WAYS[request.param]


def _with_soc(soc_of):
    return [poll._replace(soc=min(max(soc_of(poll), 0), 100)) for poll in _polls()]


def _hour(poll):
    return poll.time % DAY / HOUR


def _jump_each_night(points):
    return _with_soc(lambda p: p.soc + (points if not 6 < _hour(p) < 21.4 else 0))


def _glitches():
    random = Random(1)
    return _with_soc(
        lambda p: random.choice((0, 3, 100)) if random.random() < 0.004 else p.soc
    )


def _idle_fortnight():
    last = _polls()[-1]
    return _polls() + [
        Poll(last.time + 120 * n, max(last.soc - n // 300, 1), 2)
        for n in range(1, 14 * 720)
    ]


FAULTS = {
    "none": _polls,
    "jumps down": lambda: _jump_each_night(-15),
    "jumps up": lambda: _jump_each_night(15),
    "false readings": _glitches,
    "steps of 5": lambda: _with_soc(lambda p: 5 * round(p.soc / 5)),
    "waits at full": lambda: _with_soc(lambda p: 100 if p.soc > 92 else p.soc),
    "waits at 89": lambda: _with_soc(
        lambda p: min(p.soc, 89) if p.power < 0 else p.soc
    ),
    "gaps": lambda: [p for p in _polls() if p.time % (31 * HOUR) > 3.3 * HOUR],
    "a meter that sleeps": lambda: [
        p._replace(power=0) if p.time % (53 * HOUR) < 4 * HOUR else p for p in _polls()
    ],
    "standby": _idle_fortnight,
}


@pytest.mark.parametrize("fault", FAULTS)
def test_it_is_within_three_percent_and_its_uncertainty(measure, fault):
    found = measure(FAULTS[fault]())
    assert found.kwh == pytest.approx(KWH, rel=0.03)
    assert abs(found.kwh - KWH) <= found.uncertainty
    assert found.certain


@pytest.mark.parametrize("fault", FAULTS)
def test_means_without_their_extremes_blur_what_happens_within_an_hour(fault):
    blurred = fault in ("jumps down", "waits at full")
    found = WAYS["means"](FAULTS[fault]())
    assert found.kwh == pytest.approx(KWH, rel=0.06 if blurred else 0.03)


@pytest.mark.parametrize("step", [0.1, 1])
def test_a_coarse_meter_is_averaged_out(step):
    samples = [
        sample._replace(
            charged=sample.charged // step * step,
            discharged=sample.discharged // step * step,
        )
        for sample in samples_of(_polls())
    ]
    found = from_samples(samples)
    assert abs(found.kwh - KWH) <= min(found.uncertainty, 0.5)


def test_a_counter_that_is_reset_each_night_costs_only_that_moment():
    at_midnight = {}
    samples = [
        s._replace(
            discharged=s.discharged
            - at_midnight.setdefault(s.time // DAY, s.discharged)
        )
        for s in samples_of(_polls())
    ]
    assert from_samples(samples).kwh == pytest.approx(KWH, rel=0.01)


def _one_discharge(points, watts=2000):
    return [
        MeterReading(
            time, round(90 - watts * time / HOUR / 100), 0, watts * time / 3.6e6
        )
        for time in range(0, int(points * 100 / watts * HOUR), 10)
    ]


def test_one_deep_discharge_gives_a_figure_and_a_shallow_one_none():
    assert from_samples(_one_discharge(25)) is None
    first, later = from_samples(_one_discharge(40)), from_samples(_one_discharge(80))
    assert (first.kwh, later.kwh) == pytest.approx((KWH, KWH), rel=0.01)
    assert not first.certain
    assert later.uncertainty < first.uncertainty


@pytest.mark.parametrize(
    "spoil",
    [
        lambda poll, _: poll._replace(power=-poll.power),
        lambda poll, _: poll._replace(power=0),
        lambda poll, _: poll._replace(power=poll.power * 1000),
        lambda poll, _: poll._replace(soc=50),
        lambda poll, random: poll._replace(soc=random.randint(0, 100)),
    ],
    ids=["wrong sign", "no energy", "wrong unit", "stuck", "noise"],
)
def test_it_says_nothing_where_it_cannot_know(spoil):
    random = Random(2)
    polls = [spoil(poll, random) for poll in _polls()]
    assert [way(polls) for way in WAYS.values()] == [None] * len(WAYS)


def test_a_meter_that_counts_more_out_than_in_is_not_believed(measure):
    assert measure([poll._replace(power=poll.power + 80) for poll in _polls()]) is None


def test_an_added_module_shows_within_days(measure):
    grown = _polls()[:-1] + _polls(15, days=9, end=END + 9 * DAY)
    assert measure(grown).kwh == pytest.approx(15, rel=0.03)


def test_a_rescaled_soc_gives_the_energy_of_its_window(measure):
    window = _with_soc(lambda poll: round((poll.soc - 5) / 0.95))
    assert measure(window).kwh == pytest.approx(0.95 * KWH, rel=0.02)


def test_an_old_figure_grows_uncertain_and_then_goes():
    cycles = cycles_in(hours_of(_polls()))
    now, later, never = (
        current_capacity(cycles, Chemistry.LFP, END + days * DAY)
        for days in (0, 300, 400)
    )
    assert (later.kwh, never) == (now.kwh, None)
    assert later.uncertainty > 1.2 * now.uncertainty


def test_the_months_follow_a_falling_capacity():
    hours = hours_of(home_polls(366 * DAY, 366, 9, kwh_at_first=KWH))
    months = monthly_capacities(hours, Chemistry.LFP, bench.month_of)
    assert len(months) == 12
    for number, month in enumerate(months):
        truth = KWH - (number + 0.5) / 12
        assert abs(month.kwh - truth) <= min(month.uncertainty, 0.03 * truth)


def test_records_are_of_one_battery_only_if_soc_and_energy_agree():
    ours = hours_of(_polls())[-48:]
    assert same_battery(ours, [replace(h, soc=h.soc + 1) for h in ours]) is True
    assert same_battery(ours, [replace(h, soc=h.soc - 8) for h in ours]) is False
    halved = [replace(h, discharged=h.discharged / 2) for h in ours]
    assert same_battery(ours, halved) is False
    assert same_battery(ours[:2], ours) is None
    resting = [replace(h, soc=100, discharged=0) for h in ours]
    assert same_battery(resting, resting) is None


def test_a_real_home_battery_is_measured_to_three_percent():
    field = shared_file("field/soc_energy").parent
    polls = bench.logged_polls(field)
    for found in (
        from_hours(bench.logged_hours(field)),
        *(way(polls) for way in WAYS.values()),
    ):
        assert found.kwh == pytest.approx(bench.HOME_BATTERY_KWH, rel=0.03)
        assert found.certain
