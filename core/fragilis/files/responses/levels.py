"""Where a matrix has its IM levels: along its header, down its first column, or in another file."""

import re
from collections.abc import Sequence
from dataclasses import replace
from difflib import SequenceMatcher
from pathlib import Path

import numpy as np

from fragilis.files.reading import Reading, named
from fragilis.files.table import cells, headers
from fragilis.files.table.finding import find_table
from fragilis.files.table.grid import Grid
from fragilis.files.table.preamble import without_counts
from fragilis.model.errors import AmbiguousInput, InputError
from fragilis.model.intensity import UNITS, IntensityMeasure
from fragilis.numerics.arrays import FloatArray

# The row of the levels, and the column before them.
Corner = tuple[int, int]
_UNIT = "|".join(f"(?:{unit.spelled})" for unit in UNITS.values())
_NAME = r"(?:sa|pg[av]|im)\s*(?:\([^)]*\))?"
_LEVEL_HEADER = re.compile(
    rf"(?P<name>{_NAME})?\s*(?P<sign>[=:_-])?\s*(?P<level>\d*[.,]?\d+)\s*(?P<unit>\(?(?:{_UNIT})\)?)?"
    rf"(?: \({_NAME}\))?",
    re.I,
)
_MOST_LEVEL_BYTES = 100_000


def levels_in_header(reading: Reading, grid: Grid, down: str) -> tuple[Grid, Corner | None]:
    """The grid with headers such as 'Sa=0.2g' as numbers, and where the levels start if they are a row.

    ``down`` is the layout by which the user says that they run down the first column instead.
    """
    layout = reading.choices.layout
    if layout not in (None, "columns", "matrix"):
        return grid, None
    grid, corner = _worded_levels(grid)
    if corner:
        return grid, corner
    if layout == "columns":
        row = int(np.argmax((grid.kinds == cells.NUMBER).sum(axis=-1) > 1))
        corner = row, int(np.argmax(grid.kinds[row] == cells.NUMBER)) - 1
        is_headed = row and (grid.kinds[row - 1, corner[1] + 1 :] == cells.TEXT).all()
        if is_headed and _numbers_as_header(grid) is None:
            raise InputError(
                f"{grid.place(row - 1)} gives no IM levels. Write each column's level in its header, as in "
                "Sa=0.2g."
            )
        return grid, corner
    if (corner := _numbers_as_header(grid)) is None:
        return grid, None
    are_levels = _are_levels(grid, *corner)
    if are_levels is None and layout is None:
        raise AmbiguousInput(
            f"{grid.place(corner[0])}: the numbers of the header may be IM levels, or number the records. "
            "Choose the layout: a column for each level (--layout columns), or a row for each (--layout "
            f"{down}).",
            "layout",
        )
    return grid, corner if are_levels else None


def with_named_corner(grid: Grid) -> Grid:
    """A header of numbers is known as a header by the word before them."""
    corner = _numbers_as_header(grid)
    if corner is None or grid.text(*corner):
        return grid
    kinds, texts = grid.kinds.copy(), list(grid.texts)
    kinds[corner], texts[corner[0]] = (
        cells.TEXT,
        [*texts[corner[0]][: corner[1]], "IM", *texts[corner[0]][corner[1] + 1 :]],
    )
    return replace(grid, kinds=kinds, texts=texts)


def without_level(header: str) -> str:
    """What a header such as 'Sa_0.2 g' says of the IM."""
    text = headers.narrow(header).replace("²", "2")
    found = _LEVEL_HEADER.fullmatch(text)
    return f"{found['name'] or ''} {text[found.end('level') :]}" if found else header


def _worded_levels(grid: Grid) -> tuple[Grid, Corner | None]:
    """With no unit and no '=', Sa0.2 may name a period, beside a column of responses, and IM2 a stripe."""
    for row in range(int(np.argmax((grid.kinds == cells.NUMBER).any(axis=-1)))):
        texts = [headers.narrow(text).replace("²", "2") for text in grid.texts[row]]
        found = {c: match for c, text in enumerate(texts) if (match := _LEVEL_HEADER.fullmatch(text))}
        levels = [cells.number(match["level"]) or 0.0 for match in found.values()]
        is_plain = all(match["unit"] or match["sign"] == "=" for match in found.values())
        is_doubted = any(re.search(headers.EDP, text, re.I) for text in texts) or set(np.diff(levels)) == {1}
        if len(set(levels)) == len(levels) > 1 and (is_plain or not is_doubted):
            kinds, values = grid.kinds.copy(), grid.values.copy()
            kinds[row, list(found)], values[row, list(found)] = cells.NUMBER, levels
            return replace(grid, kinds=kinds, values=values), (row, min(found) - 1)
    return grid, None


def _numbers_as_header(grid: Grid) -> Corner | None:
    """The first row of numbers, if a word such as 'IM' or an empty corner stands before it.

    A word like the next row's is a record's name, such as GM1_Sa0.2, and its row is data.
    """
    numbers = grid.kinds == cells.NUMBER
    rows = np.flatnonzero(numbers.sum(axis=-1) >= 2)
    if rows.size < 2 or rows[0] >= 60 or (label := int(np.argmax(numbers[rows[0]])) - 1) < 0:
        return None
    row = int(rows[0])
    words = [column for column in range(label + 1) if grid.kinds[row, column]]
    if not words:
        is_corner = grid.kinds[rows[1:], label].all() and not (grid.kinds[:row, label] == cells.TEXT).any()
        return (row, label) if is_corner else None
    worded = [
        column
        for column in words
        if re.search(f"{headers.IM}|{headers.RECORD}", headers.narrow(grid.text(row, column)), re.I)
        and not re.search(headers.IM, grid.text(int(rows[1]), column), re.I)
    ]
    return (row, words[-1]) if worded else None


def _are_levels(grid: Grid, row: int, label: int) -> bool | None:
    """Whether the header's numbers are IM levels. None if they can as well be the records'.

    Records are numbered by whole numbers, and responses rise with the level.
    """
    columns = np.flatnonzero(grid.kinds[row] == cells.NUMBER)
    rows = row + 1 + np.flatnonzero(grid.kinds[row + 1 :, label] == cells.NUMBER)
    across, down = grid.values[row, columns], grid.values[rows, label]
    if (across % 1).any() or rows.size == 0 or named([grid], "EDP_based"):
        return True
    if (down % 1).any():
        return False
    counts = [bool(np.all(np.diff(values) == 1) and values[0] <= 1) for values in (across, down)]
    if re.search(headers.RECORD, grid.text(row, label), re.I):
        return None if counts[0] else True
    edp = grid.values_at(rows, columns)
    edp = np.where(edp > 0, edp, np.nan)
    rises_across, rises_down = _rises(edp[:, np.argsort(across)]), _rises(edp[np.argsort(down)].T)
    return None if all(counts) or rises_across == rises_down else rises_across


def _rises(edp: FloatArray) -> bool:
    steps = np.diff(edp)
    return bool((steps > 0).sum() > 2 * (steps < 0).sum())


def read_levels(reading: Reading, path: Path) -> tuple[FloatArray, IntensityMeasure]:
    block = find_table(reading, without_counts(reading, reading.grids(path, one_column=True)[0]), least=1)
    values = block.matrix(block.numeric)
    is_list = min(values.shape) == 1 and np.isfinite(values).all()
    if not (is_list and np.all(np.diff(values.ravel()) > 0) and values.min() >= 0):
        raise InputError(
            f"{block.grid.name} must hold one row or one column of rising IM levels. Correct it."
        )
    return values.ravel(), block.measure(block.numeric[0])


def level_files(paths: Sequence[Path]) -> dict[Path, Path]:
    """For each matrix among the files, the list of rising numbers that has one for each row or column."""
    lists: dict[Path, int] = {}
    for path in paths if len(paths) > 1 else ():
        try:
            if path.is_file() and path.stat().st_size < _MOST_LEVEL_BYTES:
                lists[path] = read_levels(Reading([path]), path)[0].size
        except InputError:
            continue
    found = {}
    for path in (path for path in paths if lists and path not in lists):
        try:
            reading = Reading([path])
            grid = without_counts(reading, reading.table_grid("IDA"))
            block = find_table(reading, grid)
        except InputError:
            continue
        shape = block.rows.size, len(block.numeric), len(grid.texts) - int(block.rows[0])
        fitting = [own for own, size in lists.items() if size in shape and min(shape) > 2]
        if fitting and not block.matching(headers.IM, block.numeric[:1]):
            found[path] = max(fitting, key=lambda own: SequenceMatcher(None, own.name, path.name).ratio())
    return found
