"""The lifetime benchmark, on files as homes really record them."""

import gzip
import json
from datetime import UTC, datetime, timedelta
from zoneinfo import ZoneInfo

import pytest

from custom_components.battery_steward.battery.chemistry import Chemistry
from custom_components.battery_steward.control.replay import (
    Case,
    Comparison,
    Policy,
    replay,
)
from tests.shared import shared_file
from tools.bench.lifetime import main
from tools.bench.lifetime_homes import read_home

HEADER = "time,load_w,solar_w"


def rows(month=6, zone=UTC, minutes=60, style="%Y-%m-%dT%H:%M"):
    """Give twelve days from the 20th, with 3 kW of sun from 9 to 15 UTC."""
    first = datetime(2025, month, 20, tzinfo=UTC)
    times = [first + timedelta(minutes=m) for m in range(0, 12 * 1440, minutes)]
    return [
        f"{time.astimezone(zone):{style}},400,{3000 * (9 <= time.hour < 15)}"
        for time in times
    ]


def read(folder, lines):
    (path := folder / "home.csv").write_text("\n".join([HEADER, *lines]))
    return read_home(path)


def test_json_is_one_object_for_each_home_battery_and_policy(tmp_path, capsys):
    text = "\n".join([HEADER, *rows()])
    (tmp_path / "a.b.csv.gz").write_bytes(gzip.compress(text.encode()))
    (tmp_path / "README.md").write_text("No home")
    (tmp_path / "._a.b.csv.gz").write_bytes(b"\0\5\26\7")
    main(["--homes", str(tmp_path), "--json"])
    printed = json.loads(capsys.readouterr().out)
    by_case = {
        tuple(row.pop(key) for key in ("home", "chemistry", "size", "policy")): row
        for row in printed
    }
    assert by_case.keys() == {
        ("a.b", chemistry, size, policy)
        for chemistry in ("lfp", "nmc")
        for size in ("typical", "large")
        for policy in ("none", "fixed_80", "daily", "daily_late", "foresight")
    }
    assert by_case["a.b", "nmc", "large", "none"] == dict.fromkeys(
        ("gain", "extra_grid_percent", "net_a_year", "writes_a_day"), 0
    )
    assert by_case["a.b", "nmc", "large", "foresight"]["gain"] > 1


def test_the_table_takes_a_forecast_and_a_gate(tmp_path, capsys):
    read(tmp_path, rows())
    main(["--homes", str(tmp_path), "--forecast", "--gate", "--chemistries", "lfp"])
    assert "| LFP, large | daily_late |" in capsys.readouterr().out


@pytest.mark.parametrize(
    "lines",
    [
        rows()[::-1],
        rows() + rows()[40:60],
        rows(minutes=15),
        [row for n, row in enumerate(rows()) if n % 24 not in (2, 12)],
        [row.replace(",400,", ",,") if "T03" in row else row for row in rows()],
        [row.replace(",400,", ",nan,") if "T03" in row else row for row in rows()],
        [*rows(), "", "2025-06-21T00:00"],
    ],
    ids=["reversed", "repeated", "quarter hours", "gaps", "empty", "nan", "cut short"],
)
def test_an_untidy_file_gives_the_same_days(tmp_path, lines):
    tidy, untidy = (read(tmp_path, each) for each in (rows(), lines))
    assert [pytest.approx(flow) for flow in tidy] == untidy


def test_a_file_as_a_german_spreadsheet_saves_it_gives_the_same_days(tmp_path):
    lines = [row.replace(",", ",0;") + ",0" for row in rows(style="%d.%m.%Y %H:%M")]
    lines = [line.replace(",0;", ";", 1).replace("3000", "3.000") for line in lines]
    text = "\r\n".join(["Zähler", "", "Time;Load_W;Solar_W", *lines])
    (path := tmp_path / "saved.csv").write_bytes(text.encode("utf-16"))
    assert read_home(path) == read(tmp_path, rows())


def test_days_that_are_mostly_missing_are_left_out(tmp_path):
    assert read(tmp_path, rows()[:30] + rows()[90:]) == read(tmp_path, rows())[72:]


@pytest.mark.parametrize("month", [3, 10])
@pytest.mark.parametrize("style", ["%Y-%m-%d %H:%M", "%Y-%m-%dT%H:%M%z"])
def test_daylight_saving_loses_no_day(tmp_path, month, style):
    flows = read(tmp_path, rows(month, ZoneInfo("Europe/Berlin"), style=style))
    assert len(flows) == 12 * 24
    assert sum(flow.solar for flow in flows) == 12 * 18


def test_a_file_in_a_distant_time_zone_is_turned_to_the_sun(tmp_path):
    flows = read(tmp_path, rows(zone=ZoneInfo("Australia/Sydney")))
    assert not any(flow.solar for flow in flows[:6])
    assert flows[12].solar


@pytest.mark.parametrize(
    ("name", "content", "cause"),
    [
        ("a.txt", HEADER, "no folder with .csv"),
        ("a.csv", "time,load", "a.csv has no column load_w"),
        ("a.csv", f"{HEADER}\n1 Juno 2025,1,1", "a.csv: Row 2: 1 Juno 2025 is not"),
        ("a.csv", f"{HEADER}\n2025-06-01,1 kW,1", "a.csv: .*2.*1 kW"),
        ("a.csv", "\n".join([HEADER, *rows()]).replace(",3", ",-3"), "negative solar"),
        ("a.csv", "\n".join([HEADER, *rows()[:50]]), "a.csv has 2 whole days"),
        ("a.csv", "\n".join([HEADER, *rows()]).replace("400", "0"), "has no load"),
        ("a.csv.gz", "\x1f\x8b", "a.csv.gz: It cannot be read"),
    ],
    ids=range(8),
)
def test_a_file_that_cannot_be_used_is_named(tmp_path, name, content, cause):
    (tmp_path / name).write_text(content, "latin-1")
    with pytest.raises(SystemExit, match=cause):
        main(["--homes", str(tmp_path)])


def test_the_simulated_home_keeps_its_flags(capsys):
    flags = "--years 1 --seed 3 --solar 6 --load 9 --sizes 15 --chemistries nmc"
    main(flags.split())
    table = [line.split(" | ") for line in capsys.readouterr().out.splitlines()[4:]]
    gains = {cells[1]: float(cells[3]) for cells in table}
    assert 0 == gains["none"] < gains["daily"] < gains["perfect foresight"]


def test_late_charging_pays_in_a_measured_home():
    flows = read_home(shared_file("homes/de_konstanz_net.csv.gz"))
    load = sum(flow.load for flow in flows)
    case = Case(flows=flows, rated_energy=1.5 * load / 1000)
    none = replay(case, Policy.NONE)
    late, best = (
        Comparison(case, none, replay(case, policy))
        for policy in (Policy.DAILY_LATE, Policy.FORESIGHT)
    )
    assert late.gain(Chemistry.LFP) > 0.6 * best.gain(Chemistry.LFP)
    assert late.extra_grid_energy < 0.02 * load
    assert late.outcome.writes <= 2 * 365
    assert late.outcome.timeouts == 0
    assert late.outcome.longest_without_full < none.longest_without_full + 14
