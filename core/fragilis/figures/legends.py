"""Finds a place for a legend in which it hides nothing. Places are fractions of the plot, from lower left."""

from collections.abc import Iterator

import numpy as np

from fragilis.figures.description import Figure, Series
from fragilis.numerics.arrays import BoolArray, FloatArray, floats

_CELLS = 64
_EDGE = 0.012
_SHARES = {"lower": 0.0, "left": 0.0, "upper": 1.0, "right": 1.0}
_NAME_LENGTH = 0.25


def name_place(series: Series) -> float:
    """Where a threshold's name ends on an upright line, or starts on a level one.

    Responses rise with the IM, so the top and the left are mostly free. Level neighbours take turns.
    """
    return 0.98 if series.kind == "vline" else 0.02 + 0.18 * (series.colour % 4)


def entries(figure: Figure) -> list[Series]:
    """A threshold has its name on its line instead."""
    named = [series for series in figure.series if series.label and not series.handle]
    return [] if figure.legend_place == "none" else named


def _placed(figure: Figure, values: FloatArray, is_x: bool) -> FloatArray:
    log, limits = (figure.log_x, figure.limits("x")) if is_x else (figure.log_y, figure.limits("y"))
    (low, high), values = (np.log(limits), np.log(np.maximum(values, 1e-300))) if log else (limits, values)
    shares = floats((values - low) / (high - low))
    return 1 - shares if figure.rows and not is_x else shares


def _paths(series: Series) -> Iterator[tuple[FloatArray, FloatArray]]:
    x, y, z = series.x, series.y, series.z
    match series.kind:
        case "band":
            yield from ((x, y), (x, z))
        case "bars":
            yield np.repeat((x + z) / 2, 3), np.column_stack([0 * y, y, y * np.nan]).ravel()
        case "vline":
            yield x[[0, 0]], floats([-np.inf, np.inf])
        case "hline":
            yield floats([-np.inf, np.inf]), y[[0, 0]]
        case _:
            yield x, y


def _joined(x: FloatArray, y: FloatArray) -> tuple[FloatArray, FloatArray]:
    """With points along each stretch that is longer than a cell."""
    dx, dy = np.diff(x), np.diff(y)
    long = np.flatnonzero(np.abs(dx) + np.abs(dy) > 1 / _CELLS)
    counts = np.ceil((np.abs(dx[long]) + np.abs(dy[long])) * _CELLS).astype(int)
    at = np.repeat(long, counts)
    along = (np.arange(at.size) - np.repeat(np.cumsum(counts) - counts, counts)) / np.repeat(counts, counts)
    return np.append(x, x[at] + along * dx[at]), np.append(y, y[at] + along * dy[at])


def _around(x: FloatArray, y: FloatArray, reach: int) -> tuple[FloatArray, FloatArray]:
    """With the corners of each marker, which reaches so many cells."""
    dx, dy = floats([[0, -1, -1, 1, 1], [0, -1, 1, -1, 1]])[..., None] * reach / _CELLS
    return (x + dx).ravel(), (y + dy).ravel()


def covered(figure: Figure) -> BoolArray:
    """The cells of the plot, by x and y, in which something is drawn."""
    cells = np.zeros((_CELLS, _CELLS), dtype=bool)
    fixed = Figure(
        "",
        "",
        x_range=figure.limits("x"),
        y_range=figure.limits("y"),
        rows=figure.rows,
        log_x=figure.log_x,
        log_y=figure.log_y,
    )
    for series in figure.series:
        for path in _paths(series):
            x, y = (np.clip(_placed(fixed, v, v is path[0]), -3, 4) for v in (path[0], path[1].view()))
            x, y = (
                _around(x, y, 1 + bool(series.handle))
                if series.kind in ("points", "map", "labels")
                else _joined(x, y)
            )
            inside = (x >= 0) & (x < 1) & (y >= 0) & (y < 1)
            cells[(x[inside] * _CELLS).astype(int), (y[inside] * _CELLS).astype(int)] = True
    for series in (series for series in figure.series if series.threshold_name):
        is_upright = series.kind == "vline"
        at = int(np.clip(_placed(fixed, series.x if is_upright else series.y, is_upright)[0], -1, 2) * _CELLS)
        start = int((name_place(series) - _NAME_LENGTH * is_upright) * _CELLS)
        (cells if is_upright else cells.T)[
            max(at - 7, 0) : max(at + 7, 0), start : start + int(_NAME_LENGTH * _CELLS)
        ] = True
    return cells


def place(figure: Figure, width: float, height: float) -> tuple[float, float] | None:
    """Of the lower left corner of a legend of this size; None if it belongs outside the plot."""
    room = floats([1 - width, 1 - height]) - 2 * _EDGE
    if figure.legend_place == "outside" or (figure.legend_place == "free" and room.min() < 0):
        return None
    up, across = (figure.legend if figure.legend_place == "free" else figure.legend_place).split()
    usual = _SHARES[across], _SHARES[up]
    others = [(a, b) for b in (1.0, 0.0, 0.5, 0.75, 0.25) for a in (1.0, 0.0, 0.5)]
    cells = covered(figure) if figure.legend_place == "free" else np.zeros((1, 1), dtype=bool)
    for x, y in (_EDGE + room * share for share in (usual, *others)):
        columns, rows = (
            slice(max(int(start * _CELLS), 0), int((start + size) * _CELLS) + 1)
            for start, size in ((x, width), (y, height))
        )
        if not cells[columns, rows].any():
            return float(x), float(y)
    return None
