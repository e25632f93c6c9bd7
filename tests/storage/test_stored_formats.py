"""What earlier releases stored opens whole. Never edit a fixture; add another."""

import json
from datetime import UTC, datetime
from pathlib import Path

import pytest
from homeassistant.config_entries import ConfigEntryState
from pytest_homeassistant_custom_component.common import MockConfigEntry

from custom_components.battery_steward.battery.estimation.tracker import Tracker
from custom_components.battery_steward.control.journal import JournalData
from custom_components.battery_steward.storage.bank_state import BankState
from custom_components.battery_steward.storage.coding import from_dict, to_dict
from custom_components.battery_steward.storage.options import Options
from tests.rig import DOMAIN, Steward
from tools.simulator import SunSpecUnit, still_bank

FIXTURES = Path(__file__).parents[1] / "fixtures"
ENTRY_ID = "01JENTRY"


def _fixture(name, ports=()):
    text = (FIXTURES / f"{name}.json").read_text()
    for was, port in zip((502, 503), ports, strict=False):
        text = text.replace(f'"port": {was},', f'"port": {port},')
    return json.loads(text)


def _is_within(old, new):
    """Say whether every old value is still there, beside any new fields."""
    if isinstance(old, dict):
        return all(key in new and _is_within(old[key], new[key]) for key in old)
    if isinstance(old, list):
        return all(map(_is_within, old, new, strict=True))
    return old == new


async def _open(home, name, *sims):
    fields = _fixture("entries_v1", [sim.port for sim in sims])[name]
    entry = MockConfigEntry(domain=DOMAIN, entry_id=ENTRY_ID, **fields)
    entry.add_to_hass(home.hass)
    await home.hass.config_entries.async_setup(ENTRY_ID)
    await home.hass.async_block_till_done()
    assert entry.state is ConfigEntryState.LOADED
    return Steward(home, entry)


@pytest.mark.parametrize(
    ("name", "kind"), [("journal_v1", JournalData), ("memory_v1", BankState)]
)
def test_no_stored_value_is_lost(name, kind):
    data = _fixture(name)["data"]
    del data["revision"]
    assert _is_within(data, to_dict(from_dict(kind, data)))


@pytest.mark.parametrize("kind", [JournalData, BankState, Options, Tracker])
def test_no_field_that_was_added_later_is_lost(kind):
    """The values are made up, but for the tracker's."""
    data = _fixture("every_field_v1")[kind.__name__]
    assert _is_within(data, to_dict(from_dict(kind, data)))


@pytest.mark.parametrize(
    "options",
    [
        *(entry["options"] for entry in _fixture("entries_v1").values()),
        _fixture("options_v1"),
    ],
)
def test_no_option_changes_its_meaning(options):
    read = to_dict(Options.of(options))
    assert {k: v for k, v in options.items() if not _is_within({k: v}, read)} == {}


async def test_a_bank_carries_on_and_pays_its_debt(home, sim, clock):
    for name in ("journal_v1", "memory_v1"):
        file = _fixture(name, [sim.port])
        home.storage[file["key"]] = file
    clock.at = datetime.fromtimestamp(file["data"]["care"]["polled_at"], UTC)
    sim.bank.soc_limit = 39
    steward = await _open(home, "modbus", sim)
    assert (steward["care_mode"], steward["required_energy"]) == ("manual", 6)
    assert steward["energy_charged"] == pytest.approx(
        file["data"]["energy"]["totals"]["energy_charged"], abs=0.01
    )
    await steward.action("release_charge_limit")
    assert sim.bank.soc_limit == 95


async def test_further_addresses_and_a_named_register_open(home, sim):
    bank = still_bank([20], serial="SECOND", limit=90)
    steward = await _open(home, "several", sim, await home.serve(SunSpecUnit(bank)))
    assert (steward.values("module_soc")[-1], steward["charge_limit"]) == (20, 90)


async def test_a_bank_of_sensors_opens(home, hass):
    for entity_id, state in (
        ("sensor.soc", 40),
        ("sensor.power", 7),
        ("number.limit", 9),
    ):
        hass.states.async_set(entity_id, state)
    steward = await _open(home, "entities")
    assert [steward[key] for key in ("soc", "power", "charge_limit")] == [40, -7, 9]
