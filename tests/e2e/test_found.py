"""The step `found`, beside Home Assistant's own inverter integrations."""

from contextlib import AsyncExitStack

import pytest
from playwright.async_api import expect

from tools.hass import eventually
from tools.hass.client import CONFIG_FLOW, DOMAIN
from tools.peers import inverters
from tools.peers.fronius import running_fronius
from tools.peers.solaredge import SolarEdge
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


async def discoveries(owner):
    flows = await owner.command("config_entries/flow/progress")
    return [flow for flow in flows if flow["handler"] == DOMAIN]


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


async def test_fronius_is_paused_over_its_own_connection(owner, beside):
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
    assert inverter.modbus.open_connections == 1
    await owner.request("DELETE", f"{ENTRY}/{entry_id}")
    await limit_is((100, False))


async def test_solaredges_sensors_are_filled_in_from_its_charge_level(owner, beside):
    inverter = SolarEdge(soc=70, solar=4000, load=500)
    _, other = await beside("solaredge_modbus", inverter.simulator(), "tcp")
    (soc,) = (await owner.entity_ids(other))["state_of_energy"]
    step = await owner.walk_flow(CONFIG_FLOW, DOMAIN, "entities", soc=soc)
    await owner.loaded(entry_id := step["result"]["entry_id"])
    values = await shown(
        owner, entry_id, "soh", "power", "temperature", "energy_charged"
    )
    assert values == [98, -3500, 24, 1250]


async def test_a_second_battery_is_discovered(owner, beside):
    await beside("e3dc", Simulator(inverters.e3dc()))
    await add_found(owner)
    await beside("bluetti_modbus", Simulator(inverters.bluetti()))

    (flow,) = await eventually(lambda: discoveries(owner), "a discovery")
    assert flow["context"]["title_placeholders"] == {"name": "Bluetti battery"}


async def test_eight_clicks_hold_a_charge_limit_beside_solaredge(owner, beside, browse):
    inverter = SolarEdge(soc=90, solar=4000, load=500)
    simulator, _ = await beside("solaredge_modbus", inverter.simulator(), "tcp")
    if DOMAIN in (await owner.get("/api/config"))["components"]:
        # An earlier test has started us. A first install has no discovery to click on.
        (offer,) = await eventually(lambda: discoveries(owner), "a discovery")
        await owner.request("DELETE", f"{CONFIG_FLOW}/{offer['flow_id']}")
    page = await browse("/config/integrations/dashboard")
    brands = page.locator("dialog-add-integration")
    flow = page.locator("dialog-data-entry-flow")
    clicks = []

    async def click(locator):
        await locator.click()
        clicks.append(locator)

    await click(page.get_by_role("button", name="Add integration"))
    await expect(brands.get_by_role("textbox")).to_be_focused()
    await page.keyboard.type("Battery Steward")
    await click(brands.get_by_role("button", name="Battery Steward"))
    await click(flow.get_by_role("button", name="Use SolarEdge battery"))
    await expect(flow).to_contain_text("switched to remote control")
    await click(flow.locator("ha-switch"))
    await click(flow.get_by_role("button", name="Submit"))
    await click(flow.get_by_role("button", name="finish"))
    await click(page.locator("#sidebar-panel-battery-steward"))
    await expect(page.get_by_role("button", name="Storage")).to_be_visible()
    assert simulator.writes == []
    await click(page.get_by_role("button", name="Storage"))

    async def is_paused():
        simulator.advance(1)
        return inverter.power <= 1

    await eventually(is_paused, "charging to pause")
    assert (len(clicks), simulator.open_connections) == (8, 1)
    await page.wait_for_timeout(1500)
