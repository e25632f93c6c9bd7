"""The simulated bank, without sockets."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tools.simulator import DAY, NMC, Household, SimModule, home_bank, still_bank

TOPOLOGIES = ["parallel", "series", "independent"]


def held(bank):
    return sum(module.soc * module.capacity / 100 for module in bank.modules)


@settings(max_examples=60)
@given(
    socs=st.lists(st.floats(0, 100), min_size=1, max_size=5),
    demands=st.lists(st.floats(-20000, 20000), min_size=1, max_size=6),
    topology=st.sampled_from(TOPOLOGIES),
    seconds=st.sampled_from([1, 60, 900]),
)
def test_charge_is_conserved(socs, demands, topology, seconds):
    sohs = [100 - 7 * n for n in range(len(socs))]
    bank = still_bank(socs, sohs, topology=topology, longest_step=seconds)
    expected = held(bank)
    for bank.demand in demands:
        for _ in range(5):
            bank.step(seconds)
            through = len(socs) if topology == "series" else 1
            expected -= through * bank.current * seconds / 3600
    assert held(bank) == pytest.approx(expected, abs=1e-6)


@pytest.mark.parametrize("topology", TOPOLOGIES)
def test_a_cycle_loses_a_little_energy(topology):
    bank = still_bank([20, 20], limit=80, reserve_soc=20, topology=topology)
    for bank.demand in (-3000, 3000):
        bank.step(4 * 3600)
    assert bank.soc == pytest.approx(20)
    assert bank.energy_charged == pytest.approx(0.6 * 10.5, rel=0.03)
    assert 0.94 < bank.energy_discharged / bank.energy_charged < 0.99


@pytest.mark.parametrize("topology", TOPOLOGIES)
def test_a_sunny_week_reaches_the_limit_and_never_passes_it(topology):
    bank = home_bank(topology=topology, soc_limit=70, longest_step=600)
    socs = [bank.step(600) or bank.soc for _ in range(7 * 144)]
    assert max(socs) == pytest.approx(70, abs=0.01)
    assert min(socs) < 60


def test_a_limit_under_the_soc_forces_no_discharge():
    bank = still_bank([80, 80], limit=60, demand=-2000)
    bank.step(3600)
    assert bank.soc == pytest.approx(80)
    assert bank.grid_export == pytest.approx(2)


@pytest.mark.parametrize("topology", TOPOLOGIES)
def test_charge_current_and_power_limits_hold(topology):
    bank = still_bank(topology=topology, demand=-9000, charge_power_limit=700)
    bank.step(60)
    assert bank.power == pytest.approx(-700, rel=0.001)
    bank.charge_current_limit = 2
    bank.step(60)
    assert bank.current == pytest.approx(-2, rel=0.01)
    bank.demand = 3000
    bank.step(60)
    assert bank.power == pytest.approx(3000, rel=0.001)


def test_a_limit_with_no_effect_lets_the_bank_fill():
    bank = still_bank(limit=60, demand=-5000, obeys_limits=False)
    bank.step(4 * 3600)
    assert bank.soc == pytest.approx(100)


def test_closing_a_contactor_drives_ohms_current_until_the_modules_are_level():
    bank = still_bank([90, 20])
    full, empty = bank.modules
    empty.connected = False
    bank.step(600)
    assert (full.current, empty.current) == (pytest.approx(0, abs=1e-9), 0)

    amps = (full.voltage - empty.voltage) / (0.02 + 0.02)
    empty.connected = True
    bank.step()
    assert (full.current, empty.current) == pytest.approx((amps, -amps))
    assert full.voltage == pytest.approx(empty.voltage)
    bank.step(5 * DAY)
    assert (full.soc, empty.soc) == pytest.approx((55, 55), abs=0.5)


def test_load_divides_by_conductance():
    bank = still_bank([50, 50], demand=3000)
    bank.modules[1].resistance = 0.06
    bank.step()
    assert bank.modules[0].current == pytest.approx(3 * bank.modules[1].current)
    assert bank.power == pytest.approx(3000)


def test_a_series_string_ends_at_its_fullest_module_and_at_an_open_contactor():
    bank = still_bank([50, 70], topology="series", demand=-3000)
    bank.step(3 * 3600)
    assert [module.soc for module in bank.modules] == pytest.approx([80, 100])
    bank.modules[0].connected, bank.demand = False, 3000
    bank.step(60)
    assert bank.current == 0


def test_a_unit_follows_its_set_point_only_under_remote_control():
    bank = still_bank([50, 50], topology="independent", demand=1000)
    first, second = bank.modules
    first.set_point = -300
    bank.step()
    assert (first.power, second.power) == pytest.approx((500, 500))
    first.remote_control = True
    bank.step()
    assert (first.power, second.power) == pytest.approx((-300, 1300))


def test_load_warms_a_module_and_cold_raises_its_resistance():
    bank = still_bank([95], demand=2500)
    bank.step(3600)
    assert 27 < bank.temperature < 35
    assert SimModule(temperature=0).ohms > 1.5 * SimModule().ohms


def test_the_bms_rounds_and_drifts_until_a_full_charge():
    bank = still_bank([50.4], [93.6])
    (module,) = bank.modules
    module.soc_resolution, module.soh_resolution, module.self_discharge = 1, 5, 1
    bank.step(4 * DAY)
    assert module.soc == pytest.approx(46.4)
    assert (module.reading("soc"), module.reading("soh")) == (50, 95)
    bank.demand = -2000
    bank.step(3 * 3600)
    assert module.soc_error == 0


def test_chemistry_sets_the_voltage():
    assert SimModule().cell_voltage == pytest.approx(3.3, abs=0.02)
    assert SimModule(curve=NMC).cell_voltage == pytest.approx(3.7, abs=0.02)


def test_a_year_has_seasons_clouds_and_the_stated_load():
    house = Household(seed=3)

    def kwh(watts, day):
        return sum(watts(day * DAY + n * 900 + 450) for n in range(96)) / 4000

    sun = [kwh(house.solar, day) for day in range(365)]
    assert 800 < sum(sun) / 8 < 1200
    assert sum(sun[150:180]) > 3 * sum(sun[335:365])
    assert min(sun[150:180]) < max(sun[150:180]) / 2
    assert house.solar(170 * DAY + 3600) == 0
    load = sum(kwh(house.load, day) for day in range(365)) / 365
    assert load == pytest.approx(12, rel=0.03)
    assert house.ambient(200 * DAY) > house.ambient(20 * DAY) + 10


def test_a_seed_repeats_itself():
    first, again, other = (home_bank(seed=seed) for seed in (1, 1, 2))
    for bank in (first, again, other):
        bank.step(DAY)
    assert first.soc == again.soc != other.soc
