"""What detection says when it is given a wrong address or a wrong profile."""

import pytest

from custom_components.battery_steward.devices.profile.library import load_library
from tools.simulator import Simulator

from .maps import SAMPLES
from .rig import every_link, failing, plain_unit, rig, text

pytestmark = pytest.mark.usefixtures("loop_time")


class Touchy(Simulator):
    """Hangs up after each refusal."""

    async def _answer(self, handler, pdu):
        if pdu.address == 30000:
            self.drop_connections()
        return await super()._answer(handler, pdu)


async def test_progress_rises_to_the_end():
    shares = []
    async with rig(SAMPLES["sigenergy"].units()) as r:
        await r.detect(progress=shares.append)
    assert shares == sorted(shares)
    assert (shares[0], shares[-1]) == (0, 1)
    assert len(set(shares)) > 10


@every_link
async def test_a_closed_port_is_told_at_once(link, loop_time):
    async with rig({}, **link) as r:
        await r.sim.stop()
        start = loop_time()
        with failing("cannot_connect"):
            await r.detect()
        assert loop_time() - start < 1


@pytest.mark.parametrize("choice", ["auto", "sunspec", "deye"])
@pytest.mark.parametrize("reply", [None, 11])
async def test_a_wrong_unit_id_is_no_answer(choice, reply, loop_time):
    async with rig(SAMPLES["deye"].units()) as r:
        r.sim.unknown_unit, start = reply, loop_time()
        with failing("no_answer"):
            await r.detect(choice, unit_id=77)
        assert loop_time() - start < 20


@pytest.mark.parametrize("absent", ["refuse", "zero"])
@pytest.mark.parametrize(
    ("choice", "key"), [("auto", "unknown_device"), ("sungrow", "profile_mismatch")]
)
async def test_a_device_that_is_no_battery_is_not_taken_for_one(choice, key, absent):
    async with rig(plain_unit({9000: 1}, absent=absent)) as r:
        with failing(key):
            await r.detect(choice)


async def test_an_inverter_without_a_battery_says_so():
    async with rig(plain_unit({30000: text("SUN2000-5KTL", 15)}, absent="zero")) as r:
        with failing("no_battery"):
            await r.detect()


async def test_a_chosen_profile_that_is_not_recognised_is_read_but_has_no_limit():
    async with rig(SAMPLES["deye"].units()) as r:
        r.sim.units[1].set(0, 0x0900)
        found = await r.detect("deye")
        assert (found.bank.soc, await found.device.limits()) == (44, [])


@pytest.mark.parametrize("type_code", [3, 0x0300])
async def test_a_three_phase_gate_is_not_verified_on_a_single_phase_inverter(type_code):
    async with rig(SAMPLES["deye"].units("zero")) as r:
        (gate,) = await r.device("deye").limits()
        r.sim.units[1].set(0, type_code)
        with failing("no_identity"):
            await gate.verify()


@pytest.mark.parametrize("centiamps", [3, 5, 6])
async def test_a_small_current_in_a_rack_is_no_deye_type_code(centiamps):
    async with rig(SAMPLES["pace"].units("zero")) as r:
        r.sim.units[1].set(0, centiamps)
        assert (await r.detect()).profile == "pace"


async def test_a_device_that_hangs_up_on_a_strange_question_is_still_found():
    async with rig(SAMPLES["deye"].units(), kind=Touchy) as r:
        assert (await r.detect()).profile == "deye"


async def test_a_lost_reply_or_a_slow_device_does_not_hide_it():
    async with rig(SAMPLES["marstek"].units(), delay=1.5) as r:
        r.sim.faults.dropped_replies = 1
        assert (await r.detect()).profile == "marstek"


async def test_an_owners_profile_is_tried_first(tmp_path):
    (tmp_path / "mine.yaml").write_text("extends: deye\nname: Mine")
    (tmp_path / "blind.yaml").write_text("name: Blind\nbank: {soc: {address: 1}}")
    library = load_library(tmp_path)
    async with rig(SAMPLES["deye"].units("zero")) as r:
        assert (await r.detect(library=library)).profile == "mine"
        with failing("no_battery"):
            await r.detect("blind", library=library)
