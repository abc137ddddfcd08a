"""Accelerograms, RMTK folders and OpenSees recorders, from small files that imitate the real ones."""

import re
import shutil

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from fragilis.files.choices import Choices
from fragilis.project.loading import read_slot
from fragilis.workflows.slots import PUSHOVER, RECORDS
from tests.support import EXAMPLES, case_of, refusal

PEER = "PEER NGA\nA synthetic record\nACCELERATION TIME SERIES IN UNITS OF G\n"
HEADS = {
    "new PEER": (PEER + "NPTS= {n}, DT= .0100 SEC\n", " ", 1),
    "old PEER": (PEER + " {n} .01000 NPTS, DT\n", " ", 1),
    "ESM": ("SAMPLING_INTERVAL_S: 0.01\nNDATA: {n}\nUNITS: cm/s^2\nDATA_TYPE: ACCELERATION\n", "\n", 980.665),
    "ITACA": (
        "Time Increment (s) : 0.01\nNumber of Data : {n}\nAccelaration time series in m/s/s\n",
        "",
        9.80665,
    ),
    "plain": ("# dt = 0.01\nAcceleration (m/s2)\n", "\n", 9.80665),
}


@pytest.mark.parametrize("form", HEADS)
@given(
    st.lists(st.integers(-900, 900).filter(bool), min_size=3, max_size=20),
    st.sampled_from(".,"),
    st.booleans(),
)
def test_any_values_come_back_in_g(write, form, counts, mark, bare):
    head, gap, factor = HEADS[form]
    body = gap.join(f"{factor * count / 1000: .7E}" for count in counts)
    if bare:  # As Fortran writes it, with no digit before the mark.
        body = re.sub(r"(\d)\.(\d+)E(...)", lambda m: f".{m[1]}{m[2]}E{int(m[3]) + 1:+03}", body)
    text = (head.format(n=len(counts)) + body + "\n").replace(".", mark)
    data = read_slot(RECORDS, [write("r.txt", text)], Choices()).data
    assert data.arrays["r.txt"] == pytest.approx(np.array(counts) / 1000, rel=1e-6)
    assert data.table.numbers("Step (s)") == [0.01]


def test_knet_is_scaled_and_loses_its_mean(write):
    head = "Sampling Freq(Hz) 2Hz\nDuration Time(s)  2\nScale Factor      980.665(gal)/1000\nMemo.\n"
    assert case_of("spectrum", write("k.EW", head + "100 300 100 -100\n"), "--periods", 1)[
        "pga"
    ] == pytest.approx(0.2)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (PEER + "NPTS= 5, DT= .01 SEC\n0.1 0.2 0.1\n", "fewer than the 5"),
        (PEER.replace("ACCELERATION", "VELOCITY") + "NPTS= 2, DT= .01 SEC\n0.1 0.2\n", "velocity"),
        ("0.1\n-0.2\n0.1\n", "--unit"),
        ("Acceleration (g)\n0.1\n-0.2\n0.1\n", "--dt"),
        ("t,a (g)\n0,0.1\n0.01,-0.2\n0.05,0.1\n0.06,0.1\n", "equal steps"),
    ],
)
def test_a_bad_record_is_refused(write, text, words):
    assert words in refusal("spectrum", write("r.txt", text))


def test_one_bad_record_is_named_and_the_rest_go_on(write):
    paths = [
        EXAMPLES / "synthetic_records" / "synthetic_01.txt",
        write("cut.AT2", PEER + "NPTS= 5, DT= .01\n0.1\n"),
    ]
    found = case_of("fracas", "--pushover", EXAMPLES / "synthetic_frame.xlsx", "--records", *paths)
    assert [point["record"] for point in found["performance_points"]] == ["synthetic_01.txt"]
    assert any("cut.AT2" in notice for notice in found["notices"])


def test_recorders_of_several_directions_are_refused(write, tmp_path):
    write("os/Reactions.out", "".join(f"{i} {-i} 350 {-2 * i} 340\n" for i in range(1, 9)))
    write("os/Disp.out", "".join(f"{i} {i / 100}\n" for i in range(1, 9)))
    assert "Reactions.out seems to hold several directions" in refusal("pushover", tmp_path / "os")


@pytest.mark.parametrize("floors_timed", [False, True])
@pytest.mark.parametrize("reactions_timed", [False, True])
def test_recorders_are_summed_signed_and_cut(write, tmp_path, reactions_timed, floors_timed):
    steps = [(0, 0.001), (0, 0.001), (10, 0.011), (20, 0.021), (24, 0.051), (25, 0.101), (3e9, 4e7)]
    write(
        "os/Reactions.out",
        "".join(f"{v / 4} " * reactions_timed + f"{-0.25 * v} {-0.75 * v}\n" for v, _ in steps),
    )
    for floor, share in ((1, 0.5), (2, 1)):
        write(f"os/Disp{floor}.out", "".join(f"{v / 4} " * floors_timed + f"{share * d}\n" for v, d in steps))
    data = read_slot(PUSHOVER, [tmp_path / "os"], Choices()).data
    assert data.table.numbers("Base shear") == pytest.approx([10, 20, 24, 25])
    assert data.table.numbers("Floor 2") == pytest.approx([0.01, 0.02, 0.05, 0.1])
    assert "diverges" in data.notices[-3] and "gravity" in data.notices[-2]


@pytest.fixture
def folder(tmp_path):
    return shutil.copytree(EXAMPLES / "synthetic_class", tmp_path / "class")


def test_drift_limits_reach_an_idealised_curve_through_the_pushover(write, tmp_path):
    write("b/building_parameters.csv", "1,1.0,1.25,1,2,3,3\n")
    write("b/displacements_pushover.csv", "1,1,0.006,0.03,0.18\n1,2,0.01,0.05,0.3\n")
    write("b/reactions_pushover.csv", "1,200,1000,1000\n")
    write("b/idealised_curve.csv", "1,0.05,0.3,1000\n")
    (state,) = case_of("pushover", tmp_path / "b", "--curve", "idealised", "--threshold", 0.004)[
        "limit_states"
    ]
    assert state["median"] == pytest.approx(0.02 / 1.25 * 4 * np.pi**2 / 9.80665)


def test_rmtk_columns_are_found_by_their_headers(folder):
    clean, path = case_of("pushover", folder)["limit_states"], folder / "idealised_curve.csv"
    path.write_text("\n".join(",".join(line.split(",")[::-1]) for line in path.read_text().splitlines()[1:]))
    assert case_of("pushover", folder)["limit_states"] == clean


@pytest.mark.parametrize(
    ("name", "row", "new", "words"),
    [
        ("idealised_curve.csv", 6, "", "building 5"),
        (
            "idealised_curve.csv",
            3,
            "2,0.2,0.1,0.3,0.4,100,110,50",
            "line 4: the backbone's points are out of order",
        ),
        ("displacement_profile.csv", 4, "2,0.05,0.1", "line 5 has 2 limit states"),
        ("consequence.csv", 2, "0.1,0.4", "line 3 has 2 loss ratios"),
    ],
)
def test_rmtk_files_that_disagree_are_refused_by_file_and_row(folder, name, row, new, words):
    lines = (folder / name).read_text().splitlines()
    lines[row] = new
    (folder / name).write_text("\n".join(lines))
    message = refusal("pushover", folder)
    assert name in message and words in message
