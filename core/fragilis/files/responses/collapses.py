"""How a table marks a collapse: by a flag, a status, a word, or a value that no real response has."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from fragilis.files.reading import Reading
from fragilis.files.table import cells, flags, roles
from fragilis.files.table.blocks import Block
from fragilis.files.table.grid import Grid
from fragilis.model.errors import AmbiguousInput
from fragilis.model.wording import counted, listed
from fragilis.numerics.arrays import BoolArray, FloatArray, floats
from fragilis.tables import Table

ROLES = {"converged": "yes if it converged", "collapsed": "yes if it collapsed"}
NONE = "none"
_NAMES = {
    "converged": r"^(is |has )?converg\w*( flag| status)?\??$",
    "collapsed": r"^(is |has )?(collaps|collass|(non?.?|not |un)converg|diverg)\w*( flag| status)?\??$",
}
_PLACEHOLDER = re.compile(r"9{2,}(\.9+)?(e\+\d+)?|10{2,}|1e\+\d+")


def _marks(reading: Reading) -> list[str]:
    return [mark.strip().lower() for mark in reading.choices.collapse_value.split(";") if mark.strip()]


def with_words_as_collapses(reading: Reading, grid: Grid) -> Grid:
    """A word such as 'collapse' that stands in for a response, under a number or beside the first."""
    numbers = grid.kinds == cells.NUMBER
    among = (grid.kinds == cells.TEXT) & numbers.any(axis=0) & (np.cumsum(numbers.any(axis=-1)) > 0)[:, None]
    marks = _marks(reading)
    found = [
        (row, column)
        for row, column in np.argwhere(among & numbers.any(axis=-1)[:, None]).tolist()
        if (word := grid.text(row, column).lower()) in marks or re.fullmatch(flags.COLLAPSED, word)
    ]
    if not found:
        return grid
    kinds, values, places = grid.kinds.copy(), grid.values.copy(), tuple(zip(*found))
    kinds[places], values[places] = cells.NUMBER, np.inf
    reading.notice(
        f"{grid.place(*found[0])}: {counted(len(found), 'cell')} such as '{grid.text(*found[0])}' counted as "
        "collapse."
    )
    return replace(grid, kinds=kinds, values=values)


def find_flags(block: Block, record: Sequence[int]) -> roles.Assigned:
    """A flag that never changes within a record speaks of the record, and is left to be asked about."""
    found: roles.Assigned = {role: [] for role in ROLES}
    for column in block.columns:
        role = next((role for role, name in _NAMES.items() if block.matching(name, [column])), "")
        if not block.is_numeric(column) and flags.by_status(block, column) is not None:
            role = "collapsed"
        elif not (role and flags.is_flag(block, column) and len(set(block.numeric) - {column}) > 1):
            continue
        of_record = record and block.count(*record, column) == block.count(*record) <= block.rows.size / 2
        if not (of_record and block.count(column) > 1):
            found[role].append(column)
    return found


def flagged(reading: Reading, block: Block, assigned: roles.Assigned) -> BoolArray:
    """The rows that a flag or a status marks as collapses."""
    every = np.zeros(block.rows.size, dtype=bool)
    for role, column in [(own, each) for own in ROLES for each in assigned[own]]:
        marked = flags.by_status(block, column)
        if marked is None and flags.is_flag(block, column):
            marked = flags.yes(block, column) == (role == "collapsed")
        if marked is None:
            marked = _by_chosen_word(reading, block, column)
        every |= marked
        reading.notice(
            f"{block.grid.name}: the column '{block.label(column)}' marks "
            f"{counted(int(marked.sum()), 'run')} as collapse."
        )
    return every


def _by_chosen_word(reading: Reading, block: Block, column: int) -> BoolArray:
    words = sorted(flags.distinct(block, column) - {""})
    reading.offer("collapse_value", words[:50])
    marks = [block.key_of(mark) for mark in _marks(reading)]
    if not marks or not set(marks) & {*words, NONE}:
        raise AmbiguousInput(
            f"{block.grid.name}: the column '{block.label(column)}' holds {listed(words)}. Say which marks a "
            "collapse (--collapse-value).",
            "collapse_value",
        )
    return np.isin(np.char.lower(block.keys(column)), marks)


def _is_marked(reading: Reading, edp: FloatArray, im: FloatArray) -> BoolArray:
    marked = np.zeros(edp.shape, dtype=bool)
    for mark in _marks(reading):
        if (value := cells.number(mark.removeprefix(">").strip())) is not None:
            marked |= (edp > value if mark.startswith(">") else edp == value) & (im[:, None] > 0)
    if edp.shape[1] > 1:
        marked &= (edp != 0).any(axis=0)
    return marked


def _stray_zeros(edp: FloatArray, im: FloatArray, records: Sequence[str] | None) -> BoolArray:
    """A zero is a response only at the foot of a curve, or in a column of zeros."""
    zero = (edp == 0) & (im[:, None] > 0) & ((edp != 0).any(axis=0) | (edp.shape[1] == 1))
    if records is None or not zero.any():
        return np.asarray(zero)
    record = np.unique(records, return_inverse=True)[1]
    first = np.full((record.max() + 1, edp.shape[1]), np.inf)
    np.minimum.at(first, record, np.where(edp > 0, im[:, None], np.inf))
    return np.asarray(zero & (im[:, None] > first[record]))


def _placeholders(edp: FloatArray) -> BoolArray:
    """A column's largest value, if it is far above the rest, and is repeated or a number such as 9999."""
    found = np.zeros(edp.shape, dtype=bool)
    for index, column in enumerate(edp.T):
        top = column[column > 0].max(initial=0)
        rest = column[(column > 0) & (column < top)]
        is_round = _PLACEHOLDER.fullmatch(f"{top:g}")
        if rest.size and (is_round or ((column == top).sum() > 1 and rest.size >= 10)):
            found[:, index] = (column == top) & (
                top > (2 if is_round and (rest % 1).any() else 8) * rest.max()
            )
    return found


def with_marked_values(
    reading: Reading, table: Table, im_name: str, names: Sequence[str], records: Sequence[str] | None = None
) -> Table:
    """With the user's mark as a collapse. A value that may be such a mark is asked about.

    ``records`` are given for curves.
    """
    edp, im = floats([table.numbers(name) for name in names]).T, table.numbers(im_name)
    marked, file = _is_marked(reading, edp, im), reading.grid.name if reading.grid else reading.paths[0].name
    file = file if len(reading.sources) < 2 or records else reading.paths[0].name
    edp = np.where(marked, np.nan, edp)
    if marked.any():
        reading.notice(
            f"{file}: {counted(int(marked.any(axis=-1).sum()), 'run')} with the response "
            f"{reading.choices.collapse_value} counted as collapse."
        )
    doubted = edp < 0
    if NONE not in _marks(reading):
        doubted |= _stray_zeros(edp, im, records) | _placeholders(edp)
    reading.offers.setdefault("collapse_value", [])
    for row, column in np.argwhere(doubted)[:1]:
        value, before = edp[row, column], "".join(f"{mark};" for mark in _marks(reading) if mark != NONE)
        can_be_real = value > 0 or (value == 0 and (records is not None or len(names) > 1))
        reading.offer("collapse_value", [f"{before}{value:.12g}", *[f"{before}{NONE}"] * bool(can_be_real)])
        what = "exactly zero" if value == 0 else f"{value:g}, unlike all the others"
        line = f", {table.place(row)}" if table.lines.size and np.isfinite(table.lines[row]) else ""
        raise AmbiguousInput(
            f"{file}{line}: the response at IM = {im[row]:g} is {what}, as it is in "
            f"{counted(int((edp == value).sum()), 'cell')} in all. Say that it marks a collapse "
            f"(--collapse-value {before}{value:.12g}), or "
            + (
                f"that it is real (--collapse-value {before}{NONE})."
                if can_be_real
                else "give its absolute peak."
            ),
            "collapse_value",
        )
    return replace(table, columns=table.columns | dict(zip(names, edp.T)))
