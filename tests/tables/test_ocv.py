import pytest

from custom_components.battery_steward.battery.chemistry import Chemistry
from custom_components.battery_steward.errors import BadRequestError
from custom_components.battery_steward.tables.ocv import read_ocv
from tests.shared import shared_file

BRANCHES = "soc,ocv_charge_v,ocv_discharge_v"


def read(rows):
    return read_ocv(rows.replace(" ", "\n").encode(), Chemistry.NMC).curve


@pytest.mark.parametrize(
    "rows",
    [
        "soc,ocv_v 0,3.2 50,3.7 100,4.2",
        "soc,ocv_v 100,4.2 0,3.2 50,3.7 50,3.7",
        "soc,ocv_v 0,3.2 0.5,3.7 1,4.2",
        f"{BRANCHES} 0,3.21,3.19 50,3.71, 100,4.21,4.19",
        f"{BRANCHES},ocv_v 0,3.3,3.2,3.2 100,4.3,4.2,4.2",
    ],
)
def test_the_same_curve_can_be_written_in_several_ways(rows):
    assert [read(rows).voltage_at(soc) for soc in (25, 75)] == pytest.approx(
        [3.45, 3.95]
    )


def test_two_branches_give_the_hysteresis():
    assert read(f"{BRANCHES} 0,3.21,3.19 100,4.21,4.19").hysteresis_at(50) == 0.01


@pytest.mark.parametrize(("cells", "middle"), [("{},", 3.68), (",{}", 3.72)])
def test_one_branch_is_moved_by_the_usual_hysteresis(cells, middle):
    curve = read(f"{BRANCHES} 0,{cells.format(3.2)} 100,{cells.format(4.2)}")
    assert curve.voltage_at(50) == pytest.approx(middle)


def test_missing_ends_take_the_usual_shape_and_small_dips_are_evened_out():
    curve = read("soc,ocv_v 10,3.4 50,3.7 51,3.695 90,4.1")
    assert curve.voltage_at(0) < 3
    assert curve.voltage_at(100) > 4.2
    assert curve.voltage_at(51) > curve.voltage_at(50)


@pytest.mark.parametrize(
    ("rows", "key", "row"),
    [
        ("soc,volts 0,3 100,4", "ocv_no_voltage", None),
        ("soc,ocv_v 0,3 50, 100,4", "csv_empty_cell", "3"),
        ("soc,ocv_v 0,42 100,58", "csv_out_of_range", "2"),
        ("soc,ocv_v 0,3 50,3.6 50,3.7 100,4", "ocv_repeated_soc", "4"),
        ("soc,ocv_v 0,4.2 100,3", "ocv_falls", "3"),
        ("soc,ocv_v 0,3.7 100,3.7", "ocv_flat", None),
        ("soc,ocv_v 40,3.6 100,4.2", "ocv_too_short", None),
        ("soc,ocv_v 0,3 50,3.3 100,3.5", "ocv_other_chemistry", None),
    ],
)
def test_what_cannot_be_a_curve_is_refused(rows, key, row):
    with pytest.raises(BadRequestError) as refusal:
        read(rows)
    assert (refusal.value.key, refusal.value.placeholders.get("row")) == (key, row)


@pytest.mark.parametrize("cell", ["lfp_a123_plett", "lfp_a123_calce"])
def test_measured_curves_are_read(cell):
    content = shared_file(f"cells/{cell}/ocv.csv").read_bytes()
    curve = read_ocv(content, Chemistry.LFP).curve
    assert curve.voltage_at(50) == pytest.approx(3.31, abs=0.02)
