"""What sensors show of small changes, and what they keep out of the database."""

from collections import Counter

import pytest
from homeassistant.const import EVENT_STATE_CHANGED
from pytest_homeassistant_custom_component.common import async_capture_events

from tools.simulator import SunSpecUnit, still_bank

HIDDEN = (
    "module_voltage",
    "module_current",
    "module_circulating_current",
    "module_cell_voltage_min",
    "module_cell_voltage_max",
)


def fine_unit(bank):
    """Give a device that counts in hundredths, and in millivolts."""
    for battery in (bank, *bank.modules):
        battery.soc_resolution = battery.soh_resolution = 0.01
    unit = SunSpecUnit(bank, (802, 804))
    unit.exponents |= {"SoC_SF": -2, "SoH_SF": -2, "ModTmp_SF": -2, "V_SF": -3}
    return unit


@pytest.mark.parametrize(
    ("quantity", "first"), [("soc", 47.13), ("soh", 96.57), ("temperature", 21.49)]
)
async def test_every_step_of_the_device_is_shown(home, quantity, first):
    bank = still_bank([50, 50])
    setattr(bank, quantity, first)
    steward = await home.add(await home.serve(fine_unit(bank)))
    for steps in (0, 1, 2, 1):
        setattr(bank, quantity, value := round(first + steps / 100, 2))
        await steward.poll(seconds=1)
        assert steward.values(f"module_{quantity}") == [value, value]


async def test_the_first_voltage_is_exact_and_then_ignores_one_step_of_noise(home):
    bank = still_bank([50, 50], voltages=[52.804, 52.804])
    steward = await home.add(await home.serve(fine_unit(bank)))
    await steward.enable("module_voltage")
    for volts, shown in ((52.804, 52.804), (52.814, 52.804), (52.824, 52.824)):
        for module in bank.modules:
            module.voltage = volts
        await steward.poll(seconds=1)
        assert steward.values("module_voltage") == [shown, shown]


@pytest.mark.parametrize("fine", [False, True])
async def test_a_millivolt_of_noise_under_load_makes_next_to_no_rows(hass, home, fine):
    bank = still_bank([50] * 4, demand=6000)
    bank.step(600)
    bank.step()
    for module in bank.modules:
        # On the edge between two steps of 10 mV.
        module.voltage = round(module.voltage, 2) + 0.005
    steward = await home.add(
        await home.serve(fine_unit(bank) if fine else SunSpecUnit(bank))
    )
    await steward.enable(*HIDDEN)
    for battery in (bank, *bank.modules):
        battery.voltage_noise = 0.001
    changes = async_capture_events(hass, EVENT_STATE_CHANGED)
    for _ in range(50):
        # No time passes, or the energy and the estimates would rightly move.
        await steward.entry.runtime_data.coordinator.async_refresh()
    rows = Counter(event.data["entity_id"] for event in changes)
    assert rows.total() <= 5, str(rows)


async def test_a_bank_too_large_for_one_step_is_shown_in_full(home):
    bank = still_bank([50] * 30)
    steward = await home.add(await home.serve(SunSpecUnit(bank, (802, 804))))
    for soc in (60, 70):
        bank.soc = soc
        await steward.poll()
        assert steward.values("module_soc") == [soc] * 30
