"""Letters that the bundled DejaVu Sans lacks, such as Chinese and Japanese, from the system's fonts.

They are copied into one small TrueType font, since a PDF from reportlab takes no PostScript outlines, which
Noto CJK, PingFang and Hiragino have.
"""

import hashlib
import io
import re
import threading
import unicodedata
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from functools import cache, lru_cache
from pathlib import Path
from typing import Any

from fragilis.model.wording import listed

_EM = 2048
_LOCK = threading.Lock()
_FIRST_TRIED = re.compile(r"msyh\.|pingfang|notosans(cjk|sc|jp)?-regular|yugothr|arial unicode|simsun", re.I)
_NO_TEXT = re.compile(r"lastresort|emoji|adobeblank", re.I)


def _family(letters: str) -> str:
    return f"Borrowed{hashlib.sha256(letters.encode()).hexdigest()[:12]}"


@dataclass(frozen=True)
class Borrowed:
    """``content`` is a font with the ``letters``. No font has the ``missing`` ones."""

    letters: str = ""
    missing: str = ""
    content: bytes = b""

    @property
    def name(self) -> str:
        return _family(self.letters)

    @property
    def notice(self) -> str:
        codes = listed((f"U+{ord(letter):04X}" for letter in self.missing), 4)
        text = (
            f"No font on this computer has the letters {codes}, so they print as boxes. Install one that "
            "has them, or use the HTML report."
        )
        return text if self.missing else ""


def bundled_font(name: str = "DejaVuSans") -> Path:
    import matplotlib

    return Path(matplotlib.get_data_path(), "fonts", "ttf", f"{name}.ttf")


def _codes(path: Path) -> frozenset[int]:
    from matplotlib.ft2font import FT2Font

    try:
        return frozenset(FT2Font(str(path)).get_charmap())
    except (OSError, RuntimeError, ValueError):
        return frozenset()


@cache
def _own() -> frozenset[int]:
    return _codes(bundled_font()) & _codes(bundled_font("DejaVuSans-Bold"))


def system_fonts() -> list[Path]:
    from matplotlib.font_manager import findSystemFonts

    paths = [path for path in map(Path, findSystemFonts()) if not _NO_TEXT.search(path.name)]
    return sorted(
        paths, key=lambda path: (not _FIRST_TRIED.search(path.name), "bold" in path.name.lower(), path)
    )


def _outlines(path: Path, letters: list[str]) -> Iterator[tuple[str, Any, int]]:
    """Each letter's glyph and width."""
    from fontTools.pens.cu2quPen import Cu2QuPen
    from fontTools.pens.recordingPen import DecomposingRecordingPen
    from fontTools.pens.transformPen import TransformPen
    from fontTools.pens.ttGlyphPen import TTGlyphPen
    from fontTools.ttLib import TTFont

    with TTFont(path, fontNumber=0, lazy=True) as font:
        if "OS/2" in font and font["OS/2"].fsType & 0x0F == 2:  # Its licence forbids embedding.
            return
        glyphs, names, scale = font.getGlyphSet(), font.getBestCmap(), _EM / font["head"].unitsPerEm
        for letter in letters:
            source, drawn, pen = glyphs[names[ord(letter)]], DecomposingRecordingPen(glyphs), TTGlyphPen(None)
            source.draw(drawn)
            drawn.replay(TransformPen(Cu2QuPen(pen, 1.0, "glyf" not in font), (scale, 0, 0, scale, 0, 0)))
            if drawn.value or letter.isspace():
                yield letter, pen.glyph(), round(source.width * scale)


def _font_of(found: dict[str, tuple[Any, int]]) -> bytes:
    from fontTools.fontBuilder import FontBuilder
    from fontTools.pens.ttGlyphPen import TTGlyphPen

    parts = {".notdef": (TTGlyphPen(None).glyph(), _EM // 2)} | {
        f"u{ord(c):04X}": p for c, p in found.items()
    }
    builder, stream = FontBuilder(_EM), io.BytesIO()
    builder.setupGlyphOrder(list(parts))
    builder.setupCharacterMap({ord(letter): f"u{ord(letter):04X}" for letter in found})
    builder.setupGlyf({name: glyph for name, (glyph, _) in parts.items()})
    builder.setupHorizontalMetrics({name: (w, getattr(g, "xMin", 0)) for name, (g, w) in parts.items()})
    builder.setupHorizontalHeader(ascent=1900, descent=-480)
    name = _family("".join(found))
    builder.setupNameTable({"familyName": name, "styleName": "Regular", "psName": name, "fullName": name})
    builder.setupOS2(fsType=0)
    builder.setupPost()
    builder.save(stream)
    return stream.getvalue()


@lru_cache(maxsize=32)
def _borrow(letters: str) -> Borrowed:
    found: dict[str, tuple[Any, int]] = {}
    for path in system_fonts():
        if len(found) == len(letters):
            break
        codes = _codes(path)
        if wanted := [letter for letter in letters if letter not in found and ord(letter) in codes]:
            with suppress(Exception):  # A system holds fonts of every kind, and the next one may do.
                found |= {letter: (glyph, width) for letter, glyph, width in _outlines(path, wanted)}
    missing = "".join(letter for letter in letters if letter not in found)
    return Borrowed("".join(found), missing, _font_of(found) if found else b"")


def borrowed(text: str) -> Borrowed:
    own = _own()
    letters = sorted(
        c for c in set(text) if ord(c) not in own and unicodedata.category(c) not in ("Cc", "Cf", "Cs")
    )
    with _LOCK:
        return _borrow("".join(letters)) if letters else Borrowed()
