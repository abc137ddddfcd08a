"""Draws a figure description with matplotlib, as PNG, SVG or PDF."""

import io
import textwrap
import threading
import warnings
from typing import Any

import numpy as np

from fragilis.report.spreadsheets import printable
from fragilis.workflows.figures import GREY, INK, PALETTE, Figure, Series, log_ticks, tick_text

_LOCK = threading.Lock()
_STYLE: Any = {
    "font.family": "DejaVu Sans",
    "font.size": 8,
    "axes.titlesize": 9,
    "axes.linewidth": 0.6,
    "legend.fontsize": 6.5,
    "legend.framealpha": 0.85,
    "legend.edgecolor": "none",
    "grid.linewidth": 0.4,
    "grid.color": "#dddddd",
    "text.parse_math": False,
    "pdf.fonttype": 42,
    "svg.hashsalt": "fragilis",
}
SIZE_INCHES = (3.5, 2.7)


def _colour(index: int) -> str:
    return {INK: "#1a1a1a", GREY: "#8a8a8a"}.get(index) or PALETTE[index % len(PALETTE)]


def _add(axes: Any, series: Series) -> Any:
    colour, dashes = _colour(series.colour), "--" if series.style == "dashed" else "-"
    match series.kind:
        case "line":
            faint = series.style == "faint"
            width = 0.4 if faint else 0.9 if series.style == "dashed" or series.x.size > 900 else 1.4
            return axes.plot(
                series.x, series.y, dashes, color=colour, linewidth=width, alpha=0.45 if faint else 1
            )[0]
        case "points":
            marker, size = "x" if series.style == "cross" else "o", 3.2 if series.x.size < 60 else 2
            return axes.plot(
                series.x,
                series.y,
                marker,
                color=colour,
                markersize=size,
                markeredgewidth=0.8 * (marker == "x"),
                alpha=0.85,
            )[0]
        case "band":
            return axes.fill_between(series.x, series.y, series.z, color=colour, alpha=0.2, linewidth=0)
        case "bars":
            return axes.bar(
                series.x,
                series.y,
                series.z - series.x,
                align="edge",
                color=colour,
                alpha=0.55,
                edgecolor="white",
                linewidth=0.3,
            )
        case "vline":
            return axes.axvline(series.x[0], linestyle=dashes, color=colour, linewidth=1)
        case "hline":
            return axes.axhline(series.y[0], linestyle=dashes, color=colour, linewidth=1)
        case "labels":
            for x, y, text in zip(series.x, series.y, series.texts):
                axes.annotate(
                    text, (x, y), (0, 4), textcoords="offset points", ha="center", fontsize=7, color=colour
                )
        case "map":
            dots = axes.scatter(
                series.x,
                series.y,
                c=series.z,
                s=12 if series.x.size < 600 else 3,
                cmap="viridis",
                linewidths=0,
            )
            axes.figure.colorbar(dots, ax=axes)
    return None


def _axes(axes: Any, figure: Figure) -> None:
    from matplotlib.ticker import FixedLocator, FuncFormatter, MaxNLocator, NullFormatter

    axes.set(xlabel=printable(figure.x_label), ylabel=printable(figure.y_label))
    axes.set(xscale="log" if figure.log_x else "linear", yscale="log" if figure.log_y else "linear")
    drawn = [
        (_add(axes, s), printable(s.label) + " threshold" * (s.handle == "threshold")) for s in figure.series
    ]
    axes.set(xlim=figure.limits("x"), ylim=figure.limits("y"), axisbelow=True)
    for axis, log, limits in (
        (axes.xaxis, figure.log_x, axes.get_xlim()),
        (axes.yaxis, figure.log_y, axes.get_ylim()),
    ):
        axis.set_major_locator(
            FixedLocator(log_ticks(*limits)) if log else MaxNLocator(5, steps=[1, 2, 5, 10])
        )
        axis.set_major_formatter(
            FuncFormatter(lambda value, _, axis=axis: tick_text(value, axis.get_label_text()))
        )
        axis.set_minor_formatter(NullFormatter())
    if figure.rows:
        axes.set_yticks(np.arange(len(figure.rows)), [printable(row) for row in figure.rows], fontsize=6.5)
        axes.invert_yaxis()
    axes.grid(True)
    if named := [(artist, f"\u200b{label}") for artist, label in drawn if artist is not None and label]:
        axes.legend(
            *zip(*named),
            loc="best" if sum(s.x.size for s in figure.series) < 8000 else figure.legend,
            ncols=1 + (len(named) > 7),
        )


def picture(figure: Figure, kind: str, dpi: int = 300) -> bytes:
    """One journal column wide. matplotlib's settings are global, so one figure is drawn at a time."""

    import matplotlib
    from matplotlib.figure import Figure as Canvas

    stream = io.BytesIO()
    with _LOCK, matplotlib.rc_context(_STYLE), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing|constrained_layout not applied")
        canvas = Canvas(SIZE_INCHES, layout="constrained")
        axes = canvas.add_subplot()
        canvas.suptitle(textwrap.shorten(printable(figure.title), 52, placeholder="…"), fontsize=9)
        if figure.series:
            _axes(axes, figure)
        else:
            axes.set_axis_off()
            axes.text(
                0.5,
                0.5,
                textwrap.fill(printable(figure.message), 50),
                ha="center",
                va="center",
                color="#555555",
            )
        canvas.savefig(stream, format=kind, dpi=dpi)
    return stream.getvalue()
