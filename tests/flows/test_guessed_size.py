"""A battery whose size nobody gives: it is planned by a guess, and judged by none."""

import pytest

from .registries import add_found, fake, set_energy_batteries

INVERTER = """
    sensor level 90 % class=battery
    sensor flow 0 W class=power
"""
FULL_RACK = """
    sensor bms_ble-c8-battery_level 100 %
    sensor bms_ble-c8-voltage 56.8 V
    sensor bms_ble-c8-design_capacity 100 Ah
"""


async def _unknown_size(home):
    other = fake(home.hass, "unheard_of", INVERTER)
    await set_energy_batteries(
        home.hass, {"stat_soc": other["level"], "stat_rate": other["flow"]}
    )
    return other, await add_found(home)


def _target(steward, *names):
    return [steward.attributes("storage_soc_target")[name] for name in names]


async def test_the_guess_is_marked_and_gives_way_to_the_measured_size(home):
    other, steward = await _unknown_size(home)
    await steward.store_options(poll_interval=100)
    await steward.set("required_energy", 2)
    assert _target(steward, "size_guessed", "floor_soc") == [True, 23]
    assert steward.entity_ids("usable_capacity") == []

    # 4 kWh for 100 points: three discharges of 72 points, each charged back.
    for step in 3 * [*[-2] * 36, *[8] * 9]:
        other.set("flow", -step * 40 * 3600 / 240)
        other.set("level", steward["soc"] + step)
        await steward.poll(seconds=240)

    kwh = steward["measured_capacity"]
    assert kwh == pytest.approx(4, rel=0.07)
    assert _target(steward, "floor_soc") == [pytest.approx(200 / kwh + 3, abs=2)]
    report = await steward.action("get_report")
    assert (report["findings"], report["rated_energy"]) == ([], None)

    target = steward["storage_soc_target"]
    await home.restart()
    assert steward["storage_soc_target"] == target


async def test_the_owners_size_ends_the_guess(home):
    _, steward = await _unknown_size(home)
    await steward.options("battery", rated_energy=10)
    assert _target(steward, "size_guessed") == [False]
    assert (await steward.action("get_report"))["rated_energy"] == 10


@pytest.mark.parametrize(
    ("cells", "options"),
    [
        ("", {"guessed_energy": 5.7}),
        ("sensor bms_ble-c8-min_cell_voltage 3.55 V", {"rated_energy": 5.1}),
    ],
)
async def test_ampere_hours_give_a_size_only_at_the_nominal_voltage(
    home, hass, cells, options
):
    fake(hass, "bms_ble", FULL_RACK + cells)
    assert (await add_found(home)).entry.options == {"chemistry": "lfp", **options}
