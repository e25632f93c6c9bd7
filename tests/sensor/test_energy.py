"""Energy totals gain only what flowed."""

import pytest

from tools.peers.solaredge import SolarEdge
from tools.simulator import SunSpecUnit, Unit, still_bank

PROFILE = """
name: Meter
bank:
  soc: {address: 0}
  rated_energy: {address: 1}
  energy_charged: {address: 2, type: u32, scale: 0.001}
"""


@pytest.fixture
def counting(home, tmp_path):
    """Add a 10 kWh battery with a counter in Wh, and give a way to play readings."""

    async def add(start):
        file = tmp_path / "battery_steward" / "profiles" / "meter.yaml"
        file.parent.mkdir(parents=True)
        file.write_text(PROFILE)
        unit = Unit()
        unit.set(0, [50, 10, *divmod(start, 65536)])
        sim = await home.serve(unit)
        steward = await home.add(sim, profile="meter")

        async def play(*readings):
            """Give the Wh that the sensor has gained after each."""
            gains = []
            for reading in readings:
                unit.set(2, divmod(reading, 65536))
                await steward.poll()
                gains.append(round(1000 * steward["energy_charged"]) - start)
            return gains

        return steward, sim, play

    return add


async def test_a_counter_at_zero_adds_nothing(counting):
    steward, sim, play = await counting(35600)
    await sim.stop()
    await steward.poll(2)
    await sim.start()
    assert await play(*[0] * 11, 35600, 35610) == [0] * 12 + [10]


@pytest.mark.parametrize("kill", [False, True])
async def test_a_zero_first_after_a_restart_adds_nothing(home, counting, kill):
    _, _, play = await counting(35600)
    await play(0)
    await home.restart(kill=kill)
    assert await play(0, 35600, 35610) == [0, 0, 10]


async def test_a_counter_that_was_reset_carries_on(counting):
    _, _, play = await counting(242478)
    assert await play(0, 5, 12, 20) == [0, 5, 12, 20]


@pytest.mark.parametrize("stray", [356000, 3560, 35599])
async def test_an_impossible_step_adds_nothing(counting, stray):
    _, _, play = await counting(35600)
    assert await play(stray, stray, 35600, 35605) == [0, 0, 0, 5]


async def test_what_flowed_during_an_outage_is_counted(home, counting):
    steward, _, play = await counting(35600)
    await home.unload_all()
    home.clock.advance(3600)
    steward.home.sims[0].units[1].set(2, divmod(38600, 65536))
    await home.start()
    assert await play(38600) == [3000]


async def test_a_lost_store_starts_a_new_meter(home, counting):
    steward, _, play = await counting(35600)
    await home.unload_all()
    for key in [key for key in home.storage if steward.entry.entry_id in key]:
        del home.storage[key]
    await home.start()
    await play(35620)
    assert steward["energy_charged"] == 0.02


async def test_without_counters_power_is_integrated_across_restarts(home):
    bank = still_bank(demand=-3600)
    steward = await home.add(await home.serve(SunSpecUnit(bank, models=(802,))))
    await steward.poll(11, 100)
    charged = steward["energy_charged"]
    assert charged == pytest.approx(1.05, abs=0.06)
    await home.unload_all()
    home.clock.advance(7200)
    await home.start()
    assert steward["energy_charged"] == charged
    bank.demand = 1800
    await steward.poll(11, 100)
    assert steward["energy_discharged"] == pytest.approx(0.52, abs=0.03)


async def test_an_unwritable_disk_does_not_make_a_total_fall(home, counting, disk):
    steward, _, play = await counting(100)
    disk.full = True
    await play(*range(120, 400, 20))
    shown = steward["energy_charged"]
    await home.restart(kill=True)
    assert shown <= 0.11 <= steward["energy_charged"]


async def test_a_stuck_counter_does_not_become_true_with_time(home, counting):
    _, _, play = await counting(35600)
    await play(356000)
    home.clock.advance(30 * 86400)
    assert await play(356000, 35610) == [0, 10]


async def test_a_small_counter_is_not_counted_anew_after_a_zero(home, counting):
    _, _, play = await counting(600)
    home.clock.advance(-86400)
    await play(0)
    home.clock.advance(600)
    assert await play(700) == [100]


async def test_a_leap_of_the_clock_excuses_no_leap_of_the_counter(home, counting):
    _, _, play = await counting(357000)
    home.clock.advance(400 * 86400)
    assert await play(3570000, 357010) == [0, 10]


async def test_new_firmware_with_a_tenfold_counter_adds_no_false_energy(home):
    inverter = SolarEdge(soc=20, solar=600)
    steward = await home.add(await home.serve(inverter))
    await steward.poll(3, 60)
    before, firmware_at = steward["energy_charged"], inverter.charged
    inverter.charged *= 10
    for _ in range(30):
        inverter.charged += 9 * 10
        await steward.poll(1, 60)
    assert inverter.charged == pytest.approx(10 * (firmware_at + 300))
    assert steward["energy_charged"] - before == pytest.approx(0.3, abs=0.02)
