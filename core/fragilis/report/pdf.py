"""A report as an A4 PDF. reportlab is slow to import, so this module is imported on first use."""

import io
from functools import cache
from pathlib import Path
from typing import IO, Any
from xml.sax.saxutils import escape

import matplotlib
from reportlab import platypus
from reportlab.lib.colors import HexColor
from reportlab.lib.pagesizes import A4
from reportlab.lib.styles import ParagraphStyle
from reportlab.pdfbase import pdfmetrics
from reportlab.pdfbase.ttfonts import TTFont

from fragilis.progress import SILENT, Progress
from fragilis.report.document import Block, Document, Figures, Grid, Heading, Headlines, Paragraph
from fragilis.report.drawing import picture
from fragilis.report.spreadsheets import printable

_MARGIN = 50
_WIDTH = A4[0] - 2 * _MARGIN - 12
_BLUE, _PALE, _GREY = HexColor("#00507d"), HexColor("#eef4f8"), HexColor("#555555")
_PLAIN, _BOLD = "DejaVuSans", "DejaVuSans-Bold"


@cache
def _styles() -> dict[str, Any]:
    """The fonts are matplotlib's, which have the Greek letters."""
    for name in (_PLAIN, _BOLD):
        pdfmetrics.registerFont(TTFont(name, Path(matplotlib.get_data_path(), "fonts", "ttf", f"{name}.ttf")))

    def style(size: float, font: str = _PLAIN, **others: Any) -> Any:
        return ParagraphStyle("", fontName=font, fontSize=size, leading=1.3 * size, **others)

    return {
        "h1": style(16, _BOLD, textColor=_BLUE, spaceAfter=6, keepWithNext=True),
        "h2": style(11, _BOLD, textColor=_BLUE, spaceBefore=10, spaceAfter=4, keepWithNext=True),
        "caption": style(8.5, _BOLD, spaceBefore=6, spaceAfter=2, keepWithNext=True),
        "body": style(8.5, spaceAfter=4),
        "notice": style(8.5, spaceAfter=3, leftIndent=10, bulletFontName=_PLAIN),
        "caution": style(8.5, spaceBefore=5, spaceAfter=7, backColor=HexColor("#fff4dc"), borderPadding=3),
        "small": style(7, textColor=_GREY),
        "value": style(11, _BOLD),
        "cell": style(7),
        "number": style(7, alignment=2),
    }


def _settable(text: str) -> str:
    """reportlab would break a number at the narrow space between its thousands."""
    return printable(text).replace("\u202f", "\u00a0")


def _text(text: str, style: str, **others: Any) -> Any:
    return platypus.Paragraph(escape(_settable(text[:3000])), _styles()[style], **others)


def _widths(grid: Grid) -> list[float]:
    """Each column as wide as its text; if the page is too narrow, the widest ones wrap."""
    widths = [
        9
        + max(
            pdfmetrics.stringWidth(_settable(text), _PLAIN, 7)
            for text in [
                *(name.split() if len(grid.header) > 7 else [name]),
                *(row[i] for row in grid.rows[:500]),
                "0",
            ]
        )
        for i, name in enumerate(grid.header)
    ]
    cap = max(widths)
    while sum(min(width, cap) for width in widths) > _WIDTH:
        cap *= 0.98
    return [min(width, cap) for width in widths]


def _grid(grid: Grid) -> list[Any]:
    rows = [
        [_text(cell, "number" if right else "cell") for cell, right in zip(row, grid.numeric)]
        for row in [grid.header, *grid.rows]
    ]
    padding = [
        (f"{side}PADDING", (0, 0), (-1, -1), size)
        for side, size in (("LEFT", 4), ("RIGHT", 4), ("TOP", 2), ("BOTTOM", 2))
    ]
    lines = [
        ("BACKGROUND", (0, 0), (-1, 0), _PALE),
        ("LINEBELOW", (0, 0), (-1, -1), 0.3, HexColor("#cccccc")),
        ("VALIGN", (0, 0), (-1, -1), "TOP"),
    ]
    table = platypus.LongTable(
        rows, _widths(grid), repeatRows=1, hAlign="LEFT", style=padding + lines, spaceAfter=4
    )
    return [_text(grid.caption, "caption"), table] if grid.caption else [table]


def _in_rows(cells: list[Any], count: int, style: list[Any]) -> list[Any]:
    rows = [(cells[start : start + count] + [""] * count)[:count] for start in range(0, len(cells), count)]
    return (
        [platypus.Table(rows, [_WIDTH / count] * count, style=style, spaceBefore=4, spaceAfter=4)]
        if rows
        else []
    )


def _flowables(block: Block) -> list[Any]:
    match block:
        case Heading(text, level):
            return [platypus.PageBreak(), _text(text, "h1")] if level == 1 else [_text(text, "h2")]
        case Paragraph(text, is_caution=True):
            return [_text(text, "caution")]
        case Paragraph(text, is_notice):
            return [_text(text, "notice", bulletText="•") if is_notice else _text(text, "body")]
        case Headlines(items):
            cells = [
                [_text(i.label, "small"), _text(i.value, "value"), _text(i.detail, "small")] for i in items
            ]
            return _in_rows(
                cells, 4, [("BACKGROUND", (0, 0), (-1, -1), _PALE), ("VALIGN", (0, 0), (-1, -1), "TOP")]
            )
        case Figures(items):
            size = _WIDTH / 2, _WIDTH / 2 * 6.9 / 8.9
            images = [platypus.Image(io.BytesIO(picture(figure, "png", 260)), *size) for figure in items]
            return _in_rows(
                images, 2, [("LEFTPADDING", (0, 0), (-1, -1), 0), ("RIGHTPADDING", (0, 0), (-1, -1), 0)]
            )
        case Grid():
            return _grid(block)


def write_pdf(document: Document, stream: IO[bytes], progress: Progress = SILENT) -> None:
    story = [_text(document.title, "h1"), _text(document.byline, "small"), platypus.Spacer(1, 6)]
    for index, block in enumerate(document.blocks):
        progress(index / len(document.blocks), "Writing the report")
        story += _flowables(block)

    def footer(canvas: Any, page: Any) -> None:
        canvas.setFont(_PLAIN, 7)
        canvas.setFillColor(_GREY)
        canvas.drawString(_MARGIN + 6, 30, printable(f"{document.title[:70]} · {document.byline}"))
        canvas.drawRightString(A4[0] - _MARGIN - 6, 30, f"Page {page.page}")

    margins = dict.fromkeys(("leftMargin", "rightMargin", "topMargin", "bottomMargin"), _MARGIN)
    template = platypus.SimpleDocTemplate(
        stream, pagesize=A4, title=printable(document.title), author="", creator=document.byline, **margins
    )
    template.build(story, onFirstPage=footer, onLaterPages=footer)
