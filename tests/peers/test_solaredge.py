"""The simulated SolarEdge does what the register facts say."""

import pytest

from tools.peers.solaredge import SolarEdge
from tools.simulator import RefusedError

CONTROL_MODE, DEFAULT_MODE, COMMAND_MODE = 57348, 57354, 57357
CHARGE_LIMIT, DISCHARGE_LIMIT = 57358, 57360
# Floats, with the low word first.
WATTS = {0: (0, 0), 1: (0, 0x3F80), 5000: (0x4000, 0x459C)}


def in_remote_control(**settings):
    inverter = SolarEdge(**settings)
    inverter.set(DEFAULT_MODE, 7)
    inverter.set(CONTROL_MODE, 4)
    return inverter


def test_the_storage_block_starts_as_in_a_real_dump():
    modes, limits = [1, 1, 0, 16544, 0, 0, 0, 3600, 0, 0xFFFF], [*WATTS[5000]] * 2
    assert SolarEdge().read(CONTROL_MODE, 14) == modes + limits


@pytest.mark.parametrize(
    ("limit", "house", "free"),
    [(CHARGE_LIMIT, {"solar": 3000}, 3000), (DISCHARGE_LIMIT, {"load": 800}, -800)],
)
def test_a_limit_acts_only_in_remote_control(limit, house, free):
    inverter = SolarEdge(**house)
    inverter.set(DEFAULT_MODE, 7)
    inverter.set(limit, WATTS[0])
    assert inverter.power == free
    inverter.set(CONTROL_MODE, 4)
    assert inverter.power == 0


def test_remote_control_with_the_default_mode_off_stops_the_battery():
    inverter = SolarEdge(load=800)
    inverter.set(CONTROL_MODE, 4)
    assert inverter.power == 0
    inverter.set(COMMAND_MODE, 7)
    assert inverter.power == -800
    inverter.advance(3600)
    assert inverter.power == 0


def test_the_charge_limit_lapses_unless_it_is_renewed():
    inverter = in_remote_control(solar=970)
    for _ in range(2):
        inverter.set(CHARGE_LIMIT, WATTS[0])
        inverter.advance(3000)
    assert (inverter.soc, inverter.lapses) == (50, 0)
    inverter.advance(600 + 3600)
    assert (inverter.soc, inverter.lapses) == (pytest.approx(60), 1)


@pytest.mark.parametrize(("written", "kept"), [(0, 5000), (1, 1)])
def test_an_inverter_that_resets_0_w_keeps_1_w(written, kept):
    inverter = in_remote_control()
    inverter.resets_zero_limit = True
    inverter.set(CHARGE_LIMIT, WATTS[written])
    inverter.advance(60)
    assert inverter.storage.charge_limit == kept


def test_a_site_can_leave_remote_control_by_itself():
    inverter = in_remote_control()
    inverter.leaves_remote_after = 30
    inverter.advance(30)
    assert not inverter.remote


def test_no_command_cannot_be_written():
    with pytest.raises(RefusedError):
        in_remote_control().set(COMMAND_MODE, 0xFFFF)
