"""Counters that are reset, or that change their scale, add no false energy."""

import pytest

from custom_components.battery_steward.battery.energy_meter import EnergyMeter
from custom_components.battery_steward.battery.snapshot import Bank, Module, Topology
from custom_components.battery_steward.storage.coding import from_dict, to_dict

POLL = 10


class Battery:
    """A battery that charges, and a meter that polls it."""

    def __init__(self, counter=35.6, digits=3, watts_factor=1):
        self.counter, self.digits, self.watts_factor = counter, digits, watts_factor
        self.scale, self.flowed, self.now = 1, 0, 0
        self.meter = EnergyMeter()
        self.poll(0)
        self.start = self.meter.totals["energy_charged"]

    def bank(self, **readings):
        return Bank(topology=Topology.PARALLEL, modules=(), rated_energy=10, **readings)

    def poll(self, watts):
        shown = round(self.counter * self.scale, self.digits)
        bank = self.bank(energy_charged=shown, power=-watts * self.watts_factor)
        self.meter.update(bank, self.now, 120)

    @property
    def gained(self):
        return self.meter.totals["energy_charged"] - self.start

    def charge(self, energy, watts=1200):
        """Charge, and give the most by which the total was ahead meanwhile."""
        self.now += 0.001
        self.poll(watts)
        polls, ahead = round(energy * 3.6e6 / watts / POLL), []
        for _ in range(polls):
            self.now += POLL
            self.counter += energy / polls
            self.flowed += energy / polls
            self.poll(watts)
            ahead.append(self.gained - self.flowed)
        return max(ahead)

    def restart(self, after):
        self.now += after
        self.meter = from_dict(EnergyMeter, to_dict(self.meter))


def test_rounding_does_not_add_up_over_resets():
    battery = Battery(counter=5.5, digits=1)
    for _ in range(10):
        assert battery.charge(0.36) <= 0.051
        battery.counter = 0
    assert battery.gained == pytest.approx(battery.flowed, abs=0.1)


@pytest.mark.parametrize("watts", [300, 4000])
@pytest.mark.parametrize("digits", [1, 3])
@pytest.mark.parametrize(
    ("scale", "reset"), [(10, False), (1000, False), (0.1, False), (10, True)]
)
def test_new_firmware_that_counts_in_another_unit(scale, reset, digits, watts):
    battery = Battery(digits=digits)
    battery.charge(2.5, 4000)
    battery.scale = scale
    battery.counter *= not reset
    assert battery.charge(5, watts) < 0.11
    # A counter in tenths of the new unit moves only once a kWh.
    assert battery.gained == pytest.approx(
        battery.flowed, abs=1.1 if scale < 1 else 0.2
    )


def test_a_tenfold_counter_is_doubted_before_it_ever_agreed_with_the_power():
    battery = Battery()
    battery.scale = 10
    battery.charge(0.5, 600)
    assert battery.gained == pytest.approx(0.5, abs=0.01)


@pytest.mark.parametrize("before", [0, 0.5, 3])
def test_a_tenfold_counter_adds_nothing_for_a_long_outage(before):
    battery = Battery()
    battery.scale = 10
    if before:
        battery.charge(before)
    battery.restart(after=2 * 86400)
    assert battery.charge(1) < 0.01


def test_a_counter_that_is_mended_counts_through_outages_again():
    battery = Battery()
    battery.scale = 10
    battery.charge(3)
    battery.scale = 1
    battery.charge(5)
    before = battery.gained
    battery.counter += 4
    battery.restart(after=3600)
    battery.poll(0)
    assert battery.gained - before == pytest.approx(4, abs=0.01)


@pytest.mark.parametrize("watts_factor", [0, -1, 0.001, 1000])
def test_a_wrong_power_does_not_overrule_a_counter_that_is_reset(watts_factor):
    battery = Battery(watts_factor=watts_factor)
    battery.charge(3)
    battery.counter = 0
    battery.charge(3)
    assert battery.gained == pytest.approx(6, abs=0.01)


def test_one_module_of_many_with_new_firmware():
    class Rack(Battery):
        def bank(self, energy_charged, power):
            counters = [energy_charged, *[round(self.counter, 3)] * 15]
            modules = tuple(
                Module(id=str(i), name=str(i), energy_charged=counter, power=power)
                for i, counter in enumerate(counters)
            )
            return Bank(topology=Topology.PARALLEL, modules=modules)

    rack = Rack()
    rack.scale = 10
    rack.charge(1)
    assert rack.gained == pytest.approx(16, abs=0.02)
