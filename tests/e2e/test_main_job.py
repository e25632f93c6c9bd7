"""What only a real Home Assistant, and a client other than ours, can show."""

import re

import pytest

from tools.demo.dashboards import add_to_energy_dashboard
from tools.hass import HassError, eventually
from tools.simulator import home_bank, still_bank

from .programs import need, run


async def test_mbpoll_reads_the_applied_limit_back(owner, serve):
    mbpoll = need("mbpoll")
    simulator = await serve(still_bank(limit=95))

    async def read(point):
        address = simulator.units[1].address(802, point)
        output = await run(
            *(mbpoll, "-m", "tcp", "-p", str(simulator.port), "-a", "1", "-o", "10"),
            *("-0", "-1", "-t", "4:hex", "-r", str(address), simulator.host),
        )
        word = re.search(rf"\[{address}\]:\s+0x(\w+)", output)[1]
        return int.from_bytes(bytes.fromhex(word), signed=True)

    async def limit():
        return await read("SocRsvMax") * 10.0 ** await read("SoC_SF")

    entry_id = await owner.add_bank(simulator.port)
    assert await limit() == pytest.approx(95)
    applied = await owner.action("apply_storage_soc", entry_id, required_energy=8)
    assert await limit() == pytest.approx(applied["applied_limit"])
    assert applied["applied_limit"] < 70
    await owner.action("release_charge_limit", entry_id)
    assert await limit() == pytest.approx(95)


async def test_the_owners_limit_comes_back_after_a_kill(real_hass, owner, serve):
    simulator = await serve(still_bank(limit=95))
    entry_id = await owner.add_bank(simulator.port)

    async def entry_is_on_disk():
        entries = real_hass.folder / ".storage" / "core.config_entries"
        return entry_id in entries.read_text()

    await eventually(entry_is_on_disk, "Home Assistant to save the entry")
    await owner.action("apply_storage_soc", entry_id, target_soc=60)
    real_hass.kill()
    assert simulator.bank.soc_limit == 60

    await real_hass.start()
    await owner.loaded(entry_id)
    assert simulator.bank.soc_limit == 60
    await owner.action("release_charge_limit", entry_id)
    assert simulator.bank.soc_limit == 95


async def test_a_closed_gate_opens_when_home_assistant_stops(real_hass, owner, serve):
    simulator = await serve(still_bank([70], demand=-2000), models=(124,))

    def charging():
        simulator.advance(1)
        return simulator.bank.power < -1000

    entry_id = await owner.add_bank(simulator.port)
    await owner.set_options(entry_id, "charge_limit", gate=True)
    await owner.action("apply_storage_soc", entry_id, target_soc=60)
    assert not charging()
    await real_hass.stop()
    assert charging()
    await real_hass.start()
    await owner.loaded(entry_id)
    assert not charging()


async def test_a_guest_cannot_run_an_action_that_writes(
    owner, serve, expected_complaints
):
    expected_complaints.append("Unauthorized")
    simulator = await serve(still_bank(limit=95))
    entry_id = await owner.add_bank(simulator.port)
    guest = await owner.add_user("Visitor")

    assert (await guest.action("compute_storage_soc", entry_id))["need_met"]
    with pytest.raises(HassError, match="Unauthorized"):
        await guest.action("apply_storage_soc", entry_id)
    assert simulator.writes == []


async def test_the_energy_dashboard_takes_the_sensors_as_they_are(owner, serve):
    simulator = await serve(home_bank(household=None, demand=9000))
    simulator.advance(1)
    # Its own name, or it would inherit the history of the other tests' entities.
    entry_id = await owner.add_bank(simulator.port, name="Metered")
    entities = {k: ids[0] for k, ids in (await owner.entity_ids(entry_id)).items()}
    await add_to_energy_dashboard(owner, entry_id)
    discharged, power = entities["energy_discharged"], entities["power"]

    async def counted():
        return float(await owner.state(discharged))

    await owner.call("homeassistant.update_entity", entity_id=discharged)
    least = await eventually(counted, "some energy to be counted")
    await owner.call("compile_statistics.now")

    async def compiled():
        rows = await owner.command(
            "recorder/statistics_during_period",
            start_time="2020-01-01T00:00:00Z",
            period="5minute",
            statistic_ids=[discharged, power, entities["soc"]],
        )
        return any(row["sum"] for row in rows.get(discharged, ())) and rows

    rows = await eventually(compiled, "the recorder's statistics")
    total = max(row["sum"] for row in rows[discharged])
    assert least <= round(total, 6) <= await counted()
    assert rows[power][-1]["mean"] == pytest.approx(9000, rel=0.02)
    soc = simulator.bank.reading("soc")
    assert rows[entities["soc"]][-1]["mean"] == pytest.approx(soc, abs=0.1)
    assert (await owner.command("energy/validate"))["energy_sources"] == [[]]
    issues = await owner.command("recorder/validate_statistics")
    assert not issues.keys() & entities.values()
