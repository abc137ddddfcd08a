"""Draws a figure description with matplotlib, as PNG, SVG or PDF."""

import io
import tempfile
import textwrap
import threading
import warnings
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np

from fragilis.figures import legends
from fragilis.figures.description import GREY, INK, PALETTE, Figure, Series, log_ticks, tick_text
from fragilis.model.wording import shortened
from fragilis.report import fonts
from fragilis.report.spreadsheets import printable

_LOCK = threading.Lock()
_STYLE: Any = {
    "svg.fonttype": "none",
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
    "figure.autolayout": False,
    "figure.constrained_layout.use": False,
}
_CM_PER_INCH = 2.54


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


def _name(axes: Any, series: Series) -> None:
    is_upright, along = series.kind == "vline", legends.name_place(series)
    axes.annotate(
        shortened(printable(series.threshold_name), 20),
        (series.x[0], along) if is_upright else (along, series.y[0]),
        (-1.5, 0) if is_upright else (0, 1.5),
        ("data", "axes fraction") if is_upright else ("axes fraction", "data"),
        "offset points",
        rotation=90 * is_upright,
        ha="right" if is_upright else "left",
        va="top" if is_upright else "bottom",
        fontsize=6.5,
        color=_colour(series.colour),
        bbox={"facecolor": "white", "edgecolor": "none", "alpha": 0.75, "pad": 0.4},
    ).set_in_layout(False)


def _legend(axes: Any, figure: Figure, drawn: dict[Series, Any]) -> None:
    """Inside the plot if there is a free place, and else under it, in as many columns as fit."""
    entries = legends.entries(figure)
    named = [
        (drawn[s], f"\u200b{shortened(printable(s.label), 60 if len(entries) < 6 else 24)}")
        for s in entries
        if drawn[s] is not None
    ]
    if not named:
        return
    canvas = axes.figure
    canvas.get_layout_engine().execute(canvas)
    legend = axes.legend(*zip(*named), loc=(0, 0), borderpad=0.25, labelspacing=0.3, handlelength=1.6)
    legend.set_in_layout(False)
    box, plot = legend.get_window_extent(), axes.get_window_extent()
    if place := legends.place(figure, box.width / plot.width, box.height / plot.height):
        legend.set_loc(place)
        # The layout stands, and with no engine the figure is saved in one pass.
        canvas.set_layout_engine(None)
        return
    legend.remove()
    columns = max(int(canvas.bbox.width / (1.06 * box.width)), 1)
    canvas.legend(
        *zip(*named),
        loc="outside lower center",
        ncols=columns,
        columnspacing=0.8,
        handlelength=1.6,
        labelspacing=0.3,
        borderaxespad=0.1,
    )


def _axes(axes: Any, figure: Figure) -> dict[Series, Any]:
    """Returns what stands for each series in a legend."""
    from matplotlib.ticker import FixedLocator, FuncFormatter, MaxNLocator, NullFormatter

    across, up = (int(5.2 * size) for size in figure.size_cm)
    axes.set_xlabel(textwrap.fill(printable(figure.x_label), across * 3 // 4 if figure.rows else across))
    axes.set_ylabel(textwrap.fill(printable(figure.y_label), up))
    axes.set(xscale="log" if figure.log_x else "linear", yscale="log" if figure.log_y else "linear")
    drawn = {series: _add(axes, series) for series in figure.series}
    for series in (series for series in figure.series if series.threshold_name):
        _name(axes, series)
    axes.set(xlim=figure.limits("x"), ylim=figure.limits("y"), axisbelow=True)
    for axis, log, limits in (
        (axes.xaxis, figure.log_x, axes.get_xlim()),
        (axes.yaxis, figure.log_y, axes.get_ylim()),
    ):
        axis.set_major_locator(
            FixedLocator(log_ticks(*limits)) if log else MaxNLocator(6, steps=[1, 2, 5, 10])
        )
        axis.set_major_formatter(
            FuncFormatter(lambda value, _, axis=axis: tick_text(value, axis.get_label_text()))
        )
        axis.set_minor_formatter(NullFormatter())
    if figure.rows:
        axes.set_yticks(np.arange(len(figure.rows)), [printable(row) for row in figure.rows], fontsize=6.5)
        axes.invert_yaxis()
    axes.grid(True)
    return drawn


def draw_on(axes: Any, figure: Figure) -> Any:
    """Into matplotlib axes of the caller's, which are returned."""
    axes.set_title(printable(figure.title))
    drawn = _axes(axes, figure)
    named = [(drawn[series], printable(series.label)) for series in legends.entries(figure) if drawn[series]]
    if named:
        axes.legend(*zip(*named), fontsize="small")
    axes.grid(alpha=0.3)
    return axes


def texts_of(figure: Figure) -> str:
    inside = (text for series in figure.series for text in (series.label, *series.texts))
    return printable(" ".join([figure.title, figure.x_label, figure.y_label, *figure.rows, *inside]))


@cache
def _folder() -> tempfile.TemporaryDirectory[str]:
    return tempfile.TemporaryDirectory(prefix="fragilis-", ignore_cleanup_errors=True)


def _families(figure: Figure, kind: str) -> list[str]:
    """Whatever shows an SVG finds further fonts by itself."""
    from matplotlib.font_manager import fontManager

    extra = fonts.borrowed(texts_of(figure))
    if extra.content and not (path := Path(_folder().name, f"{extra.name}.ttf")).exists():
        path.write_bytes(extra.content)
        fontManager.addfont(path)
    return ["DejaVu Sans", *[extra.name] * bool(extra.content), *["sans-serif"] * (kind == "svg")]


def picture(figure: Figure, kind: str, dpi: int = 300) -> bytes:
    """matplotlib's settings are global, so one figure is drawn at a time."""

    import matplotlib
    from matplotlib.figure import Figure as Canvas

    stream, (width, height) = io.BytesIO(), figure.size_cm
    with (
        _LOCK,
        matplotlib.rc_context(_STYLE | {"font.family": _families(figure, kind)}),
        warnings.catch_warnings(),
    ):
        warnings.filterwarnings("ignore", "Glyph .* missing|constrained_layout not applied")
        canvas = Canvas((width / _CM_PER_INCH, height / _CM_PER_INCH), dpi, layout="constrained")
        axes = canvas.add_subplot()
        if figure.title:
            canvas.suptitle(textwrap.fill(printable(figure.title), int(5.4 * width), max_lines=3), fontsize=9)
        if figure.series:
            _legend(axes, figure, _axes(axes, figure))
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
