"""The main job runs outside the checkout, from each way of installing."""

import json
import tomllib
from zipfile import ZipFile

import pytest

from tools import release
from tools.demo.battery import OWNERS_LIMIT, demo_bank
from tools.demo.main_job import do_main_job
from tools.hass import Instance
from tools.hass.instance import PYTHON
from tools.release import CHECKOUT, INTEGRATION
from tools.simulator import Simulator, SunSpecUnit

from .programs import need, run

UV = PYTHON.with_name("uv")
OFFLINE = ("--offline", "--no-cache", "--python", PYTHON)


async def from_zip(config, scratch):
    with ZipFile(release.build_zip(scratch)) as archive:
        archive.extractall(config / "custom_components" / "battery_steward")


async def from_wheel(config, scratch):
    await run(UV, "build", "--wheel", *OFFLINE, "--out-dir", scratch, CHECKOUT)
    [wheel] = scratch.glob("*.whl")
    await run(UV, "pip", "install", *OFFLINE, "--target", config, wheel, cwd=scratch)


async def from_git(config, scratch):
    need("git")
    if not (CHECKOUT / ".git").exists():
        pytest.skip("needs a git checkout")
    url = f"git+{CHECKOUT.as_uri()}"
    await run(UV, "pip", "install", *OFFLINE, "--target", config, url, cwd=scratch)


@pytest.mark.parametrize("install", [from_zip, from_wheel, from_git])
async def test_the_main_job_runs_from_an_installed_copy(install, tmp_path):
    hass = Instance(tmp_path / "config", integration=None)
    await install(hass.folder, tmp_path)

    async with Simulator(SunSpecUnit(demo_bank())) as simulator:
        await hass.start()
        try:
            outcome = await do_main_job(hass.owner, simulator)
            page = (await hass.owner.get("/")).decode()
            icon = await hass.owner.get(
                "/api/brands/integration/battery_steward/icon.png"
            )
        finally:
            hass.kill()

    assert outcome.limit_after == outcome.target["target_soc"] < OWNERS_LIMIT
    assert len(outcome.modules) == 4
    assert "/register.js" in page
    assert icon == (INTEGRATION / "brand" / "icon.png").read_bytes()
    assert hass.complaints() == []


async def test_the_wheel_holds_the_same_files_as_the_zip(tmp_path):
    await from_wheel(tmp_path / "wheel", tmp_path)
    installed = tmp_path / "wheel" / "custom_components" / "battery_steward"
    files = {str(p.relative_to(installed)) for p in installed.rglob("*") if p.is_file()}
    with ZipFile(release.build_zip(tmp_path)) as archive:
        assert set(archive.namelist()) == files | {"LICENSE"}


def test_a_release_is_refused_under_the_wrong_tag(tmp_path, capsys):
    with pytest.raises(SystemExit):
        release.main(["--out", str(tmp_path), "--tag", "v99.0.0"])
    assert "manifest.json says" in capsys.readouterr().err
    assert not list(tmp_path.iterdir())


def test_the_wheel_and_the_manifest_have_one_version(tmp_path):
    project = tomllib.loads((CHECKOUT / "pyproject.toml").read_text())["project"]
    release.main(["--out", str(tmp_path), "--tag", f"v{project['version']}"])
    assert (tmp_path / "battery_steward.zip").exists()


def test_the_manifest_has_what_hacs_requires_in_the_order_of_hassfest():
    keys = list(json.loads((INTEGRATION / "manifest.json").read_text()))
    assert {"codeowners", "documentation", "issue_tracker", "version"} <= set(keys)
    assert keys == ["domain", "name", *sorted(keys[2:])]
