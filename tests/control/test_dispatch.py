"""Balancing targets carried out on simulated units, one round at a time."""

import math
from dataclasses import replace

import pytest

from custom_components.battery_steward.battery.balancing import BalancingRules
from custom_components.battery_steward.control.dispatch import Dispatch
from custom_components.battery_steward.errors import NoAnswerError
from tools.bench.balancing_units import Units, UnitSetting, writer_in_memory
from tools.simulator import SimModule


class Converters:
    """Three units of 2500 W, polled every ten seconds."""

    def __init__(self, socs=(50, 50, 50), **settings):
        self.units = Units([SimModule(soc=soc) for soc in socs], [2500] * len(socs))
        self.modules = self.units.bank.modules
        self.set_points = self.units.set_points
        self.dispatch = Dispatch(writer_in_memory(), BalancingRules(), **settings)
        self.shown = {}
        self.ceiling = None

    async def poll(self, power, times=1):
        for _ in range(times):
            bank = self.units.snapshot()
            modules = [
                replace(module, **self.shown.get(module.name, {}))
                for module in bank.modules
                if self.shown.get(module.name, {}) is not None
            ]
            bank, now = replace(bank, modules=tuple(modules)), self.units.bank.time
            self.dispatch.observe(bank, self.set_points, now)
            split = await self.dispatch.run(
                bank, self.set_points, power, self.ceiling, now
            )
            self.units.bank.step(10)
        return split

    async def release(self):
        await self.dispatch.release([*self.set_points.values()], self.units.bank.time)

    def change(self, name, **fields):
        self.set_points[name] = replace(self.set_points[name], **fields)

    @property
    def orders(self):
        return [m.set_point if m.remote_control else None for m in self.modules]


class Deaf(UnitSetting):
    async def write(self, value):
        """Acknowledge, and do nothing."""


class Silent(UnitSetting):
    async def read(self):
        raise NoAnswerError("no_answer")


class Counting(UnitSetting):
    writes = 0

    async def write(self, value):
        self.writes += 1
        await super().write(value)


async def test_the_units_follow_the_targets_and_are_handed_back():
    rig = Converters((51, 50, 52))
    rig.modules[0].set_point = 77
    split = await rig.poll(-900)
    assert rig.orders == [-225, -675, 0] == list(split.balance.targets.values())
    assert rig.units.power == pytest.approx(-900)
    await rig.release()
    assert (rig.orders, rig.modules[0].set_point) == ([None] * 3, 77)
    assert not rig.dispatch.door.overrides


async def test_rounding_to_coarse_steps_keeps_the_total():
    rig = Converters()
    for name in rig.set_points:
        rig.change(name, step=50)
    await rig.poll(1000)
    assert sorted(rig.orders) == [300, 350, 350]


async def test_ratings_and_the_owners_limit_hold():
    rig = Converters(most_power=800)
    rig.change("Unit 1", minimum=0, maximum=790, step=50)
    assert (await rig.poll(3000)).balance.shortfall == 650
    assert rig.orders == [750, 800, 800]
    await rig.poll(-900)
    assert rig.orders == [0, -450, -450]


@pytest.mark.parametrize(("power", "end"), [(3000, 10), (-3000, 60)])
async def test_the_cut_off_and_the_ceiling_hold(power, end):
    rig = Converters(
        (end + math.copysign(3, power), end + math.copysign(1, power), end)
    )
    rig.units.bank.cutoff_soc, rig.ceiling = 0, 60
    split = await rig.poll(power, 60)
    assert [module.soc for module in rig.modules] == pytest.approx([end] * 3, abs=0.51)
    assert (rig.orders, split.balance.shortfall) == ([0, 0, 0], power)


async def test_the_others_take_the_share_of_a_unit_that_drops_out():
    rig = Converters()
    await rig.poll(900)
    rig.shown["Unit 2"] = {"online": False, "soc": None, "power": None}
    assert (await rig.poll(900)).left_out == {"Unit 2": "offline"}
    assert rig.orders[::2] == [450, 450]
    rig.shown.clear()
    await rig.poll(900)
    assert rig.orders == [300, 300, 300]


@pytest.mark.parametrize("shown", [{"soc": None}, None], ids=["no SOC", "removed"])
async def test_a_unit_that_cannot_be_watched_is_handed_back(shown):
    rig = Converters()
    await rig.poll(900)
    rig.shown["Unit 2"] = shown
    if shown is None:
        del rig.set_points["Unit 2"]
    await rig.poll(900)
    assert rig.orders == [450, None, 450]


async def test_a_module_without_a_set_point_is_left_alone():
    rig = Converters()
    del rig.set_points["Unit 3"]
    assert (await rig.poll(900)).left_out == {"Unit 3": "no_set_point"}
    assert rig.orders == [450, 450, None]


@pytest.mark.parametrize("fault", [Deaf, Silent])
async def test_a_failed_write_is_made_up_for_in_the_same_round(fault):
    rig = Converters()
    await rig.poll(600)
    rig.change("Unit 1", setting=fault(rig.modules[0], "set_point"))
    split = await rig.poll(900)
    assert (split.left_out, split.anyone_obeys) == ({"Unit 1": "write_failed"}, True)
    assert rig.orders[1:] == [450, 450]


async def test_a_unit_that_leaves_remote_control_sits_out_longer_each_time():
    rig = Converters()
    await rig.poll(90)
    pauses = []
    for _ in range(7):
        rig.modules[0].remote_control = False
        assert (await rig.poll(90)).left_out == {"Unit 1": "left_remote_control"}
        assert rig.orders[0] is None
        assert sum(rig.orders[1:]) == 90
        pauses.append(10)
        while (await rig.poll(90)).left_out:
            pauses[-1] += 10
    assert pauses == [30, 60, 120, 240, 480, 900, 900]


async def test_a_set_point_that_falls_to_zero_counts_as_leaving():
    rig = Converters()
    await rig.poll(900)
    rig.modules[0].set_point = 0
    assert (await rig.poll(900)).left_out == {"Unit 1": "left_remote_control"}


async def test_a_value_that_the_device_rounds_later_is_still_ours():
    rig = Converters()
    await rig.poll(921)
    rig.modules[0].set_point = 300
    assert not (await rig.poll(921)).left_out
    assert rig.orders == [307] * 3


@pytest.mark.parametrize("polls", [0, 200])
async def test_somebody_elses_value_stands(polls):
    rig = Converters()
    await rig.poll(900)
    rig.modules[0].set_point = 12
    if polls:
        assert (await rig.poll(900, polls)).left_out == {"Unit 1": "overridden"}
    await rig.release()
    assert rig.orders == [12, None, None]
    assert not rig.dispatch.door.overrides


async def test_an_unchanged_target_is_written_again_only_if_it_would_lapse():
    rig = Converters()
    steady, lapsing = (Counting(module, "set_point") for module in rig.modules[:2])
    rig.change("Unit 1", setting=steady)
    rig.change("Unit 2", setting=lapsing, lapses_after=60)
    await rig.poll(900, 4)
    assert (steady.writes, lapsing.writes) == (1, 4)


async def test_a_unit_that_empties_unannounced_is_made_up_for_until_it_charges():
    rig = Converters()
    rig.modules[0].reserve_soc = 49.9
    split = await rig.poll(900, 12)
    assert split.lagging == {"Unit 1": pytest.approx(0)}
    assert rig.units.power == pytest.approx(900)
    # A moment without load does not make us count on it again.
    await rig.poll(0, 4)
    await rig.poll(900)
    assert rig.units.power == pytest.approx(900)
    await rig.poll(-900, 6)
    assert not (await rig.poll(900)).lagging


async def test_a_derated_unit_is_made_up_for_until_it_recovers():
    rig = Converters()
    rig.modules[0].charge_power_limit = 200
    split = await rig.poll(-1800, 6)
    assert split.lagging == {"Unit 1": pytest.approx(-200)}
    assert rig.units.power == pytest.approx(-1800, abs=1)
    rig.modules[0].charge_power_limit = math.inf
    await rig.poll(-1800, 2)
    assert rig.orders == [-600] * 3


async def test_converter_losses_and_slow_readings_are_no_lag():
    rig = Converters()
    for before, power in ((0, -600), (-600, -3000), (-3000, -6000), (-6000, -6000)):
        rig.shown = {name: {"power": 0.9 * before / 3} for name in rig.set_points}
        assert not (await rig.poll(power, 2)).lagging


async def test_when_all_lag_each_is_still_asked_for_its_share():
    rig = Converters()
    rig.shown = {name: {"power": 0} for name in rig.set_points}
    split = await rig.poll(900, 4)
    assert (rig.orders, split.balance.shortfall) == ([300] * 3, 900)
