"""Reads a folder with a file for each stripe."""

import re
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from fragilis.files.inputs.responses import IM, RECORD, ResponseInput
from fragilis.files.reading import Reading
from fragilis.files.responses import runs
from fragilis.files.table import cells
from fragilis.files.table.grid import Grid
from fragilis.model.errors import InputError
from fragilis.model.intensity import UNKNOWN, IntensityMeasure
from fragilis.model.wording import listed
from fragilis.numerics.arrays import floats
from fragilis.tables import Table, stacked

_LEVEL = re.compile(r"(?<![a-z])(?:sa|pga|im)\w*?\s*(?:\([^)]*\))?\s*[=:_]?\s*(\d+(?:[.,p]\d+)?)", re.I)
# A level and its unit with no other words, which a title would have.
_CORNER = re.compile(
    r"(?:sa|pga|im)\w*\s*(?:\([^)]*\))?\s*=\s*\d+(?:[.,]\d+)?\s*[(\[]?(?:g|c?m/\S+)?[)\]]?", re.I
)


def stripe_level(grid: Grid, path: Path) -> tuple[float | None, IntensityMeasure]:
    """The IM of a file that holds one stripe: from a first cell such as 'Sa=0.35', else from its name."""
    heads = [*grid.comments.values(), *(text for row in grid.texts[:8] for text in row)]
    found = next(
        filter(
            None, [_LEVEL.search(text) for text in [*(t for t in heads if "=" in t or ":" in t), path.stem]]
        ),
        None,
    )
    if found is None:
        return None, UNKNOWN
    around = f"{found.string[: found.start(1)]} {found.string[found.end(1) :]}"
    return cells.number(found[1].replace("p", ".")), IntensityMeasure.mentioned(around)


def holds_one_stripe(grid: Grid) -> bool:
    """Whether a cell such as 'Sa=0.35' heads a column of the names of response quantities."""
    filled = np.flatnonzero(grid.kinds.any(axis=-1)) if grid.kinds.size else np.arange(0)
    if filled.size < 2 or not _CORNER.fullmatch(grid.text(int(filled[0]), 0).strip()):
        return False
    below = [grid.text(int(row), 0) for row in filled[1:]]
    return bool((grid.kinds[filled[1:], 0] == cells.TEXT).all()) and not any(map(_LEVEL.search, below))


def are_one_set(files: Sequence[Path]) -> bool:
    """Whether each of several files holds one stripe, so that together they are one case."""
    reading = Reading(files)
    try:
        return len(files) > 1 and all(
            path.is_file() and holds_one_stripe(reading.grids(path)[0]) for path in files
        )
    except (InputError, IndexError):
        return False


def read_folder(reading: Reading) -> ResponseInput:
    """A file for each stripe, with a row for each response quantity and a column for each record."""
    tables: list[Table] = []
    files: dict[float, str] = {}
    measures = []
    for path in reading.files():
        if (
            path.suffix.lower() not in (".csv", ".txt", ".tsv", ".dat", ".out", ".xlsx")
            or path.stem.lower() == "readme"
        ):
            reading.notice(f"{path.name} is not a table, and is not read.")
            continue
        grid = reading.sheet(reading.grids(path))
        level, measure = stripe_level(grid, path)
        measures.append(measure)
        if not level:
            raise InputError(
                f"{path.name} does not give its stripe's IM. Write it in the first cell or the file's name, "
                "as in Sa=0.35."
            )
        if files.setdefault(level, path.name) != path.name:
            raise InputError(
                f"{files[level]} and {path.name} both hold the stripe at IM = {level:g}. Take one out of "
                "the folder."
            )
        if not stripe_level(grid, Path())[0]:
            reading.notice(f"{path.name}: the stripe's IM, {level:g}, is taken from the file's name.")
        tables.append(_stripe_file(reading, grid, level))
        if tables[-1].columns.keys() != tables[0].columns.keys():
            odd = listed(sorted(tables[-1].columns.keys() ^ tables[0].columns.keys()))
            raise InputError(
                f"{path.name} and {next(iter(files.values()))} differ in the rows {odd}. Give every stripe "
                "the same rows."
            )
    if not tables:
        raise InputError("The folder holds no tables. Choose one with a file for each stripe.")
    data = runs.dataset("stripes", stacked(tables), runs.one_measure(reading.paths[0].name, measures))
    return replace(data, names_records=False)


def _stripe_file(reading: Reading, grid: Grid, level: float) -> Table:
    numeric = np.flatnonzero(np.isin(grid.kinds[:, 1:], (cells.NUMBER, cells.BROKEN)).any(axis=-1)).tolist()
    rows = [row for row in numeric if not (_LEVEL.search(grid.text(row, 0)) and "=" in grid.text(row, 0))]
    if not rows:
        raise InputError(f"{grid.name} holds no results. Fill it in, or take it out of the folder.")
    heads = [row for row in range(rows[0]) if np.count_nonzero(grid.kinds[row]) > 1][-1:]
    worded = np.flatnonzero((grid.kinds[rows] == cells.TEXT).all(axis=0)).tolist()
    worded = worded if len(rows) > 1 else [column for column in worded if column == 0]
    columns = [
        c for c in range(grid.kinds.shape[1]) if c not in worded and grid.kinds[[*heads, *rows], c].any()
    ]
    records = [grid.text(heads[0], column) for column in columns] if heads else runs.numbered(len(columns))
    values = grid.numbers(np.array(rows), columns)
    runs.note_collapses(
        reading, grid.name, int((grid.kinds_at(rows, columns) == cells.EMPTY).any(axis=0).sum())
    )
    names = [grid.text(row, worded[0]) if worded else f"Row {index + 1}" for index, row in enumerate(rows)]
    if len(set(names) | {RECORD, IM}) < len(names) + 2:
        raise InputError(f"{grid.name} has two rows of the same name. Give each response quantity its own.")
    reading.data_rows = rows
    return runs.runs_table("Stripes", records, floats([level] * len(columns)), dict(zip(names, values)))
