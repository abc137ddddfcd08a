"""A group of the form that folds away."""

from PySide6.QtCore import QEvent, Qt
from PySide6.QtGui import QPainter, QPaintEvent
from PySide6.QtWidgets import QGridLayout, QHBoxLayout, QLabel, QSizePolicy, QToolButton, QVBoxLayout, QWidget

from fragilis_app import theme

_FLAT = "QToolButton { border: none; } QToolButton:focus { text-decoration: underline; }"


class _Mark(QLabel):
    """Plain text that ends in dots where it has no room."""

    def paintEvent(self, event: QPaintEvent) -> None:
        text = self.fontMetrics().elidedText(self.text(), Qt.TextElideMode.ElideRight, self.width())
        with QPainter(self) as painter:
            painter.setPen(self.palette().color(self.foregroundRole()))
            painter.drawText(self.rect(), Qt.AlignmentFlag.AlignVCenter, text)


class Section(QWidget):
    """``top`` takes inputs and ``grid`` takes options. The mark beside the heading stays in view."""

    def __init__(self, title: str, is_open: bool = True) -> None:
        super().__init__()
        self.button, self.body, self.options = QToolButton(autoRaise=True), QWidget(), QWidget()
        self.mark, self.hint = (
            _Mark(textFormat=Qt.TextFormat.PlainText),
            theme.label(tone="warning", wrap=True),
        )
        self.mark.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        self.hint.hide()
        self._only_folded = False
        self.button.setText(title)
        self.button.setCheckable(True)
        font = self.button.font()
        font.setBold(True)
        self.button.setFont(font)
        self.button.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
        self.button.setStyleSheet(_FLAT)
        self.button.toggled.connect(self._fold)
        layout, head, self.top = QVBoxLayout(self), QHBoxLayout(), QVBoxLayout()
        self.column, self.grid = QVBoxLayout(self.body), QGridLayout(self.options)
        self.column.setContentsMargins(6, 2, 2, 4)
        self.column.setSpacing(3)
        self.column.addWidget(self.hint)
        self.column.addLayout(self.top)
        self.column.addWidget(self.options)
        self.grid.setContentsMargins(0, 0, 0, 0)
        self.grid.setVerticalSpacing(3)
        self.grid.setColumnStretch(1, 1)
        head.setSpacing(6)
        head.addWidget(self.button)
        head.addWidget(self.mark, 1)
        head.addStretch()
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setSpacing(0)
        layout.addLayout(head)
        layout.addWidget(self.body)
        self.button.setChecked(is_open)
        self._fold(is_open)

    def say(self, mark: str, tone: theme.Tone = "quiet", hint: str = "", only_folded: bool = False) -> None:
        self._only_folded = only_folded
        self.mark.setVisible(not (only_folded and self.button.isChecked()))
        self.mark.setText(mark)
        self.mark.setToolTip(theme.tip(mark))
        self.button.setAccessibleDescription(hint or mark)
        theme.set_tone(self.mark, tone)
        self.hint.setText(hint)
        self.hint.setVisible(bool(hint))

    def changeEvent(self, event: QEvent) -> None:
        """A style sheet keeps the colours that it was set under."""
        if event.type() == QEvent.Type.PaletteChange:
            self.button.setStyleSheet(_FLAT)

    def _fold(self, is_open: bool) -> None:
        self.button.setArrowType(Qt.ArrowType.DownArrow if is_open else Qt.ArrowType.RightArrow)
        self.body.setVisible(is_open)
        self.mark.setVisible(not (self._only_folded and is_open))
