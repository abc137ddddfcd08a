"""The table of analyses that stripes, clouds and IDA curves share: a row for each run."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from fragilis.files.inputs.responses import DIRECTION_MARK, EDP, IM, RECORD, ResponseInput, is_collapse
from fragilis.files.reading import Reading
from fragilis.files.responses import collapses
from fragilis.files.table import accounting, cells, headers, roles
from fragilis.files.table.blocks import Block, is_summary
from fragilis.files.table.grid import Grid
from fragilis.model.errors import AmbiguousInput, InputError
from fragilis.model.intensity import UNKNOWN, IntensityMeasure
from fragilis.model.wording import counted, listed
from fragilis.numerics.arrays import FloatArray, IntArray, floats
from fragilis.tables import Table

# Headers that may as well name buildings or runs.
_VAGUE = r"^(file|name|run)"
_LEVEL_NAME = re.compile(r"[\W_]*(sa|pga|im)?[\W_]*$", re.I)


def runs_table(name: str, records: Sequence[str], im: FloatArray, edps: Mapping[str, FloatArray]) -> Table:
    """A collapse is an empty cell."""
    values = {key: np.where(is_collapse(edp), np.nan, edp) for key, edp in edps.items()}
    return Table(name, {RECORD: tuple(records), IM: im, **values})


def matrix_runs(
    name: str,
    levels: FloatArray,
    records: Sequence[str],
    edps: Mapping[str, FloatArray],
    lines: ArrayLike = np.nan,
) -> Table:
    """From matrices of levels by records, to which the file's ``lines`` broadcast."""
    flat = {key: edp.ravel() for key, edp in edps.items()}
    table = runs_table(name, list(records) * levels.size, np.repeat(levels, len(records)), flat)
    return replace(table, lines=floats(np.broadcast_to(lines, (levels.size, len(records))).ravel()))


def numbered(count: int) -> list[str]:
    return [str(index + 1) for index in range(count)]


def responses(grid: Grid, rows: IntArray, columns: Sequence[int]) -> FloatArray:
    """EDP cells. One negative whole number may stand for a collapse, and is asked about later."""
    values = grid.numbers(rows, columns)
    bad = ~is_collapse(values) & (values < 0)
    if np.unique(values[bad]).size > 1 or (values[bad] % 1).any():
        row, column = np.argwhere(bad)[0]
        raise InputError(
            f"{grid.place(int(rows[row]), columns[column])}: the response is {values[row, column]:g}, and "
            "must be positive. Give its absolute peak, or leave the cell empty or write -1 for a collapse."
        )
    return values


def storey_responses(grid: Grid, rows: IntArray, columns: Sequence[int]) -> FloatArray:
    """Rows by columns by storeys, since a cell may hold a list of storey values."""
    kinds = grid.kinds_at(rows, list(columns))
    places = [(r, c, int(rows[r]), columns[c]) for r, c in np.argwhere(kinds == cells.LIST).tolist()]
    if not places:
        return responses(grid, rows, columns)[..., None]
    lists = [cells.listed_numbers(grid.text(row, column)) or [] for *_, row, column in places]
    plain = Grid(
        grid.file, grid.sheet, grid.texts, np.where(grid.kinds == cells.LIST, 0, grid.kinds), grid.values
    )
    values = np.repeat(responses(plain, rows, columns)[..., None], len(lists[0]), axis=-1)
    for (r, c, row, column), storeys in zip(places, lists):
        if len(storeys) != len(lists[0]):
            raise InputError(
                f"{grid.place(row, column)} lists {len(storeys)} storey values, and the first such cell "
                f"{len(lists[0])}. Give every run the same storeys."
            )
        values[r, c] = np.where(floats(storeys) == -1, -1, np.abs(storeys))
    return values


def by_storey(name: str, values: FloatArray) -> dict[str, FloatArray]:
    count = values.shape[-1]
    return {f"{name} {index + 1}" if count > 1 else name: values[..., index] for index in range(count)}


def by_direction(columns: Mapping[str, Mapping[str, FloatArray]]) -> dict[str, FloatArray]:
    """From each direction's columns, which have the same names. A lone direction is not named."""
    names = next(iter(columns.values()))
    return {
        f"{name}{DIRECTION_MARK}{direction}" if len(columns) > 1 else name: columns[direction][name]
        for name in names
        for direction in columns
    }


def note_collapses(reading: Reading, place: str, count: int) -> None:
    if count:
        reading.notice(f"{place}: {counted(count, 'empty or missing value')} counted as collapse.")


def record_column(block: Block) -> list[int]:
    """By its header. Else a column of many names, each of which comes again, but once at each IM."""
    vague = [c for c in block.matching(_VAGUE) if block.count(c) < min(5, block.rows.size / 6)]
    if named := [column for column in block.matching(headers.RECORD) if column not in vague]:
        im = block.matching(headers.IM, block.numeric)[:1]
        named = block.without(_VAGUE, named) or named
        most = max(block.count(column, *im) for column in named)
        return sorted((c for c in named if block.count(c, *im) == most), key=block.count)[:1]
    im = block.matching(headers.IM, block.numeric)[:1] or block.numeric[:1]
    return [
        column
        for column in block.without(headers.LABEL, block.columns)
        if not block.is_numeric(column)
        and (5 if block.name(column) or column else 2) <= block.count(column) < block.rows.size
        and block.count(column, *im) > 0.9 * block.rows.size
    ][:1]


def record_names(block: Block, column: int, im: FloatArray) -> list[str]:
    """Where each row has its own name and that holds its IM, as GM1_Sa0.2 does, the record is the rest."""
    names = list(block.texts(column))
    if len(set(names)) < len(names):
        return names
    numbers = [list(re.finditer(r"\d+(?:[.,p]\d+)?", name)) for name in names]
    for place in range(-1, -1 - min(map(len, numbers), default=0), -1):
        own = [found[place] for found in numbers]
        if [cells.number(found[0].replace("p", ".")) for found in own] == im.tolist():
            stems = [
                _LEVEL_NAME.sub("", found.string[: found.start()]) + found.string[found.end() :]
                for found in own
            ]
            return stems if all(stems) else names
    return names


def find_long(block: Block) -> roles.Assigned:
    """Record, IM and EDP columns by their headers, or else in that order."""
    record = record_column(block)
    marks = collapses.find_flags(block, record)
    taken = [*record, *(column for own in marks.values() for column in own)]
    columns = [
        column
        for column in block.columns
        if column not in taken
        and (
            column in block.numeric or (block.name(column) and not block.grid.kinds[block.rows, column].any())
        )
    ]
    edp = block.matching(headers.EDP, columns)
    im = [column for column in block.matching(headers.IM, columns) if column not in edp]
    im = sorted(im, key=lambda c: (block.is_numbering(c), block.count(c) == block.rows.size))[:1]
    if not record and len(columns) > 2 and not (block.grid.values[block.rows, columns[0]] % 1).any():
        others = [column for column in columns[1:] if column not in edp][:1]
        if columns[0] not in im + edp and block.count(columns[0], *(im or others)) > 0.9 * block.rows.size:
            record, columns = columns[:1], columns[1:]
    plain = block.without(headers.HARMLESS, [column for column in columns if column not in edp + im])
    im = im or plain[:1] or block.matching(r"scal|^sf\b|^sd\b", columns)[:1]
    edp = edp or block.without(headers.IM, plain)
    return marks | {
        "record": record,
        "im": im,
        "edp": [column for column in edp if column not in im],
    }


def without_summaries(reading: Reading, block: Block, assigned: roles.Assigned) -> Block:
    """Without the rows whose record is named such as 'Mean'."""
    names = block.texts(assigned["record"][0]) if assigned["record"] else ()
    summaries = {name for name in set(names) if is_summary(name)}
    if not summaries or summaries == set(names):
        return block
    found = np.isin(names, list(summaries))
    reading.notice(
        f"{block.grid.place(int(block.rows[found.argmax()]))}: {counted(int(found.sum()), 'row')} named "
        f"{listed(sorted(summaries))} sum up the records, and are not read."
    )
    reading.data_rows = block.rows[~found].tolist()
    return replace(block, rows=block.rows[~found])


def long_runs(reading: Reading, block: Block, name: str, is_ida: bool) -> tuple[Table, IntensityMeasure]:
    """A table with a row for each run, and its IM."""
    labels = {"record": "record", "im": "IM", "edp": "EDP", **collapses.ROLES}
    assigned = roles.assign(reading, block, labels, ["im", "edp"], lambda: find_long(block))
    column = assigned["im"][0]
    if is_ida and not assigned["record"] and block.count(column) < block.rows.size:
        raise roles.ask(reading, block, "it is not clear which column holds the record", "record")
    accounting.account(reading, block, assigned)
    block = without_summaries(reading, block, assigned).filled([column, *assigned["edp"]])
    im = block.complete(column, "the IM") if is_ida else block.positive(column, "the IM")
    block.require(im >= 0, column, "the IM is negative", "Correct it, or delete the row.")
    edps: dict[str, FloatArray] = {}
    for label, edp in zip(block.labels(assigned["edp"], [RECORD, IM]), assigned["edp"]):
        label = label if block.name(edp) or len(assigned["edp"]) > 1 else EDP
        edps |= by_storey(label, storey_responses(block.grid, block.rows, [edp])[:, 0])
    empty = ~block.grid.kinds_at(block.rows, assigned["edp"]).all(axis=-1)
    note_collapses(reading, block.grid.place(int(block.rows[empty.argmax()])), int(empty.sum()))
    records = record_names(block, assigned["record"][0], im) if assigned["record"] else [""] * im.size
    if is_ida and assigned["record"]:
        block.require(
            np.array([bool(records[0])]), assigned["record"][0], "the record has no name", "Name it."
        )
        for row in range(1, len(records)):
            records[row] = records[row] or records[row - 1]
    collapsed = collapses.flagged(reading, block, assigned)
    edps = {key: np.where(collapsed, np.nan, edp) for key, edp in edps.items()}
    return replace(runs_table(name, records, im, edps), lines=floats(block.rows + 1)), block.measure(column)


def _are_quantities(block: Block, columns: Sequence[int]) -> bool:
    """Whether the headers name storeys, IMs or different responses, where they should name records."""
    if columns and len(block.without(headers.EDP, block.matching(headers.IM, columns))) == len(columns):
        return True
    kinds = {found[0].lower() for c in columns if (found := re.search(headers.EDP, block.name(c), re.I))}
    of_storeys = block.matching(r"store?y ?\d|floor ?\d|piano ?\d|node", columns)
    are_few_drifts = len(columns) <= 6 and len(block.matching(r"^(drift|idr) ?(\d+|[xy])$", columns)) > 1
    return (
        len(kinds) > 1
        or (
            len(of_storeys) > 1
            and len(set(map(block.name, of_storeys))) > 1
            and not block.matching(r"\b(gm|rec|rsn|eq)", columns)
        )
        or are_few_drifts
    )


def matrix_columns(reading: Reading, block: Block, im: Sequence[int], edp: Sequence[int]) -> roles.Assigned:
    """Of a table with a column for each record, or a pair of columns."""
    found = {
        "im": list(im),
        "edp": [
            c
            for c in block.records(edp)
            if c not in block.apart and not (c == edp[0] and block.is_index(c) and not im)
        ],
    }
    if len(im) < 2 and not reading.choices.layout and _are_quantities(block, found["edp"]):
        raise AmbiguousInput(
            f"{block.grid.name}: the columns {listed(map(block.label, found['edp']), 3)} seem to be "
            "responses of one single record at each IM, and not of one record each. Put all records in one "
            "table, with a column that names them; or if each column is a record, choose that layout "
            "(--layout).",
            "layout",
        )
    labels = {"im": "IM", "edp": "a record's EDP"}
    assigned = roles.assign(reading, block, labels, [role for role in labels if found[role]], lambda: found)
    accounting.account(reading, block, assigned)
    return assigned


def marked(reading: Reading, table: Table, are_curves: bool = False) -> Table:
    names = [name for name in table.numeric_names() if name != IM]
    return collapses.with_marked_values(
        reading, table, IM, names, table.texts(RECORD) if are_curves else None
    )


def dataset(kind: str, table: Table, measure: IntensityMeasure) -> ResponseInput:
    return ResponseInput.of(kind, table, measures={IM: measure})


def one_measure(place: str, measures: Sequence[IntensityMeasure]) -> IntensityMeasure:
    """What several columns or files, whose IMs are analysed together, say of their IM."""
    found = UNKNOWN
    for measure in measures:
        if measure.differs(found) or measure.factor_to(found) != 1:
            raise InputError(
                f"{place}: some IMs are {found.described} and others {measure.described}. Give all the same "
                "IM and unit."
            )
        found = found.over(replace(measure, name=""))
    return found
