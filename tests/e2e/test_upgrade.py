"""An owner of the first release upgrades to the working tree, and loses nothing."""

import json
import shutil
import subprocess
import tarfile
from io import BytesIO
from pathlib import Path

import pytest

from tools.hass import Instance, eventually
from tools.hass.client import CONFIG_FLOW, DOMAIN
from tools.hass.configuration import CHECKOUT, INTEGRATION
from tools.simulator import Simulator, SunSpecUnit, still_bank

from .programs import need

RELEASE = "f741817"
HELPER = Path(__file__).with_name("loaded_modules")
PERCENT = {"min": 0, "max": 100, "unit_of_measurement": "%"}
SOC, LIMIT = "input_number.soc", "input_number.limit"
KEPT_STATES = ("care_mode", "soc_ceiling", "required_energy", "care_status", "soc")


@pytest.fixture
def released(tmp_path):
    """Give the package as it was released."""
    package = INTEGRATION.relative_to(CHECKOUT)
    archive = subprocess.run(
        [need("git"), "-C", CHECKOUT, "archive", RELEASE, package],
        capture_output=True,
        check=False,
    )
    if archive.returncode:
        pytest.skip(f"needs commit {RELEASE}, which this checkout does not have")
    with tarfile.open(fileobj=BytesIO(archive.stdout)) as files:
        files.extractall(tmp_path / "released", filter="data")
    return tmp_path / "released" / package


async def assert_loaded_from(hass, source):
    installed = hass.folder / "custom_components" / DOMAIN
    answer = await hass.owner.command(
        "call_service", domain=HELPER.name, service="list", return_response=True
    )
    files = [Path(file) for file in answer["response"]["files"]]
    assert len(files) > 50
    for file in files:
        assert file.read_bytes() == (source / file.relative_to(installed)).read_bytes()


async def set_number(owner, entity_id, value):
    await owner.call(
        f"{entity_id.split('.')[0]}.set_value", entity_id=entity_id, value=value
    )


async def add_both_banks(owner, port):
    await set_number(owner, SOC, 45)
    await set_number(owner, LIMIT, 90)
    modbus = await owner.add_bank(port)
    step = await owner.walk_flow(
        CONFIG_FLOW, DOMAIN, "entities", soc=SOC, soc_limit_entity=LIMIT
    )
    sensors = step["result"]["entry_id"]
    await owner.loaded(sensors)
    await owner.set_options(modbus, "care", lowest_limit=35, margin=4)
    await owner.set_options(modbus, "parallel", allowed_current=25)
    await owner.set_options(sensors, "battery", chemistry="nmc", cutoff_soc=8)
    for entry_id, target in ((modbus, 60), (sensors, 70)):
        need_entity = (await owner.entity_ids(entry_id))["required_energy"][0]
        await set_number(owner, need_entity, 3)
        await owner.action("apply_storage_soc", entry_id, target_soc=target)
    return modbus, sensors


async def what_the_owner_sees(owner, entry_id):
    entities = await owner.entity_ids(entry_id)
    states = {key: await owner.state(entities[key][0]) for key in KEPT_STATES}
    return entities, states


def stored_entries(hass):
    stored = json.loads((hass.folder / ".storage/core.config_entries").read_text())
    return {
        entry["entry_id"]: (entry["data"], entry["options"])
        for entry in stored["data"]["entries"]
        if entry["domain"] == DOMAIN
    }


async def test_entities_options_mode_and_the_owners_limits_survive(released, tmp_path):
    configuration = {
        HELPER.name: {},
        "input_number": {"soc": PERCENT, "limit": dict(PERCENT)},
    }
    hass = Instance(
        tmp_path / "config", configuration=configuration, integration=released
    )
    components = hass.folder / "custom_components"
    shutil.copytree(HELPER, components / HELPER.name)
    bank = still_bank(limit=95)

    async def limits():
        return bank.soc_limit, float(await hass.owner.state(LIMIT))

    async with Simulator(SunSpecUnit(bank)) as simulator:
        try:
            await hass.start()
            owner = hass.owner
            banks = await add_both_banks(owner, simulator.port)
            await assert_loaded_from(hass, released)
            before = [await what_the_owner_sees(owner, entry) for entry in banks]
            assert await limits() == (60, 70)
            await hass.stop()
            entries = stored_entries(hass)

            shutil.rmtree(components / DOMAIN)
            shutil.copytree(INTEGRATION, components / DOMAIN)
            await hass.start()
            for entry_id, (entities, states) in zip(banks, before, strict=True):
                await owner.loaded(entry_id)

                async def is_as_before(entry_id=entry_id, states=states):
                    return (await what_the_owner_sees(owner, entry_id))[1] == states

                await eventually(is_as_before, f"the states {states}")
                assert entities.items() <= (await owner.entity_ids(entry_id)).items()
            await assert_loaded_from(hass, INTEGRATION)
            assert await limits() == (60, 70)

            for entry_id in banks:
                await owner.action("release_charge_limit", entry_id)
            assert await limits() == (95, 90)
            await hass.stop()
        finally:
            hass.kill()
    assert stored_entries(hass) == entries
    assert hass.complaints() == []
