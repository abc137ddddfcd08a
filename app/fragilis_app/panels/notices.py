"""Notices on screen: the cautions under the headline, and the tab that lists them with the notes."""

from collections.abc import Sequence
from functools import partial
from itertools import zip_longest

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QPalette, QResizeEvent
from PySide6.QtWidgets import (
    QFrame,
    QGridLayout,
    QHBoxLayout,
    QLabel,
    QPushButton,
    QScrollArea,
    QSizePolicy,
    QWidget,
)

from fragilis.model.notices import Notice, Remedy
from fragilis_app import theme

SIGN = "⚠"
_LINES = 2


class CautionBar(QFrame):
    """One caution with its remedy. ``listed`` asks for all of them."""

    remedied = Signal(object)
    listed = Signal()

    def __init__(self) -> None:
        super().__init__()
        self._cautions: Sequence[Notice] = ()
        self.text, self.remedy, self.more = (
            theme.label(tone="warning", wrap=True),
            QPushButton(),
            QPushButton(),
        )
        self.other = QPushButton()
        self.text.setFixedHeight(_LINES * self.fontMetrics().lineSpacing() + 2)
        layout = QHBoxLayout(self)
        layout.setContentsMargins(8, 2, 4, 2)
        layout.addWidget(self.text, 1)
        layout.addWidget(self.remedy)
        layout.addWidget(self.other)
        layout.addWidget(self.more)
        self.remedy.clicked.connect(lambda: self._apply(0))
        self.other.clicked.connect(lambda: self._apply(1))
        self.more.clicked.connect(self.listed)
        self.setFrameShape(QFrame.Shape.StyledPanel)
        self.setBackgroundRole(QPalette.ColorRole.Base)
        self.setAutoFillBackground(True)
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        self.hide()

    def show_cautions(self, cautions: Sequence[Notice], keep_place: bool) -> None:
        """With ``keep_place`` it neither comes nor goes, so that the plots stay still under a drag."""
        if not keep_place:
            self.setVisible(bool(cautions))
        if cautions == self._cautions:
            return
        self._cautions, remedies = cautions, cautions[0].remedies if cautions else []
        for button, remedy in zip_longest((self.remedy, self.other), remedies):
            button.setText(theme.literal(remedy.label) if remedy else "")
            button.setVisible(remedy is not None)
        self.more.setText(f"{len(cautions) - 1} more…" if len(cautions) > 1 else "Notices…")
        self._fit()

    def _apply(self, index: int) -> None:
        self.remedied.emit(self._cautions[0].remedies[index])

    def _fit(self) -> None:
        """What finds no room is cut short. The tooltip and the tab have all of it."""
        first = self._cautions[0] if self._cautions else None
        text = f"{SIGN} {first.title}. {first.text}" if first else ""
        buttons = sum(
            b.sizeHint().width() + 8 for b in (self.remedy, self.other, self.more) if not b.isHidden()
        )
        room = _LINES * (self.width() - buttons - 60)
        self.text.setText(self.fontMetrics().elidedText(text, Qt.TextElideMode.ElideRight, room))
        self.text.setToolTip(theme.tip(text))

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._fit()


class NoticesTab(QScrollArea):
    remedied = Signal(object)

    def __init__(self) -> None:
        super().__init__(widgetResizable=True)
        self.notices: Sequence[Notice] = ()
        self.texts: list[QLabel] = []
        self.buttons: dict[str, QPushButton] = {}
        self._is_built = False
        self.setAccessibleName("Notices")
        self.setFrameShape(QFrame.Shape.NoFrame)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)

    def show_notices(self, notices: Sequence[Notice]) -> None:
        if self._is_built and notices == self.notices:
            return
        self.notices, self.texts, self.buttons, self._is_built = notices, [], {}, True
        body = QWidget()
        body.setBackgroundRole(QPalette.ColorRole.Base)
        grid, top = QGridLayout(body), Qt.AlignmentFlag.AlignTop
        grid.setContentsMargins(8, 6, 8, 6)
        grid.setColumnStretch(1, 1)
        grid.setRowStretch(len(notices), 1)
        for row, notice in enumerate(notices):
            grade = f"{SIGN} {notice.grade}" if notice.is_caution else notice.grade
            grid.addWidget(theme.label(grade, "warning" if notice.is_caution else "quiet"), row, 0, top)
            self.texts.append(text := theme.label(notice.text, wrap=True))
            text.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
            text.setAlignment(top)
            grid.addWidget(text, row, 1, 1, 3 - len(notice.remedies))
            for column, remedy in enumerate(notice.remedies, 4 - len(notice.remedies)):
                button = self.buttons[remedy.label] = QPushButton(theme.literal(remedy.label))
                button.clicked.connect(partial(self._apply, remedy))
                grid.addWidget(button, row, column, top)
        if not notices:
            grid.addWidget(theme.label("There is no caution and no note.", "quiet"), 0, 0, top)
        if old := self.takeWidget():
            old.deleteLater()
        self.setWidget(body)

    def _apply(self, remedy: Remedy) -> None:
        self.remedied.emit(remedy)
