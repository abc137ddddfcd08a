"""The table of analyses that stripes, clouds and IDA curves share: a row for each run."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from fragilis.arrays import FloatArray, IntArray, floats
from fragilis.errors import InputError
from fragilis.files.dataset import Dataset
from fragilis.files.reading import Reading
from fragilis.files.table import cells, roles
from fragilis.files.table.blocks import Block
from fragilis.files.table.grid import Grid
from fragilis.hazard.intensity import UNKNOWN, IntensityMeasure
from fragilis.tables import Table
from fragilis.wording import counted

RECORD, IM, EDP = "Record", "IM", "EDP"
MAGNITUDE, DISTANCE = "Magnitude", "Distance (km)"


def is_collapse(edp: FloatArray) -> np.ndarray:
    return np.asarray(~np.isfinite(edp) | (edp == -1))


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


def responses(grid: Grid, rows: IntArray, columns: Sequence[int], zero_is_fine: bool = False) -> FloatArray:
    """EDP cells, which are positive or stand for a collapse."""
    values = grid.numbers(rows, columns)
    bad = ~is_collapse(values) & ((values < 0) if zero_is_fine else (values <= 0))
    for row, column in np.argwhere(bad)[:1]:
        raise InputError(
            f"{grid.place(int(rows[row]), columns[column])}: the response is {values[row, column]:g}, and "
            "must be positive. Give its absolute peak, or leave the cell empty or write -1 for a collapse."
        )
    return values


def storey_responses(
    grid: Grid, rows: IntArray, columns: Sequence[int], zero_is_fine: bool = False
) -> FloatArray:
    """Rows by columns by storeys, since a cell may hold a list of storey values."""
    kinds = grid.kinds_at(rows, list(columns))
    places = [(r, c, int(rows[r]), columns[c]) for r, c in np.argwhere(kinds == cells.LIST).tolist()]
    if not places:
        return responses(grid, rows, columns, zero_is_fine)[..., None]
    lists = [cells.listed_numbers(grid.text(row, column)) or [] for *_, row, column in places]
    plain = Grid(
        grid.file, grid.sheet, grid.texts, np.where(grid.kinds == cells.LIST, 0, grid.kinds), grid.values
    )
    values = np.repeat(responses(plain, rows, columns, zero_is_fine)[..., None], len(lists[0]), axis=-1)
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


def note_collapses(reading: Reading, place: str, count: int) -> None:
    if count:
        reading.notice(f"{place}: {counted(count, 'empty or missing value')} counted as collapse.")


def without_flag(reading: Reading, block: Block) -> tuple[Block, IntArray]:
    """The block without a yes-or-no column named Collapse or Converged, and the rows that collapsed."""
    answers = dict.fromkeys(("1", "1.0", "true", "vero", "yes", "y", "si", "sì"), True)
    answers |= dict.fromkeys(("0", "0.0", "false", "falso", "no", "n"), False)
    for column in block.matching(r"^(is |has )?(collaps|collass|(non?.?|not )?converg)\w*( flag)?\??$"):
        texts = [text.lower() for text in block.texts(column)]
        if set(texts) <= answers.keys() and len(set(block.numeric) - {column}) > 1:
            marked = np.array([answers[text] for text in texts])
            collapsed = ~marked if block.matching("^(is |has )?converg", [column]) else marked
            reading.notice(
                f"{block.grid.name}: the column '{block.name(column)}' marks "
                f"{counted(int(collapsed.sum()), 'run')} as collapse."
            )
            return replace(block, columns=[c for c in block.columns if c != column]), block.rows[collapsed]
    return block, block.rows[:0]


def record_column(block: Block) -> list[int]:
    worded = [c for c in block.columns if not block.is_numeric(c) and block.grid.kinds[block.rows, c].any()]
    return (block.matching(roles.RECORD) or worded)[:1]


def find_long(block: Block) -> roles.Assigned:
    """Record, IM and EDP columns by their headers, or else in that order."""
    record = record_column(block)
    columns = [
        column
        for column in block.columns
        if column not in record
        and (
            column in block.numeric or (block.name(column) and not block.grid.kinds[block.rows, column].any())
        )
    ]
    edp = block.matching(roles.EDP, columns)
    im = [column for column in block.matching(roles.IM, columns) if column not in edp][:1]
    if (
        not record
        and not im
        and len(columns) > 2
        and not (block.grid.values[block.rows, columns[0]] % 1).any()
    ):
        record, columns = columns[:1], columns[1:]
    im = im or [column for column in columns if column not in edp][:1] or columns[:1]
    return {"record": record, "im": im, "edp": [column for column in edp or columns if column not in im]}


def long_runs(reading: Reading, block: Block, name: str, is_ida: bool) -> tuple[Table, IntensityMeasure]:
    """A table with a row for each run, and its IM."""
    labels = {"record": "record", "im": "IM", "edp": "EDP"}
    block, collapsed = without_flag(reading, block)
    assigned = roles.assign(
        reading, block, labels, ["record", "im", "edp"][not is_ida :], lambda: find_long(block)
    )
    roles.note_unused(reading, block, assigned)
    column = assigned["im"][0]
    block = block.filled([column, *assigned["edp"]])
    im = block.complete(column, "the IM") if is_ida else block.positive(column, "the IM")
    block.require(im >= 0, column, "the IM is negative", "Correct it, or delete the row.")
    edps: dict[str, FloatArray] = {}
    for label, edp in zip(block.labels(assigned["edp"], [RECORD, IM]), assigned["edp"]):
        label = label if block.name(edp) or len(assigned["edp"]) > 1 else EDP
        edps |= by_storey(label, storey_responses(block.grid, block.rows, [edp], is_ida)[:, 0])
    empty = ~block.grid.kinds_at(block.rows, assigned["edp"]).all(axis=-1)
    note_collapses(reading, block.grid.place(int(block.rows[empty.argmax()])), int(empty.sum()))
    records = list(block.texts(assigned["record"][0])) if assigned["record"] else [""] * im.size
    if is_ida:
        block.require(
            np.array([bool(records[0])]), assigned["record"][0], "the record has no name", "Name it."
        )
        for row in range(1, len(records)):
            records[row] = records[row] or records[row - 1]
    edps = {key: np.where(np.isin(block.rows, collapsed), np.nan, edp) for key, edp in edps.items()}
    return replace(runs_table(name, records, im, edps), lines=floats(block.rows + 1)), block.measure(column)


def dataset(kind: str, table: Table, measure: IntensityMeasure) -> Dataset:
    return Dataset.of(kind, table, measures={IM: measure})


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
