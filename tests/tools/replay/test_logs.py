"""The logs that people have give the same results as the plain one."""

import re
from datetime import UTC, datetime, timedelta

import pytest

from tests.shared import shared_file
from tools.replay.command import main
from tools.simulator import NMC, SimModule

USUAL = ["--capacity-ah", "100", "--chemistry", "nmc", "--cells", "14"]
START = datetime(2026, 6, 1, 23, 30, tzinfo=UTC)


def _measured(minutes=60, amps=lambda minute: 30 * (minute // 5 % 2)):
    module, rows = SimModule(curve=NMC, cell_count=14, soc=90), []
    for minute in range(minutes):
        module.carry(amps(minute), module.voltage, 60, 25)
        rows.append((60 * minute, -amps(minute), round(module.voltage, 2), module.soc))
    return rows


ROWS = _measured()


def _at(seconds, spelling="%Y-%m-%dT%H:%M:%S.%fZ"):
    return (START + timedelta(seconds=seconds)).strftime(spelling)


def _table(header, line, rows=ROWS):
    return [header, *(line(*row[:3]) for row in rows)]


def _plain(rows=ROWS):
    return _table("time_s,current_a,voltage_v", "{},{},{}".format, rows)


def _dated(spelling, header="Time,Current,Voltage"):
    return _table(header, lambda t, a, v: f"{_at(t, spelling)},{a},{v}")


def _export(rows=ROWS, **others):
    """Give each entity's changes in turn, as Home Assistant does."""
    entities = {"battery_current": 1, "battery_voltage": 2} | others
    lines = ["entity_id,state,last_changed"]
    for late, (name, place) in enumerate(entities.items()):
        lines += (
            f"sensor.{name},{row[place]},{_at(row[0] + late / 100)}"
            for before, row in zip([None, *rows], rows, strict=False)
            if before is None or before[place] != row[place]
        )
    return lines


@pytest.fixture
def replay(tmp_path, capsys):
    def run(lines, *options):
        (log := tmp_path / "log.csv").write_text("\n".join(lines))
        status = main([str(log), *USUAL, *options])
        printed = capsys.readouterr()
        assert status == (0 if printed.out else 1)
        return [line.split(",") for line in printed.out.splitlines()[1:]], printed.err

    return run


FORMS = {
    "ISO": _dated("%Y-%m-%dT%H:%M:%S%z"),
    "ISO with a space": _dated("%Y-%m-%d %H:%M", "timestamp,I [A],U [V]"),
    "year first": _dated("%Y/%m/%d %H:%M:%S UTC"),
    "month's name": _dated('"%b %d, %Y %I:%M %p"', "DateTime,PackAmps,PackVolts"),
    "time of day": _dated("%H:%M:%S"),
    "two columns": _dated("%d.%m.%y,%H:%M", "Date,Time,Current,Voltage"),
    "German": _table(
        "Zeit;Strom (A);Spannung (V)",
        lambda t, a, v: f"{_at(t, '%d.%m.%Y %H:%M')};{a};{v}".replace(
            str(v), str(v).replace(".", ",")
        ),
    ),
    "milli": _table(
        "Time (min),Current (mA),Voltage (mV)",
        lambda t, a, v: f"{t // 60},{1000 * a},{round(1000 * v)}",
    ),
    "row of units": _table(
        "Time,Current,Voltage\ns,A,mV", lambda t, a, v: f"{t},{a},{round(1000 * v)}"
    ),
    "other readings": _table(
        "Time,PV Voltage (V),Max Cell Voltage,Battery Voltage (V),Charge Current "
        "Limit (A),Battery Current (A),Current Power (W)",
        lambda t, a, v: f"{t},380,3.9,{v},100,{a},7",
    ),
    "joined words": _table("Time,BatCurr,battvoltage", "{},{},{}".format),
    "two times": _table(
        "Time,Timestamp,Current,Voltage", lambda t, a, v: f"{t % 600},{_at(t)},{a},{v}"
    ),
    "newest first": _table("time_s,current_a,voltage_v", "{},{},{}".format, ROWS[::-1]),
}


@pytest.mark.parametrize("form", FORMS)
def test_each_form_gives_the_same_result(replay, form):
    assert replay(FORMS[form]) == replay(_plain())


def test_fahrenheit_is_converted_and_never_guessed(replay):
    def warm(heading, degrees):
        header = f"time_s,current_a,voltage_v,{heading}"
        return _table(header, lambda t, a, v: f"{t},{a},{v},{degrees}")

    assert replay(warm("Temp (°F)", 32)) == replay(warm("temperature_c", 0))
    rows, said = replay(warm("Temperature", 77))
    assert (rows, "may be Fahrenheit" in said) == (replay(_plain())[0], True)


def test_an_export_is_read_by_its_names(replay):
    rows, said = replay(_export(pv_voltage=0, grid_current=0))
    plain = {row[0]: float(row[1]) for row in replay(_plain())[0]}
    assert len(rows) > len(ROWS) / 2
    for time, soc, *_ in rows:
        assert float(soc) == pytest.approx(plain[str(round(float(time)))], abs=0.5)
    assert "sensor.battery_current as the current, sensor.battery_voltage as" in said


@pytest.mark.parametrize(
    ("entity", "said"),
    [
        ("shed_battery", "sensor.shed_battery as the soc"),
        ("battery_state_of_capacity", "_capacity as the soc"),
        ("power_battery", "name the BMS's SOC with --soc"),
    ],
)
def test_the_bms_soc_in_an_export_is_found_or_asked_for(replay, entity, said):
    assert said in replay(_export(**{entity: 3}))[1]


def test_an_export_of_solax_names_is_read(replay):
    lines = [re.sub(r"_(current|voltage)", r"_\1_charge", line) for line in _export()]
    assert replay(lines)[0] == replay(_export())[0]


def test_in_an_export_a_steady_state_holds(replay):
    steady = [(t, -10, round(v), soc) for t, _, v, soc in _measured(180, lambda _: 10)]
    rows, _ = replay(_export(steady))
    plain = {row[0]: float(row[1]) for row in replay(_plain(steady))[0]}
    assert len(rows) < 10
    last = plain[str(round(float(rows[-1][0])))]
    assert float(rows[-1][1]) == pytest.approx(last, abs=0.1)


def test_a_doubtful_entity_is_asked_for(replay):
    two = _export(battery_2_voltage=0, battery_1_voltage=2)
    two = [line for line in two if ".battery_voltage" not in line]
    said = replay(two)[1]
    assert "sensor.battery_1_voltage or sensor.battery_2_voltage could be" in said
    assert "--voltage" in said
    assert replay(two, "--voltage", "sensor.battery_1_voltage")[0]
    assert "There is no entity x, only" in replay(two, "--voltage", "x")[1]


@pytest.mark.parametrize("nothing", ["", "unavailable", "unknown"])
@pytest.mark.parametrize("form", [_plain, _export])
def test_a_missing_value_is_a_gap(replay, form, nothing):
    holed = [(t, a, nothing if 600 <= t < 1200 else v, 0) for t, a, v, _ in ROWS]
    rows, said = replay(form(holed))
    assert {not row[1] for row in rows if 600 <= float(row[0]) < 1199} == {True}
    assert "rows are gaps" in said
    whole = replay(_plain(ROWS[:10] + ROWS[20:]))[0]
    assert float(rows[-1][1]) == pytest.approx(float(whole[-1][1]), abs=0.5)


def test_an_ambiguous_date_is_named_and_can_be_settled(replay):
    lines = _dated("%d/%m/%Y %H:%M")
    assert "Row 2: the date 01/06/2026 is ambiguous" in replay(lines)[1]
    assert replay(lines, "--date-order", "dmy") == replay(_plain())
    # A day above 12 anywhere settles it for all rows.
    later = replay([*_dated("%m/%d/%Y %H:%M"), "06/13/2026 23:30,0,55"])[0]
    assert later[-1][0] == str(12 * 86400)


def test_the_end_of_summer_time_is_no_step_back(replay):
    def local(time):
        return _at(time - 3600 * (time >= 1800), "%Y-%m-%d %H:%M")

    lines = _table("Time,Current,Voltage", lambda t, a, v: f"{local(t)},{a},{v}")
    assert replay(lines) == replay(_plain())


@pytest.mark.parametrize(
    ("lines", "said"),
    [
        ([*_dated("%d.%m.%Y %H:%M"), "31.06.2026 10:09,0,55"], "Row 62: 31.06.2026"),
        (["Time,Current (W),Voltage", "0,1,55"], "The unit of Current (W) is not"),
        (["Time,Current,Voltage", "0,1,55000"], "see --voltage-unit"),
        (["Time,Current,PV voltage", "0,1,55"], "like the battery's voltage"),
        (["Time,Current,Voltage", "46174.5,1,55", "46174.501,1,55"], "--time-unit d"),
        (["Time,Current,Voltage", "0,1,", "1,,55"], "No row has"),
        (["Time,Current,Voltage"], "no values below its header"),
        (["0,1,55"], "no header row"),
    ],
)
def test_what_cannot_be_read_is_named(replay, lines, said):
    rows, complaint = replay(lines)
    assert (rows, said in complaint) == ([], True), complaint


def test_the_bms_soc_gives_notices_and_changes_no_result(replay):
    rows = _measured(600, lambda minute: 8 * (minute // 30 % 2))

    def reporting(too_low):
        lines = (f"{t},{a},{v},{soc - too_low:.0f}" for t, a, v, soc in rows)
        return replay(["time_s,current_a,voltage_v,SOC (%)", *lines])

    (sound, quiet), (drifted, notice) = reporting(0), reporting(40)
    assert sound == drifted == replay(_plain(rows))[0]
    assert "no notice would have been raised" in quiet
    assert notice.count("notice soc_drift") == 1
    assert "{" not in notice


def test_a_field_log_is_read(capsys):
    log = shared_file("field/pylontech/m1_2023.csv.gz")
    options = ["--capacity-ah", "50", "--chemistry", "lfp", "--cells", "15"]
    assert main([str(log), *options]) == 0
    printed = capsys.readouterr()
    assert len(printed.out.splitlines()) > 1000
    assert "notice" in printed.err


def test_a_cell_count_that_the_log_disproves_is_named(capsys):
    log = shared_file("field/pylontech/m1_2023.csv.gz")
    options = ["--capacity-ah", "50", "--chemistry", "lfp", "--cells", "16"]
    assert main([str(log), *options]) == 1
    assert "try --cells 15" in capsys.readouterr().err
