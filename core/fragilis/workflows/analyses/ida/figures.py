"""The figures of IDA curves and of their failure modes."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from fragilis.figures import description as f
from fragilis.figures.description import Figure, Series
from fragilis.fragility import ida
from fragilis.fragility.curves import as_stored
from fragilis.fragility.ida import Capacity
from fragilis.fragility.ida_curves import IdaCurves
from fragilis.model.errors import InputError
from fragilis.model.limit_states import LimitStateRow
from fragilis.numerics.arrays import FloatArray, ratio
from fragilis.workflows.analyses import responses
from fragilis.workflows.analyses.ida.curves import IdaData, fit_of
from fragilis.workflows.analyses.ida.options import IdaOptions
from fragilis.workflows.analyses.im import counted_steps
from fragilis.workflows.result import plot_levels
from fragilis.workflows.views.panes import curve_series, fragility_axes, im_range


def overlay(curves: IdaCurves, capacity: Capacity, options: IdaOptions) -> list[Series]:
    if options.basis == "edp":
        failed, survived = (outcome.sum(axis=0) for outcome in ida.level_outcomes(curves, capacity))
        return [f.points(curves.levels, ratio(failed, failed + survived), "Counted")]
    low, high = ida.crossings(curves, capacity)
    im, censored = ida.middle(low, high), np.isinf(high)
    if im.shape[0] == 1:
        return [] if options.method == "empirical" else counted_steps(im[~censored], im.size)
    some = np.unique(np.linspace(0, im.shape[0] - 1, 20).astype(int))
    singles, levels = (
        ida.single_curves(low[some], high[some], "moments").found(),
        np.linspace(0, 2 * im.max(), 120)[1:],
    )
    return [f.lines(levels, singles.probability(levels), "Single capacities", 4)]


def curves_figure(data: IdaData, rows: Sequence[LimitStateRow], im_name: str) -> Figure:
    return ida_figure(data.curves, data.fractiles, rows, data.demands.edp_name, im_name)


def ida_figure(
    curves: IdaCurves,
    summary: tuple[FloatArray, FloatArray],
    rows: Sequence[LimitStateRow],
    edp_name: str,
    im_name: str,
) -> Figure:
    """``summary`` is that of ``IdaCurves.fractiles``."""
    (edp, fractiles), modes = summary, curves.edp.shape[-1]
    thresholds = [row.threshold for row in rows if row.threshold is not None]
    largest = curves.edp.max(axis=-1)
    right = float(max([min(largest.max(), 2.5 * max(thresholds, default=np.inf)), *thresholds])) * 1.05
    ends = np.where(curves.collapsed, np.maximum(right, largest[:, -1]), largest[:, -1])
    series = [
        f.lines(np.column_stack([largest, ends]), np.column_stack([curves.im, curves.im[:, -1]]), "Records")
    ]
    series += [
        f.line(edp, fractiles[1], "Median", f.INK),
        f.line(edp, fractiles[0], "16 and 84%", f.INK, style="dashed"),
        f.line(edp, fractiles[2], colour=f.INK, style="dashed"),
    ]
    for index, threshold in enumerate(thresholds):
        im, censored = curves.crossings(np.full(modes, threshold))
        series.append(f.points(np.full((~censored).sum(), threshold), im[~censored], colour=index))
    series += responses.threshold_lines(rows, vertical=True)
    top = 1.1 * float(curves.crossings(np.full(modes, right))[0].max())
    return Figure(
        "response",
        "IDA curves",
        edp_name,
        im_name,
        tuple(series),
        x_range=(0, right),
        y_range=(0, top),
        legend="upper left",
    )


def modes_figure(
    curves: IdaCurves, columns: list[str], whole: Capacity, options: IdaOptions, im_name: str
) -> list[Figure]:
    """Each EDP's own curve, and their union."""
    medians = whole.medians
    cases = {name: (curves.mode(index), medians[index : index + 1]) for index, name in enumerate(columns)} | {
        "Union": (curves, medians)
    }
    fitted = {}
    for name, (mode_curve, median) in cases.items():
        try:
            fit = fit_of(mode_curve, replace(whole, medians=median), options)
            fitted[name] = as_stored(fit.fragility, curves.analysed[0], curves.analysed[-1])
        except InputError:
            continue
    if "Union" not in fitted:
        return []
    low, high = im_range([fitted["Union"]], None)
    series = [
        curve_series(curve, plot_levels(low, 2 * high), name, f.INK if name == "Union" else index)
        for index, (name, curve) in enumerate(fitted.items())
    ]
    return [fragility_axes("modes", "Failure modes", series, im_name, 2 * high)]
