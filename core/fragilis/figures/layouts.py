"""What the user changes about a figure. It is saved with the case, and needs no new run."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from functools import lru_cache
from typing import Annotated, Literal

from fragilis.figures.description import Figure
from fragilis.model.errors import InputError
from fragilis.options import Option, Options

Scale = Literal["linear", "log"] | None
_SCALES = {"linear": "Linear", "log": "Logarithmic"}
_EMPTY = "as it is"


def _end(label: str) -> Option:
    return Option(label, "Leave it empty to follow the data.", empty="automatic")


class Layout(Options):
    title: Annotated[str, Option("Title", "A single - leaves the title out.")] = ""
    x_label: Annotated[str, Option("x label", "The text under the plot.")] = ""
    x_from: Annotated[float | None, _end("x from")] = None
    x_to: Annotated[float | None, _end("x to")] = None
    x_scale: Annotated[Scale, Option("x scale", "Of the x axis.", names=_SCALES, empty=_EMPTY)] = None
    y_label: Annotated[str, Option("y label", "The text beside the plot.")] = ""
    y_from: Annotated[float | None, _end("y from")] = None
    y_to: Annotated[float | None, _end("y to")] = None
    y_scale: Annotated[Scale, Option("y scale", "Of the y axis.", names=_SCALES, empty=_EMPTY)] = None
    legend: Annotated[
        Literal["free", "upper left", "upper right", "lower left", "lower right", "outside", "none"],
        Option("Legend", "Where the legend stands.", names={"free": "Where it hides nothing"}),
    ] = "free"
    width: Annotated[float, Option("Width", "Of the saved figure.", "cm", least=5, most=50)] = 8.9
    height: Annotated[float, Option("Height", "Of the saved figure.", "cm", least=4, most=50)] = 6.9

    def _scaled(self, figure: Figure) -> Figure:
        return replace(
            figure,
            log_x=self.x_scale == "log" if self.x_scale else figure.log_x,
            log_y=self.y_scale == "log" if self.y_scale and not figure.rows else figure.log_y,
        )

    def _range(self, figure: Figure, axis: Literal["x", "y"]) -> tuple[float, float] | None:
        low, high = (self.x_from, self.x_to) if axis == "x" else (self.y_from, self.y_to)
        if low is None and high is None:
            return figure.x_range if axis == "x" else figure.y_range
        least, most = figure.limits(axis)
        low, high = least if low is None else low, most if high is None else high
        if (figure.log_x if axis == "x" else figure.log_y) and low <= 0:
            raise InputError(f"A logarithmic {axis} axis cannot start at {low:g}. Start it above zero.")
        if not 1e-9 * abs(high) < high - low < 1e100:
            raise InputError(f"The {axis} axis would run from {low:g} to {high:g}. Give the lower end first.")
        return low, high

    def on(self, figure: Figure) -> Figure:
        """Raises ``InputError`` for a range that this figure cannot have."""
        scaled = self._scaled(figure)
        return replace(
            scaled,
            title="" if self.title == "-" else self.title or figure.title,
            x_label=self.x_label or figure.x_label,
            y_label=self.y_label or figure.y_label,
            x_range=self._range(scaled, "x"),
            y_range=self._range(scaled, "y"),
            legend_place=self.legend,
            size_cm=(self.width, self.height),
        )


@lru_cache(maxsize=16)
def _laid_out(figure: Figure, layout: Layout) -> Figure:
    """Where new data has moved past the one end that was given, the ranges follow the data."""
    try:
        return layout.on(figure)
    except InputError:
        return layout.changed(dict.fromkeys(("x_from", "x_to", "y_from", "y_to"))).on(figure)


def laid_out(figures: Iterable[Figure], layouts: Mapping[str, Layout]) -> list[Figure]:
    return [_laid_out(f, layouts[f.key]) if f.key in layouts and f.series else f for f in figures]
