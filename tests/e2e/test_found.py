"""The step `found`, beside Home Assistant's own inverter integrations."""

from contextlib import AsyncExitStack

import pytest

from tools.hass import eventually
from tools.hass.client import CONFIG_FLOW, DOMAIN
from tools.peers import inverters
from tools.peers.fronius import running_fronius
from tools.simulator import Simulator

ENTRY = "/api/config/config_entries/entry"


@pytest.fixture
async def beside(owner):
    """Add other integrations' entries. They go after ours, and before their devices."""
    added = []
    async with AsyncExitStack() as devices:

        async def add(domain, device, *choices, address=None):
            running = await devices.enter_async_context(device)
            answers = (
                address(running)
                if address
                else {"host": running.host, "port": running.port}
            )
            step = await owner.walk_flow(CONFIG_FLOW, domain, *choices, **answers)
            added.append(step["result"]["entry_id"])
            await owner.loaded(added[-1])
            return running, added[-1]

        yield add
        ours = await owner.command("config_entries/get", domain=DOMAIN)
        for entry_id in [entry["entry_id"] for entry in ours] + added:
            await owner.request("DELETE", f"{ENTRY}/{entry_id}")
        for flow in await owner.command("config_entries/flow/progress"):
            await owner.request("DELETE", f"{CONFIG_FLOW}/{flow['flow_id']}")


async def add_found(owner, **answers):
    step = await owner.walk_flow(CONFIG_FLOW, DOMAIN, "found", **answers)
    await owner.loaded(step["result"]["entry_id"])
    return step["result"]["entry_id"]


async def shown(owner, entry_id, *keys):
    ids = await owner.entity_ids(entry_id)
    return [float(await owner.state(id_)) for key in keys for id_ in ids[key]]


async def test_e3dc_is_read_with_its_sign_and_size(owner, beside):
    simulator, _ = await beside("e3dc", Simulator(inverters.e3dc()))
    entry_id = await add_found(owner)
    values = await shown(owner, entry_id, "soc", "power", "usable_capacity")
    assert (values, simulator.writes) == ([80, -1200, 12], [])


async def test_sofars_strings_become_modules(owner, beside):
    await beside("sofar", Simulator(inverters.sofar()), "tcp")
    entry_id = await add_found(owner)
    keys = ("soc", "soh", "power", "energy_charged", "module_soc")
    assert await shown(owner, entry_id, *keys) == [80, 96, -1200, 900, 79, 81]


async def test_bluettis_own_limit_is_held_and_given_back(owner, beside):
    unit = inverters.bluetti()
    simulator, _ = await beside("bluetti_modbus", Simulator(unit))
    entry_id = await add_found(owner, rated_energy=2.6)
    assert await shown(owner, entry_id, "soc", "energy_charged") == [80, 300]
    assert simulator.writes == []
    await owner.action("apply_storage_soc", entry_id, target_soc=60)
    assert unit.get(inverters.BLUETTI_SOC_LIMIT) == 60
    await owner.request("DELETE", f"{ENTRY}/{entry_id}")
    assert unit.get(inverters.BLUETTI_SOC_LIMIT) == 95


async def test_fronius_is_paused_through_its_number_and_its_switch(owner, beside):
    inverter, _ = await beside(
        "fronius",
        running_fronius(),
        address=lambda at: {"host": at.url, "modbus_port": at.modbus.port},
    )
    entry_id = await add_found(owner, gate=True)
    values = await shown(owner, entry_id, "soc", "power", "usable_capacity")
    assert values == [80, -1200, 10.24]
    assert inverter.charge_limit == (100, False)

    async def limit_is(expected):
        async def check():
            return inverter.charge_limit == expected

        await eventually(check, f"the limit to be {expected}")

    await owner.action("apply_storage_soc", entry_id, target_soc=60)
    await limit_is((0, True))
    await owner.request("DELETE", f"{ENTRY}/{entry_id}")
    await limit_is((100, False))


async def test_a_second_battery_is_discovered(owner, beside):
    await beside("e3dc", Simulator(inverters.e3dc()))
    await add_found(owner)
    await beside("bluetti_modbus", Simulator(inverters.bluetti()))

    async def offered():
        flows = await owner.command("config_entries/flow/progress")
        return [
            f["context"]["title_placeholders"] for f in flows if f["handler"] == DOMAIN
        ]

    assert await eventually(offered, "a discovery") == [{"name": "Bluetti battery"}]
