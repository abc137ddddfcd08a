"""Axes and the legend. Logarithms are taken here, since several of pyqtgraph's items ignore its log mode."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QFont, QFontMetricsF, QGuiApplication, QPainter

from fragilis.figures import legends
from fragilis.figures.description import GREY, INK, PALETTE, Figure, Series, log_ticks, tick_text
from fragilis.model.wording import number, shortened
from fragilis.numerics.arrays import FloatArray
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


def small_font() -> QFont:
    font = QGuiApplication.font()
    font.setPointSizeF(font.pointSizeF() * 0.85)
    return font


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
    """Plain text, where it hides nothing: inside the plot or, failing that, in rows above it."""

    def __init__(self, plot: Any) -> None:
        super().__init__()
        self._plot, self._view = plot, plot.getViewBox()
        self._entries: list[tuple[Series, float, float]] = []
        self._font = small_font()
        self._line, self._above = QFontMetricsF(self._font).height(), -1
        self._box = QRectF()
        self.setParentItem(plot)
        self.setZValue(80)
        self.setAcceptedMouseButtons(Qt.MouseButton.NoButton)
        self._keep_above(0)

    def _keep_above(self, height: int) -> None:
        if height != self._above:
            self._above = height
            self._plot.layout.setContentsMargins(2, 6 + height, 14, 2)

    def arrange(self, figure: Figure) -> None:
        """The choice is made for the plot at its full height, so that making room never undoes it."""
        named = [
            replace(each, label=f"0 to {number(float(each.z.max()))}")
            if each.kind == "map"
            else replace(each, label=shortened(each.label, 48))
            for each in legends.entries(figure)
        ]
        widths = [30 + QFontMetricsF(self._font).horizontalAdvance(each.label) for each in named]
        view = self._view.geometry()
        across = max(view.width(), 1)
        up = max(self._plot.height() - self._plot.getAxis("bottom").height() - 8, 1)
        box = QRectF(0, 0, max(widths, default=0), self._line * len(named) + 4)
        place = legends.place(figure, box.width() / across, box.height() / up) if named else (0.0, 0.0)
        self.prepareGeometryChange()
        if place:
            self._entries = [(each, 3, 2 + row * self._line) for row, each in enumerate(named)]
            self.setPos(view.left() + place[0] * across, 6 + (1 - place[1]) * up - box.height())
        else:
            self._entries, left, top = [], 0.0, 0.0
            for each, width in zip(named, widths):
                left, top = (
                    (0.0, top + self._line)
                    if left and left + width > self._plot.width() - 10
                    else (left, top)
                )
                self._entries.append((each, left, top))
                left += width
            box = QRectF(0, 0, self._plot.width() - 10, top + self._line)
            self.setPos(8, 0)
        self._box = box
        self._keep_above(0 if place else int(box.height()) - 2)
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
        for series, left, top in self._entries:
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
                QRectF(left + 23, top, self._box.width(), self._line),
                Qt.AlignmentFlag.AlignVCenter,
                series.label,
            )
