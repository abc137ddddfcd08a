"""Descriptions of figures. pyqtgraph draws them on screen, and matplotlib in files."""

from dataclasses import dataclass, field
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from fragilis.numerics.arrays import FloatArray, empty, floats

# Okabe and Ito's colours, which stay apart for colour-blind readers.
PALETTE = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#8C6D31", "#7B61C9")
INK, GREY = -1, -2
_MOST_POINTS = 4000

SeriesKind = Literal["line", "points", "band", "bars", "vline", "hline", "labels", "map"]


@dataclass(frozen=True, eq=False)
class Series:
    """A band runs from ``y`` to ``z``; bars from ``x`` to ``z``, ``y`` high; a map colours its points by
    ``z``.

    NaN breaks a line. ``handle`` names the option that dragging the series changes.
    """

    kind: SeriesKind
    x: FloatArray = field(default_factory=empty)
    y: FloatArray = field(default_factory=empty)
    z: FloatArray = field(default_factory=empty)
    label: str = ""
    colour: int = 0
    style: Literal["solid", "dashed", "faint", "cross"] = "solid"
    texts: tuple[str, ...] = ()
    handle: str = ""

    @property
    def threshold_name(self) -> str:
        """What is written along a threshold's line."""
        if self.kind not in ("vline", "hline"):
            return ""
        return self.label if self.handle else "".join(self.texts)


@dataclass(frozen=True, eq=False)
class Figure:
    """``message`` stands in the place of series.

    ``rows`` names the positions 0, 1, … of the y axis, downwards. ``legend`` is the corner that is tried
    first, and ``legend_place`` the one that the user insists on.
    """

    key: str
    title: str
    x_label: str = ""
    y_label: str = ""
    series: tuple[Series, ...] = ()
    log_x: bool = False
    log_y: bool = False
    x_range: tuple[float, float] | None = None
    y_range: tuple[float, float] | None = None
    legend: Literal["upper left", "upper right", "lower left", "lower right"] = "upper right"
    rows: tuple[str, ...] = ()
    message: str = ""
    legend_place: str = "free"
    size_cm: tuple[float, float] = (8.9, 6.9)

    def limits(self, axis: Literal["x", "y"]) -> tuple[float, float]:
        """The range to show, which is the same on screen and on paper."""
        fixed, log = (self.x_range, self.log_x) if axis == "x" else (self.y_range, self.log_y)
        if axis == "y" and self.rows:
            return -0.6, len(self.rows) - 0.4
        if fixed and not (log and fixed[0] <= 0):
            return fixed
        parts = [getattr(series, axis) for series in self.series]
        parts += [series.z for series in self.series if series.kind == ("bars" if axis == "x" else "band")]
        values = np.concatenate([empty(), *parts])
        values = np.log(values[(values > 0) & np.isfinite(values)]) if log else values[np.isfinite(values)]
        low, high = (float(values.min()), float(values.max())) if values.size else (0.0, 1.0)
        margin = 0.05 * (high - low) or (0.5 if log else 0.1 * abs(high) or 1.0)
        if log and fixed and fixed[1] > 0:
            top = float(np.log(fixed[1]))
            return float(np.exp(np.clip(low - margin, top - 14, top - 1))), fixed[1]
        names = [series.y[0] for series in self.series if series.kind == "hline" and series.threshold_name]
        if axis == "y" and names and max(names) > 0:
            high = max(high, float(np.log(max(names)) if log else max(names)) + 1.5 * margin)
        if log:
            return float(np.exp(low - margin)), float(np.exp(high + margin))
        from_zero = 0 <= low <= 0.35 * high or (axis == "y" and any(s.kind == "bars" for s in self.series))
        return 0.0 if from_zero else low - margin, high + margin


def line(x: ArrayLike, y: ArrayLike, label: str = "", colour: int = 0, **others: Any) -> Series:
    return Series("line", floats(x), floats(y), label=label, colour=colour, **others)


def lines(x: ArrayLike, y: ArrayLike, label: str = "", colour: int = GREY) -> Series:
    """Many faint curves, one for each row, as a single series."""
    both = np.broadcast_arrays(floats(x), floats(y))
    joined = [np.hstack([v, np.full((len(v), 1), np.nan)]).ravel() for v in both]
    return line(joined[0], joined[1], label, colour, style="faint")


def points(x: ArrayLike, y: ArrayLike, label: str = "", colour: int = 0, **others: Any) -> Series:
    """Of very many points an even sample is drawn, and the label says so."""
    x, y = floats(x), floats(y)
    if x.size > _MOST_POINTS:
        chosen = np.random.default_rng(0).choice(x.size, _MOST_POINTS, replace=False)
        x, y, label = x[chosen], y[chosen], f"{label} ({_MOST_POINTS:,} of {x.size:,})"
    return Series("points", x, y, label=label, colour=colour, **others)


def band(x: ArrayLike, low: ArrayLike, high: ArrayLike, label: str = "", colour: int = 0) -> Series:
    return Series("band", floats(x), floats(low), floats(high), label, colour)


def bars(edges: FloatArray, heights: ArrayLike, label: str = "", colour: int = 0) -> Series:
    return Series("bars", edges[:-1], floats(heights), edges[1:], label, colour)


def vline(x: float, label: str = "", colour: int = INK, **others: Any) -> Series:
    return Series("vline", x=floats([x]), label=label, colour=colour, **others)


def hline(y: float, label: str = "", colour: int = INK, **others: Any) -> Series:
    return Series("hline", y=floats([y]), label=label, colour=colour, **others)


def row_chart(key: str, title: str, x_label: str, names: list[str], values: ArrayLike) -> Figure:
    """A value for each name, as a dot on a stem."""
    values, rows = floats(values), np.arange(len(names))
    stems = lines(np.column_stack([np.zeros_like(values), values]), rows[:, None], colour=0)
    return Figure(
        key, title, x_label, series=(line(stems.x, stems.y), points(values, rows)), rows=tuple(names)
    )


def interval_chart(
    key: str, title: str, names: list[str], rates: ArrayLike, intervals: ArrayLike, level: float
) -> Figure:
    """Failure rates side by side, each with its interval."""
    rows = np.arange(len(names))
    spans = lines(floats(intervals).reshape(-1, 2), rows[:, None])
    x_label = f"λf (1/yr), {100 * level:g}% interval"
    shown = tuple(names) if len(names) <= 30 else ()
    series = (line(spans.x, spans.y), points(rates, rows if shown else rows + 1, colour=1))
    return Figure(key, title, x_label, "" if shown else "Case number", series, log_x=True, rows=shown)


def log_ticks(low: float, high: float) -> list[float]:
    """At most about six round values on a logarithmic axis."""
    decades = np.arange(np.floor(np.log10(low)), np.ceil(np.log10(high)) + 1)
    for multiples in ([1], [1, 3], [1, 2, 5], [1, 1.5, 2, 3, 5, 7]):
        ticks = [value for value in np.outer(10**decades, multiples).ravel().tolist() if low <= value <= high]
        if len(ticks) >= (3 if len(multiples) == 1 else 4):
            return ticks[:: len(ticks) // 8 + 1]
    step = 10 ** np.floor(np.log10((high - low) / 2))
    ticks = [float(count * step) for count in np.arange(np.ceil(low / step), np.floor(high / step) + 1)]
    return ticks[:: len(ticks) // 6 + 1]


def tick_text(value: float, axis_label: str) -> str:
    """Rates are in powers of ten, as they are everywhere."""
    if abs(value) < 1e-300 or (1 if "1/yr" in axis_label else 1e-3) <= abs(value) * (1 + 1e-9) < 1e5:
        return f"{value + 0.0:.7g}"
    mantissa, exponent = f"{value:.4e}".split("e")
    return f"{float(mantissa):g}e{int(exponent)}"
