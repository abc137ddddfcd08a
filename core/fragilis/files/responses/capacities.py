"""Reads the IM at which each record causes failure."""

import numpy as np

from fragilis.files.inputs.base import Dataset
from fragilis.files.inputs.evidence import AT_FAILURE, CENSORED, CapacitiesInput
from fragilis.files.inputs.responses import RECORD
from fragilis.files.reading import Reading
from fragilis.files.responses import runs
from fragilis.files.responses.survey import refuse_survey
from fragilis.files.table import accounting, cells, flags, headers, roles
from fragilis.files.table.blocks import Block, is_summary
from fragilis.files.table.finding import find_table
from fragilis.files.table.labels import take_labelled
from fragilis.files.table.preamble import without_counts
from fragilis.model.errors import InputError
from fragilis.model.intensity import IntensityMeasure
from fragilis.model.wording import counted
from fragilis.numerics.arrays import Cells, FloatArray
from fragilis.tables import Table

_ROLES = {
    "im": "IM at failure",
    "record": "record",
    "censored": "yes if it never failed",
    "failed": "yes if it failed",
}
_FLAGS = {
    "censored": r"^(is |right.?)?(censor\w*|surviv\w*|(non?|not).?(collaps|fail)\w*)( flag)?\??$",
    "failed": r"^(is |has )?(collaps|collass|fail)\w*( flag)?\??$",
}
_STATE = (
    r"collaps|yield|slight|moderate|extensive|complete|damage|^(ds|ls) ?\d|^(io|ls|cp|sl[odvc]|nc|dl|sd)\b"
)


def read_capacities(reading: Reading) -> Dataset:
    """One row, one column, or a named column for each limit state."""
    grid, numbers, labelled = take_labelled(reading.table_grid("IM_based", one_column=True))
    counted_grid = without_counts(reading, grid)
    block = accounting.narrowed(reading, find_table(reading, counted_grid, least=1))
    refuse_survey(reading, block)
    values = grid.values_at(block.rows, block.numeric)
    is_wrapped = not block.names and str(np.isfinite(values).sum()) in counted_grid.comments.values()
    if (block.rows.size == 1 or (is_wrapped and len(block.numeric) > 1)) and not roles.names_any(
        reading, "im"
    ):
        columns = [*block.columns, *block.others]
        first = grid.text(int(block.rows[0]), columns[0])
        columns = (
            columns[1:]
            if cells.number(first) is None and not cells.looks_damaged(first) and len(columns) > 1
            else columns
        )
        table = Table("Capacities", {AT_FAILURE: _present(_checked(block, columns).ravel())})
        measures = [IntensityMeasure.mentioned(f"{first} {block.header_line} {block.title}")]
    else:
        assigned = roles.assign(reading, block, _ROLES, ["im"], lambda: _find(block))
        accounting.account(reading, block, assigned)
        columns = assigned["im"]
        block = runs.without_summaries(reading, block, assigned).filled(columns)
        names = block.labels(columns, [RECORD]) if len(columns) > 1 else [AT_FAILURE]
        named: dict[str, Cells] = {RECORD: block.texts(assigned["record"][0])} if assigned["record"] else {}
        table = Table(
            "Capacities",
            named | dict(zip(names, _checked(block, columns).T)) | _censored(reading, block, assigned),
        )
        measures = [block.measure(column) for column in columns]
    total, survivors = numbers.get("total_records"), numbers.get("not_collapsed")
    if total and (total < len(table) or survivors not in (None, total - len(table))):
        raise InputError(
            f"{grid.name} lists {counted(len(table), 'IM value')}, but its 'Number of records' is {total:g} "
            f"and its 'Number not collapsed' is {survivors or 0:g}. Correct them so that they add up."
        )
    total = total or len(table) + (survivors or 0)
    known = {name: labelled.over(measure) for name, measure in zip(table.numeric_names(), measures)}
    total_records = int(total) if total > len(table) else None
    return CapacitiesInput.of("capacities", table, measures=known, total_records=total_records)


def _find(block: Block) -> roles.Assigned:
    found = {
        role: [c for c in block.matching(name) if flags.is_flag(block, c)] for role, name in _FLAGS.items()
    }
    columns = [c for c in block.numeric if not flags.is_flag(block, c) and not is_summary(block.name(c))]
    named = block.without("unscaled", block.matching(f"{headers.IM}|{_STATE}", columns))
    columns = [
        c
        for c in columns
        if c in named or not block.matching(f"{headers.RECORD}|{headers.HARMLESS}| id$", [c])
    ]
    columns = columns or block.numeric
    if measures := block.without(headers.EDP, block.matching(headers.IM, columns)):
        columns = [c for c in columns if c in measures or not block.matching(headers.EDP, [c])]
        named = [column for column in named if column in columns]
    if len(columns) == 2 and block.is_index(columns[0]):
        columns = columns[1:]
    is_mixed = block.matching(headers.IM, columns) and len(named) < len(columns)
    if len(columns) > 1 and (
        is_mixed or not all(map(block.name, columns)) or block.matching(headers.EDP, columns)
    ):
        return found
    return found | {"im": columns, "record": [c for c in runs.record_column(block) if c not in columns]}


def _censored(reading: Reading, block: Block, assigned: roles.Assigned) -> dict[str, Cells]:
    """The records whose IM is the last that they were run at, and not one at which they failed."""
    marks = [(role, column) for role in _FLAGS for column in assigned[role]]
    if not marks:
        return {}
    role, column = marks[0]
    if len(marks) > 1 or len(assigned["im"]) > 1:
        raise roles.ask(
            reading, block, f"the column '{block.label(column)}' can speak of one limit state only"
        )
    if not flags.is_flag(block, column):
        raise roles.ask(reading, block, f"the column '{block.label(column)}' must say yes or no in every row")
    censored = flags.yes(block, column) == (role == "censored")
    reading.notice(
        f"{block.grid.name}: the column '{block.label(column)}' marks "
        f"{counted(int(censored.sum()), 'record')} as censored, which had not failed at their IM."
    )
    return {CENSORED: tuple("yes" if mark else "no" for mark in censored)} if censored.any() else {}


def _checked(block: Block, columns: list[int]) -> FloatArray:
    values = block.matrix(columns)
    for column, column_values in zip(columns, values.T):
        empty = block.grid.kinds[block.rows, column] == cells.EMPTY
        way_out = (
            "Correct it; if the record never failed, delete it and give the total number of records "
            "(--total-records)."
        )
        is_mark = np.isin(column_values, (999, 9999, 99999)) & (
            column_values > 30 * np.fmin.reduce(column_values)
        )
        way_out_of_mark = "If the record never failed, give its last IM and mark it in a column Censored."
        block.require(~is_mark, column, "this is a placeholder, and no IM", way_out_of_mark)
        block.require(
            empty | ((column_values > 0) & np.isfinite(column_values)),
            column,
            "an IM at failure must be a positive number",
            way_out,
        )
    return values


def _present(values: FloatArray) -> FloatArray:
    return values[~np.isnan(values)]
