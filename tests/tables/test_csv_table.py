import json
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from custom_components import battery_steward
from custom_components.battery_steward.battery.chemistry import Chemistry
from custom_components.battery_steward.errors import BadRequestError
from custom_components.battery_steward.tables.csv_table import Column, read_table
from custom_components.battery_steward.tables.ocv import read_ocv

COLUMNS = (
    Column("time_s", -1e6, 1e6),
    Column("temperature", -50, 100),
    Column("soc", 0, 100, required=False),
)
HEADER = "time_s,temperature,soc\n"
PLAIN = f"{HEADER}0,-2.5,50\n1200.5,20,\n"
VALUES = [
    {"time_s": 0, "temperature": -2.5, "soc": 50},
    {"time_s": 1200.5, "temperature": 20},
]
TEXTS = Path(battery_steward.__file__).parent / "translations"
MESSAGES = [json.loads(p.read_bytes())["exceptions"] for p in TEXTS.glob("*.json")]


def read(content):
    content = content.encode() if isinstance(content, str) else content
    return [row.values for row in read_table(content, COLUMNS)]


@pytest.mark.parametrize(
    "content",
    [
        *(PLAIN.encode(e) for e in ("utf-8-sig", "utf-16", "utf-16-be", "utf-32")),
        PLAIN.encode("utf-16-le"),
        PLAIN.replace("temperature", "Temperature (°C)").encode("cp1252"),
        *(PLAIN.replace("\n", end) for end in ("\r\n", "\r", "\n\n", ",,\n")),
        *(PLAIN.replace(",", mark) for mark in ("\t", "|", " , ")),
        PLAIN.replace(",", ";").replace(".", ","),
        f"sep=,\nMy battery, 2026\n\n{PLAIN}# the end\n\x1a",
        f"```csv\n{PLAIN}```\n",
        PLAIN.replace("50\n", f"50\n{HEADER}"),
        PLAIN.replace(HEADER, f"{HEADER}[s],°C,-\n"),
        f"{HEADER}0 s,\N{MINUS SIGN}2.5 °C,50%\n1.2005e3,\uff12\uff10,n/a\n",
        f'{HEADER}"0","-2,5","50"\n"1.200,5","20"\n',
        'note;SOC [%];Time (s);TEMPERATURE\nx,"y;50;0;-2,5\n"a\nb";;1 200,5;20',
    ],
)
def test_a_table_is_the_same_however_it_was_saved(content):
    assert read(content) == VALUES


@pytest.mark.parametrize(
    ("rows", "time"),
    [("1.234;2,5", 1234), ("1.234;2.5", 1.234), ("1,234;2", 1.234)],
)
def test_other_cells_show_which_mark_is_the_decimal_one(rows, time):
    assert read(f"time_s;temperature\n{rows}")[0]["time_s"] == time


@pytest.mark.parametrize(
    ("content", "key", "row"),
    [
        (b"", "csv_no_header", None),
        (b"PK\x03\x04...", "csv_spreadsheet", None),
        (HEADER, "csv_no_rows", 1),
        ("title\ntime_s,temperature (F)\n0,70", "csv_missing_column", 2),
        ("time_s,temperature,Temperature\n0,1,2", "csv_repeated_column", 1),
        (f"{PLAIN}\n3,,4", "csv_empty_cell", 5),
        (f"{PLAIN}3,warm,4", "csv_not_a_number", 4),
        (f"{PLAIN}3,inf,4", "csv_not_a_number", 4),
        (f"{PLAIN}3 ms,20,4", "csv_not_a_number", 4),
        (f"{HEADER}min,°F,%\n3,20,4", "csv_not_a_number", 2),
        (f"{PLAIN}3,1e999,4", "csv_out_of_range", 4),
        (f"{PLAIN}3,20,5,40,5", "csv_too_many_cells", 4),
        ("time_s;temperature\n1.234;2", "csv_ambiguous_number", 2),
        ('time_s,temperature,note\n0,1,"open\n2,3,lost\n', "csv_malformed", 2),
        pytest.param(PLAIN + "9" * 200_000, "csv_malformed", 4, id="endless"),
    ],
)
def test_a_bad_table_is_refused_by_row_and_cause(content, key, row):
    with pytest.raises(BadRequestError) as refusal:
        read(content)
    assert refusal.value.key == key
    assert refusal.value.placeholders.get("row") == (row and str(row))


@pytest.mark.timeout(60)
@pytest.mark.parametrize("filler", [" ", "1", "1 ", "1,234", '"', "(", ",", "\n"])
def test_long_runs_of_one_thing_do_not_hang(filler):
    run = filler * (100_000 // len(filler))
    for content in (f"a{run}b\n", f"{HEADER}x{run}x,1"):
        with pytest.raises(BadRequestError):
            read(content)


_PIECES = st.sampled_from(
    [*",;\t|\"'\n\r\0 .-e%#\ufeff", "1e999", "nan", "1,234", "100", "0", "soc", "3.3"]
)


@st.composite
def damaged(draw, text):
    for _ in range(draw(st.integers(0, 4))):
        at = draw(st.integers(0, len(text)))
        piece = draw(_PIECES | st.text(max_size=3))
        text = text[:at] + piece + text[at + draw(st.integers(0, 3)) :]
    return text.encode(draw(st.sampled_from(["utf-8", "utf-16", "cp1252"])), "replace")


def result_or_clear_error(reader, *arguments):
    try:
        return reader(*arguments)
    except BadRequestError as error:
        for language in MESSAGES:
            language[error.key]["message"].format(**error.placeholders)
        return None


@settings(max_examples=400)
@given(damaged(PLAIN) | st.binary())
def test_any_bytes_give_values_in_range_or_a_clear_error(content):
    for row in result_or_clear_error(read, content) or ():
        assert row.keys() >= {"time_s", "temperature"}
        assert all(c.low <= row.get(c.name, 0) <= c.high for c in COLUMNS)


@settings(max_examples=300)
@given(
    damaged("soc,ocv_charge_v,ocv_discharge_v\n0,2.9,2.7\n50,3.32,3.28\n100,3.6,3.5")
)
def test_any_ocv_file_gives_a_curve_or_a_clear_error(content):
    if found := result_or_clear_error(read_ocv, content, Chemistry.LFP):
        assert found.curve.soc_at(found.curve.voltage_at(50)) == pytest.approx(50)
