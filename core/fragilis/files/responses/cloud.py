"""Reads a cloud: for each run one or more IMs and EDPs, and perhaps its record, magnitude and distance."""

import numpy as np

from fragilis.arrays import Cells, floats
from fragilis.errors import InputError
from fragilis.files.dataset import Dataset
from fragilis.files.reading import Reading
from fragilis.files.responses import runs
from fragilis.files.table import cells, roles
from fragilis.files.table.blocks import Block, find_table
from fragilis.files.table.labels import take_labelled
from fragilis.tables import Table

_ROLES = {"im": "IM", "edp": "EDP", "record": "record", "magnitude": "magnitude", "distance": "distance"}


def measures_of(data: Dataset) -> list[str]:
    """The columns that are IMs."""
    return list(data.measures) or [runs.IM]


def _find(block: Block) -> roles.Assigned:
    found = {
        "record": runs.record_column(block),
        "magnitude": block.matching(r"^(m|mw|mag\w*)( \(.*\))?$", block.numeric)[:1],
        "distance": block.matching(r"^(r|r ?(jb|rup|epi|hypo?)|dist\w*)( ?[(\[]?km[)\]]?)?$", block.numeric)[
            :1
        ],
    }
    taken = [column for columns in found.values() for column in columns]
    columns = [column for column in block.numeric if column not in taken]
    edp = block.matching(roles.EDP, columns)
    im = [column for column in block.matching(roles.IM, columns) if column not in edp]
    rest = [column for column in columns if column not in edp + im]
    if len(columns) == 2:
        swapped = im == columns[1:] or edp == columns[:1]
        return found | {"im": [columns[swapped]], "edp": [columns[not swapped]]}
    others = block.without(r"^scale|^sf$|^(yield|collaps)\w*", rest)
    return found | {"im": im + others if edp else im, "edp": edp or (others if len(others) == 1 else [])}


def read_cloud(reading: Reading) -> Dataset:
    grid, _, labelled = take_labelled(reading.table_grid("Cloud"))
    block, collapsed = runs.without_flag(reading, find_table(reading, grid))
    if len(block.numeric) < 2:
        raise InputError(f"{grid.name} has one column of numbers. A cloud needs two: IM and EDP.")
    assigned = roles.assign(reading, block, _ROLES, ["im", "edp"], lambda: _find(block))
    roles.note_unused(reading, block, assigned)
    block = block.filled(assigned["im"] + assigned["edp"])
    reserved = [runs.RECORD, runs.MAGNITUDE, runs.DISTANCE]
    names = (
        block.labels(assigned["im"] + assigned["edp"], reserved)
        if block.names or len(assigned["im"] + assigned["edp"]) > 2
        else [runs.IM, runs.EDP]
    )
    measures, responses = names[: len(assigned["im"])], names[len(assigned["im"]) :]
    columns: dict[str, Cells] = (
        {runs.RECORD: block.texts(assigned["record"][0])} if assigned["record"] else {}
    )
    columns |= {name: block.positive(column, "the IM") for name, column in zip(measures, assigned["im"])}
    edps = runs.responses(grid, block.rows, assigned["edp"])
    edps[runs.is_collapse(edps) | np.isin(block.rows, collapsed)[:, None]] = np.nan
    columns |= dict(zip(responses, edps.T))
    empty = (grid.kinds[block.rows][:, assigned["edp"]] == cells.EMPTY).any(axis=-1)
    runs.note_collapses(reading, grid.place(int(block.rows[empty.argmax()])), int(empty.sum()))
    for name, role in ((runs.MAGNITUDE, "magnitude"), (runs.DISTANCE, "distance")):
        if assigned[role]:
            columns[name] = block.matrix(assigned[role])[:, 0]
    if len(measures) == 1:
        known = [labelled.over(block.measure(assigned["im"][0]))]
    else:
        known = [block.measure(column) for column in assigned["im"]]
    return Dataset.of(
        "cloud", Table("Cloud", columns, lines=floats(block.rows + 1)), measures=dict(zip(measures, known))
    )
