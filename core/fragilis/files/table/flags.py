"""Columns that say yes or no of each row."""

import re

import numpy as np

from fragilis.files.table.blocks import Block
from fragilis.numerics.arrays import BoolArray

_YES = {"1", "true", "vero", "vrai", "wahr", "yes", "y", "t", "si", "sì", "oui", "ja", "x", "✓", "是"}
_NO = {"0", "false", "falso", "faux", "falsch", "no", "n", "f", "non", "nein", "否", ""}
COLLAPSED = (
    r"collaps\w*|collass\w*|(non?|not|un)[ _-]?converg\w*|diverg\w*|(dynamic )?instab\w*|unstable|倒塌"
)
STOOD = r"ok|converge\w*|success\w*|completed?|finished|stable|(non?|not)[ _-]?collaps\w*|surviv\w*|"


def distinct(block: Block, column: int) -> set[str]:
    return set(np.char.lower(np.unique(block.keys(column))).tolist())


def is_flag(block: Block, column: int) -> bool:
    values = block.grid.values[block.rows, column]
    return not ((values != 0) & (values != 1) & ~np.isnan(values)).any() and (
        distinct(block, column) not in ({""}, {"x", "y"}) and distinct(block, column) <= _YES | _NO
    )


def yes(block: Block, column: int) -> BoolArray:
    """Of a flag. An empty cell is a no, unless it stands among both answers or among noes alone."""
    keys = np.char.lower(block.keys(column))
    if (distinct(block, column) - {""}) & _NO:
        block.require(keys != "", column, "the cell says neither yes nor no", "Fill it in.")
    return np.isin(keys, list(_YES))


def by_status(block: Block, column: int) -> BoolArray | None:
    """The collapses of a column whose words say plainly how each run ended, or None if they do not."""
    words = distinct(block, column)
    fell = [word for word in words if re.fullmatch(COLLAPSED, word)]
    if not fell or not all(re.fullmatch(STOOD, word) for word in words.difference(fell)):
        return None
    return np.isin(np.char.lower(block.keys(column)), fell)
