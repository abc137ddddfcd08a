"""Reads IDA curves: run by run, as a matrix with shared IM levels, or as a column pair for each record."""

import re
from dataclasses import replace
from pathlib import Path

import numpy as np

from fragilis.arrays import FloatArray, floats
from fragilis.errors import AmbiguousInput, InputError
from fragilis.files.dataset import Dataset
from fragilis.files.reading import Reading
from fragilis.files.responses import r2r, runs
from fragilis.files.table import cells, roles
from fragilis.files.table.blocks import Block, find_table
from fragilis.files.table.grid import Grid
from fragilis.files.table.labels import take_labelled
from fragilis.hazard.intensity import UNKNOWN, IntensityMeasure
from fragilis.tables import Table, stacked


def read_ida(reading: Reading) -> Dataset:
    levels, of_levels = _levels(reading) if reading.choices.levels else (None, UNKNOWN)
    grid, _, labelled = take_labelled(reading.table_grid("IDA"))
    table, measure = _curves(reading, grid, levels)
    return runs.dataset("ida", table, labelled.over(of_levels).over(measure))


def _curves(reading: Reading, grid: Grid, levels: FloatArray | None) -> tuple[Table, IntensityMeasure]:
    reading.offer("layout", ["long", "matrix", "pairs"])
    reading.offer("levels")
    grid, level_row = r2r.with_level_headers(grid) if levels is None else (grid, None)
    if level_row and reading.choices.layout in (None, "matrix") and _records_run_down(grid, *level_row):
        found = r2r.stripe_columns(reading, grid, *level_row)
        table = runs.matrix_runs("IDA curves", found.im, found.records, {runs.EDP: found.edp})
        return table, found.measure
    block = find_table(reading, grid)
    if grid.sheet is None:
        block = replace(block, columns=sorted([*block.columns, *block.others]), others=[])
    if len(block.numeric) < 2:
        raise InputError(
            f"{grid.name} has one column of numbers. IDA curves need IM and EDP values of several records."
        )
    layout = reading.choices.layout or ("matrix" if levels is not None else _layout(reading, block))
    if layout == "long":
        return runs.long_runs(reading, block, "IDA curves", is_ida=True)
    if layout == "pairs":
        return _pairs(reading, block)
    return _matrix(reading, block, levels), block.measure(block.numeric[0]) if levels is None else UNKNOWN


def _records_run_down(grid: Grid, row: int, label: int) -> bool:
    """Under a label such as 'IM', numbers are the levels, and the header then numbers the records."""
    numbered = np.isfinite(grid.values[row + 1 :, label]).any()
    return not (numbered and re.search(roles.IM, grid.text(row, label), re.I))


def _levels(reading: Reading) -> tuple[FloatArray, IntensityMeasure]:
    grid = reading.grids(Path(reading.choices.levels), one_column=True)[0]
    block = find_table(reading, grid, least=1)
    values = block.matrix(block.numeric)
    if min(values.shape) > 1 or not (
        np.all(np.diff(values.ravel()) > 0) and values.min() >= 0 and np.isfinite(values).all()
    ):
        raise InputError(f"{grid.name} must hold one row or one column of rising IM levels. Correct it.")
    return values.ravel(), block.measure(block.numeric[0])


def _rises(block: Block, column: int) -> bool:
    values = block.grid.values[block.rows, column]
    return bool(np.all(np.diff(values[~np.isnan(values)]) > 0))


def _layout(reading: Reading, block: Block) -> str:
    columns = block.numeric
    first = block.grid.values[block.rows, columns[0]]
    counts_records = not (first[np.isfinite(first)] % 1).any() and np.unique(first).size < first.size
    if reading.choices.columns or runs.record_column(block) or (len(columns) > 2 and counts_records):
        return "long"
    measures = block.matching(roles.IM, columns)
    if len(columns) % 2 or len(measures) == 1:
        return "matrix"
    if measures in (columns[::2], columns[1::2]):
        return "pairs"
    if not all(_rises(block, column) for column in columns[::2]):
        return "matrix"
    starts = block.grid.values_at(block.rows[:2], columns[::2])
    if len(columns) > 2 and (starts == starts[:, :1]).all():
        return "pairs"
    if not _stands_out(block):
        return "matrix" if all(block.name(column) for column in columns) or _alike(block) else _ask(block)
    return "matrix"


def _sizes(block: Block) -> FloatArray:
    """Each column's first positive value."""
    values = block.grid.values_at(block.rows, block.numeric)
    return floats(values[np.argmax(values > 0, axis=0), np.arange(values.shape[1])])


def _stands_out(block: Block) -> bool:
    """Whether the first column is unlike all the others, as IM levels are among EDPs."""
    sizes = _sizes(block)
    others = sizes[1:][np.isfinite(sizes[1:])]
    return others.size == 0 or not others.min() / 1.5 <= sizes[0] <= others.max() * 1.5


def _alike(block: Block) -> bool:
    sizes = _sizes(block)
    return bool(
        np.nanmin(sizes[::2]) <= np.nanmax(sizes[1::2]) and np.nanmin(sizes[1::2]) <= np.nanmax(sizes[::2])
    )


def _ask(block: Block) -> str:
    raise AmbiguousInput(
        f"{block.grid.name} may hold a column pair for each record, or a matrix with shared IM levels. "
        "Choose the layout (--layout pairs or matrix).",
        "layout",
    )


def _matrix(reading: Reading, block: Block, levels: FloatArray | None) -> Table:
    grid, columns, rows = block.grid, block.numeric, block.rows
    if levels is None:
        told = reading.choices.layout or block.matching(roles.IM, columns[:1])
        if not (told or (_rises(block, columns[0]) and _stands_out(block))):
            raise AmbiguousInput(
                f"{grid.name}: the first column does not look like IM levels. Give the file that holds them "
                "(--levels), or confirm the matrix layout (--layout matrix).",
                "levels",
            )
        levels, columns = block.complete(columns[0], "the IM"), columns[1:]
        block.require(levels >= 0, block.numeric[0], "the IM is negative", "Correct it.")
    elif rows.size < levels.size != len(columns) and rows[-1] < rows[0] + levels.size <= len(grid.texts):
        rows = np.arange(rows[0], rows[0] + levels.size)
    for column in (c for c in block.columns if c > columns[0] and c not in columns):
        block.matrix([column])
    columns = block.records(columns)
    roles.note_unused(reading, block, {"all": [block.numeric[0], *columns]})
    edp = runs.storey_responses(grid, rows, columns, zero_is_fine=True)
    records = (
        block.labels(columns)
        if all(block.name(column) for column in columns)
        else runs.numbered(len(columns))
    )
    if rows.size != levels.size:
        if len(columns) != levels.size:
            raise InputError(
                f"{grid.name} has {rows.size} rows and {len(columns)} columns of results, but there are "
                f"{levels.size} IM levels. Give one row or column for each level."
            )
        edp, records = edp.swapaxes(0, 1), runs.numbered(rows.size)
    table = runs.matrix_runs("IDA curves", levels, records, runs.by_storey(runs.EDP, edp))
    return table.take(np.arange(len(table)).reshape(levels.size, -1).T.ravel())


def _pairs(reading: Reading, block: Block) -> tuple[Table, IntensityMeasure]:
    """A curve ends where both of its cells are empty; an IM with no EDP is a collapse."""
    columns, tables = block.numeric, []
    if len(columns) % 2:
        raise InputError(
            f"{block.grid.name} has {len(columns)} columns of numbers, so they are not pairs of IM and EDP. "
            "Complete them."
        )
    roles.note_unused(reading, block, {"all": columns})
    swapped = bool(block.matching(roles.IM, columns[1:2])) and not block.matching(roles.IM, columns[:1])
    for index, (im, edp) in enumerate(zip(columns[swapped::2], columns[not swapped :: 2])):
        own = block.filled([im, edp])
        padding = np.isnan(own.grid.values[own.rows][:, [im, edp]]) & (
            own.grid.kinds[own.rows][:, [im, edp]] <= cells.NUMBER
        )
        own = replace(own, rows=own.rows[~padding.all(axis=-1)])
        values = runs.storey_responses(own.grid, own.rows, [edp], zero_is_fine=True)[:, 0]
        levels = own.complete(im, "the IM")
        own.require(levels >= 0, im, "the IM is negative", "Correct it.")
        tables.append(
            runs.runs_table(
                "IDA curves", [str(index + 1)] * levels.size, levels, runs.by_storey(runs.EDP, values)
            )
        )
    measures = [block.measure(column) for column in columns[swapped::2]]
    return stacked(tables), runs.one_measure(block.grid.name, measures)
