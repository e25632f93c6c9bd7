"""Dumps of real devices. Most are excerpts, so what they lack is refused, or zero."""

import json
import struct

import pytest

from custom_components.battery_steward.errors import StewardError
from tests.shared import shared_file
from tools.simulator import capture_units

from .rig import column, rig, shows

pytestmark = [
    pytest.mark.usefixtures("loop_time"),
    pytest.mark.parametrize("absent", ["refuse", "zero"]),
]

# The profile, and whether the excerpt holds enough to recognise it by.
CAPTURES = {
    "deye_sg04lp3_battery": ("deye", False),
    "deye_sg05lp3_settings_bms": ("deye", False),
    "eg4_ll_v2_charging": ("eg4", True),
    "eg4_master_partial": ("eg4_master", False),
    "jk_pb_charging_converted": ("jk_pb", True),
    "marstek_venus_e3_charging": ("marstek", False),
    "marstek_venus_e3_full": ("marstek", False),
    "pylontech_force_h2_5_modules": ("pylontech", True),
    "pylontech_force_h3": ("pylontech", True),
    "seplos_v3_ble_fixture": ("seplos_v3", True),
    "solaredge_one_battery_charging": ("solaredge", True),
    "solaredge_two_batteries_full": ("solaredge", True),
    "sungrow_sbr_sample_values": ("sungrow_battery", True),
    "sungrow_sh15t_winet_discharging": ("sungrow", True),
    "sungrow_sh8rt_empty": ("sungrow", True),
    "sunspec_pwrcell_converted": ("sunspec", True),
}


def load(name):
    return json.loads(shared_file(f"captures/{name}.json").read_text())


async def decoded(name, absent):
    """Give the bank, the nameplate, the limits' values, and the stated values."""
    capture, profile = load(name), CAPTURES[name][0]
    units = capture_units(capture, absent)
    family = profile.removesuffix("_master").removesuffix("_battery")
    async with rig(units) as r:
        found = await r.detect(family, min(units))
        assert found.profile == profile
        bank = await r.poll(found.device)
        limits = await found.device.limits()
        values = {limit.kind: await limit.setting.read() for limit in limits}
        return bank, found.device.nameplate, values, capture["expected"]


@pytest.mark.parametrize("name", CAPTURES)
async def test_auto_takes_no_capture_for_another_family(name, absent):
    profile, recognisable = CAPTURES[name]
    units = capture_units(load(name), absent)
    async with rig(units) as r:
        try:
            outcome = (await r.detect("auto", min(units))).profile
        except StewardError as error:
            outcome = error.key
        assert outcome == profile or (outcome == "unknown_device" and not recognisable)
        assert not r.sim.writes


async def test_deye_inverter_block(absent):
    bank, _, limits, _ = await decoded("deye_sg04lp3_battery", absent)
    shows(bank, soc=11, voltage=52.95, power=-520, current=-9.83, temperature=15)
    assert limits == {}


async def test_deye_bms_block(absent):
    bank, *_ = await decoded("deye_sg05lp3_settings_bms", absent)
    shows(bank, soc=57, voltage=52.3, temperature=15, max_charge_current=1000)
    assert bank.alarms == ()


async def test_eg4_pack(absent):
    bank, _, _, stated = await decoded("eg4_ll_v2_charging", absent)
    (pack,) = bank.modules
    shows(
        pack,
        voltage=stated["voltage_v"],
        current=-stated["current_a"],
        soc=stated["soc_pct"],
        soh=stated["soh_pct"],
        temperature=stated["avg_temp_c"],
        cell_voltage_min=min(stated["cell_voltages_mv"]) / 1000,
        cell_voltage_max=max(stated["cell_voltages_mv"]) / 1000,
        cell_count=stated["cell_count"],
        rated_capacity=stated["design_capacity_ah"],
        max_charge_current=stated["max_charge_current_a"],
        cycles=stated["cycles"],
    )
    assert [round(1000 * v) for v in pack.cell_voltages] == stated["cell_voltages_mv"]
    assert pack.alarms == ()


async def test_eg4_master_with_a_capacity_that_has_wrapped(absent):
    bank, _, _, stated = await decoded("eg4_master_partial", absent)
    full = stated["bank_full_capacity_ah"]
    shows(bank, rated_capacity=full, voltage=52.54, temperature=26, cycles=19)
    assert bank.soc == round(100 * stated["bank_remaining_ah"] / full)


async def test_jk_agrees_with_the_frame_that_it_was_converted_from(absent):
    bank, *_ = await decoded("jk_pb_charging_converted", absent)
    frames = load("jk_pb_charging_converted")["raw_frames"]
    frame = bytes.fromhex(frames["status_with_ack"])[6:]

    def thousandths(offset):
        return int.from_bytes(frame[offset : offset + 4], "little", signed=True) / 1000

    shows(
        bank.modules[0],
        voltage=thousandths(0x90),
        current=-thousandths(0x98),
        rated_capacity=thousandths(0xAC),
        soc=frame[0xA7],
        soh=frame[0xB8],
        cell_count=16,
        cycles=1000 * thousandths(0xB0),
    )
    cells = [mv / 1000 for mv in struct.unpack("<16H", frame[:32])]
    assert list(bank.modules[0].cell_voltages) == cells
    # The one bit that is set asks for a new password.
    assert (frame[0xA0:0xA4], bank.alarms) == (b"\0\0\x08\0", ())


async def test_marstek_charging(absent):
    bank, *_ = await decoded("marstek_venus_e3_charging", absent)
    shows(bank, power=-406, soc=None)


async def test_marstek_full(absent):
    bank, *_ = await decoded("marstek_venus_e3_full", absent)
    shows(bank, temperature=24.45, soc=None)


@pytest.mark.parametrize("name", ["pylontech_force_h2_5_modules", "pylontech_force_h3"])
async def test_pylontech(name, absent):
    bank, nameplate, limits, stated = await decoded(name, absent)
    assert nameplate.model == stated["name"]
    assert (bank.topology, len(bank.modules)) == ("series", stated["modules"])
    shows(bank, soc=stated["soc_pct"], cell_count=stated["cells"])
    assert (bank.power < 0) == (stated["state"] == "charging")
    assert sum(column(bank, "voltage")) == pytest.approx(bank.voltage, rel=0.002)
    assert (bank.alarms, bank.reserve_soc) == ((), None)
    assert bank.cycles == {5: 423, 6: 311}[stated["modules"]]
    for module in bank.modules:
        assert len(module.cell_voltages) == stated["cells"] / stated["modules"]
        assert sum(module.cell_voltages) == pytest.approx(module.voltage, rel=0.002)
    assert limits == {}


async def test_seplos(absent):
    bank, _, _, stated = await decoded("seplos_v3_ble_fixture", absent)
    shows(
        bank.modules[0],
        voltage=stated["voltage_v"],
        current=-stated["current_a"],
        soc=stated["soc_pct"],
        soh=stated["soh_pct"],
        cell_voltage_min=min(stated["cell_voltages_v"]),
        cell_voltage_max=max(stated["cell_voltages_v"]),
    )
    assert list(bank.modules[0].cell_voltages) == stated["cell_voltages_v"]
    assert bank.cycles == stated["cycles"]
    assert not bank.alarms
    mean = sum(stated["cell_temperatures_c"]) / 4
    assert bank.temperature == pytest.approx(mean, abs=0.11)


@pytest.mark.parametrize(
    "name", ["solaredge_one_battery_charging", "solaredge_two_batteries_full"]
)
async def test_solaredge(name, absent):
    bank, nameplate, limits, stated = await decoded(name, absent)
    assert nameplate.model == stated["inverter_model"]
    assert (limits.keys(), bank.alarms) == ({"gate"}, ())
    for module, battery in zip(bank.modules, stated["batteries"], strict=True):
        shows(
            module,
            soc=battery["soe_pct"],
            soh=battery["soh_pct"],
            current=battery["current_a"],
            power=-battery["power_w"],
            voltage=battery["voltage_v"],
            rated_energy=battery["rated_energy_wh"] / 1000,
            temperature=battery["temperature_c"],
            max_charge_power=None,
        )


async def test_sungrow_battery(absent):
    bank, _, _, stated = await decoded("sungrow_sbr_sample_values", absent)
    shows(bank, cell_voltage_max=stated["max_cell_voltage_v"], soc=100, soh=99)
    assert column(bank, "cell_voltage_max") == [3.344, 3.3457]


def true_soc(level, low, high):
    return round(low + (high - low) * level / 100, 2)


async def test_sungrow_discharging(absent):
    bank, _, limits, stated = await decoded("sungrow_sh15t_winet_discharging", absent)
    low, high = stated["min_soc_pct"], stated["max_soc_pct"]
    shows(
        bank,
        soc=true_soc(stated["battery_level_pct"], low, high),
        power=stated["battery_power_w"],
        voltage=stated["battery_voltage_v"],
        current=stated["battery_current_a"],
        rated_energy=stated["battery_capacity_kwh"],
        energy_charged=stated["total_battery_charge_kwh"],
        max_discharge_current=stated["bms_max_discharge_current_a"],
        cutoff_soc=low,
        reserve_soc=stated["backup_reserve_soc_pct"],
    )
    assert not bank.alarms
    assert limits == {"soc": high, "gate": stated["max_charge_power_w"]}


async def test_sungrow_empty(absent):
    bank, _, limits, stated = await decoded("sungrow_sh8rt_empty", absent)
    shows(
        bank,
        soc=true_soc(stated["battery_level"], stated["Min_SoC"], stated["Max_SoC"]),
        soh=stated["battery_state_of_health"],
        power=stated["battery_power"],
        voltage=stated["battery_voltage"],
        temperature=stated["battery_temperature"],
        rated_energy=stated["battery_capacity_high_precision"],
        energy_charged=stated["total_battery_charge_energy"],
        energy_discharged=stated["total_battery_discharge_energy"],
    )
    assert (bank.alarms, bank.reserve_soc, bank.cycles) == ((), 0, None)
    assert limits["gate"] == stated["battery_max_charge_power"]


async def test_pwrcell(absent):
    bank, nameplate, limits, stated = await decoded("sunspec_pwrcell_converted", absent)
    assert (nameplate.manufacturer, nameplate.model) == (stated["Mn"], stated["Md"])
    whole = stated["802"]
    shows(
        bank,
        soc=whole["SoC"] / 10,
        soh=whole["SoH"] / 10,
        voltage=whole["V"] / 10,
        power=whole["W"],
        rated_energy=whole["WHRtg"] / 1000,
        rated_capacity=whole["AHRtg"] / 100,
        cutoff_soc=whole["SoCMin"] / 10,
        reserve_soc=whole["SoCRsvMin"] / 10,
        temperature=stated["804"]["ModTmpAvg"] / 10,
    )
    assert (bank.alarms, bank.cycles) == ((), None)
    assert (bank.topology, limits) == ("series", {"soc": whole["SoCRsvMax"] / 10})
    for module, points in zip(bank.modules, stated["804_modules"], strict=True):
        shows(
            module,
            soc=points["ModSoC"] / 10,
            soh=points["ModSoH"] / 10,
            temperature=points["ModCellTmpAvg"] / 10,
            voltage=points["ModNCell"] * points["ModCellVAvg"] / 1000,
        )
