"""A stripe whose level cannot be read is asked about, and never passed over."""

import pytest

from tests.support import refusal, state_of

RUNS = [
    "GM1,0.004,0.008,0.018,0.03",
    "GM2,0.006,0.014,0.03,0.05",
    "GM3,0.011,0.03,0.05,0.07",
    "GM4,0.003,0.009,0.015,0.04",
]


@pytest.mark.parametrize("workflow", ["edp", "ida"])
@pytest.mark.parametrize("place", range(4))
@pytest.mark.parametrize("word", ["n/a", "#DIV/0!", "about 0.3", "0.3 updated", "MCE"])
def test_a_level_that_is_a_word_is_refused_by_its_place(write, workflow, place, word):
    levels = ["0.2", "0.4", "0.8", "1.2"]
    levels[place] = word
    path = write("runs.csv", "\n".join([",".join(["Record", *levels]), *RUNS]))
    assert f"line 1, column {place + 2}" in refusal(workflow, path, "--threshold", 0.02)


def test_the_column_can_be_ignored(write):
    path = write("runs.csv", "\n".join(["Record,0.2,0.4,0.8,MCE", *RUNS]))
    short = write("short.csv", "\n".join(["Record,0.2,0.4,0.8", *(run.rpartition(",")[0] for run in RUNS)]))
    assert state_of("edp", path, "--threshold", 0.02, "--columns", "ignore=5") == state_of(
        "edp", short, "--threshold", 0.02
    )


@pytest.mark.parametrize(("header", "value"), [("Mean", 0.02), ("dt", 0.005), ("PGA (g)", 0.1), ("Ia", 2.5)])
def test_a_fact_about_each_record_is_no_stripe(write, header, value):
    rows = [f"{run},{value * (1 + i / 10):g}" for i, run in enumerate(RUNS)]
    wide = write("wide.csv", "\n".join([f"Record,0.2,0.4,0.8,1.2,{header}", *rows]))
    plain = write("plain.csv", "\n".join(["Record,0.2,0.4,0.8,1.2", *RUNS]))
    assert state_of("edp", wide, "--threshold", 0.02) == state_of("edp", plain, "--threshold", 0.02)
