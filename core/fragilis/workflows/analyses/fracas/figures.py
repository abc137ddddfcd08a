"""FRACAS's capacity pane."""

from collections.abc import Sequence

import numpy as np

from fragilis.arrays import FloatArray
from fragilis.errors import InputError
from fragilis.files.dataset import Dataset
from fragilis.files.records.accelerograms import records_of
from fragilis.motions.crossing import response_curves
from fragilis.motions.oscillators import Oscillator
from fragilis.workflows import figures as f
from fragilis.workflows.analyses.capacity_input import (
    editor_series,
)
from fragilis.workflows.analyses.fracas import runs as fracas_runs
from fragilis.workflows.analyses.fracas.options import FracasOptions
from fragilis.workflows.analyses.fracas.runs import Capacity
from fragilis.workflows.figures import Figure, Series
from fragilis.workflows.steps.panes import TITLES


def capacity_figure(
    capacities: Sequence[Capacity], options: FracasOptions, over: Sequence[Series] = ()
) -> Figure:
    shown = capacities[min(options.building, len(capacities)) - 1]
    title, backbone = (
        TITLES["capacity"] + (f", building {shown.building.name}" if len(capacities) > 1 else ""),
        None,
    )
    try:
        backbone = fracas_runs.backbone_of(shown, fracas_runs.edp_column(capacities, options), options)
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


def demand_series(
    records: Dataset, oscillator: Oscillator, peaks: FloatArray, scales: FloatArray, shown: int
) -> list[Series]:
    """All performance points, and the response curve of one record at its largest scale that does not
    collapse.
    """
    record, standing = records_of(records)[shown], peaks <= oscillator.sd[-1]
    key = ("response", oscillator.sd.tobytes(), oscillator.sa.tobytes(), oscillator.damping, shown)
    curve = records.remembered(key, lambda: response_curves(oscillator, [record]))
    scale = float(scales[shown][standing[shown]].max(initial=scales[shown].min()))
    sd, sa = curve.demand(0, scale)
    forces = np.interp(peaks[standing], np.append(0, oscillator.sd), np.append(0, oscillator.sa))
    return [
        f.points(peaks[standing], forces, "Performance points"),
        f.line(sd[sd > 0], sa[sd > 0], f"Response, {record.name[:16]} × {scale:.3g}", 1),
    ]
