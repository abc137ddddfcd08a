"""Finds the table in a grid: its header and its data, among titles, units, notes and side tables."""

import re
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np

from fragilis.files.reading import Reading
from fragilis.files.table import cells, headers, text
from fragilis.files.table.blocks import Block, is_summary
from fragilis.files.table.grid import Grid
from fragilis.model.errors import InputError
from fragilis.model.intensity import IntensityMeasure
from fragilis.model.wording import counted
from fragilis.numerics.arrays import BoolArray, IntArray

_UNIT = re.compile(
    r"[(\[].*[)\]]|[-–%]|g|s|sec|[cmk]?m(/s\S*)?|in|ft|[kM]?N|kips?|lbf?|t|kgf?|tonf?|rad|1/\w+|/\w+|y(ea)?rs?|anni|units?|n/a|unitless|ratio|text|none",
    re.I,
)


_WITH_UNIT = re.compile(r"[-+]?\d*[.,]\d+(e[-+]?\d+)? ?[^\W\d]{1,3}(/\S{1,3})?", re.I)


_MIXED = rf"^(?!t ?1?\b|period.*[(\[])({headers.LABEL}|{headers.RECORD})"


def _extent(grid: Grid, numeric: BoolArray, least: int) -> tuple[int, list[int], IntArray]:
    """The first column with a fair share of numbers, the columns beside it, and its rows with numbers."""
    counts = numeric.sum(axis=0)
    anchor = int(np.argmax(counts >= max(min(2, counts.max()), 0.1 * counts.max())))
    rows = np.flatnonzero(numeric[:, anchor])
    used = (grid.kinds[rows] != cells.EMPTY).any(axis=0)
    above = np.flatnonzero(grid.kinds[: rows[0], anchor])
    if above.size:
        used |= grid.kinds[above[-1]] != cells.EMPTY
    columns = [column for column in range(anchor + 1) if used[column]]
    for column in range(anchor + 1, used.size):
        if used[column]:
            columns.append(column)
        elif numeric[:, columns][rows].any(axis=0).sum() >= least:
            break
    return anchor, columns, rows


def _with_labels_as_words(grid: Grid) -> Grid:
    """A column of labels such as 'mean', '0.1' and '0.9' holds words throughout."""
    numbers, kinds = grid.kinds == cells.NUMBER, grid.kinds
    has_numbers = numbers.any(axis=-1)
    for row, column in np.argwhere(grid.kinds[: min(int(has_numbers.argmax()), 60)] == cells.TEXT).tolist():
        is_mixed = numbers[:, column].any() and (grid.kinds[has_numbers, column] == cells.TEXT).any()
        if is_mixed and re.search(_MIXED, grid.text(row, column), re.I):
            kinds = kinds.copy()
            kinds[numbers[:, column], column] = cells.TEXT
    return grid if kinds is grid.kinds else replace(grid, kinds=kinds)


def find_blocks(reading: Reading, grid: Grid, least: int = 2, has_summaries: bool = True) -> list[Block]:
    """Each run of data rows under its own heading.

    The table has at least ``least`` columns, if the grid does. With ``has_summaries``, it ends at a row
    such as 'Mean' near its foot.
    """
    reading.grid = grid = _with_labels_as_words(grid)
    numeric = (grid.kinds > cells.EMPTY) & (grid.kinds < cells.TEXT)
    if not numeric.any():
        raise InputError(
            f"{grid.name} holds no numbers. Check that it is the right file, with its values in columns."
        )
    anchor, columns, anchored = _extent(grid, numeric, least)
    words = grid.kinds == cells.TEXT
    body = [c for c in columns if numeric[anchored, c].sum() >= max(words[anchored, c].sum(), 1)]
    numbers, texts = numeric[:, body].sum(axis=-1), words[:, body].sum(axis=-1)
    is_data = (numbers > 0) & ~words[:, anchor] & (numeric[:, anchor] | (numbers > texts))
    is_text = ~is_data & words[:, columns].any(axis=-1)
    breaks = is_text.copy()
    breaks[
        [
            row
            for row, comment in grid.comments.items()
            if re.search(r"(T|period\w*)\s*[=:]|SA\(|PGA", comment, re.I)
        ]
    ] = True
    rows = np.flatnonzero(is_data)
    runs = np.split(rows, np.flatnonzero(np.diff(np.cumsum(breaks)[rows])) + 1)
    width = max(int(np.median(numbers[max(runs, key=len)])), 1)
    others = [c for c in range(columns[-1] + 1, grid.kinds.shape[1]) if numeric[:, c].any()]
    labelled = np.delete(words, columns[columns.index(anchor) :], axis=1)[:, :anchor].any(axis=-1)
    main = max(runs, key=len)
    blocks: list[Block] = []
    start = 0
    for run in runs:
        whole = (texts[run] == 0) & (numbers[run] >= min(2, width)) & (labelled[run] <= labelled[main].any())
        if run is main or whole.any():
            while (
                run.size > 1
                and texts[run[0]] >= numbers[run[0]]
                and not is_text[start : run[0]].any()
                and _is_title(grid, run[0])
            ):
                run = run[1:]
            run = run[: _foot(grid, run, columns[0]) if anchor and has_summaries else None]
            blocks.append(_headed(reading, Block(grid, run, columns, others, {}), start, body, bool(blocks)))
            start = int(run[-1]) + 1
    for row in start + np.flatnonzero(grid.kinds[start:, columns].any(axis=-1)):
        _skip(reading, grid, int(row), body, numbers[row] > 0 and numbers[row] + texts[row] == width)
    return blocks


def _foot(grid: Grid, rows: IntArray, column: int) -> int | None:
    """Where the summaries start. A label that comes again is that of a group of rows, and of no summary."""
    labels = [grid.text(row, column) for row in rows]
    foot = range(max(len(labels) - 12, 1), len(labels))
    return next((i for i in foot if is_summary(labels[i]) and labels.count(labels[i]) == 1), None)


def _is_title(grid: Grid, row: int) -> bool:
    return len(re.findall(r"[^\W\d]{2,}", grid.line(row))) > 1


def _skip(reading: Reading, grid: Grid, row: int, body: list[int], like_data: bool) -> None:
    """A row outside the data: refused if it may be damaged data, and named if it holds any number."""
    words = [column for column in body if grid.kinds[row, column] == cells.TEXT]
    summary = is_summary(grid.line(row).split(" ")[0])
    for column in words:
        label = grid.text(row, column).endswith((":", "=")) or _is_title(grid, row)
        if not (summary or label) and (like_data or cells.looks_damaged(grid.text(row, column))):
            raise grid.refusal(row, column)
    if like_data or (grid.kinds[row, body] == cells.NUMBER).any() or len(body) == 1:
        reading.notice(
            f"{grid.place(row)} ('{grid.line(row)[:40]}') is not part of the table and is not read."
        )


def _headed(reading: Reading, block: Block, start: int, body: list[int], later: bool) -> Block:
    """The block with the header, units and title found in the rows from ``start`` down to its data."""
    grid, first = block.grid, int(block.rows[0])
    every = [*block.columns, *block.others]
    above = (start + np.flatnonzero(grid.kinds[start:first, block.columns].any(axis=-1))).tolist()
    comments = [comment for row, comment in grid.comments.items() if start <= row < first]
    units: dict[int, str] = {}

    def filled(row: int) -> dict[int, str]:
        return {column: headers.narrow(grid.text(row, column)) for column in every if grid.text(row, column)}

    def spans(row: int) -> bool:
        return len(filled(row).keys() & set(block.columns)) >= min(2, len(body))

    if len(above) > 1 and spans(above[-2]) and _are_units(list(filled(above[-1]).values())):
        units = filled(above.pop())
    if len(above) > 1 and _same_width(grid, above[-2], first):
        _refuse_damaged(block, above[-1], body[0])
    header: dict[int, str] = {}
    if (
        above
        and spans(above[-1])
        and not any(
            cells.looks_damaged(grid.text(above[-1], c)) and grid.kinds[above[-1], c] == cells.TEXT
            for c in body[:1]
        )
    ):
        row = above[-1]
        has_numbers = (grid.kinds[row, body] == cells.NUMBER).any()
        if not (
            has_numbers
            and not later
            and len(above) > 1
            and spans(above[-2])
            and _same_width(grid, above[-2], first)
        ):
            header = filled(above.pop())
            if (
                has_numbers
                and (grid.kinds[row, body] == cells.TEXT).sum() == 1
                and not later
                and len(body) == 2
            ):
                reading.notice(f"{grid.place(row)} ('{grid.line(row)[:40]}') is read as the header.")
    elif comments and not above:
        width = len(grid.texts[first])
        parts = (
            text.header_cells(comments[-1], width)
            if grid.delimiter == " "
            else text.split(comments[-1], grid.delimiter)
        )
        if len(parts) == width > 1 and all(cells.number(part) is None for part in parts[:1]):
            header = dict(enumerate(map(headers.narrow, parts)))
    for row in above:
        _skip(reading, grid, row, body, not header and row == above[-1] and spans(row) and len(body) > 1)
    line, width = " ".join(header.values()), max(len(grid.texts[row]) for row in block.rows[:200])
    if grid.delimiter == "," and len(header) > width > 1:
        header = _with_units_joined(header, width)
    if grid.delimiter == " " and (len(header) > width > 1 or 3 < len(header) < width - 1):
        header = {}  # It is a title, or its names hold spaces, so they cannot be matched with the columns.
    elif grid.delimiter == " " and len(header) == width - 1 > 1 and not block.is_numeric(0):
        header = {column + 1: name for column, name in header.items()}  # The rows' names have no header.
    elif header and above and grid.delimiter != " " and len(filled(above[-1])) > 1:
        header = dict(sorted(({c: t for c, t in filled(above[-1]).items() if c <= body[0]} | header).items()))
    names = {column: headers.with_unit(name, units.get(column, "")) for column, name in header.items()}
    columns = [
        c for c in block.columns if grid.delimiter != " " or c < width or grid.kinds[block.rows, c].any()
    ]
    title = headers.narrow(" ".join([*comments, *(grid.line(row) for row in above)]))
    return replace(block, columns=columns, names=names, title=title, header_line=line)


def _refuse_damaged(block: Block, row: int, column: int) -> None:
    """The first row under a header is no second header if, but for one cell, it is like those below."""
    grid, first = block.grid, int(block.rows[0])
    others = [c for c in block.columns if c != column and grid.kinds[first, c]]
    is_like = all(grid.kinds[row, c] == grid.kinds[first, c] for c in others) and any(
        grid.kinds[row, c] == cells.NUMBER or grid.text(row, c) in block.texts(c) for c in others
    )
    text = grid.text(row, column)
    if is_like and not (is_summary(text) or re.search(f"{headers.IM}|{headers.RECORD}", text, re.I)):
        if text:
            raise grid.refusal(row, column)
        raise InputError(f"{grid.place(row, column)} is empty. Fill it in, or delete the row.")


def _with_units_joined(header: dict[int, str], width: int) -> dict[int, str]:
    """A header such as 'Sa, g' that is not quoted falls into two cells."""
    names: list[str] = []
    for cell in header.values():
        names = [*names[:-1], f"{names[-1]} ({cell})"] if names and _are_units([cell]) else [*names, cell]
    return dict(enumerate(names)) if len(names) == width else header


def _are_units(texts: list[str]) -> bool:
    """A row that calls itself so, or whose every cell is one."""
    return bool(re.fullmatch(r"[(\[]?(unit[sà]?|单位|単位)[)\]:]?", texts[0], re.I)) or all(
        _UNIT.fullmatch(text) or (IntensityMeasure.parse(text).unit and not IntensityMeasure.parse(text).name)
        for text in texts
    )


def _same_width(grid: Grid, row: int, other: int) -> bool:
    return bool(np.count_nonzero(grid.kinds[row]) == np.count_nonzero(grid.kinds[other]))


def merged(reading: Reading, blocks: Sequence[Block]) -> Block:
    """One table. A repeated header is passed over; any other text between its rows is refused."""
    first, grid = blocks[0], blocks[0].grid
    for before, block in pairwise(blocks):
        between = range(int(before.rows[-1]) + 1, int(block.rows[0]))
        for row in (row for row in between if grid.kinds[row, first.columns].any()):
            if not grid.kinds[row, first.numeric].any() and not first.is_numeric(
                int(grid.kinds[row].argmax())
            ):
                reading.notice(f"{grid.place(row)} ('{grid.line(row)[:40]}') has no values, and is not read.")
                continue
            if not first.header_line or block.header_line != first.header_line:
                order = [*first.numeric, *first.columns]
                raise grid.refusal(row, order[int(grid.kinds[row, order].argmax())])
            reading.notice(f"{grid.place(row)} repeats the header and is passed over.")
    whole = replace(first, rows=np.concatenate([block.rows for block in blocks]))
    if hidden := [
        row for row, line in grid.comments.items() if row > whole.rows[0] and re.match(r"[-+]?[.,]?\d", line)
    ]:
        reading.notice(
            f"{grid.place(hidden[0])}: {counted(len(hidden), 'line')} of numbers marked as comments not read."
        )
    for column in (column for column in whole.columns if not whole.is_numeric(column)):
        if sum(bool(_WITH_UNIT.fullmatch(text)) for text in whole.texts(column)) > whole.rows.size / 2:
            row = next(row for row in whole.rows.tolist() if _WITH_UNIT.fullmatch(grid.text(row, column)))
            raise InputError(
                f"{grid.place(row, column)}: '{grid.text(row, column)}' has a unit beside its number. Move "
                "the unit to the header."
            )
    reading.data_rows = whole.rows.tolist()
    return whole


def find_table(reading: Reading, grid: Grid, least: int = 2) -> Block:
    return merged(reading, find_blocks(reading, grid, least))
