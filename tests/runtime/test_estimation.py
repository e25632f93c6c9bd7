"""The estimates as the owner meets them, over a socket."""

import json
from pathlib import Path

import pytest
from homeassistant.core import Context
from homeassistant.exceptions import (
    HomeAssistantError,
    ServiceValidationError,
    Unauthorized,
)
from homeassistant.helpers.storage import Store

from tools.simulator import LFP, SunSpecUnit, still_bank

FIXTURE = Path(__file__).parents[1] / "fixtures" / "learning_v1.json"


async def add(home, socs=(50, 50), sohs=(90, 75), **answers):
    """Add two modules whose BMSs claim full health."""
    bank = still_bank(socs, sohs)
    for battery in (bank, *bank.modules):
        battery.reported["soh"] = 100
    sim = await home.serve(SunSpecUnit(bank))
    return sim, await home.add(sim, **answers)


async def go_to(steward, bank, soc):
    bank.demand = 3000 if soc < bank.soc else -3000
    bank.cutoff_soc = min(soc, bank.soc)
    while abs(bank.soc - soc) > 0.2:
        await steward.poll(seconds=240)
    bank.demand = bank.cutoff_soc = 0
    await steward.poll(4, 240)


def key_of(steward):
    return f"battery_steward.{steward.entry.entry_id}.learning"


async def restart_with(steward, data):
    await steward.home.unload_all()
    del steward.home.storage[f"{key_of(steward)}.copy"]
    steward.home.storage[key_of(steward)] = {"version": 1, "data": data}
    await steward.home.start()


@pytest.fixture
async def experienced(home):
    """Give a bank that starts from the first stored format, after some cycles."""
    _, steward = await add(home, socs=(100, 100))
    await restart_with(steward, json.loads(FIXTURE.read_bytes()))
    return steward


def curves(steward):
    return steward.entry.runtime_data.analysis.estimation.curves("SIM-M001")


def write_curve(steward, text=None):
    folder = Path(steward.hass.config.path("battery_steward"))
    folder.mkdir(exist_ok=True)
    rows = "".join(f"{soc};{LFP.at(soc)[0]:.4f}\r\n" for soc in range(101))
    (folder / "ocv.csv").write_text(
        text or f"SOC (%);OCV (V)\r\n{rows}".replace(".", ",")
    )


async def test_some_cycles_teach_health_and_curve_and_a_crash_loses_neither(home):
    sim, steward = await add(home)
    assert steward.values("module_estimated_soh") == ["unknown"] * 2
    assert steward.attributes("storage_soc_target")["soh_source"] != "estimate"
    for soc in (100, 3) * 4 + (100,):
        await go_to(steward, sim.bank, soc)
    assert steward.values("module_estimated_soc") == pytest.approx([100, 100], abs=1)
    assert home.issues["ageing_faster"].translation_placeholders["module"] == "Module 2"
    await steward.poll(16, 240)
    await home.restart(kill=True)
    await steward.poll(seconds=86400)

    assert steward.values("module_estimated_soh") == pytest.approx([90, 75], abs=3)
    assert curves(steward)["source"] == "learned"
    target = steward.attributes("storage_soc_target")
    assert (target["soh_source"], target["soh"]) == (
        "estimate",
        pytest.approx(82.5, abs=3),
    )
    assert len(json.dumps(home.storage[key_of(steward)])) < 2 * 25_000


async def test_the_learned_resistance_is_shown_and_goes_into_the_parallel_check(home):
    sim, steward = await add(home)
    for module in sim.bank.modules:
        module.resistance = 0.04
    await steward.enable("module_resistance")
    newcomer = {"extra_modules": [{"name": "New", "voltage": 54, "resistance": 0.02}]}
    before = await steward.action("check_parallel_connection", **newcomer)
    for sim.bank.demand in (2000, -2000) * 4 + (0,):
        await steward.poll(2, 5)
    assert steward.values("module_resistance") == pytest.approx([0.04] * 2, rel=0.1)
    after = await steward.action("check_parallel_connection", **newcomer)
    assert after["currents"]["New"] == pytest.approx(
        0.75 * before["currents"]["New"], rel=0.1
    )


async def test_an_soc_correction_is_accepted_and_kept_out_of_the_capacity(home):
    sim, steward = await add(home, socs=(100, 100), sohs=(90, 90))
    await go_to(steward, sim.bank, 15)
    before = steward.values("module_estimated_soc")
    sim.bank.modules[0].soc_error = -6
    await steward.poll(10, 60)
    assert steward.values("module_soc") == pytest.approx([9, 15], abs=0.5)
    assert steward.values("module_estimated_soc") == pytest.approx(before, abs=1)
    await go_to(steward, sim.bank, 100)
    corrected, twin = steward.values("module_estimated_soh")
    assert corrected == twin
    assert abs(twin - 90) < 7


async def test_a_battery_that_is_never_emptied_shows_what_it_holds_at_least(home):
    sim, steward = await add(home, socs=(100, 100), sohs=(90, 90))
    await go_to(steward, sim.bank, 35)
    assert steward.values("module_estimated_soh") == ["unknown"] * 2
    shown = [s.attributes for s in home.hass.states.async_all("sensor")]
    bounds = [(a["at_least"], a["uncertainty"]) for a in shown if "at_least" in a]
    assert bounds == [(pytest.approx(54, abs=4), None)] * 2


async def test_a_full_cell_at_sixty_percent_counts_as_full_and_is_flagged(home):
    sim, steward = await add(home, socs=(60, 60))
    for module in sim.bank.modules:
        module.reported["max_cell_voltage"] = 3.58
    await steward.poll(3)
    assert steward.values("module_soc") == [60, 60]
    assert min(steward.values("module_estimated_soc")) > 95
    assert home.issues["soc_doubtful"].translation_placeholders["reported"] == "60"
    await home.restart()
    assert "soc_doubtful" in home.issues
    sim.bank.soc = 100
    await steward.poll()
    assert "soc_doubtful" not in home.issues


async def test_a_drifted_soc_is_told(experienced, home):
    await go_to(experienced, bank := home.sims[0].bank, 85)
    bank.modules[0].soc_error = -20
    await experienced.poll(17, 240)
    assert home.issues["soc_drift"].translation_placeholders["module"] == "Module 1"


async def test_a_stored_capacity_is_not_used_until_a_cycle_confirms_it(
    experienced, home
):
    def source():
        return experienced.attributes("storage_soc_target")["soh_source"]

    await experienced.poll(2, 86400)
    assert source() != "estimate"
    assert "ageing_faster" not in home.issues
    for soc in (100, 3, 100):
        await go_to(experienced, home.sims[0].bank, soc)
    await experienced.poll(seconds=86400)
    assert source() == "estimate"
    assert curves(experienced)["source"] == "learned"


async def test_the_wrong_chemistry_is_told_and_stays_told_after_a_restart(home):
    sim, steward = await add(home, socs=(80, 80))
    await steward.store_options(chemistry="nmc")
    await go_to(steward, sim.bank, 30)
    await home.restart()
    assert (
        home.issues["voltage_mismatch"].translation_placeholders["chemistry"] == "NMC"
    )
    assert steward.values("module_estimated_soc") == ["unknown"] * 2
    await steward.store_options(chemistry="lfp")
    await steward.poll()
    assert "voltage_mismatch" not in home.issues


async def test_the_first_stored_format_opens(experienced):
    assert experienced.values("module_estimated_soh") == pytest.approx([90, 75], abs=3)
    assert {len(curves(experienced)[k]) for k in ("raw", "corrected", "in_use")} == {
        101
    }
    described = json.dumps(
        experienced.entry.runtime_data.analysis.estimation.diagnostics()
    )
    assert "soh_uncertainty" in described
    assert "SIM-" not in described


@pytest.mark.parametrize(
    ("whole", "damaged"),
    [
        ("{", ""),
        ('"mean":[', '"mean":[1,'),
        ('"weights":[', '"weights":[1,'),
        ('"voltages":[', '"voltages":[1,'),
        ('"voltages":[2', '"voltages":[9'),
        ('"threshold":', '"threshold":-'),
        ('"rating":', '"rating":-'),
    ],
)
async def test_a_damaged_module_spoils_no_other(home, caplog, whole, damaged):
    _, steward = await add(home, socs=(100, 100))
    data = json.loads(FIXTURE.read_bytes())
    data["modules"]["SIM-M001"] = data["modules"]["SIM-M001"].replace(whole, damaged)
    await restart_with(steward, data)
    assert steward.values("module_estimated_soh") == [
        "unknown",
        pytest.approx(75, abs=3),
    ]
    assert "Cannot read what was learned" in caplog.text


async def test_another_chemistry_starts_anew(experienced):
    await experienced.store_options(chemistry="nmc")
    assert experienced.values("module_estimated_soh") == ["unknown"] * 2


async def test_removing_the_entry_removes_what_was_learned(experienced, home):
    await home.hass.config_entries.async_remove(experienced.entry.entry_id)
    assert not [key for key in home.storage if "learning" in key]


async def test_learning_on_request_says_what_it_did(experienced):
    response = await experienced.action("learn_ocv_curve", module="Module 2")
    (learned,) = response["modules"].values()
    assert response["adopted"] == (learned["error"] < 0.9 * learned["previous_error"])
    assert learned["curve"][50] == [50, pytest.approx(LFP.at(50)[0], abs=0.012)]
    assert learned["corrections"][0].keys() == {"from_soc", "to_soc"}

    await experienced.action("reset_learning", module="Module 1")
    assert experienced.values("module_estimated_soh") == [
        "unknown",
        pytest.approx(75, abs=3),
    ]
    response = await experienced.action("learn_ocv_curve")
    assert response["modules"]["Module 1"] == {
        "adopted": False,
        "reason": "not_enough_data",
    }


async def refusal(steward, action, kind=ServiceValidationError, **fields):
    with pytest.raises(kind) as refused:
        await steward.action(action, **fields)
    return refused.value.translation_key


async def test_learning_says_why_it_cannot(steward, sim):
    assert await refusal(steward, "learn_ocv_curve") == "ocv_not_enough_data"
    assert await refusal(steward, "learn_ocv_curve", module="7") == "module_not_in_bank"
    for module in sim.bank.modules:
        module.reported["current"] = None
    await steward.action("reset_learning")
    assert await refusal(steward, "learn_ocv_curve") == "no_estimates"
    assert curves(steward) is None


async def test_an_imported_curve_is_used_and_kept_until_it_is_reset(experienced, home):
    write_curve(experienced)
    response = await experienced.action("import_ocv_curve", filename="ocv.csv")
    assert (response["rows"], response["curve"][50]) == (101, [50, 3.295])
    await home.restart(kill=True)
    assert curves(experienced) == {
        "source": "imported",
        "in_use": response["curve"],
        "raw": None,
        "corrected": None,
    }
    assert experienced.values("module_estimated_soh") == pytest.approx([90, 75], abs=3)
    await experienced.action("reset_learning", imported_curve=True)
    assert curves(experienced)["source"] == "built_in"


async def test_an_import_that_fails_changes_nothing(experienced, monkeypatch):
    before, file = curves(experienced), {"filename": "ocv.csv"}
    write_curve(experienced, "soc,ocv_v\n0,3\n100,oops")
    assert await refusal(experienced, "import_ocv_curve", **file) == "csv_not_a_number"

    async def disk_full(*_):
        raise OSError

    write_curve(experienced)
    with monkeypatch.context() as patched:
        patched.setattr(Store, "_async_write_data", disk_full)
        key = await refusal(experienced, "import_ocv_curve", HomeAssistantError, **file)
    assert key == "curve_not_saved"
    assert curves(experienced) == before


async def test_only_administrators_read_files(steward, hass_read_only_user):
    write_curve(steward)
    with pytest.raises(Unauthorized):
        await steward.action(
            "import_ocv_curve",
            Context(user_id=hass_read_only_user.id),
            filename="ocv.csv",
        )
