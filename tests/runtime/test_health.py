"""The check-up as the owner meets it, over a socket."""

import json

import pytest

from custom_components.battery_steward.battery.health.findings import (
    FindingKind,
    HealthCheck,
)
from custom_components.battery_steward.battery.snapshot import AlarmKind
from tests.devices.test_captures import CAPTURES
from tests.project.test_texts import ENGLISH
from tests.shared import shared_file
from tools.simulator import SunSpecUnit, capture_units, still_bank

TWO_MINUTES = {"times": 12, "seconds": 10}
# This excerpt holds settings only, and so is no battery.
WITH_READINGS = sorted(CAPTURES.keys() - {"deye_sg05lp3_settings_bms"})


async def add_capture(home, name, change=None):
    capture = json.loads(shared_file(f"captures/{name}.json").read_text())
    if change:
        change(next(iter(capture["units"].values())))
    sim = await home.serve(capture_units(capture, "zero"))
    return await home.add(sim, profile=CAPTURES[name][0])


@pytest.mark.parametrize("name", WITH_READINGS)
async def test_no_sound_capture_has_a_finding(home, name):
    steward = await add_capture(home, name)
    await steward.poll(6, seconds=200)
    assert (await steward.action("get_report"))["findings"] == []


async def test_a_captured_rack_with_one_cell_400_mv_low(home):
    def lower_cell_5(unit):
        unit["holding"]["4616"] -= 400

    steward = await add_capture(home, "jk_pb_charging_converted", lower_cell_5)
    await steward.poll(**TWO_MINUTES)
    assert (steward["health"], steward["cell_spread"]) == ("act", 415)
    (finding,) = (await steward.action("get_report"))["findings"]
    assert (finding["kind"], finding["severity"]) == ("cell_low", "act")
    assert "Module 1: cell 5 is at 2907 mV, while the others" in finding["message"]


async def test_a_tripped_protection_shows_within_two_minutes_and_clears(
    hass, steward, sim
):
    assert steward["health"] == "good"
    sim.bank.modules[1].protections.add("overcurrent")
    await steward.poll(**TWO_MINUTES)
    assert steward["health"] == "act"
    assert steward.attributes("health")["findings"] == ["protection"]
    hass.config.language = "de"
    (finding,) = (await steward.action("get_report"))["findings"]
    assert (finding["module"], finding["alarm"]) == ("Module 2", "overcurrent")
    assert finding["source"].startswith("Evt1 bit ")
    assert finding["message"].startswith(
        "Modul 2 hat seinen Schutz ausgelöst: zu hoher"
    )

    sim.bank.modules[1].protections.clear()
    await steward.poll(**TWO_MINUTES)
    assert steward["health"] == "good"


async def test_a_silent_battery_is_not_called_good_and_keeps_its_findings(home):
    banks = [still_bank([50], serial=serial) for serial in ("SOUND", "FAULTY")]
    banks[1].modules[0].cell_offsets[3] = -0.4
    sims = [await home.serve(SunSpecUnit(bank)) for bank in banks]
    stewards = [await home.add(sim) for sim in sims]
    for steward, sim in zip(stewards, sims, strict=True):
        await steward.poll(**TWO_MINUTES)
        await sim.stop()
        await steward.poll(**TWO_MINUTES)
    assert [steward["health"] for steward in stewards] == ["unknown", "act"]
    report = await stewards[0].action("get_report")
    assert "not answering" in report["not_checked"][0]["message"]


async def test_an_soc_alone_is_too_little_to_judge(hass, home):
    hass.states.async_set("sensor.soc", 50)
    steward = await home.add_entities(soc="sensor.soc")
    await steward.poll(**TWO_MINUTES)
    report = await steward.action("get_report")
    assert (steward["health"], report["health"]) == ("unknown", None)
    assert report["checked"] == []
    assert len(report["not_checked"]) == len(HealthCheck)
    assert "does not report its cells" in report["not_checked"][0]["message"]
    assert "without the battery's power" in report["not_checked"][4]["message"]
    assert steward.entity_ids("cell_spread") == steward.entity_ids("cycles") == []


async def test_the_report_says_what_keeps_a_check_from_being_made(steward):
    await steward.set("care_mode", "storage")
    await steward.poll(2)
    report = await steward.action("get_report")
    why = {each["kind"]: each["message"] for each in report["not_checked"]}
    assert "several deep discharges" in why["capacity"]
    assert "storage mode" in why["full_charge"]


async def test_months_without_a_full_charge_show_until_it_is_full(steward, sim):
    await steward.poll(9, seconds=10 * 86400)
    assert steward.attributes("health")["findings"] == ["no_full_charge"]
    await steward.home.restart()
    await steward.poll(**TWO_MINUTES)
    assert steward["health"] == "watch"
    sim.bank.soc = 100
    await steward.poll(**TWO_MINUTES)
    assert steward["health"] == "good"


async def test_cycles_and_spread_are_shown_for_the_bank_and_each_module(home):
    bank = still_bank([50, 50])
    bank.modules[0].cycles, bank.modules[1].cycles = 300, 410
    bank.modules[1].cell_offsets[2] = -0.03
    steward = await home.add(await home.serve(SunSpecUnit(bank)))
    assert steward["cycles"] == 410
    await steward.enable("module_cycles", "module_cell_spread")
    assert steward.values("module_cycles") == [300, 410]
    first, second = steward.values("module_cell_spread")
    assert first < 15 < 30 <= second == steward["cell_spread"]


def test_every_finding_alarm_and_check_has_words():
    keys = {f"finding_{kind}" for kind in FindingKind}
    keys |= {f"alarm_{kind}" for kind in AlarmKind}
    keys |= {f"not_checked_{check}" for check in HealthCheck}
    assert {f"common.{key}" for key in keys} <= ENGLISH.keys()
