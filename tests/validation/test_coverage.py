"""A short, seeded run of the coverage study."""

import numpy as np
import pytest

from fragilis.risk.coverage import OFF_COVERAGE
from tests.support import EXAMPLES, ROOT, case_of
from tests.validation.coverage_study import DESIGNS, SIZES, WANTED, coverage, intervals, off_coverage

# One design for each way in which an interval is made.
FAMILIES = [
    "im lognormal",
    "im truncated",
    "edp mle",
    "edp mle shared",
    "cloud regression",
    "cloud cornell shared",
    "cloud glm probit",
    "ida im empirical",
]


def holds(name, found):
    return WANTED[0] <= coverage(name, found) <= WANTED[1]


@pytest.mark.parametrize("name", FAMILIES)
def test_the_interval_holds_the_truth_and_one_a_fifth_narrower_does_not(name):
    found = intervals(name, 20, 400)
    rate = found[:, :1]
    assert holds(name, found)
    assert not holds(name, rate * (found / rate) ** 0.8)


@pytest.mark.parametrize("name", DESIGNS)
def test_every_design_runs_and_gives_an_interval(name):
    found = intervals(name, 20, 3)
    assert np.isfinite(found).all()
    assert (found[:, 1] < found[:, 2]).all()


def test_the_cautions_follow_the_published_table():
    lines = (ROOT / "docs" / "validation.md").read_text(encoding="utf-8").splitlines()
    rows = {}
    for name in DESIGNS:
        cells = next(line for line in lines if line.startswith(f"| {name} |")).split("|")[2 : 2 + len(SIZES)]
        rows[name] = [round(float(cell.split()[0].strip("*")) / 100, 3) for cell in cells]
    assert off_coverage(rows) == OFF_COVERAGE


def test_an_interval_that_is_known_to_miss_carries_a_caution(write):
    capacities = write("ten.txt", " ".join(str(0.5 + i / 10) for i in range(10)))
    arguments = ["im", capacities, "--hazard", EXAMPLES / "synthetic_hazard.txt", "--method", "empirical"]
    assert case_of(*arguments)["cautions"] == []
    assert "too narrow" in case_of(*arguments, "--interval", "percentile")["cautions"][0]
    runs = "".join(
        f"{im},{im / 100 * (1.3 if i % 2 else 0.8)}\n" for i, im in enumerate(np.arange(2, 12) / 5)
    )
    cloud = write("cloud.csv", f"IM,EDP\n{runs}1.7,inf\n2.4,inf\n")
    case = case_of("cloud", cloud, *arguments[2:4], "--threshold", 0.01)
    assert any("held the true rate 90.0% of the time" in text for text in case["cautions"])
