"""Files that are dropped together each reach their own input."""

import pytest

from fragilis.project.dropping import sorted_by_kind
from tests.support import EXAMPLES

STEPS = range(1, 30)
RECORDERS = {
    "Reactions.out": "".join(f"{i} {-(i**0.5):.3f}\n" for i in STEPS),
    "RoofDisp.out": "".join(f"{i} {i / 100}\n" for i in STEPS),
    "model.tcl": "wipe\n",
}
RECORDS = {
    "GMR_names.txt": "one.txt\ntwo.txt\n",
    "GMR_dts.txt": "0.01\n0.02\n",
    **dict.fromkeys(("one.txt", "two.txt"), "0.1\n-0.2\n" * 30),
}


@pytest.mark.parametrize(("kind", "files"), [("capacity", RECORDERS), ("records", RECORDS)])
def test_a_hazard_beside_a_set_of_loose_files_is_a_hazard(write, kind, files):
    paths, hazard = [write(name, text) for name, text in files.items()], EXAMPLES / "synthetic_hazard.txt"
    assert sorted_by_kind([hazard, *paths]) == {"hazard": [hazard], kind: paths}
