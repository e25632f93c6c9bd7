import csv
import gzip
import subprocess
import sys
from pathlib import Path

import pytest

from tools.replay.command import main
from tools.simulator import NMC, SimModule

USUAL = ["--capacity-ah", "100", "--chemistry", "nmc", "--cells", "14"]


def logged(sign=-1, reference=0):
    """Give the lines of a log of two hours, and the true SOC at its end."""
    module = SimModule(curve=NMC, cell_count=14, soc=90)
    lines = ["time_s,current_a,voltage_v,temperature_c,soc_ref"]
    for time in range(0, 7200, 20):
        module.carry(amps := 30 * (time // 100 % 2), module.voltage, 20, 25)
        lines.append(f"{time},{sign * amps},{module.voltage:.2f},25,{reference}")
    return lines, module.soc


@pytest.fixture
def replay(tmp_path, capsys, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def run(lines, *options, pack=bytes):
        Path("log.csv").write_bytes(pack("\n".join(lines).encode()))
        status = main(["log.csv", *USUAL, *options])
        printed = capsys.readouterr()
        return status, list(csv.DictReader(printed.out.splitlines())), printed.err

    return run


def test_each_row_gets_its_estimates(replay):
    lines, soc = logged()
    status, rows, complaint = replay(lines, "--initial-soc", "70")
    assert (status, complaint) == (0, "")
    assert [row["time_s"] for row in rows] == [line.split(",")[0] for line in lines[1:]]
    for column in ("soc", "soc_blend", "soc_kalman"):
        assert float(rows[-1][column]) == pytest.approx(soc, abs=4)


def test_a_current_with_the_other_sign_names_its_flag(replay):
    lines = ["time_s,current_a,voltage_v"]
    lines += [f"{60 * n},20,{52.4 - n / 500}" for n in range(150)]
    flags = ["--chemistry", "lfp", "--cells", "16", "--initial-soc", "80"]
    status, _, complaint = replay(lines, *flags)
    assert status == 1
    assert "--discharge-positive" in complaint
    assert replay(lines, *flags, "--discharge-positive")[0] == 0


def test_packing_the_other_sign_and_the_reference_change_nothing(replay):
    expected = replay(logged()[0])
    assert replay(logged()[0], pack=gzip.compress) == expected
    assert replay(logged(sign=1)[0], "--discharge-positive") == expected
    assert replay(logged(reference="nonsense")[0]) == expected


def test_the_cells_own_curve_is_used(replay):
    lines, soc = logged()
    points = (f"{soc},{NMC.at(soc)[0]}" for soc in range(101))
    Path("ocv.csv").write_text("\n".join(["soc,ocv_v", *points]))
    generic = float(replay(lines)[1][-1]["soc"])
    own = float(replay(lines, "--ocv", "ocv.csv")[1][-1]["soc"])
    assert own < generic - 0.5
    assert own == pytest.approx(soc, abs=4)


def test_it_plots(replay):
    assert replay(logged()[0], "--plot", "out.png")[0] == 0
    assert Path("out.png").read_bytes().startswith(b"\x89PNG")


def test_it_warns_of_a_wrong_sign_and_of_rows_it_cannot_use(replay):
    assert "wrong sign" in replay(logged(sign=1)[0])[2]
    status, rows, complaint = replay([*logged()[0], "7200,0,0,25,0"])
    assert (status, rows[-1]["soc"]) == (0, "")
    assert "1 of 361 rows, from row 362" in complaint


@pytest.mark.parametrize(
    ("more", "options", "said"),
    [
        (["7200,much,50"], [], "log.csv: Row 362, column current_a: much is not a"),
        (["10,0,50"], [], "log.csv: Row 362 is earlier"),
        ([], ["--cells", "1"], "try --cells 15"),
        ([], ["--ocv", "absent.csv"], "absent.csv: It cannot be read"),
        ([], ["--plot", "absent/out.png"], "out.png: No such file"),
    ],
)
def test_bad_input_is_named(replay, more, options, said):
    status, rows, complaint = replay([*logged()[0], *more], *options)
    assert (status, rows) == (1, [])
    assert said in complaint


def test_it_runs_as_a_program_without_home_assistant(tmp_path):
    (log := tmp_path / "log.csv").write_text("\n".join(logged()[0]))
    done = subprocess.run(
        [sys.executable, "-X", "importtime", "-m", "tools.replay", log, *USUAL],
        cwd=Path(__file__).parents[3],
        capture_output=True,
        text=True,
        check=True,
    )
    assert done.stdout.startswith("time_s,soc,soc_blend,soc_kalman,")
    assert "homeassistant" not in done.stderr
