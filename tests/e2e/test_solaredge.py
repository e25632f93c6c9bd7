"""Hold and release a charge limit beside Home Assistant's own solaredge_modbus."""

from dataclasses import dataclass, replace
from itertools import count

import pytest

from tools.hass import Client, eventually
from tools.hass.client import CONFIG_FLOW, DOMAIN
from tools.peers.solaredge import Command, SolarEdge
from tools.simulator import Simulator

SURPLUS, LOAD = 2500, 500

_serials = count(1)


@dataclass
class Site:
    """An inverter at 70 % in the sun, which core's integration has set up."""

    owner: Client
    inverter: SolarEdge
    simulator: Simulator
    entry_id: str

    async def entity(self, domain, key):
        """Give one of core's entities. The battery's come after the inverter's."""
        found = (await self.owner.entity_ids(self.entry_id))[key]
        return [each for each in found if each.startswith(f"{domain}.")][-1]

    async def until(self, is_true, what):
        async def probe():
            return is_true()

        await eventually(probe, what)

    async def expect_paused(self, bank):
        inverter = self.inverter
        await self.until(lambda: inverter.power <= 1, "the charge to stop")
        assert inverter.remote
        assert inverter.storage.default_mode == Command.SELF_CONSUMPTION
        status = (await self.owner.entity_ids(bank))["care_status"][0]

        async def is_paused():
            await self.owner.call("homeassistant.update_entity", entity_id=status)
            return await self.owner.state(status) == "gate_closed"

        await eventually(is_paused, "the status to say so")
        # The battery still serves the house.
        assert power_with(inverter, 0) == -LOAD

    async def expect_restored(self, storage):
        await self.until(lambda: self.inverter.storage == storage, "the restore")
        assert self.inverter.power == SURPLUS


def power_with(inverter, solar):
    """Give the power that the battery would take with another sun."""
    usual, inverter.solar = inverter.solar, solar
    power, inverter.solar = inverter.power, usual
    return power


@pytest.fixture
async def site(owner):
    inverter = SolarEdge(
        serial=f"7E00AA{next(_serials):02}", soc=70, solar=SURPLUS + LOAD, load=LOAD
    )
    async with inverter.simulator() as simulator:
        step = await owner.walk_flow(
            CONFIG_FLOW,
            "solaredge_modbus",
            "tcp",
            host=simulator.host,
            port=simulator.port,
        )
        entry_id = step["result"]["entry_id"]
        await owner.loaded(entry_id)
        yield Site(owner, inverter, simulator, entry_id)
        ours = await owner.command("config_entries/get", domain=DOMAIN)
        for each in (*(entry["entry_id"] for entry in ours), entry_id):
            await owner.request("DELETE", f"/api/config/config_entries/entry/{each}")


async def test_through_its_entities(owner, site):
    step = await owner.walk_flow(
        CONFIG_FLOW,
        DOMAIN,
        "entities",
        soc=await site.entity("sensor", "state_of_energy"),
        power=await site.entity("sensor", "dc_power"),
        charging_positive=True,
    )
    bank = step["result"]["entry_id"]
    await owner.loaded(bank)
    limit = await site.entity("number", "charge_limit")
    await owner.set_options(
        bank, "charge_limit", limit_source="number", gate=True, gate_entity=limit
    )
    assert site.simulator.writes == []

    # The owner uses the maker's app. Core would read that only in five minutes.
    site.inverter.storage.charge_limit = 3000
    owners = replace(site.inverter.storage)
    assert float(await owner.state(limit)) == 5000

    await owner.action("apply_storage_soc", bank, target_soc=60)
    await site.expect_paused(bank)
    await owner.action("release_charge_limit", bank)
    await site.expect_restored(owners)


async def test_through_our_profile_on_the_shared_link(owner, site):
    sockets = len(site.simulator.connections)
    bank = await owner.add_bank(site.simulator.port)
    await owner.set_options(bank, "charge_limit", gate=True)
    assert site.simulator.writes == []
    site.inverter.storage.charge_limit = 3000
    owners = replace(site.inverter.storage)

    await owner.action("apply_storage_soc", bank, target_soc=60)
    await site.expect_paused(bank)
    await owner.action("release_charge_limit", bank)
    await site.expect_restored(owners)

    # Core's integration still reads, and neither of the two opened another socket.
    site.inverter.soc = 71
    soc = await site.entity("sensor", "state_of_energy")
    await owner.call("homeassistant.update_entity", entity_id=soc)

    async def is_shown():
        return float(await owner.state(soc)) == 71

    await eventually(is_shown, "core to read the battery")
    assert site.simulator.open_connections == 1
    assert len(site.simulator.connections) == sockets
