"""Owners' profiles: as they are saved, as they go wrong, and beyond the limits."""

import re

import pytest

from custom_components.battery_steward.devices.profile.library import (
    load_library,
    load_profile,
)
from custom_components.battery_steward.errors import StewardError

from .rig import LIBRARY, ROOT, column, explained, failing, plain_unit, rig, shows, text

FIXTURE = ROOT / "tests" / "fixtures" / "profile_v1.yaml"
SOURCE = FIXTURE.read_text(encoding="utf-8")


def loaded(folder, content, name=FIXTURE.name):
    file = folder / name
    file.write_bytes(content if isinstance(content, bytes) else content.encode())
    return load_profile(file)


def refusal(folder, content, **more):
    with pytest.raises(StewardError) as caught:
        loaded(folder, content, **more)
    assert explained(caught.value).startswith("Profile ")
    return caught.value.key.removeprefix("profile_"), int(
        caught.value.placeholders["line"]
    )


@pytest.mark.usefixtures("loop_time")
async def test_version_1_of_the_format_is_read_as_it_always_was():
    inputs = {0: [*text("RACK 2", 4), *text("R-77", 4), 2, 0, 0xFFFF, 55, 500, 0, 615]}
    inputs |= {16: [0x4120, 0, 2], 200: text("A1", 2) + text("B2", 2)}
    inputs |= {100: [1320, 98 << 8 | 50, 3300, 3290, 3310, 3300], 110: [1325, 60]}
    holding = {0: [950, 10, 100, 0xFFFF], 10: [0] * 13}
    async with rig(plain_unit(holding, inputs)) as r:
        device = r.device(load_profile(FIXTURE))
        bank = await r.poll(device)
        soc, gate, _, set_point = await device.limits()
        await soc.setting.write(60)
        await set_point.setting.write(-100)
    shows(bank, soc=55, power=-500, temperature=21.5, rated_energy=10, cutoff_soc=10)
    shows(bank.modules[0], soc=50, soh=98, voltage=13.2, cell_voltage_max=3.31)
    assert (device.nameplate.serial, column(bank, "id")) == ("R-77", ["A1", "B2"])
    assert (soc.step, gate.lapses_after, gate.first[0].optional) == (5, 60, True)
    assert r.written == [(0, 600), (21, 100), (22, 1)]


def test_the_examples_in_the_manual_load(tmp_path):
    page = (ROOT / "docs" / "profiles.md").read_text(encoding="utf-8")
    examples = re.findall(r"```yaml\n(.*?)```", page, re.DOTALL)
    assert len([loaded(tmp_path, example) for example in examples]) >= 3


def test_the_manual_lists_every_built_in_profile():
    page = (ROOT / "docs" / "devices.md").read_text(encoding="utf-8")
    assert not LIBRARY.mistakes
    assert [key for key in LIBRARY.profiles if f"`{key}`" not in page] == []


SAVED = {
    "bom": SOURCE.encode("utf-8-sig"),
    "utf-16": SOURCE.encode("utf-16"),
    "utf-16-le": SOURCE.encode("utf-16-le"),
    "utf-16-be": SOURCE.encode("utf-16-be"),
    "windows": SOURCE.replace("\n", "\r\n").encode("cp1252") + b"\x1a",
    "comment": SOURCE.encode() + "# Гараж".encode("cp1251"),
    "fenced": f"```yaml\n{SOURCE}```\n",
    "old mac": SOURCE.replace("\n", "\r"),
    "markers": f"---\n{SOURCE}...\n",
    "web page": SOURCE.replace("  ", "\N{NO-BREAK SPACE} "),
    "padded": SOURCE.replace("address: 10,", "address: 0010,"),
    "quoted": SOURCE.replace("0.1,", '"0.1",').replace(": 100,", ': "100",'),
    "capitals": SOURCE.replace("i32", "I32").replace("true", "Yes"),
    "exponent": SOURCE.replace("0.001", "1e-3"),
    "merge": SOURCE.replace("{address: 11}", "{<<: {address: 11}}"),
}


@pytest.mark.parametrize("form", SAVED)
def test_however_a_file_is_saved_it_means_the_same(form, tmp_path):
    assert loaded(tmp_path, SAVED[form]) == load_profile(FIXTURE)


MISTAKES = [
    ("  pause: 0.05", "\tpause: 0.05", "tab"),
    ("length: 4}\n  serial", "length: 4\n  serial", "syntax"),
    ("Garage rack", "Garage\x07", "not_text"),
    ("Garage rack", "[]", "text"),
    ("Garage rack", "x" * 201, "value_too_long"),
    ("Garage rack", "!secret name", "bad_value"),
    ("Garage rack", "!!python/name:os.system ''", "bad_value"),
    ("version: 1", "version: 2", "choice"),
    ("detection_order: 50", "extends: nothing", "choice"),
    ("detection_order: 50", "extras: 5", "mapping"),
    ("stall: 8", "timeout: 8", "key_twice"),
    ("stall: 8", "[stall]: 8", "key_not_name"),
    ("stall: 8", "<<: 8", "merge"),
    ("stall: 8", "stall: 80", "number_range"),
    ("stall: 8", "stall: .nan", "number_range"),
    ("stall: 8", "stall: 8,5", "number"),
    ("stall: 8", "stall: 1:30", "number"),
    ("  power:", "  powr:", "unknown_key"),
    ("{address: 18}", "18", "mapping"),
    ("{address: 18}", "{type: u16}", "missing_key"),
    ("{address: 18}", "{address: 70000}", "whole_number"),
    ("{address: 18}", "{address: 18, length: 2}", "not_here"),
    ("{address: 18}", "{address: 18, type: string}", "choice"),
    ("address: 12, type: i32", "address: 65535, type: i32", "out_of_reach"),
    ("stride: 2,", "stride: 30000,", "out_of_reach"),
    ("scale: -1", "scale: 0", "zero_scale"),
    ("[0, 7]", "[7, 0]", "bits"),
    ("[0, 7]", "7", "pair"),
    ("{address: 4, length: 4}", "{address: 4}", "missing_key"),
    ("{address: 4, length: 4}", "{address: 4, length: 41}", "longer_than_block"),
    ("address: 9, between: [10, 20]", "address: 9", "exactly_one"),
    ("address: 9, between", "between", "missing_key"),
    ("one_of: [1, 2]", "one_of: []", "entries"),
    ("count: 4", "count: 257", "whole_number"),
    ("present: voltage", "present: power", "choice"),
    ("min: 50, max: 100", "min: 100, max: 50", "min_above_max"),
    ("min: 50, max: 100", "min: 500, max: 1000", "number_range"),
    ("scale: 0.1, min: 50", "scale: 0.001, min: 50", "does_not_fit"),
    ("step: 5", "table: input", "choice"),
    ("step: 5", "lapses_after: 60", "needs_volatile"),
    ("charge: 1,", "charge: 2,", "not_distinct"),
]


@pytest.mark.parametrize(("right", "wrong", "cause"), MISTAKES)
def test_a_mistake_is_told_with_its_line(right, wrong, cause, tmp_path):
    line = SOURCE[: SOURCE.index(right)].count("\n") + 1
    assert refusal(tmp_path, SOURCE.replace(right, wrong, 1)) == (cause, line)


@pytest.mark.parametrize(
    ("alarm", "cause"),
    [
        ("{address: 1}", "missing_key"),
        ("{address: 1, warning: {overheated: 2}}", "unknown_key"),
        ("{address: 1, tripped: {other: 16}}", "whole_number"),
        ("{address: 1, length: 2, tripped: {other: 1}}", "not_here"),
        (
            "{address: 1, table: coils, length: 8, warning: {other: 4-8}}",
            "whole_number",
        ),
    ],
)
def test_a_mistake_in_an_alarm_is_told_with_its_line(alarm, cause, tmp_path):
    source = f"name: Shed\nbank:\n  soc: {{address: 0}}\n  alarms: {alarm}\n"
    assert refusal(tmp_path, source) == (cause, 4)


def test_a_name_in_an_unknown_code_page_is_not_guessed_at(tmp_path):
    content = SOURCE.encode().replace(b"Garage", "Гараж".encode("cp1251"))
    assert refusal(tmp_path, content) == ("encoding", 3)


SOC = "values: {soc: {address: 0}}"
POWER = "address: 2, type: i16, min: -9, max: 9, storage: volatile"
OWN_POWER = f"limits: {{set_point: {{{POWER}, per_module: true, unit: 3}}}}"


@pytest.mark.parametrize(
    ("body", "cause"),
    [
        ("", "nothing_to_read"),
        ("modules: {units: 1, values: {}}", "nothing_to_read"),
        (f"modules: {{{SOC}}}", "exactly_one"),
        (f"modules: {{stride: 2, {SOC}}}", "together"),
        (f"modules: {{addresses: [0, 0], {SOC}}}", "not_distinct"),
        (f"modules: {{units: 9-1, {SOC}}}", "falling_range"),
        (f"modules: {{units: 1, on_units: 2, {SOC}}}", "not_together"),
        (
            "modules: {units: 0-255, values: {soc: {address: 0, length: 99}}}",
            "too_many_registers",
        ),
        ("bank: {soc: {address: 1}}\nlink: {byte_addresses: true}", "odd_address"),
        ("bank: {soc: {address: 1}}\nrecognise: {cells_add_up: true}", "together"),
        (f"bank: {{soc: {{address: 1}}}}\n{OWN_POWER}", "together"),
        (f"modules: {{units: 1, {SOC}}}\n{OWN_POWER}", "not_together"),
        (f"modules: {{addresses: 0, on_units: 2, {SOC}}}\n{OWN_POWER}", "not_together"),
        (
            f"extends: pace\nlimits: {{set_point: {{{POWER}, charge_address: 3}}}}",
            "missing_key",
        ),
    ],
)
def test_parts_that_do_not_fit_together_are_refused(body, cause, tmp_path):
    assert refusal(tmp_path, f"name: X\n{body}")[0] == cause


def bomb(levels, width, form):
    return "l0: &l0 {a: 1}" + "".join(
        f"\nl{n + 1}: &l{n + 1} " + form % ", ".join([f"*l{n}"] * width)
        for n in range(levels)
    )


EXCESS = {
    "alias bomb": (bomb(10, 10, "[%s]"), "too_many_values"),
    "merge bomb": (bomb(6, 90, "{<<: {k: [%s]}}"), "too_many_values"),
    "alias chain": (bomb(30, 1, "[%s]"), "too_deep"),
    "alias loop": ("a: &a [*a]", "too_deep"),
    "nesting": ("[" * 999_999, "too_deep"),
    "long list": ("a: [" + "1," * 400_000 + "]", "too_many_values"),
    "size": (SOURCE + "#" * 1_000_000, "too_large"),
    "nothing": ("# to do\n", "empty"),
}


@pytest.mark.timeout(10)
@pytest.mark.parametrize("kind", EXCESS)
def test_a_file_beyond_the_limits_is_refused(kind, tmp_path):
    assert refusal(tmp_path, EXCESS[kind][0])[0] == EXCESS[kind][1]


def test_a_file_of_exactly_1_mb_is_read(tmp_path):
    assert (
        loaded(tmp_path, SOURCE.encode().ljust(1_000_000, b"#")).name == "Garage rack"
    )


def test_a_folder_gives_its_profiles_and_its_mistakes(tmp_path):
    (tmp_path / "pace.YML").write_text("extends: pace\nname: Mine")
    (tmp_path / "auto.yaml").write_text(SOURCE)
    (tmp_path / "._pace.yaml").write_bytes(b"\0\5\26\7")
    (tmp_path / "notes.txt").write_text("?")
    library = load_library(tmp_path)
    assert library.profiles.keys() == LIBRARY.profiles.keys()
    assert (library.get("pace").name, library.get("pace").built_in) == ("Mine", False)
    assert load_library(tmp_path, "eg4").profiles.keys() == {"eg4"}
    with failing("profile_reserved_name"):
        library.get("auto")
    with failing("missing_profile"):
        library.get("notes")
    with failing("profile_unreadable"):
        load_profile(tmp_path / "gone.yaml")
