"""The owner's ageing table, as people save it."""

from itertools import product

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from custom_components.battery_steward.battery.ageing import AgeingTable
from custom_components.battery_steward.errors import BadRequestError
from custom_components.battery_steward.tables.ageing import parse_ageing_table

HEADER = "soh,soc,temperature,rate"
TABLE = AgeingTable.sample(
    lambda soh, soc, celsius: round(soc / 80 + celsius / 16 + soh / 50, 4),
    (80, 100),
    (20, 50, 100),
    (-5, 22.5),
)
POINTS = product(TABLE.sohs, TABLE.socs, TABLE.temperatures)
ROWS = [
    f"{soh},{soc},{celsius},{rate}"
    for (soh, soc, celsius), rate in zip(POINTS, TABLE.rates, strict=True)
]
CLEAN = "\n".join([HEADER, *ROWS])
GERMAN = CLEAN.replace(",", ";").replace(".", ",").replace("\n", "\r\n")


def parsed(*rows):
    return parse_ageing_table("\n".join([HEADER, *rows]).encode())


def refusal(*rows):
    with pytest.raises(BadRequestError) as caught:
        parsed(*rows)
    return caught.value.key, caught.value.placeholders


@pytest.mark.parametrize(
    "content",
    [
        CLEAN.encode(),
        CLEAN.encode("utf-8-sig"),
        CLEAN.replace(",", "\t").encode("utf-16"),
        f"Alterung bei 22,5 °C;;;\r\n;;;\r\n{GERMAN}\r\n;;;".encode("cp1252"),
        CLEAN.replace(HEADER, "SOH (%),SoC [%],Temperature (°C),RATE").encode(),
        CLEAN.replace("\n", "\n\n").encode(),
    ],
)
def test_a_file_as_people_save_it_gives_the_same_table(content):
    assert parse_ageing_table(content) == TABLE


@given(st.permutations([*ROWS, ROWS[3]]))
@settings(max_examples=20)
def test_rows_may_come_in_any_order_and_twice(rows):
    assert parsed(*rows) == TABLE


def test_one_health_and_one_temperature_are_a_grid_too():
    assert parsed("90,0,25,1", "90,100,25,3").rate(70, 50, 40) == 2


@pytest.mark.parametrize("index", range(len(ROWS)))
def test_a_missing_row_is_named_with_a_row_beside_it(index):
    key, told = refusal(*ROWS[:index], *ROWS[index + 1 :])
    assert key == "ageing_gap"
    assert ROWS[index].startswith("{soh},{soc},{temperature},".format(**told))
    assert int(told["row"]) in (index + 1, index + 2)


def test_a_mistyped_value_is_named_with_its_row():
    key, told = refusal(*ROWS[:8], ROWS[8].replace(",50,", ",55,"), *ROWS[9:])
    assert key == "ageing_gap"
    assert (told["row"], told["column"], told["value"]) == ("10", "soc", "55")


@pytest.mark.parametrize(
    ("rows", "key", "told"),
    [
        ([*ROWS, "80,20,-5,7"], "ageing_two_rates", {"row": "14", "other": "2"}),
        (["90,0.2,25,1", "90,1,25,2"], "ageing_fractions", {"column": "soc"}),
        (["0.9,20,25,1", "0.9,80,25,2"], "ageing_fractions", {"column": "soh"}),
        (["90,50,25,1", "90,50,40,2"], "ageing_one_soc", {"soc": "50"}),
        (["90,20,25,1", "90,80,25,-2"], "csv_out_of_range", {"row": "3"}),
        (["90,20,298.15,1"], "csv_out_of_range", {"column": "temperature"}),
        (["90,20,25,1", "90,80,25,"], "csv_empty_cell", {"row": "3"}),
        (["90,20,25,inf"], "csv_not_a_number", {"row": "2"}),
    ],
)
def test_a_refusal_names_the_row_and_the_cause(rows, key, told):
    found_key, found = refusal(*rows)
    assert found_key == key
    assert found.items() >= told.items()


def test_scattered_points_are_refused_without_walking_their_huge_grid():
    rows = [f"{50 + n / 100},{n / 50},{n / 64},1" for n in range(3000)]
    assert refusal(*rows)[0] == "ageing_gap"


@given(
    st.sampled_from([CLEAN.encode(), GERMAN.encode("utf-16")]),
    st.lists(
        st.tuples(st.integers(0, 500), st.integers(0, 20), st.binary(max_size=4)),
        max_size=4,
    ),
)
@settings(max_examples=300)
def test_a_damaged_file_gives_a_usable_table_or_a_refusal(content, damages):
    for at, length, inserted in damages:
        content = content[:at] + inserted + content[at + length :]
    try:
        table = parse_ageing_table(content)
    except BadRequestError:
        return
    assert 0 <= table.rate(90, 60, 20) <= 1000
