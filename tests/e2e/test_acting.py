"""Balancing and connecting, in a real Home Assistant."""

from tools.hass import eventually
from tools.simulator import Simulator, still_bank
from tools.simulator.profile import profile_units


async def test_units_are_handed_back_on_a_lapse_a_stop_and_after_a_kill(
    real_hass, owner, serve
):
    banks = [still_bank([soc], serial=f"UNIT-{soc}") for soc in (70, 40)]

    def orders():
        return [bank.set_point if bank.remote_control else None for bank in banks]

    async def handed_back():
        return orders() == [None, None]

    async def apply(duration):
        await owner.action(
            "apply_balancing_targets", entry_id, total_power=3000, duration=duration
        )
        assert orders() == [2500, 500]

    async with (
        Simulator(profile_units("marstek", banks[0])) as first,
        Simulator(profile_units("marstek", banks[1])) as second,
    ):
        entry_id = await owner.add_bank(first.port, profile="marstek")
        await owner.set_options(
            entry_id,
            "add_address",
            host=second.host,
            port=second.port,
            profile="marstek",
        )
        await owner.set_options(entry_id, "balancing", balancing_enabled=True)

        await apply(5)
        await eventually(handed_back, "the lease to lapse")

        await apply(600)
        await real_hass.stop()
        assert await handed_back()

        await real_hass.start()
        await owner.loaded(entry_id)
        await apply(600)
        real_hass.kill()
        assert orders() == [2500, 500]
        await real_hass.start()
        await owner.loaded(entry_id)
        assert await handed_back()


async def test_a_plan_joins_the_strings_that_pass_the_check(owner, serve):
    bank = still_bank([50] * 3, voltages=[56, 53, 53.1])
    for module in bank.modules:
        module.connected = False
    entry_id = await owner.add_bank((await serve(bank)).port)
    await owner.set_options(entry_id, "contactors", contactors_enabled=True)
    await owner.action("apply_connection_plan", entry_id, arrangement="parallel")
    assert [module.connected for module in bank.modules] == [False, True, True]
    check = await owner.action("check_parallel_connection", entry_id)
    assert "Keep the breaker of Module 1 open" in check["message"]
