"""Care modes and ageing tables in a real Home Assistant."""

from aiohttp import FormData

from tools.hass import eventually
from tools.hass.client import OPTIONS_FLOW
from tools.simulator import still_bank

LOWEST_AT_80 = "SOH;SOC;Temperature;Rate\n90;60;25;9,5\n90;80;25;1,5\n90;100;25;9,5\n"


async def test_storage_mode_follows_the_table_and_makes_a_full_charge(
    real_hass, owner, serve
):
    simulator = await serve(bank := still_bank(limit=95))
    entry_id = await owner.add_bank(simulator.port)
    await owner.set_options(entry_id, "connection", poll_interval=1)
    entities = await owner.entity_ids(entry_id)

    async def limit_becomes(soc):
        async def is_there():
            return bank.soc_limit == soc

        await eventually(is_there, f"a limit of {soc}")

    async def choose_table(**answer):
        menu = await owner.post(OPTIONS_FLOW, handler=entry_id)
        address = f"{OPTIONS_FLOW}/{menu['flow_id']}"
        await owner.post(address, next_step_id="ageing_table")
        return (await owner.post(address, **answer))["reason"]

    mode = {"entity_id": entities["care_mode"]}
    await owner.call("select.select_option", option="storage", **mode)
    built_in = bank.soc_limit
    assert 53 <= built_in < 70

    upload = FormData()
    upload.add_field("file", LOWEST_AT_80.encode("utf-16"), filename="cells.csv")
    sent = await owner.request("POST", "/api/file_upload", data=upload)
    assert await choose_table(file=sent["file_id"]) == "ageing_table_imported"
    await limit_becomes(80)

    (folder := real_hass.folder / "battery_steward").mkdir(exist_ok=True)
    (folder / "ageing.csv").write_text(LOWEST_AT_80.replace(";80;", ";85;"))
    await owner.action("import_ageing_table", entry_id, filename="ageing.csv")
    await limit_becomes(85)

    assert await choose_table(use_built_in=True) == "ageing_table_built_in"
    await limit_becomes(built_in)

    await owner.call("button.press", entity_id=entities["full_charge"])
    assert bank.soc_limit == 100
    assert await owner.state(entities["care_status"][0]) == "full_charge"
    await owner.call("select.select_option", option="observe", **mode)
    assert bank.soc_limit == 95
