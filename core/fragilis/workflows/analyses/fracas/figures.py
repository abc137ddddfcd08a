"""FRACAS's capacity pane, and the loops of one run."""

from collections.abc import Sequence

import numpy as np

from fragilis.figures import description as f
from fragilis.figures.description import Figure, Series
from fragilis.model.errors import InputError
from fragilis.motions.crossing import response_curves
from fragilis.motions.oscillators import Oscillator
from fragilis.motions.response import loops
from fragilis.workflows.analyses.capacity_input import (
    editor_series,
)
from fragilis.workflows.analyses.fracas import runs as fracas_runs
from fragilis.workflows.analyses.fracas.options import FracasOptions
from fragilis.workflows.analyses.fracas.runs import Capacity
from fragilis.workflows.analyses.fracas.study import Study
from fragilis.workflows.views.panes import TITLES


def capacity_figure(
    capacities: Sequence[Capacity], options: FracasOptions, over: Sequence[Series] = ()
) -> Figure:
    shown = capacities[min(options.building, len(capacities)) - 1]
    title, backbone = (
        TITLES["capacity"] + (f", building {shown.building.name}" if len(capacities) > 1 else ""),
        None,
    )
    try:
        backbone = fracas_runs.backbone_of(shown, fracas_runs.chosen_edp(capacities, options), options)
    except InputError:
        title += ", not idealised"
    reach = (
        max(shown.curve.d[-1], backbone.d[-1] if backbone else 0),
        max(shown.curve.f.max(), backbone.f.max() if backbone else 0),
    )
    series = editor_series(shown.curve, backbone, len(capacities) == 1)
    return Figure(
        "capacity",
        title,
        "Sd (m)",
        "Sa (g)",
        (*series[:2], *over, *series[2:]),
        x_range=(0, 1.05 * reach[0]),
        y_range=(0, 1.5 * reach[1]),
        legend="upper right",
    )


def _shown_run(study: Study) -> tuple[Oscillator, int, float]:
    """The selected building and record, at the largest scale that does not collapse it."""
    oscillator, shown = (
        study.population.oscillators[study.building],
        study.records.position_of(study.options.record),
    )
    scales, standing = study.scales[shown], study.peaks[study.building, shown] <= oscillator.sd[-1]
    return oscillator, shown, float(scales[standing].max(initial=scales.min()))


def demand_series(study: Study) -> list[Series]:
    """All performance points, and the response curve of the selected run."""
    (oscillator, shown, scale), options = _shown_run(study), study.options
    record, points = study.records.suite.records[shown], (options.analysis_points, options.elastic_points)
    key = ("response", oscillator.key, shown, points)
    sd, sa = study.records.remembered(key, lambda: response_curves(oscillator, [record], *points)).demand(
        0, scale
    )
    peaks = study.peaks[study.building]
    peaks = peaks[peaks <= oscillator.sd[-1]]
    return [
        f.points(peaks, oscillator.force_at(peaks), "Performance points"),
        f.line(sd[sd > 0], sa[sd > 0], f"Response, {record.name[:16]} × {scale:.3g}", 1),
    ]


def loops_figure(study: Study) -> Figure:
    """A run that collapses is drawn up to its collapse. Points within a straight piece are left out."""
    oscillator, shown, scale = _shown_run(study)
    record = study.records.suite.records[shown]
    sd, sa = loops(oscillator, record, scale)
    end = int(np.append(np.abs(sd) > oscillator.sd[-1], True).argmax()) + 1
    across, up = np.diff(sd[:end] / oscillator.sd[0]), np.diff(sa[:end] / oscillator.sa[0])
    turns = np.flatnonzero(np.abs(np.diff(np.arctan2(up, across), prepend=np.inf, append=np.inf)) > 1e-4)
    x, y = (np.concatenate([-values[::-1], values]) for values in (oscillator.sd, oscillator.sa))
    series = (
        f.line(x, y, "Backbone", f.GREY, style="dashed"),
        f.line(sd[turns], sa[turns], f"{record.name[:28]} × {scale:.3g}"),
    )
    return Figure("loops", "Hysteresis loops", "Sd (m)", "Sa (g)", series, legend="upper left")
