"""Axes and the legend. Logarithms are taken here, since several of pyqtgraph's items ignore its log mode."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QFontMetricsF, QGuiApplication, QPainter

from fragilis.arrays import FloatArray
from fragilis.wording import number
from fragilis.workflows.figures import GREY, INK, PALETTE, Series, log_ticks, tick_text
from fragilis_app import theme


def colour_of(index: int, alpha: int = 255) -> QColor:
    shades = theme.colours()
    colour = QColor({INK: shades.text, GREY: "#8a8f98"}.get(index) or PALETTE[index % len(PALETTE)])
    colour = (
        colour.lighter(135) if shades is theme.DARK and index >= 0 and colour.lightness() < 110 else colour
    )
    colour.setAlpha(alpha)
    return colour


def pixels(width: float) -> float:
    """Plot lines are measured in the screen's own pixels, which are smaller at 200%."""
    return width * QGuiApplication.primaryScreen().devicePixelRatio()


class Axis(pg.AxisItem):
    def __init__(self, side: str) -> None:
        super().__init__(side)
        self.is_log = False
        self.rows: tuple[str, ...] = ()
        self.enableAutoSIPrefix(False)
        self.setStyle(hideOverlappingLabels=False)

    def boundingRect(self) -> Any:
        """With room for the labels at the very ends, which pyqtgraph would leave out."""
        return super().boundingRect().adjusted(-14, -9, 14, 9)

    def placed(self, values: FloatArray) -> FloatArray:
        return np.log10(np.maximum(values, 1e-300)) if self.is_log else values

    def value_at(self, position: float) -> float:
        return float(10 ** np.clip(position, -300, 300)) if self.is_log else position

    def tickValues(self, low: float, high: float, size: float) -> list[tuple[float, list[float]]]:
        low, high = sorted((low, high))
        if self.rows:
            return [(1.0, [float(row) for row in range(len(self.rows))])]
        most = max(size / (70 if self.orientation == "bottom" else 26), 2)
        if self.is_log and high - low > 1e-9:
            ticks = np.log10(log_ticks(self.value_at(low), self.value_at(high))).tolist()
            return [(1.0, ticks[:: int(len(ticks) / (1.4 * most)) + 1])]
        rough = max(high - low, 1e-300) / most
        step = next(s for s in 10 ** np.floor(np.log10(rough)) * np.array([1, 2, 5, 10]) if s >= 0.85 * rough)
        return [(step, (np.arange(np.ceil(low / step), np.floor(high / step) + 1) * step).tolist())]

    def tickStrings(self, values: Sequence[float], scale: float, spacing: float) -> list[str]:
        return [
            self.rows[round(v)] if self.rows else tick_text(self.value_at(v), self.labelText) for v in values
        ]


class Legend(pg.GraphicsObject):
    """Plain text, in the corner of the plot where it hides least."""

    def __init__(self, view: Any) -> None:
        super().__init__()
        self._view = view
        self._entries: list[Series] = []
        self._font = QGuiApplication.font()
        self._font.setPointSizeF(self._font.pointSizeF() * 0.85)
        self._line, self._column, self._rows = QFontMetricsF(self._font).height(), 0.0, 1
        self._box = QRectF()
        self.setParentItem(view)
        self.setZValue(80)  # Over the series, and under the handles.

    def arrange(self, series: Sequence[Series], filled: FloatArray, usual: str, may_move: bool) -> None:
        """``filled`` holds the drawn points as fractions of the plot, from its top left."""
        self.prepareGeometryChange()
        self._entries = [
            replace(each, label=f"0 to {number(float(each.z.max()))}") if each.kind == "map" else each
            for each in series
            if each.label and not each.handle
        ]
        metrics, width, height = QFontMetricsF(self._font), self._view.width(), self._view.height()
        self._column = 30 + max((metrics.horizontalAdvance(each.label) for each in self._entries), default=0)
        columns = -(-len(self._entries) // max(int((height - 10) / self._line), 1)) or 1
        self._rows = -(-len(self._entries) // columns) or 1
        self._box = QRectF(0, 0, self._column * columns, self._line * self._rows + 4)
        if may_move and width > 0 and height > 0:
            w, h = self._box.width() + 4, self._box.height() + 4
            corners = {
                f"{v} {s}": (x, y)
                for v, y in (("upper", 4), ("lower", height - h))
                for s, x in (("left", 4), ("right", width - w))
            }
            x, y = filled[0] * width, filled[1] * height

            def hidden(name: str) -> tuple[int, bool]:
                left, top = corners[name]
                return int(((x > left) & (x < left + w) & (y > top) & (y < top + h)).sum()), name != usual

            self.setPos(*corners[min(corners, key=hidden)])
        self.update()

    def boundingRect(self) -> QRectF:
        return self._box

    def paint(self, painter: QPainter, *unused: object) -> None:
        if not self._entries:
            return
        backing = QColor(theme.colours().base)
        backing.setAlpha(205)
        painter.fillRect(self._box, backing)
        painter.setFont(self._font)
        for index, series in enumerate(self._entries):
            left, top = 3 + index // self._rows * self._column, 2 + index % self._rows * self._line
            middle, colour = top + self._line / 2, colour_of(series.colour)
            painter.setPen(
                pg.mkPen(
                    colour,
                    width=1 if series.style == "faint" else pixels(2),
                    dash=[3, 2] if series.style == "dashed" else None,
                )
            )
            if series.kind == "map":
                shades = pg.colormap.get("viridis").getGradient(QPointF(left, 0), QPointF(left + 18, 0))
                painter.fillRect(QRectF(left, middle - 5, 18, 10), shades)
            elif series.kind in ("band", "bars"):
                painter.fillRect(
                    QRectF(left, middle - 4, 18, 8),
                    colour_of(series.colour, 70 if series.kind == "band" else 150),
                )
            elif series.style == "cross":
                painter.drawText(QRectF(left, top, 18, self._line), Qt.AlignmentFlag.AlignCenter, "×")
            elif series.kind == "points":
                painter.setBrush(colour)
                painter.drawEllipse(QPointF(left + 9, middle), 2, 2)
            else:
                painter.drawLine(QPointF(left, middle), QPointF(left + 18, middle))
            painter.setPen(colour_of(INK))
            painter.drawText(
                QRectF(left + 23, top, self._column, self._line), Qt.AlignmentFlag.AlignVCenter, series.label
            )
