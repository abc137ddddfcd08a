"""The start page's small pictures of each kind of data. They are painted, so that they follow the theme."""

import math

from PySide6.QtCore import QPointF, Qt
from PySide6.QtGui import QColor, QPainter, QPaintEvent, QPen
from PySide6.QtWidgets import QWidget

from fragilis.figures.description import PALETTE
from fragilis_app import theme

Points = list[tuple[float, float]]
_STEPS = [step / 20 for step in range(21)]


def _scatter(index: int) -> float:
    """From -0.5 to 0.5, evenly and in no order."""
    return (index * index * 0.618) % 1 - 0.5


def _shapes(kind: str) -> tuple[list[Points], list[Points]]:
    """Lines, and groups of dots, in a unit square."""
    match kind:
        case "stripes":
            return [], [
                [
                    (x, x * (0.72 + 0.6 * _scatter(7 * j + i)))
                    for j, x in enumerate((0.2, 0.43, 0.66, 0.9))
                    for i in range(7)
                ]
            ]
        case "ida":
            return [
                [(x, top * math.tanh(2.4 * x / top)) for x in _STEPS] for top in (0.35, 0.52, 0.68, 0.95)
            ], []
        case "cloud":
            return [[(0.04, 0.12), (0.96, 0.82)]], [
                [(i / 30, 0.1 + 0.75 * i / 30 + 0.35 * _scatter(i)) for i in range(2, 29)]
            ]
        case "pushover":
            return [[(x, 0.85 * math.tanh(5 * x) - 3 * max(x - 0.65, 0) ** 2) for x in _STEPS]], []
        case "survey":
            return [], [
                [(0.2 + 0.2 * grade + 0.36 * _scatter(i + 5 * grade), 0.14 + 0.24 * grade) for i in range(7)]
                for grade in range(4)
            ]
    return [], [
        [(0.5 + 0.9 * _scatter(3 * i + own), 0.52 + 0.85 * _scatter(5 * i + 2 * own + 40)) for i in range(10)]
        for own in range(3)
    ]


class Sketch(QWidget):
    def __init__(self, kind: str) -> None:
        super().__init__()
        self._lines, self._dots = _shapes(kind)
        self.setFixedSize(104, 78)

    def paintEvent(self, event: QPaintEvent) -> None:
        def placed(points: Points) -> list[QPointF]:
            return [QPointF(3 + x * (self.width() - 8), 3 + (1 - y) * (self.height() - 6)) for x, y in points]

        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.setPen(QPen(QColor(theme.colours().quiet), 1))
            painter.drawPolyline(placed([(0, 1), (0, 0), (1, 0)]))
            painter.setPen(QPen(QColor(PALETTE[bool(self._dots)]), 2))
            for line in self._lines:
                painter.drawPolyline(placed(line))
            painter.setPen(Qt.PenStyle.NoPen)
            for colour, dots in zip(PALETTE, self._dots):
                painter.setBrush(QColor(colour))
                for dot in placed(dots):
                    painter.drawEllipse(dot, 2.2, 2.2)
