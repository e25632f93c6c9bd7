"""What a user who is no administrator can do, and what diagnostics give away."""

import json

import pytest
import voluptuous as vol
from homeassistant.core import Context
from homeassistant.exceptions import Unauthorized
from pytest_homeassistant_custom_component.components.diagnostics import (
    get_diagnostics_for_config_entry,
)

from custom_components.battery_steward.diagnostics import (
    async_get_config_entry_diagnostics,
)
from tools.simulator import capture_units

FOR_EVERYONE = {
    "get_report",
    "compute_storage_soc",
    "compute_balancing_targets",
    "check_parallel_connection",
}
REQUIRED = {
    "apply_balancing_targets": {"total_power": 100},
    "apply_connection_plan": {"arrangement": "parallel"},
    "import_ageing_table": {"filename": "table.csv"},
    "import_ocv_curve": {"filename": "curve.csv"},
}


@pytest.fixture
async def guest(hass, hass_admin_user):
    user = await hass.auth.async_create_user("Guest", group_ids=["system-users"])
    return Context(user_id=user.id)


async def test_a_guest_can_only_compute(hass, steward, sim, guest):
    for name in hass.services.async_services_for_domain("battery_steward"):
        call = steward.action(name, guest, **REQUIRED.get(name, {}))
        if name in FOR_EVERYONE:
            assert await call
        else:
            with pytest.raises(Unauthorized):
                await call
    assert sim.writes == []


@pytest.mark.parametrize(
    ("key", "value"),
    [
        ("care_mode", "storage"),
        ("soc_ceiling", 60),
        ("required_energy", 1),
        ("full_charge", None),
    ],
)
async def test_only_an_administrator_can_use_a_control(
    steward, sim, guest, hass_admin_user, key, value
):
    await steward.set("soc_ceiling", 70)
    with pytest.raises(Unauthorized):
        await steward.set(key, value, guest)
    assert (len(sim.writes), steward["soc_ceiling"]) == (1, 70)
    await steward.set(key, value, Context(user_id=hass_admin_user.id))


@pytest.mark.parametrize("value", ["nan", float("inf"), True, "half"])
async def test_a_field_has_to_be_a_number(steward, value):
    with pytest.raises(vol.Invalid):
        await steward.action("apply_storage_soc", target_soc=value)


async def test_diagnostics_hold_no_host_or_serial_and_can_be_replayed(
    hass, hass_client, home, steward, sim
):
    await steward.set("soc_ceiling", 60)
    await steward.poll()
    report = await get_diagnostics_for_config_entry(hass, hass_client, steward.entry)
    words = report["capture"]["units"]["1"]["holding"].values()
    text = json.dumps(report) + "".join(chr(w >> 8) + chr(w & 255) for w in words)
    secrets = [sim.host, sim.bank.serial, *(m.serial for m in sim.bank.modules)]
    assert [secret for secret in secrets if secret in text] == []
    assert report["limits"][0]["loan"]["changes"][0]["owner"] == 95

    replayed = await home.add(await home.serve(capture_units({"data": report})))
    assert replayed.values("module_soc") == steward.values("module_soc")


async def test_diagnostics_work_for_an_entry_that_is_not_loaded(hass, home, steward):
    await home.unload_all()
    report = await async_get_config_entry_diagnostics(hass, steward.entry)
    assert (report["data"]["profile"], report["data"]["host"]) == (
        "sunspec",
        "**REDACTED**",
    )
