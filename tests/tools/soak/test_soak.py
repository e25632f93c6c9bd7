"""A short soak run, and proof that each of its judges can find a broken guard."""

from dataclasses import replace
from functools import cache
from math import inf

import pytest

from custom_components.battery_steward.battery.energy import Counter
from custom_components.battery_steward.control import ceiling, reach
from custom_components.battery_steward.control.controller import CeilingController
from custom_components.battery_steward.control.journal import Journal
from custom_components.battery_steward.control.writer import GuardedWriter
from custom_components.battery_steward.runtime.advice import Advisor
from custom_components.battery_steward.sources.bank import BankSource
from custom_components.battery_steward.storage.bank_state import BankStore
from custom_components.battery_steward.storage.store import TwinStore
from tools.bench.soak_parts.modbus_plants import MODBUS_PLANTS
from tools.bench.soak_parts.record import Rule
from tools.bench.soak_parts.world import run_world
from tools.bench.soak_parts.year import Soak

STEP = 1800


def broken_rules(script, bank="limit"):
    world = run_world(script, [bank], seed=1, step=STEP)
    return {violation.rule for violation in world.record.violations}


broken_with_every_guard = cache(broken_rules)


def test_half_a_day_of_faults_breaks_no_rule():
    world = run_world(
        Soak(days=0.5, rate=8, weigh=False), list(MODBUS_PLANTS), seed=1, step=300
    )
    counts = world.record.counts
    assert world.record.violations == []
    assert counts["Faults of devices"].total() > 50
    assert counts["Faults of the host"].total() > 5
    assert counts["Writes"].keys() == {"stored", "volatile", "restores"}


def test_half_a_day_of_faults_in_controls_breaks_no_rule():
    banks = ["amperes", "both", "mode"]
    world = run_world(Soak(days=0.5, rate=8, weigh=False), banks, seed=1, step=600)
    counts = world.record.counts
    assert world.record.violations == []
    assert counts["Faults of controls"].total() > 15
    assert counts["Writes"].keys() == {"stored", "restores"}


async def fidget(world):
    for target in range(50, 65):
        await world.sites[0].owner.do("apply", target)


async def hold_kill_and_release(world):
    await world.sites[0].owner.do("apply", 60)
    world.host.kill()
    await world.stop()
    await world.start()
    await world.sites[0].owner.do("apply", 70)
    await world.sites[0].owner.do("release")
    await world.wait(7)


async def close_the_gate(world):
    (site,) = world.sites
    site.plant.bank.household, site.plant.bank.soc = None, 80
    await site.owner.do("apply", 60)
    assert site.plant.bank.charge_power_limit == 0


async def lose_soc_behind_a_gate(world):
    await close_the_gate(world)
    await world.sites[0].troubles.begin("sentinels", 10)
    await world.wait(7)


async def read_a_zero_counter(world):
    await world.wait(2)
    await world.sites[0].troubles.begin("counter-zero", 2)
    await world.wait(2)
    await world.sites[0].troubles.end_all()
    await world.wait(2)


async def wait_for_recovery(world):
    await world.wait(66)


async def nothing(*_, **__):
    return None


def believe_any_reading(self, reading, now, rated_power):
    return replace(self, reading=reading), max(reading - self.reading, 0)


def hoard(self, now, save=BankStore.save):
    self.data.rosters[str(now)] = {"junk": str(now) * 400}
    return save(self)


async def read_only_once(self, now, read=BankSource.read):
    if not hasattr(self, "first"):
        self.first = await read(self, now)
    return self.first


def divide_by_zero_later(self, *arguments, update=Advisor.update):
    return 1 / 0 if self.advice.balance else update(self, *arguments)


BREAKAGES = {
    "limits": (Rule.LIMITS, "limit", fidget, reach, "_register_value", lambda *_: 20),
    "budget": (Rule.BUDGET, "limit", fidget, Journal, "spent", lambda *_: 0),
    "journal": (Rule.JOURNAL, "limit", fidget, Journal, "save", nothing),
    "restore": (
        Rule.OWNER,
        "limit",
        hold_kill_and_release,
        GuardedWriter,
        "restore",
        nothing,
    ),
    "loading": (Rule.OWNER, "limit", hold_kill_and_release, TwinStore, "load", nothing),
    "blind gate": (
        *(Rule.GATE, "huawei", lose_soc_behind_a_gate),
        *(ceiling, "_POLLS_TO_LOSE_SOC", inf),
    ),
    "stop": (
        Rule.GATE,
        "volatile",
        close_the_gate,
        CeilingController,
        "restore_owed",
        nothing,
    ),
    "energy": (
        *(Rule.ENERGY, "huawei", read_a_zero_counter),
        *(Counter, "follow", believe_any_reading),
    ),
    "stale": (
        *(Rule.RECOVERY, "volatile", wait_for_recovery),
        *(BankSource, "read", read_only_once),
    ),
    "crash": (Rule.CRASH, "limit", fidget, Advisor, "update", divide_by_zero_later),
}


@pytest.mark.parametrize("breakage", BREAKAGES.values(), ids=BREAKAGES)
def test_a_broken_guard_is_found(breakage, monkeypatch):
    rule, bank, script, *guard = breakage
    assert broken_with_every_guard(script, bank) == set()
    monkeypatch.setattr(*guard)
    assert rule in broken_rules(script, bank)


def test_a_leak_is_found(monkeypatch):
    monkeypatch.setattr(BankStore, "save_if_due", hoard)
    assert broken_rules(Soak(days=1, rate=0, weigh=True), "volatile") == {
        Rule.MEMORY,
        Rule.STORAGE,
    }
