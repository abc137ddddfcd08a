"""Reads an exposure: a table of assets, or OpenQuake's XML with its cost types."""

import numpy as np

from fragilis.arrays import Cells
from fragilis.files.dataset import Dataset
from fragilis.files.models.portfolio import ASSET, CLASS, NUMBER, PLACE, VALUE, assigned, places
from fragilis.files.reading import Reading
from fragilis.files.responses import runs
from fragilis.tables import Table


def read_exposure(reading: Reading) -> Dataset:
    known = PLACE | {
        "class": ("building class", r"^(taxonomy|class\w*|building class|typology|tipologia)$"),
        "value": (
            "value",
            r"^((value|cost).)?structural\b|^(value|cost|valore)\b(?!.(non|cont|number|area|business|occup|resid))",
        ),
        "number": ("number of buildings", r"^(value.)?number\b|^(count|buildings)$"),
        "id": ("asset's name", r"^(id|asset( id)?|name)$"),
    }
    block, found = assigned(reading, "Exposure", known, ["lon", "lat", "class", "value"])
    classes = block.texts(found["class"])
    block.require(
        np.array([bool(name) for name in classes]),
        found["class"],
        "the building class is missing",
        "Fill it in.",
    )
    columns: dict[str, Cells] = {
        ASSET: block.texts(found["id"]) if "id" in found else tuple(runs.numbered(block.rows.size))
    }
    columns |= places(block, found) | {CLASS: classes, NUMBER: np.ones(block.rows.size)}
    for name, role in ((NUMBER, "number"), (VALUE, "value")):
        if role in found:
            columns[name] = values = block.complete(found[role], f"the {role}")
            block.require(values >= 0, found[role], f"the {role} is negative", "Correct it.")
    return Dataset.of("exposure", Table("Exposure", columns), texts={"value": block.label(found["value"])})
