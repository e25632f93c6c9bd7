"""Faults of values, as they show in the registers."""

import asyncio

import pytest

from tools.simulator import FAULTS, Faults, Simulator, SunSpecUnit, inject, still_bank
from tools.simulator.profile import profile_units


@pytest.mark.parametrize(
    ("fault", "point", "during", "afterwards"),
    [
        ("sentinels", (802, "W"), -32768, 0),
        ("soc-correction", (802, "SoC"), 44, 44),
        ("rescaled-soc", (802, "SoC"), 62.5, 50),
        ("full-is-not-100", (802, "CellVMax"), 3.58, 3.504),
        ("full-is-not-100", (802, "SoC"), 60, 100),
        ("new-module", (802, "SoC"), 43.8, 50),
        ("lost-module", (803, "NStr"), 2, 3),
        ("swapped-modules", (804, "SoC"), 60, 60),
        ("sleeping-module", (803, "NStrCon"), 2, 3),
        ("flipping-temperature", (804, "ModTmpAvg"), 34, 25),
        ("other-device", (1, "SN"), 0x5849, 0x5349),
    ],
)
async def test_a_fault_shows_in_sunspec(fault, point, during, afterwards):
    unit = SunSpecUnit(still_bank([40, 50, 60], limit=80))
    async with inject(Simulator(unit), fault):
        assert unit.point(*point) == pytest.approx(during, abs=0.01)
    assert unit.point(*point) == pytest.approx(afterwards, abs=0.01)


@pytest.mark.parametrize(
    ("fault", "during", "afterwards"),
    [("counter-zero", 0, 3560), ("counter-step", 35600, 3560), ("counter-reset", 0, 0)],
)
async def test_a_counter_fault_shows_in_a_profile(fault, during, afterwards):
    units = profile_units("huawei", still_bank(energy_charged=35.6))
    async with inject(Simulator(units), fault):
        assert units[1].read(37780, 2) == [0, during]
    assert units[1].read(37780, 2) == [0, afterwards]


async def test_nonsense_soh_goes_round():
    sim, seen = Simulator(SunSpecUnit(still_bank())), []
    async with inject(sim, "nonsense-soh", 0):
        for _ in range(5):
            seen.append(sim.bank.reading("soh"))
            await asyncio.sleep(0)
    assert seen == [99, 0, 10, 13624, 99]


async def test_noise_moves_the_last_digit_only():
    unit = SunSpecUnit(still_bank([40]))
    async with inject(Simulator(unit), "noise"):
        seen = {unit.point(804, "CellVAvg") for _ in range(50)}
    assert seen == {3.289, 3.29, 3.291}


async def test_every_fault_ends_without_a_trace():
    async with Simulator(SunSpecUnit(still_bank())) as sim:
        for name in FAULTS:
            async with inject(sim, name):
                sim.advance(1)
            assert sim.faults == Faults(), name
            assert not any(b.reported for b in (sim.bank, *sim.bank.modules)), name
