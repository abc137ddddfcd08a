"""A short run of the coverage study."""

import pytest

from fragilis.risk.coverage import OFF_COVERAGE
from tests.support import EXAMPLES, ROOT, case_of
from tests.validation.coverage_study import METHODS, SIZES, coverage


@pytest.mark.parametrize("size", SIZES)
def test_the_lognormal_interval_holds_93_to_97_percent(size):
    assert 0.93 <= coverage("im lognormal", size, 600)[0] <= 0.97


@pytest.mark.parametrize("name", METHODS)
def test_every_method_is_in_the_study_and_mostly_holds_the_truth(name):
    held, fitted = coverage(name, 40, 8)
    assert fitted > 0.5
    assert held >= 0.6 or 40 in OFF_COVERAGE[name]


def test_the_notices_follow_the_published_table():
    table = (ROOT / "docs" / "validation.md").read_text(encoding="utf-8").splitlines()
    for name in METHODS:
        cells = next(line for line in table if line.startswith(f"| {name} |")).split("|")[2:5]
        low = {
            size: float(cell.split()[0]) / 100
            for size, cell in zip(SIZES, cells)
            if float(cell.split()[0]) < 90
        }
        assert OFF_COVERAGE.get(name, {}) == pytest.approx(low, abs=6e-4)


def test_a_method_with_low_coverage_carries_a_notice(write):
    capacities = write("ten.txt", " ".join(str(0.5 + i / 10) for i in range(10)))
    arguments = ["im", capacities, "--hazard", EXAMPLES / "synthetic_hazard.txt", "--method"]
    assert any("too narrow" in notice for notice in case_of(*arguments, "empirical")["notices"])
    assert case_of(*arguments, "theory")["cautions"] == []
