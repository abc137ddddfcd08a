"""A report as an A4 PDF. reportlab is slow to import, so this module is imported on first use."""

import io
from collections.abc import Sequence
from typing import IO, Any

from reportlab import platypus
from reportlab.lib.colors import HexColor
from reportlab.lib.pagesizes import A4
from reportlab.lib.styles import ParagraphStyle
from reportlab.lib.units import cm
from reportlab.pdfgen.canvas import Canvas

from fragilis.figures.description import Figure
from fragilis.report.blocks import (
    TITLE_ROWS,
    Block,
    Document,
    Figures,
    Grid,
    Heading,
    Headlines,
    Paragraph,
    words_of,
)
from fragilis.report.drawing import picture
from fragilis.report.setting import BOLD, PLAIN, Setter
from fragilis.report.spreadsheets import printable
from fragilis.runtime.progress import SILENT, Progress
from fragilis.version import __version__

_MARGIN = 50
_WIDTH = A4[0] - 2 * _MARGIN - 12
_BLUE, _PALE, _GREY, _RULE = map(HexColor, ("#00507d", "#eef4f8", "#555555", "#cccccc"))
_ALL = (0, 0), (-1, -1)
_UNPADDED = [
    *((f"{side}PADDING", *_ALL, 0) for side in ("LEFT", "RIGHT", "TOP", "BOTTOM")),
    ("VALIGN", *_ALL, "TOP"),
]
_LONGEST = 3000


def _style(size: float, font: str = PLAIN, **others: Any) -> Any:
    return ParagraphStyle("", fontName=font, fontSize=size, leading=1.3 * size, **others)


_STYLES = {
    "h1": _style(16, BOLD, textColor=_BLUE, spaceAfter=6, keepWithNext=True),
    "h2": _style(11, BOLD, textColor=_BLUE, spaceBefore=9, spaceAfter=4),
    "caption": _style(8.5, BOLD, spaceBefore=6, spaceAfter=2),
    "body": _style(8.5, spaceBefore=3, spaceAfter=3),
    "notice": _style(8.5, spaceAfter=3, leftIndent=10, bulletFontName=PLAIN),
    "caution": _style(8.5, spaceBefore=5, spaceAfter=8, backColor=HexColor("#fff4dc"), borderPadding=3),
    "small": _style(7, textColor=_GREY),
    "entry": _style(9),
    "value": _style(11, BOLD),
    "cell": _style(7),
    "number": _style(7, alignment=2),
}


class _Story:
    def __init__(self, setter: Setter) -> None:
        self._setter = setter

    def text(self, text: str, style: str, lead: str = "", **others: Any) -> Any:
        """A table's row cannot be split, so a cell that would not fit on a page is cut, with a mark."""
        text = (
            f"{text[:_LONGEST]}…"
            if len(text) > _LONGEST and style not in ("body", "notice", "caution")
            else text
        )
        bold = f"<b>{self._setter.markup(lead)}</b> " if lead else ""
        return platypus.Paragraph(bold + self._setter.markup(text), _STYLES[style], **others)

    def _widths(self, grid: Grid) -> list[float]:
        """Each column as wide as its text. On too narrow a page the headers wrap, then the widest."""
        cells = [
            max((self._setter.width(row[i], 7) for row in grid.rows[:500]), default=0)
            for i in range(len(grid.numeric))
        ]
        for parted in (False, True):
            heads = [
                max(self._setter.width(word, 7) for word in (name.split() if parted else [name]) or [""])
                for name in grid.header
            ]
            widths = [9 + max(pair) for pair in zip(cells, heads or cells)]
            if sum(widths) <= _WIDTH:
                return widths
        cap = max(widths)
        while sum(min(width, cap) for width in widths) > _WIDTH:
            cap *= 0.99
        return [min(width, cap) for width in widths]

    def _grid(self, grid: Grid) -> list[Any]:
        rows = [
            [self.text(cell, "number" if right else "cell") for cell, right in zip(row, grid.numeric)]
            for row in [*[grid.header] * bool(grid.header), *grid.rows]
        ]
        style: list[Any] = [
            (f"{side}PADDING", *_ALL, size)
            for side, size in (("LEFT", 4), ("RIGHT", 4), ("TOP", 1.5), ("BOTTOM", 1.5))
        ]
        style += [("LINEBELOW", *_ALL, 0.3, _RULE), ("VALIGN", *_ALL, "TOP")]
        style += [("BACKGROUND", (0, 0), (-1, 0), _PALE)] * bool(grid.header)
        step = len(grid.numeric) // grid.parts
        style += [("LINEBEFORE", (i * step, 0), (i * step, -1), 0.6, _GREY) for i in range(1, grid.parts)]
        table = platypus.LongTable(
            rows,
            self._widths(grid),
            repeatRows=int(bool(grid.header)),
            hAlign="LEFT",
            style=style,
            spaceAfter=4,
        )
        room = platypus.CondPageBreak(13 * (len(rows) if len(rows) < 14 else 5) + 22 * bool(grid.caption))
        return [room, *[self.text(grid.caption, "caption")] * bool(grid.caption), table]

    def title_block(self, document: Document) -> list[Any]:
        rows, style = [], [("GRID", *_ALL, 0.6, _GREY), ("VALIGN", *_ALL, "TOP"), ("TOPPADDING", *_ALL, 2)]
        for index, cells in enumerate(TITLE_ROWS):
            row: list[Any] = []
            for name, span in cells:
                style.append(("SPAN", (len(row), index), (len(row) + span - 1, index)))
                row += [
                    [self.text(name, "small"), self.text(document.cells.get(name, "")[:400], "entry")],
                    *[""] * (span - 1),
                ]
            rows.append(row)
        head = self.text(document.title, "h1")
        if document.logo:
            logo = platypus.Image(io.BytesIO(document.logo), 4.5 * cm, 1.6 * cm, kind="proportional")
            head = platypus.Table(
                [[head, logo]],
                [_WIDTH - 5 * cm, 5 * cm],
                style=[*_UNPADDED, ("ALIGN", (1, 0), (1, 0), "RIGHT"), ("VALIGN", *_ALL, "MIDDLE")],
                spaceAfter=5,
            )
        return [
            head,
            platypus.Table(rows, [_WIDTH / 6] * 6, style=style, minRowHeights=[30, 36], spaceAfter=6),
        ]

    def flowables(self, block: Block) -> list[Any]:
        match block:
            case Heading(text, 1):
                return [platypus.PageBreak(), self.text(text, "h1")]
            case Heading(text):
                return [
                    platypus.CondPageBreak(215 if text in ("Figures", "Comparison") else 130),
                    self.text(text, "h2"),
                ]
            case Paragraph(text, is_caution=True, lead=lead):
                return [self.text(text, "caution", lead)]
            case Paragraph(text, is_notice=True):
                return [self.text(text, "notice", bulletText="•")]
            case Paragraph(text, lead=lead):
                return [*[platypus.CondPageBreak(50)] * bool(lead), self.text(text, "body", lead)]
            case Headlines(items):
                cells: list[Any] = [
                    [self.text(i.label, "small"), self.text(i.value, "value"), self.text(i.detail, "small")]
                    for i in items
                ]
                rows = [[*cells[start : start + 4], "", "", ""][:4] for start in range(0, len(cells), 4)]
                style = [("BACKGROUND", *_ALL, _PALE), ("VALIGN", *_ALL, "TOP")]
                return [platypus.Table(rows, [_WIDTH / 4] * 4, style=style, spaceAfter=6)] if rows else []
            case Figures(figures):
                return _figures(figures)
            case Grid():
                return self._grid(block)


def _figures(figures: Sequence[Figure]) -> list[Any]:
    """Those of one journal column go two to a row, and a wider one has a row to itself."""
    rows: list[list[Any]] = []
    room = 0.0
    for figure in figures:
        width, height = (size * cm for size in figure.size_cm)
        most = _WIDTH / 2 if figure.size_cm[0] < 10 else _WIDTH
        scale = min(most / width, 0.75 * A4[1] / height, 1)
        if most > room:
            rows, room = [*rows, []], _WIDTH
        room -= most
        rows[-1].append(
            platypus.Image(io.BytesIO(picture(figure, "png", 260)), scale * width, scale * height)
        )
    return [
        platypus.Table([row], [image.drawWidth for image in row], hAlign="LEFT", style=_UNPADDED)
        for row in rows
    ]


def _counting(*arguments: Any, **others: Any) -> Any:
    """A canvas whose page numbers are forms, which are drawn once the number of pages is known."""
    canvas = Canvas(*arguments, **others)
    save = canvas.save

    def finish() -> None:
        count = canvas.getPageNumber() - 1
        for page in range(1, count + 1):
            canvas.beginForm(f"number{page}")
            canvas.setFont(PLAIN, 7)
            canvas.setFillColor(_GREY)
            canvas.drawRightString(A4[0] - _MARGIN - 6, 30, f"Page {page} of {count}")
            canvas.endForm()
        save()

    canvas.save = finish
    return canvas


def write_pdf(document: Document, stream: IO[bytes], progress: Progress = SILENT) -> str:
    """Returns a notice if some letters have no font."""
    setter = Setter(words_of(document))
    writer = _Story(setter)
    story = [*writer.title_block(document), *[writer.text(setter.notice, "small")] * bool(setter.notice)]
    for index, block in enumerate(document.blocks):
        progress(index / len(document.blocks), "Writing the report")
        story += writer.flowables(block)
    line = writer.text(f"{document.title[:60]} · {document.byline[:120]}", "small")

    def footer(canvas: Any, page: Any) -> None:
        progress(1, "Setting the pages")
        line.drawOn(canvas, _MARGIN + 6, 37 - line.wrap(_WIDTH - 70, 30)[1])
        canvas.doForm(f"number{page.page}")

    margins = {"leftMargin": _MARGIN, "rightMargin": _MARGIN, "topMargin": 34, "bottomMargin": 42}
    author = printable(document.cells["Prepared by"])
    template = platypus.SimpleDocTemplate(
        stream,
        pagesize=A4,
        title=printable(document.title),
        author=author,
        creator=f"Fragilis {__version__}",
        **margins,
    )
    template.build(story, onFirstPage=footer, onLaterPages=footer, canvasmaker=_counting)
    return setter.notice
