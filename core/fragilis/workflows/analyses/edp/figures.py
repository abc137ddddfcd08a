"""The figures of stripes and of counts."""

import numpy as np

from fragilis.figures import description as f
from fragilis.figures.description import Figure, Series
from fragilis.fragility.stripes import Stripes
from fragilis.model.evidence import Counts
from fragilis.model.limit_states import LimitStates
from fragilis.workflows.analyses import responses


def shares(counts: Counts) -> list[Series]:
    return [f.points(counts.im, counts.failures / counts.analyses, "Counted")]


def stripes_figure(stripes: Stripes, states: LimitStates, im_name: str, edp_name: str) -> Figure:
    im, edp = np.repeat(stripes.im, stripes.sizes.astype(int)), np.concatenate(stripes.edp)
    finite = np.isfinite(edp)
    series = [
        f.points(im[finite], edp[finite], "Runs", f.GREY),
        *responses.threshold_lines(states.rows),
    ]
    shown = np.append(edp[finite], states.thresholds)
    low, high = (float(shown.min()), float(shown.max())) if shown.size else (0.1, 1.0)
    room = max(high / low, 3.0) ** 0.08
    if (collapsed := stripes.collapses > 0).any():
        top, texts = (
            np.full(collapsed.sum(), high * room),
            tuple(f"{count:g}" for count in stripes.collapses[collapsed]),
        )
        series += [
            f.points(stripes.im[collapsed], top, "Collapses", f.INK, style="cross"),
            Series("labels", stripes.im[collapsed], top, texts=texts, colour=f.INK),
        ]
    limits = low / room, high * room**3
    return Figure(
        "response",
        "Stripes",
        im_name,
        edp_name,
        tuple(series),
        log_y=True,
        y_range=limits,
        legend="lower right",
    )


def counts_figure(counts: dict[str, Counts], im_name: str) -> Figure:
    first = next(iter(counts.values()))
    series = [f.line(first.im, first.analyses, "Analyses", f.GREY, style="dashed")]
    series += [
        f.points(column.im, column.failures, name, index)
        for index, (name, column) in enumerate(counts.items())
    ]
    return Figure(
        "response", "Failures at each stripe", im_name, "Count", tuple(series), legend="lower right"
    )
