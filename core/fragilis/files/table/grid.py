"""A file or a sheet as rows of cells."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import chain

import numpy as np
from numpy.typing import ArrayLike

from fragilis.files.table import cells
from fragilis.model.errors import InputError
from fragilis.numerics.arrays import FloatArray, IntArray, floats

MOST_CELLS = 50_000_000
_ROWS_AT_ONCE = 256


def column_letter(column: int) -> str:
    return (column_letter(column // 26 - 1) if column >= 26 else "") + chr(ord("A") + column % 26)


def _plain_numbers(rows: Sequence[Sequence[str]], width: int) -> FloatArray | None:
    """The rows' values, if every cell is a number as Python writes it. Most of a long file is so."""
    flat = list(chain.from_iterable(rows))
    if len(flat) != width * len(rows) or "_" in (joined := "".join(flat)) or not joined.isascii():
        return None
    try:
        return floats(list(map(float, flat))).reshape(len(rows), width)
    except ValueError:
        return None


@dataclass(frozen=True, eq=False)
class Grid:
    """Row i is line i + 1 of a text file, or row i + 1 of a sheet. ``comments`` maps rows to their text."""

    file: str
    sheet: str | None
    texts: Sequence[Sequence[str]]
    kinds: IntArray
    values: FloatArray
    comments: dict[int, str] = field(default_factory=dict)
    delimiter: str = ""

    @classmethod
    def of(cls, file: str, sheet: str | None, texts: Sequence[Sequence[str]], grouping: str = "") -> "Grid":
        width = max(map(len, texts), default=0)
        if width * len(texts) > MOST_CELLS:
            raise InputError(
                f"{file} spans over {MOST_CELLS:,} cells, which is the limit. Keep the data alone in it."
            )
        kinds, values = np.zeros((len(texts), width), dtype=np.int8), np.full((len(texts), width), np.nan)
        for start in range(0, len(texts), _ROWS_AT_ONCE):
            rows = texts[start : start + _ROWS_AT_ONCE]
            if not grouping and (plain := _plain_numbers(rows, width)) is not None:
                kinds[start : start + len(rows)], values[start : start + len(rows)] = cells.NUMBER, plain
                continue
            for index, row in enumerate(rows, start):
                if row:
                    kinds[index, : len(row)], values[index, : len(row)] = zip(
                        *[cells.classify(t, grouping) for t in row]
                    )
        return cls(file, sheet, texts, kinds, values)

    @property
    def name(self) -> str:
        return self.file if self.sheet is None else f"{self.file}, sheet '{self.sheet}'"

    @property
    def has_numbers(self) -> bool:
        return bool(np.isin(self.kinds, (cells.NUMBER, cells.LIST, cells.BROKEN)).any())

    def text(self, row: int, column: int) -> str:
        return self.texts[row][column] if row < len(self.texts) and 0 <= column < len(self.texts[row]) else ""

    def line(self, row: int) -> str:
        return " ".join(filter(None, self.texts[row]))

    def place(self, row: int, column: int | None = None) -> str:
        if self.sheet is None:
            return f"{self.file}, line {row + 1}" + ("" if column is None else f", column {column + 1}")
        return f"{self.name}, " + (
            f"row {row + 1}" if column is None else f"cell {column_letter(column)}{row + 1}"
        )

    def kinds_at(self, rows: ArrayLike, columns: ArrayLike) -> IntArray:
        return np.asarray(self.kinds[np.asarray(rows, dtype=int)[:, None], np.asarray(columns, dtype=int)])

    def values_at(self, rows: ArrayLike, columns: ArrayLike) -> FloatArray:
        return floats(self.values[np.asarray(rows, dtype=int)[:, None], np.asarray(columns, dtype=int)])

    def numbers(self, rows: IntArray, columns: Sequence[int]) -> FloatArray:
        """The values, with NaN for an empty cell.

        Any other cell that is no number is refused by its place.
        """
        for row, column in np.argwhere(self.kinds_at(rows, columns) > cells.NUMBER)[:1]:
            raise self.refusal(int(rows[row]), columns[column])
        return self.values_at(rows, columns)

    def refusal(self, row: int, column: int) -> InputError:
        text, place = self.text(row, column)[:40], self.place(row, column)
        if self.kinds[row, column] != cells.BROKEN:
            return InputError(
                f"{place}: '{text}' stands among the numbers but is not one. Correct or delete it."
            )
        if text.startswith("="):
            return InputError(
                f"{place}: the formula has no stored value. Open the workbook in Excel and save it, or type "
                "the number."
            )
        return InputError(f"{place}: the cell holds the error {text}. Mend the formula, or type the number.")
