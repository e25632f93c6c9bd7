"""The owner's ageing table, by action and by upload."""

import json
from pathlib import Path
from unittest.mock import patch
from uuid import uuid4

import pytest
from aiohttp import FormData
from homeassistant.exceptions import HomeAssistantError, ServiceValidationError
from homeassistant.helpers.storage import Store
from homeassistant.setup import async_setup_component
from homeassistant.util.file import WriteError

FIXTURE = Path(__file__).parents[1] / "fixtures" / "ageing_table_v1.json"
LOWEST_AT_80 = "soh;soc;temperature;rate\n90;60;25;9,5\n90;80;25;1,5\n90;100;25;9,5\n"
LOWEST_AT_90 = LOWEST_AT_80.replace(";80;", ";90;")
WITH_A_GAP = LOWEST_AT_90 + "90;60;40;12\n"


@pytest.fixture
def folder(tmp_path):
    (path := tmp_path / "battery_steward").mkdir()
    return path


@pytest.fixture
def bring(steward, folder):
    async def bring(text):
        (folder / "ageing.csv").write_text(text, "utf-16")
        return await steward.action("import_ageing_table", filename="ageing.csv")

    return bring


@pytest.fixture
async def upload(hass, hass_client, steward, tmp_path, monkeypatch):
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path))
    assert await async_setup_component(hass, "file_upload", {})
    client = await hass_client()

    async def upload(text, **answers):
        form = FormData()
        form.add_field("file", text.encode(), filename="cells.csv")
        reply = await (await client.post("/api/file_upload", data=form)).json()
        return await steward.options("ageing_table", file=reply["file_id"], **answers)

    return upload


async def test_an_imported_table_is_used_at_once_and_after_a_restart(
    home, sim, steward, bring
):
    await steward.set("care_mode", "storage")
    assert await bring(LOWEST_AT_80) == {
        "points": 3,
        "soh": [90],
        "soc": [60, 80, 100],
        "temperature": [25],
        "lowest_rate": 1.5,
        "highest_rate": 9.5,
        "target_soc": 80,
    }
    await steward.poll()
    assert steward["storage_soc_target"] == sim.bank.soc_limit == 80
    await home.restart(kill=True)
    assert (await steward.action("compute_storage_soc"))["target_soc"] == 80


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (WITH_A_GAP, "Row 5 has temperature 40, but no row .* soh 90, soc 90"),
        (LOWEST_AT_90 + "90;60;25;3", "Row 5 and row 2 give different rates"),
        (LOWEST_AT_90 + " " * 600_000, "1 MB"),
    ],
    ids=["gap", "ambiguous", "large"],
)
async def test_a_bad_file_is_explained_and_the_old_table_stays(
    steward, bring, text, message
):
    await bring(LOWEST_AT_80)
    with pytest.raises(ServiceValidationError, match=message):
        await bring(text)
    await steward.reload()
    assert (await steward.action("compute_storage_soc"))["target_soc"] == 80


async def test_a_name_that_leads_outside_the_folder_is_refused(steward, folder):
    (outside := folder.parent / "outside.csv").write_text(LOWEST_AT_80)
    (folder / "link.csv").symlink_to(outside)
    for filename in ("../outside.csv", str(outside), "link.csv"):
        with pytest.raises(ServiceValidationError) as caught:
            await steward.action("import_ageing_table", filename=filename)
        assert caught.value.translation_key == "file_outside"


@pytest.mark.parametrize("earlier", [None, LOWEST_AT_80], ids=["first", "second"])
async def test_a_table_that_is_only_half_saved_is_not_used(steward, bring, earlier):
    if earlier:
        await bring(earlier)
    before = await steward.action("compute_storage_soc")
    write = Store._async_write_data  # noqa: SLF001

    async def fail_the_copy(store, data):
        if store.key.endswith(".ageing.copy"):
            raise WriteError("No space left on device")
        await write(store, data)

    with (
        patch.object(Store, "_async_write_data", fail_the_copy),
        pytest.raises(HomeAssistantError, match="could not be saved"),
    ):
        await bring(LOWEST_AT_90)
    await steward.reload()
    assert await steward.action("compute_storage_soc") == before


async def test_a_table_stored_by_the_first_release_opens(home, steward):
    key = f"battery_steward.{steward.entry.entry_id}.ageing"
    home.storage[key] = json.loads(FIXTURE.read_text()) | {"key": key}
    await steward.reload()
    assert (await steward.action("compute_storage_soc"))["target_soc"] == 80


async def test_an_upload_and_the_way_back_to_the_built_in_table(steward, upload):
    built_in, options = steward["storage_soc_target"], dict(steward.entry.options)
    assert (await upload(LOWEST_AT_80))["reason"] == "ageing_table_imported"
    assert steward["storage_soc_target"] == 80
    step = await steward.options("ageing_table", use_built_in=True)
    assert step["reason"] == "ageing_table_built_in"
    assert steward["storage_soc_target"] == built_in != 80
    await steward.reload()
    assert (await steward.action("compute_storage_soc"))["target_soc"] == built_in
    assert steward.entry.options == options


async def test_an_upload_works_while_the_bank_is_not_loaded(home, steward, upload):
    await home.unload_all()
    await upload(LOWEST_AT_80)
    await home.start()
    assert steward["storage_soc_target"] == 80


async def test_a_bad_upload_is_explained_in_the_form(hass, steward, upload):
    hass.config.language = "de"
    step = await upload(WITH_A_GAP)
    assert step["errors"] == {"base": "ageing_table_refused"}
    assert "Zeile 5 hat temperature 40" in step["description_placeholders"]["cause"]


async def test_an_upload_that_is_gone_is_asked_for_again(steward):
    step = await steward.options("ageing_table", file=uuid4().hex)
    assert "upload it again" in step["description_placeholders"]["cause"]


async def test_the_form_wants_exactly_one_choice(steward, upload):
    choose = {"base": "ageing_table_choose"}
    assert (await steward.options("ageing_table"))["errors"] == choose
    await upload(LOWEST_AT_80)
    assert (await upload(LOWEST_AT_90, use_built_in=True))["errors"] == choose
