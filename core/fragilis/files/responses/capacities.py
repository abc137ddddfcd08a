"""Reads the IM at which each record causes failure."""

from dataclasses import replace

import numpy as np

from fragilis.arrays import Cells, FloatArray
from fragilis.errors import InputError
from fragilis.files.dataset import Dataset
from fragilis.files.reading import Reading
from fragilis.files.responses import runs
from fragilis.files.table import cells, roles
from fragilis.files.table.blocks import Block, find_table
from fragilis.files.table.labels import take_labelled
from fragilis.hazard.intensity import IntensityMeasure
from fragilis.tables import Table
from fragilis.wording import counted

AT_FAILURE = "IM at failure"


def read_capacities(reading: Reading) -> Dataset:
    """One row, one column, or a named column for each limit state."""
    grid, numbers, labelled = take_labelled(reading.table_grid("IM_based", one_column=True))
    block = find_table(reading, grid, least=1)
    if block.rows.size == 1 and not reading.choices.columns:
        columns = [*block.columns, *block.others]
        first = grid.text(int(block.rows[0]), columns[0])
        columns = (
            columns[1:]
            if cells.number(first) is None and not cells.looks_damaged(first) and len(columns) > 1
            else columns
        )
        table = Table("Capacities", {AT_FAILURE: _present(_checked(block, columns)[0])})
        measures = [IntensityMeasure.mentioned(f"{first} {block.header_line} {block.title}")]
    else:
        assigned = roles.assign(
            reading, block, {"im": "IM at failure", "record": "record"}, ["im"], lambda: _find(block)
        )
        roles.note_unused(reading, block, assigned)
        columns = assigned["im"]
        block = block.filled(columns)
        names = block.labels(columns, [runs.RECORD]) if len(columns) > 1 else [AT_FAILURE]
        named: dict[str, Cells] = (
            {runs.RECORD: block.texts(assigned["record"][0])} if assigned["record"] else {}
        )
        table = Table("Capacities", named | dict(zip(names, _checked(block, columns).T)))
        measures = [block.measure(column) for column in columns]
    total, survivors = numbers.get("total_records"), numbers.get("not_collapsed")
    if total and (total < len(table) or survivors not in (None, total - len(table))):
        raise InputError(
            f"{grid.name} lists {counted(len(table), 'IM value')}, but its 'Number of records' is {total:g} "
            f"and its 'Number not collapsed' is {survivors or 0:g}. Correct them so that they add up."
        )
    total = total or len(table) + (survivors or 0)
    known = {name: labelled.over(measure) for name, measure in zip(table.numeric_names(), measures)}
    data = Dataset.of("capacities", table, measures=known)
    return replace(data, numbers={"total_records": total} if total > len(table) else {})


def _find(block: Block) -> roles.Assigned:
    columns = block.without(roles.RECORD + r"|^(mw?|magnitude|dist\w*|scale.*)$", block.numeric)
    if len(columns) == 2 and block.is_index(columns[0]):
        columns = columns[1:]
    if len(columns) > 1 and (
        not all(block.name(column) for column in columns) or block.matching(roles.EDP, columns)
    ):
        return {}
    return {"im": columns, "record": [c for c in runs.record_column(block) if c not in columns]}


def _checked(block: Block, columns: list[int]) -> FloatArray:
    values = block.matrix(columns)
    for column, column_values in zip(columns, values.T):
        empty = block.grid.kinds[block.rows, column] == cells.EMPTY
        way_out = (
            "Correct it; if the record never failed, delete it and give the total number of records "
            "(--total-records)."
        )
        block.require(
            empty | ((column_values > 0) & np.isfinite(column_values)),
            column,
            "an IM at failure must be a positive number",
            way_out,
        )
    return values


def _present(values: FloatArray) -> FloatArray:
    return values[~np.isnan(values)]
