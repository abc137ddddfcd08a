"""The rows of a table under their header, and what can be asked of its columns."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from fragilis.files.reading import plain
from fragilis.files.table import cells, headers
from fragilis.files.table.grid import Grid, column_letter
from fragilis.model.errors import InputError
from fragilis.model.intensity import UNKNOWN, IntensityMeasure
from fragilis.numerics.arrays import BoolArray, FloatArray, IntArray

_SUMMARY = re.compile(
    r"(grand )?tot\w*|sum|somma|(geo\w* ?)?mean|media\w*|average|avg|std\S*|(st\w*|std)\.? ?dev\S*|"
    r"dev\w*\.? ?st\S*|"
    r"dispers\w*|sigma|beta|[σβ]|cov|max|min|m(ax|ass|in)im\w*|count|\d\d ?(%|th)( \w+ile)?",
    re.I,
)
_NO_RECORD = (
    r"^(mean|median|average|avg|std|sigma|mu|max|min|p ?\d\d|sf|scale|n|prob\w*|return|tr)(?![a-z\d])|^p ?\(|"
    r"\brate\b|平均"
)
_TRAILING_UNIT = re.compile(r"(?<=\S) [(\[][^()\[\]]*[)\]]$")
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
        kept = [c for c in self.without(_NO_RECORD, columns) if not is_summary(self.name(c))]
        return kept if len(kept) > max(1, len(columns) / 3) else list(columns)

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
