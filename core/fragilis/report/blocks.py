"""The parts that a report is made of."""

import math
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from fragilis.figures.description import Figure
from fragilis.model.wording import without_flags
from fragilis.report.drawing import texts_of
from fragilis.tables import Table
from fragilis.workflows.views.headline import Headline

_MOST_COLUMNS = 10
# The cells of the title block, each with the sixths of the width that it takes.
TITLE_ROWS = (
    (("Project", 3), ("Job number", 1), ("Revision", 1), ("Date", 1)),
    (("Prepared by", 2), ("Signature", 1), ("Checked by", 2), ("Signature", 1)),
)


@dataclass(frozen=True)
class Heading:
    """One of level 1 starts a page."""

    text: str
    level: int = 2


@dataclass(frozen=True)
class Paragraph:
    """``lead`` comes first, in bold."""

    text: str
    is_notice: bool = False
    is_caution: bool = False
    lead: str = ""


@dataclass(frozen=True)
class Headlines:
    items: Sequence[Headline]


@dataclass(frozen=True)
class Figures:
    items: Sequence[Figure]


@dataclass(frozen=True)
class Grid:
    """A table as text. ``numeric`` marks the columns that are set to the right.

    A narrow one may stand in several ``parts`` side by side.
    """

    caption: str
    header: list[str]
    rows: list[list[str]]
    numeric: list[bool]
    parts: int = 1


Block = Heading | Paragraph | Headlines | Figures | Grid


@dataclass(frozen=True)
class Document:
    """``cells`` are those of the title block."""

    title: str
    byline: str
    cells: dict[str, str]
    logo: bytes
    blocks: list[Block]


def _cell(table: Table, name: str, row: int, exact: bool) -> str:
    cell = table.columns[name][row]
    if exact and not isinstance(cell, str) and math.isfinite(cell) and not float(cell).is_integer():
        return re.sub(r"e\+?(-?)0*", r"e\1", f"{cell:.6g}")
    return without_flags(table.shown(name, row))


def grids(table: Table, caption: str | None = None, exact: bool = False) -> Iterator[Grid]:
    """A wide table is set in parts, each with the first column. ``exact`` gives six digits."""
    first, *others = table.columns
    parts = -(-len(others) // (_MOST_COLUMNS - 1)) or 1
    size = -(-len(others) // parts)
    for part in range(parts):
        names = [first, *others[part * size : (part + 1) * size]]
        rows = [[_cell(table, name, row, exact) for name in names] for row in range(len(table))]
        title = table.name if caption is None else caption
        yield Grid(
            f"{title}, continued" if part else title,
            [table.heading(name) for name in names],
            rows,
            [not isinstance(table.columns[n], tuple) for n in names],
        )


def words_of(document: Document) -> str:
    """All of its text, for finding the fonts that it needs."""
    texts = [document.title, *document.cells.values()]
    for block in document.blocks:
        match block:
            case Heading(text):
                texts.append(text)
            case Paragraph(text, lead=lead):
                texts += [lead, text]
            case Headlines(items):
                texts += [f"{item.label} {item.value} {item.detail}" for item in items]
            case Figures(figures):
                texts += map(texts_of, figures)
            case Grid(caption, header, rows):
                texts += [caption, *header, *map(" ".join, rows)]
    return " ".join(texts)
