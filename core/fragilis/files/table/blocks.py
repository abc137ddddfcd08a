"""Finds the table in a grid: its header and its data, among titles, units, notes and side tables."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from fragilis.arrays import BoolArray, FloatArray, IntArray
from fragilis.errors import InputError
from fragilis.files.reading import Reading, plain
from fragilis.files.table import cells, headers, text
from fragilis.files.table.grid import Grid, column_letter
from fragilis.hazard.intensity import UNKNOWN, IntensityMeasure
from fragilis.wording import counted

_UNIT = re.compile(
    r"[(\[].*[)\]]|[-–%]|g|s|sec|[cmk]?m(/s\S*)?|in|ft|[kM]?N|kips?|lbf?|t|kg|rad|1/\w+|/\w+|y(ea)?rs?|anni|units?|n/a|unitless|ratio|text|none",
    re.I,
)
_SUMMARY = re.compile(
    r"(grand )?tot\w*|sum|somma|(geo\w* ?)?mean|media\w*|average|avg|std\S*|(st\w*|std)\.? ?dev\S*|"
    r"dev\w*\.? ?st\S*|"
    r"dispers\w*|sigma|beta|[σβ]|cov|max|min|m(ax|ass|in)im\w*|count|\d\d ?(%|th)( \w+ile)?",
    re.I,
)
_WITH_UNIT = re.compile(r"[-+]?\d*[.,]\d+(e[-+]?\d+)? ?[^\W\d]{1,3}(/\S{1,3})?", re.I)
_TRAILING_UNIT = re.compile(r"(?<=\S) [(\[][^()\[\]]*[)\]]$")
_MIXED = rf"^(?!t ?1?\b|period.*[(\[])({headers.LABEL}|{headers.RECORD})"
_INDEX = re.compile(r"|index|idx|n|no|nr|id|row|unnamed\d*")


def _forms(name: str) -> set[str]:
    bare = _TRAILING_UNIT.sub("", name)
    return {name, bare, re.sub(r"(?<=[a-z]{2})(?=[A-Z][a-z]|ID$)", " ", bare)}


def is_summary(label: str) -> bool:
    """Whether a row or column of this name sums up the records, and so is not one of them."""
    return bool(_SUMMARY.fullmatch(label.strip(": ")))


@dataclass(frozen=True, eq=False)
class Block:
    """Data rows under one header. ``columns`` are the table's own; ``others`` lie beyond an empty column.

    The columns ``apart`` hold labels, even if these are numbers. ``stated`` is what they say of the IM.
    """

    grid: Grid
    rows: IntArray
    columns: list[int]
    others: list[int]
    names: dict[int, str]
    title: str = ""
    header_line: str = ""
    apart: frozenset[int] = frozenset()
    stated: IntensityMeasure = UNKNOWN

    @property
    def signature(self) -> str:
        """The same for tables to which one choice of columns applies."""
        return "|".join(map(plain, self.names.values())) or f"{self.grid.kinds.shape[1]} columns"

    def name(self, column: int) -> str:
        return self.names.get(column, "")

    def label(self, column: int) -> str:
        return (
            self.name(column) or f"Column {column + 1 if self.grid.sheet is None else column_letter(column)}"
        )

    def labels(self, columns: Sequence[int], taken: Sequence[str] = ()) -> list[str]:
        """Names that differ from each other and from those already taken."""
        labels = list(taken)
        for column in columns:
            labels.append(
                f"{self.label(column)} ({column + 1})" if self.label(column) in labels else self.label(column)
            )
        return labels[len(taken) :]

    @cached_property
    def _remarks(self) -> str:
        """The words above the table, and beside its top."""
        top, beyond = range(min(int(self.rows[0]) + 3, len(self.grid.texts))), self.columns[-1] + 1
        beside = [text for row in top for text in self.grid.texts[row][beyond:] if len(text.split()) > 2]
        return "; ".join(["" if self.names else self.header_line, self.title, *beside])

    def measure(self, column: int) -> IntensityMeasure:
        """The IM of a column: by its header, and by the lines above it where that leaves something open."""
        name = self.name(column)
        own = IntensityMeasure.parse(name) if cells.number(name) is None else UNKNOWN
        own = replace(own, name="") if own.name.upper() == "IM" else own
        return own.over(self.stated).over(IntensityMeasure.mentioned(headers.narrow(self._remarks)))

    def is_numeric(self, column: int) -> bool:
        kinds = self.grid.kinds[self.rows, column]
        return bool((kinds == cells.TEXT).sum() * 2 <= (kinds != cells.EMPTY).sum() and kinds.any())

    def is_index(self, column: int) -> bool:
        """Whether the column only counts the rows."""
        values = self.grid.values[self.rows, column]
        return bool(values.size > 1 and values[0] in (0, 1) and np.all(np.diff(values) == 1))

    def is_numbering(self, column: int) -> bool:
        """Whether its values, however often each comes, are 1, 2, 3 and so on, for more than a few."""
        values = np.unique(self.grid.values[self.rows, column])
        return bool(values.size > 5 and values[0] in (0, 1) and np.all(np.diff(values) == 1))

    @cached_property
    def numeric(self) -> list[int]:
        """The table's columns of numbers, without a leading one that only counts the rows."""
        found = [column for column in self.columns if self.is_numeric(column) and column not in self.apart]
        counts = (
            len(found) > 1
            and self.names
            and _INDEX.fullmatch(plain(self.name(found[0])))
            and self.is_index(found[0])
        )
        return found[1:] if counts else found

    def matching(self, pattern: str, columns: Sequence[int] | None = None) -> list[int]:
        """The columns whose header, with or without its unit, holds this pattern. Underscores are spaces."""
        among = self.columns if columns is None else columns
        spaced = {column: re.sub(r"[\s_]+", " ", self.name(column)) for column in among}
        return [
            column
            for column, name in spaced.items()
            if any(re.search(pattern, form, re.I) for form in _forms(name))
        ]

    def without(self, pattern: str, columns: Sequence[int]) -> list[int]:
        """Those of the columns whose header does not hold this pattern."""
        found = set(self.matching(pattern, columns))
        return [column for column in columns if column not in found]

    def records(self, columns: Sequence[int]) -> list[int]:
        """These columns, without a few such as 'Mean' that sum the others up."""
        kept = [column for column in columns if not is_summary(self.name(column))]
        return kept if len(kept) > 1 else list(columns)

    def filled(self, columns: Sequence[int]) -> "Block":
        """Without the rows in which all of these columns are empty."""
        return replace(self, rows=self.rows[self.grid.kinds_at(self.rows, columns).any(axis=-1)])

    def matrix(self, columns: Sequence[int]) -> FloatArray:
        return self.grid.numbers(self.rows, columns)

    def complete(self, column: int, what: str) -> FloatArray:
        """A column with a finite number in every row."""
        values = self.matrix([column])[:, 0]
        self.require(
            np.isfinite(values), column, f"{what} is missing or not finite", "Fill it in, or delete the row."
        )
        return values

    def positive(self, column: int, what: str) -> FloatArray:
        values = self.complete(column, what)
        self.require(values > 0, column, f"{what} must be positive", "Correct it, or delete the row.")
        return values

    def texts(self, column: int) -> tuple[str, ...]:
        return tuple(self.grid.text(row, column) for row in self.rows)

    @staticmethod
    def key_of(text: str) -> str:
        """A cell as it is compared with others: 1 and 1.0 are the same."""
        value = cells.number(text) if text else None
        return text if value is None else "" if np.isnan(value) else f"{value:.12g}"

    @cached_property
    def _keys(self) -> dict[int, NDArray[np.str_]]:
        return {}

    def keys(self, column: int) -> NDArray[np.str_]:
        if column not in self._keys:
            texts, where = np.unique(np.array(self.texts(column), dtype=str), return_inverse=True)
            self._keys[column] = np.array([self.key_of(text) for text in texts.tolist()], dtype=str)[where]
        return self._keys[column]

    def groups(self, column: int) -> NDArray[np.str_]:
        """The keys, with a label that stands only in its group's first row carried down."""
        keys = self.keys(column)
        heads = keys[keys != ""]
        if keys[0] == "" or np.unique(heads).size < heads.size / 2:
            return keys
        return keys[np.maximum.accumulate(np.where(keys != "", np.arange(keys.size), 0))]

    def count(self, *columns: int) -> int:
        """How many different values a column has, or how many combinations several have."""
        if len(columns) > 1:
            return len(set(zip(*(self.groups(column).tolist() for column in columns))))
        if (self.grid.kinds[self.rows, columns[0]] <= cells.NUMBER).all():
            values = self.grid.values[self.rows, columns[0]]
            return int(np.unique(values[~np.isnan(values)]).size)
        return len(set(self.keys(columns[0]).tolist()) - {""})

    def require(self, good: BoolArray, column: int, cause: str, way_out: str) -> None:
        if not good.all():
            row = int(self.rows[good.argmin()])
            found = f" (the cell holds {self.grid.text(row, column)})" if self.grid.text(row, column) else ""
            raise InputError(f"{self.grid.place(row, column)}: {cause}{found}. {way_out}")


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


def find_blocks(reading: Reading, grid: Grid, least: int = 2) -> list[Block]:
    """Each run of data rows under its own heading.

    The table has at least ``least`` columns, if the grid does.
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
            while run.size > 1 and anchor and is_summary(grid.text(run[-1], columns[0])):
                run = run[:-1]
            blocks.append(_headed(reading, Block(grid, run, columns, others, {}), start, body, bool(blocks)))
            start = int(run[-1]) + 1
    for row in start + np.flatnonzero(grid.kinds[start:, columns].any(axis=-1)):
        _skip(reading, grid, int(row), body, numbers[row] > 0 and numbers[row] + texts[row] == width)
    return blocks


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
