"""Text as reportlab's markup. reportlab neither joins Arabic letters nor turns them, and takes one font."""

import io
import re
import textwrap
from functools import cache
from typing import Any
from xml.sax.saxutils import escape

from reportlab.pdfbase import pdfmetrics
from reportlab.pdfbase.ttfonts import TTFont

from fragilis.report import fonts
from fragilis.report.spreadsheets import printable

PLAIN, BOLD = "DejaVuSans", "DejaVuSans-Bold"
_LETTER = "[\u0590-\u08ff\ufb1d-\ufdff\ufe70-\ufefc]"
# A run of such letters, with the number and the bracket that end it.
_LEFTWARD = re.compile(rf"{_LETTER}(?:[\W\d]*{_LETTER})*(?: \d+\b| \(\d+\))?\)?")
_LINE = 40


@cache
def _reshaper() -> Any:
    """It keeps the vowel marks, and makes no ligature that the font lacks."""
    from arabic_reshaper import ArabicReshaper

    return ArabicReshaper(
        {"delete_harakat": False, "shift_harakat_position": True, "ARABIC LIGATURE ALLAH": False}
    )


def _turned(run: re.Match[str]) -> str:
    """A name stays on one line. A longer run goes in pieces, so that its start is on the upper line."""
    from bidi.algorithm import get_display

    after = ")" * (run[0].endswith(")") and run[0].count(")") > run[0].count("("))
    pieces = textwrap.wrap(run[0].removesuffix(after), _LINE, break_long_words=False)
    shown = (str(get_display(_reshaper().reshape(piece), base_dir="R")) for piece in pieces)
    return "\n".join(shown).replace(" ", "\u00a0") + after


def visual(text: str) -> str:
    """From left to right. reportlab would also break a number at the narrow space between its thousands."""
    return _LEFTWARD.sub(_turned, printable(text).replace("\n", " ").replace("\u202f", "\u00a0"))


class Setter:
    """Registers the fonts for some words. ``notice`` names the letters that none has."""

    def __init__(self, words: str) -> None:
        self._extra = extra = fonts.borrowed(visual(words))
        self.notice, known = extra.notice, pdfmetrics.getRegisteredFontNames()
        for name in (name for name in (PLAIN, BOLD) if name not in known):
            pdfmetrics.registerFont(TTFont(name, fonts.bundled_font(name)))
        pdfmetrics.registerFontFamily(PLAIN, normal=PLAIN, bold=BOLD)
        if extra.content and extra.name not in known:
            pdfmetrics.registerFont(TTFont(extra.name, io.BytesIO(extra.content)))
        self._borrowed = re.compile(f"[{re.escape(extra.letters)}]+") if extra.letters else None

    def markup(self, text: str) -> str:
        text = escape(visual(text)).replace("\n", "<br/>")
        return (
            self._borrowed.sub(rf'<font name="{self._extra.name}">\g<0></font>', text)
            if self._borrowed
            else text
        )

    def width(self, text: str, size: float) -> float:
        text = visual(text)
        wide = "".join(self._borrowed.findall(text)) if self._borrowed else ""
        return float(pdfmetrics.stringWidth(text, PLAIN, size)) + 0.4 * size * len(wide)
