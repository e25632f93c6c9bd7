"""The Modbus form: addresses as people write them, and the search for the rest."""

import pytest

from custom_components.battery_steward.flows.search import endpoint_in
from tests.rig import send
from tools.simulator import RefusedError, SunSpecUnit, Unit, still_bank
from tools.simulator.profile import profile_units

from .registries import fake_case


@pytest.mark.parametrize(
    ("text", "port", "expected"),
    [
        ("inverter.local", 502, ("inverter.local", 502)),
        (" 192.0.2.5:1502 ", 502, ("192.0.2.5", 1502)),
        ("192.0.2.5:1502/", 8899, ("192.0.2.5", 1502)),
        ("tcp://192.0.2.5:6607", 502, ("192.0.2.5", 6607)),
        ("http://192.0.2.5/#/overview?x=1", 502, ("192.0.2.5", 502)),
        ("https://me:secret@192.0.2.5:443/", 502, ("192.0.2.5", 502)),
        ("http://192.0.2.5:1502", 502, ("192.0.2.5", 1502)),
        ("http://192.0.2.5:8080", 1502, ("192.0.2.5", 1502)),
        ("2001:db8::502", 502, ("2001:db8::502", 502)),
        ("[2001:db8::5]:1502", 502, ("2001:db8::5", 1502)),
        ("192.0.2.5:0", 502, None),
        ("192.0.2.5:70000", 502, None),
        ("http://[nonsense", 502, None),
    ],
)
def test_an_address_is_read_as_people_write_it(text, port, expected):
    endpoint = endpoint_in({"host": text, "port": port})
    assert (endpoint and (endpoint.host, endpoint.port)) == expected


async def _add_by_url(home, sim, **answers):
    defaults = {"port": 502, "unit_id": 1, "framing": "tcp"}
    return await home.try_adding(
        sim, host=f"tcp://{sim.host}:{sim.port}", **defaults | answers
    )


@pytest.mark.parametrize(
    ("asked", "framing", "unit_id"),
    [
        ("tcp", "rtu_over_tcp", 1),
        ("rtu_over_tcp", "tcp", 1),
        ("tcp", "tcp", 247),
        ("tcp", "rtu_over_tcp", 3),
        ("tcp", "rtu_over_tcp", 0),
    ],
)
async def test_the_other_framing_and_the_usual_unit_ids_are_tried(
    home, hass, asked, framing, unit_id
):
    sim = await home.serve({unit_id: SunSpecUnit(still_bank())}, framing=framing)
    started = hass.loop.time()
    data = (await _add_by_url(home, sim, framing=asked))["data"]
    assert (data["port"], data["framing"], data["unit_id"]) == (
        sim.port,
        framing,
        unit_id,
    )
    assert sim.writes == []
    assert hass.loop.time() - started < 60


async def test_a_victron_is_found_by_its_host_alone(home):
    sim = await home.serve(profile_units("victron", still_bank()))
    assert (await _add_by_url(home, sim))["data"]["profile"] == "victron"


async def test_the_search_goes_past_a_unit_that_is_no_battery(home):
    sim = await home.serve({1: Unit(), 126: SunSpecUnit(still_bank())})
    assert (await _add_by_url(home, sim))["data"]["unit_id"] == 126


async def test_a_device_that_answers_only_for_its_own_registers_is_found(home):
    sim = await home.serve(
        profile_units("pace", still_bank([50])), framing="rtu_over_tcp"
    )
    read = sim.units[1].read

    def read_or_stay_silent(*request):
        try:
            return read(*request)
        except RefusedError:
            sim.faults.dropped_replies = 1
            raise

    sim.units[1].read = read_or_stay_silent
    assert (await _add_by_url(home, sim))["data"]["profile"] == "pace"


async def test_a_search_that_finds_nothing_ends_within_a_minute(home, hass):
    sim = await home.serve({9: SunSpecUnit(still_bank())})
    started = hass.loop.time()
    assert (await _add_by_url(home, sim))["errors"] == {"base": "no_answer"}
    assert hass.loop.time() - started < 60


async def test_no_other_unit_is_taken_for_a_further_address(home, steward):
    other = await home.serve({247: SunSpecUnit(still_bank(serial="OTHER"))})
    step = await steward.options("add_address", host=f"{other.host}:{other.port}")
    assert "base" in step["errors"]
    assert "addresses" not in steward.entry.options


async def test_the_owner_is_warned_before_taking_a_devices_only_connection(
    home, hass, sim
):
    fake_case(hass, "huawei_solar", host=sim.host, port=sim.port)
    step = await home.try_adding(sim)
    assert step["errors"] == {"base": "one_client"}
    assert (step["description_placeholders"]["reason"], sim.requests) == (
        "Huawei Solar",
        [],
    )
    assert (await send(hass.config_entries.flow, step))["step_id"] == "battery"
