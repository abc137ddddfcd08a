"""The graphics item of each kind of series, and how it takes new numbers."""

from typing import Any

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QRectF
from PySide6.QtGui import QPainterPath
from PySide6.QtWidgets import QGraphicsPathItem

from fragilis.figures import legends
from fragilis.figures.description import GREY, Series
from fragilis.model.wording import shortened
from fragilis.numerics.arrays import FloatArray
from fragilis_app.plots.axes import Axis, colour_of, pixels, small_font


def look_of(series: Series) -> tuple[object, ...]:
    """Series that look the same can share an item."""
    return (
        series.kind,
        series.colour,
        series.style,
        series.texts,
        series.kind == "points" and series.x.size < 60,
    )


def _pen(series: Series) -> Any:
    if series.style == "faint":
        return pg.mkPen(colour_of(series.colour, 95), width=1)
    thin = series.style == "dashed" or series.x.size > 900
    return pg.mkPen(
        colour_of(series.colour),
        width=pixels(1 if thin else 2),
        dash=[6, 4] if series.style == "dashed" else None,
    )


def make(series: Series) -> Any:
    match series.kind:
        case "line":
            return pg.PlotCurveItem(pen=_pen(series), antialias=True)
        case "points" | "map":
            cross = series.style == "cross"
            size = 8 if cross else 6 if series.x.size < 60 or series.kind == "map" else 4
            return pg.ScatterPlotItem(
                pen=pg.mkPen(colour_of(GREY, 150)) if series.kind == "map" else None,
                brush=colour_of(series.colour, 210),
                size=size,
                symbol="x" if cross else "o",
                antialias=True,
            )
        case "band" | "bars":
            item = QGraphicsPathItem()
            item.setPen(pg.mkPen(None))
            item.setBrush(colour_of(series.colour, 55 if series.kind == "band" else 150))
            return item
        case "labels":
            group = pg.ItemGroup()
            group.labels = [
                pg.TextItem(text, colour_of(series.colour), anchor=(0.5, 0.95)) for text in series.texts
            ]
            for text in group.labels:
                text.setParentItem(group)
            return group
    line = pg.InfiniteLine(angle=90 if series.kind == "vline" else 0, pen=_pen(series))
    name_line(line, series)
    return line


def name_line(line: Any, series: Series) -> None:
    if name := series.threshold_name:
        line.label = pg.InfLineLabel(
            line,
            shortened(name, 20).replace("{", "{{").replace("}", "}}"),
            position=legends.name_place(series),
            anchors=[(0.9, 0.95) if series.kind == "vline" else (0, 0.9)] * 2,
            color=colour_of(series.colour),
            rotateAxis=(1, 0),
        )
        line.label.setFont(small_font())


def fill(item: Any, series: Series, across: Axis, up: Axis, view: tuple[FloatArray, FloatArray]) -> None:
    """Points far outside the view are drawn nearer, which keeps painting quick."""

    def placed(axis: Axis, values: FloatArray) -> FloatArray:
        low, high = view[axis is up]
        return np.clip(axis.placed(values), low - 30 * (high - low), high + 30 * (high - low))

    x, y = placed(across, series.x), placed(up, series.y)
    match series.kind:
        case "line":
            item.setData(x, y, connect="finite")
        case "points":
            known = np.isfinite(x + y)
            if not (np.array_equal(item.data["x"], x[known]) and np.array_equal(item.data["y"], y[known])):
                item.setData(x[known], y[known])
        case "map":
            shades = [pg.mkBrush(colour) for colour in pg.colormap.get("viridis").getLookupTable(nPts=32)]
            item.setData(x, y, brush=[shades[i] for i in (31 * series.z / (series.z.max() or 1)).astype(int)])
        case "band":
            x, y = np.append(x, x[::-1]), np.append(y, placed(up, series.z)[::-1])
            item.setPath(pg.arrayToQPath(x, y) if x.size else QPainterPath())
        case "bars":
            path, right, base = QPainterPath(), placed(across, series.z), placed(up, np.zeros(1))[0]
            for start, width, height in zip(x.tolist(), (right - x).tolist(), y.tolist()):
                path.addRect(QRectF(start + 0.04 * width, base, 0.92 * width, height - base))
            item.setPath(path)
        case "labels":
            for text, *position in zip(item.labels, x, y):
                text.setPos(*position)
        case _:
            item.setPos(float((x if series.kind == "vline" else y)[0]))
