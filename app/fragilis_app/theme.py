"""Light and dark colours, and the few text styles of the window."""

from dataclasses import dataclass
from typing import Literal

from PySide6.QtCore import Qt
from PySide6.QtGui import QColor, QGuiApplication, QPalette
from PySide6.QtWidgets import QApplication, QLabel, QSizePolicy

Tone = Literal["plain", "quiet", "error", "warning", "heading", "value", "title"]
THEMES = {"system": "As the &system", "light": "&Light", "dark": "&Dark"}


@dataclass(frozen=True)
class Colours:
    window: str
    base: str
    button: str
    text: str
    quiet: str
    line: str
    accent: str
    error: str
    warning: str


LIGHT = Colours(
    "#f3f4f6", "#ffffff", "#fafafa", "#1a1a1a", "#5c6370", "#d5d8de", "#0072B2", "#b3261e", "#8a5a00"
)
DARK = Colours(
    "#26282c", "#1b1d20", "#35383e", "#e8e8e8", "#a3a9b3", "#44484f", "#2f8fce", "#ff8a80", "#f0c060"
)


def colours() -> Colours:
    return DARK if QGuiApplication.palette().color(QPalette.ColorRole.Base).lightness() < 128 else LIGHT


def apply(theme: str) -> None:
    hints = QGuiApplication.styleHints()
    hints.setColorScheme(
        {"light": Qt.ColorScheme.Light, "dark": Qt.ColorScheme.Dark}.get(theme, Qt.ColorScheme.Unknown)
    )
    c = (
        DARK
        if theme == "dark" or (theme != "light" and hints.colorScheme() == Qt.ColorScheme.Dark)
        else LIGHT
    )
    palette, role = QPalette(QColor(c.button), QColor(c.window)), QPalette.ColorRole
    for roles, colour in (
        ((role.Base, role.ToolTipBase), c.base),
        ((role.AlternateBase,), c.window),
        ((role.Text, role.WindowText, role.ButtonText, role.ToolTipText), c.text),
        ((role.PlaceholderText,), c.quiet),
        ((role.Highlight, role.Accent, role.Link), c.accent),
        ((role.HighlightedText,), "#ffffff"),
        ((role.Mid,), c.line),
        # The labels' error and warning tones borrow two roles that nothing else here uses.
        ((role.BrightText,), c.error),
        ((role.LinkVisited,), c.warning),
    ):
        for each in roles:
            palette.setColor(each, QColor(colour))
    for each in (role.Text, role.WindowText, role.ButtonText):
        palette.setColor(QPalette.ColorGroup.Disabled, each, QColor("#8b9099"))
    if QApplication.style().name().lower() != "fusion":
        QApplication.setStyle("Fusion")
    QApplication.setPalette(palette)
    # Fusion's outline of a check box is lost on a dark window, so the box is filled instead.
    palette.setColor(role.Base, QColor(c.line if c is DARK else c.base))
    QApplication.setPalette(palette, "QCheckBox")  # type: ignore[arg-type]  # The stub asks for bytes.


def set_tone(label: QLabel, tone: Tone) -> None:
    role = QPalette.ColorRole
    roles = {"quiet": role.PlaceholderText, "error": role.BrightText, "warning": role.LinkVisited}
    if label.foregroundRole() != (wanted := roles.get(tone, role.WindowText)):
        label.setForegroundRole(wanted)


def label(text: str = "", tone: Tone = "plain", wrap: bool = False) -> QLabel:
    """Always plain text, so that a name from a user's file is never taken for markup."""
    made = QLabel(text, wordWrap=wrap)
    made.setTextFormat(Qt.TextFormat.PlainText)
    set_tone(made, tone)
    if factor := {"heading": 1.0, "value": 1.45, "title": 2.2}.get(tone):
        font = made.font()
        font.setBold(True)
        font.setPointSizeF(font.pointSizeF() * factor)
        made.setFont(font)
    if wrap:
        made.setMinimumWidth(1)
        made.setSizePolicy(QSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred))
        made.setWordWrap(False)
        made.setWordWrap(True)
    return made


def tip(text: str) -> str:
    """A tooltip that wraps, and shows its text as it is."""
    return f"<p>{text.replace('&', '&amp;').replace('<', '&lt;')}</p>" if text else ""


def literal(text: str) -> str:
    """For a button or a menu, where '&' would mark a shortcut."""
    return text.replace("&", "&&")
