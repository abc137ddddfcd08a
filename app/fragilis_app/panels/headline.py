"""The headline numbers of the current case, or why it has none."""

import math
from collections.abc import Sequence
from dataclasses import replace

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QGridLayout, QHBoxLayout, QSizePolicy, QWidget

from fragilis.workflows.views.headline import Headline
from fragilis_app import theme
from fragilis_app.panels.notices import SIGN

# Widths are fixed, in steps, so that a new number seldom makes the window lay itself out again.
_STEP = 12


class HeadlineBar(QWidget):
    """Its height never changes, so that the plots stay still under a drag."""

    def __init__(self) -> None:
        super().__init__()
        self.cells = [
            (theme.label(tone="quiet"), theme.label(tone="value"), theme.label(tone="quiet"))
            for _ in range(8)
        ]
        self.message = theme.label(wrap=True)
        self._items: Sequence[Headline] = ()
        layout, grid = QHBoxLayout(self), QGridLayout()
        layout.setContentsMargins(4, 0, 4, 0)
        grid.setVerticalSpacing(0)
        grid.setHorizontalSpacing(22)
        layout.setSpacing(22)
        layout.addLayout(grid)
        layout.addWidget(self.message, 1)
        for column, labels in enumerate(self.cells):
            for row, label in enumerate(labels):
                label.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
                grid.addWidget(label, row, column)
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        self.setFixedHeight(sum(label.sizeHint().height() for label in self.cells[0]) + 4)

    @property
    def text(self) -> str:
        return " ".join(
            [*(f"{item.label} {item.value} {item.detail}" for item in self._items), self.message.text()]
        )

    def show_items(
        self, items: Sequence[Headline], message: str, tone: theme.Tone, cautions: str = ""
    ) -> None:
        """``cautions`` has the titles of those that concern these numbers, and marks the first."""
        items = [
            replace(item, value=f"{item.value} {SIGN}") if cautions and not i else item
            for i, item in enumerate(items)
        ]
        self._items = items
        self.cells[0][1].setToolTip(theme.tip(cautions))
        self.message.setText(message)
        self.message.setToolTip(theme.tip(message))
        theme.set_tone(self.message, tone)
        for labels, item in zip(self.cells, items):
            for label, text in zip(labels, (item.label, item.value, item.detail)):
                label.setText(text)
            theme.set_tone(
                labels[1], "quiet" if message else "warning" if cautions and item is items[0] else "plain"
            )
        self._fit()

    def _fit(self) -> None:
        """Items that find no room give way, from the fourth on and then from the end; the tables hold them
        all.
        """
        widths = {
            i: 22 + _STEP * math.ceil(max(label.sizeHint().width() for label in self.cells[i]) / _STEP)
            for i in range(min(len(self._items), len(self.cells)))
        }
        room = self.width() - (130 if self.message.text() else 0)
        while len(widths) > 1 and sum(widths.values()) > room:
            del widths[next((i for i in (2, 3) if i in widths and len(self._items) > 4), max(widths))]
        for index, labels in enumerate(self.cells):
            for label in labels:
                label.setVisible(index in widths)
                if index in widths:
                    label.setFixedSize(widths[index] - 22, label.sizeHint().height())

    def resizeEvent(self, event: object) -> None:
        self._fit()
