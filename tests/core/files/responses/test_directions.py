"""The runs keep their storeys and directions, and the largest is analysed unless one is chosen."""

import pytest

from fragilis.project.loading import from_settings
from fragilis.workflows.registry import WORKFLOWS
from tests.support import state_of

DRIFTS = {("Story2", "X"): 0.004, ("Story2", "Y"): 0.007, ("Story1", "X"): 0.009, ("Story1", "Y"): 0.005}
SCATTER = {"Kobe": 0.8, "Loma": 1.0, "Duzce": 1.25}
RUNS = [(f"{name}-{im}g", im * factor) for name, factor in SCATTER.items() for im in (1, 2, 3, 4)]


def etabs_table(layout):
    if layout == "columns":
        rows = [
            [storey, case, *(scale * DRIFTS[storey, axis] for axis in "XY")]
            for storey in ("Story2", "Story1")
            for case, scale in RUNS
        ]
        return [["Story", "Output Case", "Drift X", "Drift Y"], *rows]
    before = "Max Drift " if layout == "Item" else ""
    rows = [
        [storey, case, before + axis, scale * drift]
        for (storey, axis), drift in DRIFTS.items()
        for case, scale in RUNS
    ]
    return [["Story", "Output Case", layout, "Drift"], *rows]


@pytest.mark.parametrize("layout", ["Direction", "Item", "columns"])
def test_story_drifts_keep_storey_and_direction(write, layout):
    path = write("drifts.csv", "\n".join(",".join(map(str, row)) for row in etabs_table(layout)))
    demands = from_settings(WORKFLOWS["ida"], {"curves": path}).inputs["curves"].demands
    at_one_g = {
        (f"Story{r.storey}", r.direction): r.values[demands.records.index("Loma")] for r in demands.responses
    }
    assert at_one_g == pytest.approx(DRIFTS)
    for column, drift in (("", 0.009), ("Drift 2", 0.007), ("Drift* Y", 0.007), ("Drift 1 Y", 0.005)):
        median = state_of("ida", path, "--threshold", 0.012, "--column", column)["median"]
        assert median == pytest.approx(0.012 / drift)
