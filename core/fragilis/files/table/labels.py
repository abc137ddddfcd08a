"""Cells that are found by the label beside them, as in the R2R-EU workbook."""

import re
from dataclasses import replace

import numpy as np

from fragilis.files.table import cells
from fragilis.files.table.grid import Grid
from fragilis.model.errors import InputError
from fragilis.model.intensity import UNKNOWN, IntensityMeasure

_LABELS = {
    "total_records": r"(total )?number of records",
    "not_collapsed": r"number (of )?not collapsed",
    "im_name": r"intensity measure",
}


def find_label(grid: Grid, pattern: str) -> tuple[int, int] | None:
    for row, column in np.argwhere(grid.kinds == cells.TEXT)[:5000].tolist():
        if re.fullmatch(pattern + r"\s*:?", " ".join(grid.text(row, column).split()), re.I):
            return row, column
    return None


def take_labelled(grid: Grid) -> tuple[Grid, dict[str, float], IntensityMeasure]:
    """The grid without its labelled cells, and the numbers and the IM that they state.

    A label counts only where no numbers stand under it, since it may also be a column's header.
    """
    places = {key: place for key, pattern in _LABELS.items() if (place := find_label(grid, pattern))}
    numbers: dict[str, float] = {}
    measure = UNKNOWN
    kinds, rows = grid.kinds.copy(), [list(row) for row in grid.texts]
    for key, (row, column) in places.items():
        below = np.flatnonzero(grid.kinds[row + 1 : row + 3, column])
        heads_column = below.size > 0 and (
            grid.kinds[row + 1 + below[0], column] == cells.NUMBER
            or grid.kinds[row + 1 : row + 4, column].all()
        )
        beside = [
            c for c in range(column + 1, column + 4) if grid.text(row, c) and (row, c) not in places.values()
        ][:1]
        is_count = key != "im_name" and beside and grid.kinds[row, beside[0]] != cells.TEXT
        if not (is_count or grid.text(row, column).endswith(":")) and (
            heads_column or (key == "im_name" and column == 0)
        ):
            continue
        for taken in [column, *beside]:
            kinds[row, taken], rows[row][taken] = cells.EMPTY, ""
        if beside and key == "im_name":
            measure = IntensityMeasure.parse(grid.text(row, beside[0]))
        elif beside:
            numbers[key] = float(grid.numbers(np.array([row]), beside)[0, 0])
            if not (numbers[key].is_integer() and 0 <= numbers[key] <= 100_000):
                raise InputError(
                    f"{grid.place(row, beside[0])}: a number of records must be a whole number. Correct it."
                )
    return replace(grid, kinds=kinds, texts=rows), numbers, measure
